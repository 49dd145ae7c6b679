/// Ctrl-C and SIGTERM. Work that changes no file runs on its own thread, so that the program can leave it behind.
module Coarsen.Cli.Interruption

open System
open System.Runtime.InteropServices
open System.Threading
open System.Threading.Tasks

/// Runs a command with a token that the first signal cancels. A second one ends the process as usual.
let watch (command: CancellationToken -> 'T) : 'T =
    let source = new CancellationTokenSource()

    let stop (context: PosixSignalContext) =
        context.Cancel <- not source.IsCancellationRequested
        source.Cancel()

    use _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, stop)
    use _terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, stop)
    command source.Token

/// The work's result. Once the token is cancelled it has this much longer, and then OperationCanceledException is thrown.
let within (grace: TimeSpan) (token: CancellationToken) (work: unit -> 'T) : 'T =
    let task = Task.Factory.StartNew(work, TaskCreationOptions.LongRunning)

    try
        Task.WaitAny([| task :> Task |], token) |> ignore
    with :? OperationCanceledException when Task.WaitAny([| task :> Task |], grace) = 0 ->
        ()

    task.GetAwaiter().GetResult()

/// Stops the work, and does not wait for it: it may be in a read that never ends.
let abandonable (token: CancellationToken) (work: unit -> 'T) : 'T =
    within TimeSpan.Zero token (fun () -> Coarsen.Finish.watchSetup ignore token work)

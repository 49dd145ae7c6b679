module Coarsen.Cli.Program

open System
open System.IO
open System.Runtime.CompilerServices
open System.Text
open System.Threading
open Argu
open Coarsen
open Coarsen.Cli.Output

let private version () : string =
    typeof<Command>.Assembly.GetName().Version |> nonNull |> _.ToString(3)

let private dispatch (words: string[]) (token: CancellationToken) : int =
    let parser =
        ArgumentParser.Create<Command>("coarsen", usageStringCharacterWidth = 120, checkStructure = false)

    let helpful =
        words |> Array.map (fun word -> if word = "-h" then "--help" else word)

    match parser.ParseCommandLine(helpful, ignoreUnrecognized = true).GetAllResults() with
    | [ Command.Solve arguments ] when words[0] = "solve" -> SolveCommand.run arguments token
    | [ Command.Eigen arguments ] when words[0] = "eigen" -> EigenCommand.run arguments token
    | [ Command.Info arguments ] when words[0] = "info" -> InfoCommand.run arguments token
    | [ Command.Replay arguments ] when words[0] = "replay" -> ReplayCommand.run arguments token
    | [ Command.Tune arguments ] when words[0] = "tune" -> TuneCommand.run arguments token
    | [ Command.Version ] ->
        Console.Out.WriteLine(version ())
        Succeeded
    | _ -> Arguments.fail $"The first argument must be a command.\n{parser.PrintUsage().TrimEnd()}"

/// The core's advice, with the flags that follow it here.
let private withFlags (message: string) : string =
    message.Replace("ProjectRightHandSide", "--project").Replace("read it as a graph.", "read it with --graph.")

/// Every way to end is a message and an exit code, never a stack trace.
let private report (json: bool) (error: exn) : int =
    let refuse (message: string) =
        failure json "BadInput" message
        BadInput

    match error with
    | :? ArguParseException as help when help.ErrorCode = ErrorCode.HelpText ->
        Console.Out.Write help.Message
        Succeeded
    | :? ArguParseException ->
        refuse (
            error.Message.Split('\n').[0].Replace("ERROR: ", "").Trim()
            + " --help lists the options."
        )
    | :? OperationCanceledException ->
        failure json "Cancelled" "Interrupted."
        Failed
    | :? CoarsenException -> refuse (withFlags error.Message)
    | :? IOException
    | :? UnauthorizedAccessException -> refuse error.Message
    | :? OutOfMemoryException -> refuse "The problem does not fit in this machine's memory."
    | _ -> refuse $"An internal error, {error.GetType().Name}: {error.Message}"

[<MethodImpl(MethodImplOptions.NoInlining)>]
let private run (words: string[]) : int =
    let json, distributed = Array.contains "--json" words, Array.contains "--mpi" words

    // Open MPI gives each rank a terminal, to which .NET would send control codes that end up in the launcher's output.
    if distributed then
        Environment.SetEnvironmentVariable("TERM", "dumb")

    // A second core compiles the solver's kernels while this one parses the arguments and the file.
    if
        List.contains (Array.tryHead words) [ Some "solve"; Some "eigen" ]
        && not distributed
        && Environment.ProcessorCount > 1
    then
        Core.WarmUp.Start 1 |> ignore

    try
        try
            Console.OutputEncoding <- UTF8Encoding false

            // The launcher ends the ranks on a signal, and the first rank that fails reports for all.
            if distributed then
                Mpi.Ranks.Together((fun () -> dispatch words CancellationToken.None), report json)
            else
                Interruption.watch (dispatch words)
        with error ->
            report json error
    with
    | :? IOException
    | :? UnauthorizedAccessException ->
        // The report itself could not be written.
        BadInput

[<EntryPoint>]
let main (words: string[]) : int =
    match Precompiled.copy () with
    | null -> run words
    | copy -> Convert.ToInt32((Unchecked.nonNull copy.EntryPoint).Invoke(null, [| words |]))

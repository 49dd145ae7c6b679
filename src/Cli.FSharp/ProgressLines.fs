/// Progress of long work, on standard error.
module Coarsen.Cli.ProgressLines

open System.Diagnostics
open System.IO
open System.Threading
open Coarsen
open Coarsen.Cli.Output

/// A line a second, so that a quick solve is silent.
let ofIterations () : int -> float -> unit =
    let clock = Stopwatch.StartNew()

    fun iteration residual ->
        if clock.ElapsedMilliseconds >= 1000L then
            clock.Restart()
            notice $"""iteration {iteration}, residual {residual.ToString "0.0e0"}"""

/// Runs a setup with a line a second. A timer writes them, so that they go on through a step that reports nothing.
let ofSetup (setup: unit -> 'T) : 'T =
    let clock, latest, ended = Stopwatch.StartNew(), ref (SetupProgress()), ref false

    let write (_: objnull) =
        lock latest (fun () ->
            try
                if not ended.Value then
                    notice $"{clock.Elapsed.TotalSeconds:F0} s, {latest.Value}"
            with :? IOException ->
                // An exception on the timer's thread would abort the process.
                ())

    use _timer = new Timer(write, null, 1000, 1000)

    try
        watchSetup (fun progress -> lock latest (fun () -> latest.Value <- progress)) CancellationToken.None setup
    finally
        lock latest (fun () -> ended.Value <- true)

/// As `ofSetup`. Once the token is cancelled, OperationCanceledException is thrown.
let duringSetup (token: CancellationToken) (setup: unit -> 'T) : 'T =
    ofSetup (fun () -> Interruption.abandonable token setup)

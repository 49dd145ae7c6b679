/// Progress of long work, on standard error.
module Coarsen.Cli.ProgressLines

open System.Diagnostics
open System.Threading
open Coarsen.Cli.Output

/// A line a second, so that a quick solve is silent.
let ofIterations () : int -> float -> unit =
    let clock = Stopwatch.StartNew()

    fun iteration residual ->
        if clock.ElapsedMilliseconds >= 1000L then
            clock.Restart()
            notice $"""iteration {iteration}, residual {residual.ToString "0.0e0"}"""

/// Runs a setup. Once the token is cancelled, OperationCanceledException is thrown.
let duringSetup (token: CancellationToken) (setup: unit -> 'T) : 'T = Interruption.abandonable token setup

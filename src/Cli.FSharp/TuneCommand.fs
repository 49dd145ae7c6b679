/// coarsen tune.
module Coarsen.Cli.TuneCommand

open System
open System.Threading
open Argu
open Coarsen
open Coarsen.Studies
open Coarsen.Cli.Output

let private optionsOf (arguments: ParseResults<TuneArgument>) : TuneOptions =
    let usual = TuneOptions.Default

    let time (text: string) =
        TimeSpan.FromSeconds(min (Arguments.notNegative "--budget" text) 1e9)

    { Budget = arguments.TryGetResult TuneArgument.Budget |> Option.map time
      RightHandSides =
        arguments.TryGetResult TuneArgument.Solves
        |> Option.fold (fun _ -> Arguments.count "--solves" 1) usual.RightHandSides
      Tolerance =
        arguments.TryGetResult TuneArgument.Tol
        |> Option.fold (fun _ -> Arguments.notNegative "--tol") usual.Tolerance }

let run (arguments: ParseResults<TuneArgument>) (token: CancellationToken) : int =
    let file =
        Arguments.file (arguments.GetResults TuneArgument.File @ arguments.UnrecognizedCliParams)

    let flags = arguments.GetAllResults() |> InputFlags.among _.Reading
    let options = optionsOf arguments
    let threads = Arguments.threads (arguments.TryGetResult TuneArgument.Threads)

    let afterProblem (stages: string) =
        match arguments.GetResult(TuneArgument.Problem, "").Trim() with
        | "" -> stages
        | before -> $"{before} |> {stages}"

    let search () =
        let stages, _ =
            Pipeline.stagesAfter false (InputFlags.problem file flags) (afterProblem "auto")

        Tune.run options (List.last stages :?> Preconditioner).Problem

    let tuned =
        ProgressLines.duringSetup token (fun () -> Arguments.onThreads threads search)

    if arguments.Contains TuneArgument.Json then
        print
            true
            [ "status", Value.Text "Tuned"
              "pipeline", Value.Text(afterProblem tuned.Stages)
              "seconds", Value.Number tuned.Seconds
              "autoSeconds", Value.Number tuned.AutoSeconds
              "trials", Value.Count tuned.Trials.Length
              "searchSeconds", Value.Number tuned.Elapsed.TotalSeconds ]
    else
        Console.Out.WriteLine tuned.Summary

    Succeeded

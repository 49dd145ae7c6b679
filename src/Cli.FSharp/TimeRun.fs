/// coarsen solve, for a pipeline that ends in time steps.
module Coarsen.Cli.TimeRun

open System
open System.Diagnostics
open Coarsen
open Coarsen.Cli.Output

/// Ends a run at a step that has not converged, and leaves its series as that of an interrupted run.
exception private StepFailedException

let private isSeries (path: string) : bool =
    path.EndsWith(".pvd", StringComparison.OrdinalIgnoreCase)

/// Refuses an output that cannot be written, and then runs the setup.
let prepare (output: string option) (steps: TimeSteps) : unit =
    let system = Problem.system steps.Problem

    match output with
    | Some path when isSeries path ->
        Core.SeriesWriter.CheckPath path
        Core.SolutionWriter.MeshOf(system, path) |> ignore
    | Some path -> Core.OutputFile.CheckSolutionPath(path, system)
    | None -> ()

    steps.Stepper |> ignore

/// Takes the steps up to the first that does not converge. A .pvd file gets them all, and any other the last.
let run (json: bool) (pipeline: string) (output: string option) (options: SolveOptions) (steps: TimeSteps) : int =
    let last, taken, iterations = ref steps.Initial, ref 0, ref 0L
    let clock, sinceLine = Stopwatch.StartNew(), Stopwatch.StartNew()

    let converged =
        seq {
            last.Value

            for step in steps.With options do
                last.Value <- step
                iterations.Value <- iterations.Value + int64 step.Iterations

                if not step.Status.IsConverged then
                    raise StepFailedException

                taken.Value <- taken.Value + 1

                if sinceLine.ElapsedMilliseconds >= 1000L then
                    sinceLine.Restart()
                    notice $"step {taken.Value} of {steps.Count}"

                step
        }

    try
        match output with
        | Some path when isSeries path -> Save.series path converged |> ignore
        | Some path -> Save.solution path steps.Problem (Seq.last converged)
        | None -> Seq.iter ignore converged
    with StepFailedException ->
        output
        |> Option.filter (isSeries >> not)
        |> Option.iter (fun path -> notice $"{path} is not written.")

    print
        json
        [ "status", Value.Text(SolveReport.nameOf last.Value.Status)
          "pipeline", Value.Text pipeline
          "unknowns", Value.Count(Problem.unknowns steps.Problem)
          "steps", Value.Count taken.Value
          "time", Value.Number last.Value.Time
          "iterations", Value.LongCount iterations.Value
          "residual", Value.Number last.Value.Residual
          "setupSeconds", Value.Number last.Value.SetupTime.TotalSeconds
          "solveSeconds", Value.Number clock.Elapsed.TotalSeconds ]

    if last.Value.Status.IsConverged then Succeeded else Failed

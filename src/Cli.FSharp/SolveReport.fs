/// What coarsen solve prints of a solution.
module Coarsen.Cli.SolveReport

open Coarsen
open Coarsen.Cli.Output

/// `string` would start F#'s formatting by reflection, which is slow at its first use.
let nameOf (status: Status) : string =
    match status with
    | Status.Converged -> nameof Status.Converged
    | Status.IterationLimit -> nameof Status.IterationLimit
    | Status.Stagnated -> nameof Status.Stagnated
    | Status.Diverged -> nameof Status.Diverged
    | Status.Cancelled -> nameof Status.Cancelled

let write (json: bool) (pipeline: string) (unknowns: int64) (verb: Verb) (solution: Solution) : unit =
    print
        json
        [ "status", Value.Text(nameOf solution.Status)
          "pipeline", Value.Text pipeline
          "unknowns", Value.LongCount unknowns
          if solution.Part.IsSome then
              "ranks", Value.Count Mpi.Ranks.Count
          if not verb.IsPcg then
              "verb", Value.Text verb.Word
          "iterations", Value.Count solution.Iterations
          "residual", Value.Number solution.Residual
          "errorEstimate", Value.Number solution.ErrorEstimate
          if solution.AttainableTolerance.IsSome then
              "attainableTolerance", Value.Number solution.AttainableTolerance.Value
          "energy", Value.Number solution.Energy
          "setupSeconds", Value.Number solution.SetupTime.TotalSeconds
          "solveSeconds", Value.Number solution.SolveTime.TotalSeconds ]

/// What coarsen solve prints of a solution.
module Coarsen.Cli.SolveReport

open Coarsen
open Coarsen.Cli.Output

let write (json: bool) (pipeline: string) (unknowns: int64) (verb: Verb) (solution: Solution) : unit =
    print
        json
        [ "status", Value.Text(string solution.Status)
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

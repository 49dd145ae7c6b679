module Coarsen.Tests.TuneTests

open System
open Expecto
open Coarsen
open Coarsen.Studies
open Coarsen.Tests.Workspace

[<Tests>]
let tuning =
    testList
        "tune"
        [ for solves in [ 1; 20 ] do
              test $"gives a pipeline that pastes and converges, for {solves} right-hand sides" {
                  let options =
                      { TuneOptions.Default with
                          Budget = Some(TimeSpan.FromMinutes 1.0)
                          RightHandSides = solves }

                  let tuned = Tune.run options (unitSquare 40)
                  let pasted = Pipeline.parseWhole (Array.last (tuned.Summary.Split '\n'))
                  Expect.equal (string pasted) $"unitSquare 40 |> {tuned.Stages}" "the last line"
                  Expect.equal (pcg pasted).Status Converged "the status"
                  Expect.isLessThanOrEqual tuned.Seconds tuned.AutoSeconds "its time"
                  Expect.isGreaterThan (tuned.Trials |> List.distinctBy _.Stages).Length 1 "the pipelines"
              }

          test "every pipeline that it may try is a valid one" {
              let problem = unitSquare 24

              let widen (known: string list) =
                  List.distinct (known @ List.collect Candidates.neighbours known)

              let reachable = Candidates.families problem |> List.map fst |> widen |> widen
              Expect.isGreaterThan reachable.Length 40 "the pipelines"

              for stages in reachable do
                  Expect.equal (problem |> Pipeline.parse stages |> pcg).Status Converged stages
          }

          test "a run that cannot win is stopped" {
              let timer, stages = Timer(unitSquare 64, 1, 1e-8), "subdomains 64 |> oneLevel"

              let whole, stopped =
                  timer.Run(stages, infinity, infinity), timer.Run(stages, 0.0, infinity)

              Expect.equal (whole.Failure, stopped.Failure) (None, Some "stopped early") "the outcomes"
              Expect.isLessThan stopped.Iterations whole.Iterations "the iterations"
          }

          test "refuses bad options, a bad problem and a budget in which nothing converges" {
              let usual, square = TuneOptions.Default, unitSquare 32

              for options, problem, reason in
                  [ { usual with RightHandSides = 0 }, square, "at least 1"
                    { usual with Tolerance = nan }, square, "tolerance"
                    { usual with
                        Budget = Some TimeSpan.Zero },
                    square,
                    "positive"
                    { usual with
                        Budget = Some(TimeSpan 1L) },
                    square,
                    "No pipeline converged"
                    usual, Problem.ofTriplets 1 [ (0, 0, -1.0) ], "positive" ] do
                  Expect.stringContains (refusal (fun () -> Tune.run options problem)) reason "the reason"
          } ]

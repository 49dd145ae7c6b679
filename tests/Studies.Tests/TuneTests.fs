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

                  let fastest (stages: string) =
                      List.min
                          [ for trial in tuned.Trials -> if trial.Stages = stages then trial.Seconds else infinity ]

                  Expect.equal (tuned.Seconds, tuned.AutoSeconds) (fastest tuned.Stages, fastest "auto") "the times"
                  Expect.isGreaterThan (tuned.Trials |> List.distinctBy _.Stages).Length 1 "the pipelines"
              }

          // The times are given, so that the right winner is known.
          for share, wins in [ 0.5, true; 0.95, false; 2.0, false ] do
              test $"a rival that takes {share} of the time of auto wins: {wins}" {
                  let problem = unitSquare 24
                  let rival = fst (List.last (Candidates.families problem))

                  let timer =
                      { new ITimer with
                          member _.Chosen = "auto"

                          member _.Run(stages, _, _) =
                              { Trial.Stages = stages
                                Seconds =
                                  if stages = "auto" then 100.0
                                  elif stages = rival then 100.0 * share
                                  else 300.0
                                Iterations = 1
                                Failure = None } }

                  let tuned = Tune.runWith timer (Some(TimeSpan.FromDays 1.0)) problem
                  let stages, seconds = if wins then rival, 100.0 * share else "auto", 100.0
                  Expect.contains (List.map (fun (trial: Trial) -> trial.Stages) tuned.Trials) rival "the trials"
                  Expect.equal (tuned.Stages, tuned.Seconds, tuned.AutoSeconds) (stages, seconds, 100.0) tuned.Summary
                  Expect.equal (string tuned.Best) $"unitSquare 24 |> {stages}" "the pipeline"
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

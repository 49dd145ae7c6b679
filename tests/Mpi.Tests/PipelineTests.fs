/// Distributed pipelines against the same ones in one process, and the ways in which a run ends.
module Coarsen.Tests.PipelineTests

open System
open System.IO
open Expecto
open Coarsen
open Coarsen.Tests.Cases
open Coarsen.Tests.Launcher
open Coarsen.Tests.Workspace

let private serial =
    Map [ for case in all @ ComposedCases.all -> case.Name, lazy case.Run id ]

/// One launch serves all the tests of its ranks. Three ranks cut nothing evenly, and four make corners.
let private launches =
    Map
        [ for mpi in libraries.Keys do
              for ranks in 1..4 do
                  let whole = List.contains (mpi, ranks) [ "openmpi", 3; "mpich", 4 ]
                  let composed = (mpi = "mpich") = (ranks % 2 = 1)

                  let names =
                      [ (if whole then "all" else "basic")
                        if composed then
                            "composed"
                        if whole then
                            "equations"
                        if ranks = 1 then
                            "weak"
                            "refusals"
                        if ranks = 4 then
                            "four" ]

                  let cases =
                      (if whole then all else basic) @ (if composed then ComposedCases.all else [])

                  (mpi, ranks), (cases, lazy figuresOf mpi ranks names) ]

/// A figure, which must have the same bits on every rank.
let private agreed (name: string) (ranks: Map<string, float[]> list) : float[] =
    for figures in ranks do
        Expect.equal figures[name] ranks.Head[name] "the figures of another rank"

    ranks.Head[name]

let private figure (mpi: string) (ranks: int) (name: string) : float[] =
    agreed name (snd launches[mpi, ranks]).Value

[<Tests>]
let pipelines: Test =
    testList
        "As in one process"
        [ for KeyValue((mpi, ranks), (cases, _)) in launches do
              for case in cases do
                  test $"{mpi}, {ranks} ranks: {case.Name}" {
                      Option.iter (Outside.shared >> ignore) case.Data
                      let actual = figure mpi ranks case.Name
                      let expected = serial[case.Name].Value

                      match case.Demand with
                      | Same tolerance -> near (tolerance * Array.max (Array.map abs expected)) expected actual
                      | AboutAsFew -> Expect.isLessThanOrEqual actual[0] (1.5 * expected[0] + 3.0) "the iterations"
                      | SolvedAlike ->
                          near (0.2 * expected[0]) expected[..0] actual[..0]
                          near (1e-6 * Array.max (Array.map abs expected[1..])) expected[1..] actual[1..]
                  } ]

[<Tests>]
let equations: Test =
    testList
        "Equations as in one process"
        [ for mpi, ranks in [ "openmpi", 3; "mpich", 4 ] do
              for name, _ in EquationCases.all do
                  test $"{mpi}, {ranks} ranks: {name}" { near 1e-7 [ 0.0 ] (figure mpi ranks name) } ]

[<Tests>]
let ranks: Test =
    let eight = lazy figuresOf "mpich" 8 [ "weak"; "traffic" ]

    testList
        "Ranks"
        [ for mpi in libraries.Keys do
              test $"{mpi}: the user's own rows, with none on two ranks" {
                  near 1e-6 [ for i in 1.0 .. 30.0 -> i * (31.0 - i) ] (figure mpi 4 "local rows")
              }

              test $"{mpi}: the user's own rows of an elastic body" {
                  let body: Bodies.Body = { Across = 9; Up = 4 }
                  let truth = (body.Held 1.0 |> direct |> pcg).X
                  near (1e-6 * Array.max truth) truth (figure mpi 4 "local body")
              }

              test $"{mpi}: misused words are refused" {
                  for words, _ in ComposedCases.refusals do
                      Expect.equal (figure mpi 1 words) [| 1.0 |] words
              }

              test $"{mpi}: global indices beyond 32 bits" {
                  Expect.equal (figure mpi 4 "wide indices") [| 8e9; 5.0; 0.0 |] "the total, and the index that is read"
              }

              test $"{mpi}: a cancellation on one rank stops all in the next iteration" {
                  Expect.equal (figure mpi 4 "cancelled") [| 1.0; 4.0 |] "the status and the iterations"
              }

              test $"{mpi}: a cancellation on one rank stops the setup on all, which then gives the same bits" {
                  for name in [ "cancelled auto"; "cancelled hybrid" ] do
                      Expect.equal (figure mpi 4 name) [| 1.0; 0.0 |] name
              }

          test "auto's iterations grow by at most a quarter from 1 to 8 ranks of the same size" {
              let one = figure "mpich" 1 "weak"
              Expect.isLessThanOrEqual (agreed "weak" eight.Value).[0] (1.25 * one[0]) "the iterations"
          }

          // Each rank has a box of 8³ unknowns with three faces to others, and 8 aggregates. Rank 0 holds the coarse level.
          test "the traffic of an iteration is that of the cost model" {
              let face, last = 8.0 * 64.0, List.last eight.Value
              Expect.equal (agreed "oneLevel" eight.Value) [| 3.0; 3.0 * face; 2.0 |] "one halo"

              Expect.equal
                  last["hybrid"]
                  [| 9.0 + 2.0; 9.0 * face + 2.0 * 64.0; 2.0 |]
                  "three halos and two restrictions"
          } ]

[<Tests>]
let failures: Test =
    testList
        "A failure on one rank ends the run"
        [ for mpi in libraries.Keys do
              for fate, message in
                  [ "killed",
                    (if mpi = "mpich" then
                         "EXIT CODE: 9"
                     else
                         "exited on signal 9")
                    "throws", "The callback has failed."
                    "slot", "coarseSolver threw Exception: The method has failed."
                    "leaves", "Rank 1 has exited" ] do
                  test $"{mpi}: {fate}" {
                      use folder = new Folder()
                      let ended = launch folder mpi 3 (rankProgram [ fate ])
                      Expect.isTrue (File.Exists(folder.Path "struck")) ended.Errors
                      Expect.notEqual ended.Code 0 "the exit code"

                      // A killed rank has no last word, and MPICH's launcher reports it on standard output.
                      let printed = ended.Errors + (if fate = "killed" then ended.Output else "")
                      Expect.stringContains printed message "the message"
                      let delay = DateTime.UtcNow - File.GetLastWriteTimeUtc(folder.Path "struck")
                      Expect.isLessThan delay.TotalSeconds 15.0 "the seconds until the end"
                  } ]

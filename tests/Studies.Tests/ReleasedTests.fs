/// Result files that the released commit wrote.
module Coarsen.Tests.ReleasedTests

open System.IO
open Expecto
open Coarsen
open Coarsen.Studies
open Coarsen.Tests.Workspace
open Coarsen.Tests.Samples

let private saysThatTheBuildDiffers (replay: Replay) : unit =
    let notice = List.exactlyOne replay.Notices
    Expect.stringStarts notice "The build differs: Coarsen 0.1.0+fb70cab" "the notice"
    Expect.stringContains replay.Summary notice "the summary"

[<Tests>]
let released =
    testList
        "Released result files"
        [ for place, folder in
              [ "the project", (fun () -> Outside.project "tests/released")
                "../shared", (fun () -> Outside.shared "released") ] do
              let path (name: string) =
                  Path.Combine(folder (), "results", name)

              test $"of {place} load" {
                  let schwarz, automatic =
                      Results.load (path "schwarz.jsonl"), Results.load (path "auto.jsonl")

                  Expect.equal (valuesOf Iterations schwarz) [ 33.0; 25.0; 37.0; 24.0 ] "the Schwarz methods"
                  Expect.equal (Row.reference ConditionNumber schwarz.Rows.Head) (Some 10.0) "a reference"
                  Expect.equal (valuesOf Iterations automatic) [ 8.0; 9.0 ] "auto"
              }

              test $"of {place}: the Schwarz methods replay with their figures" {
                  let replay = Replay.file Replay.defaultTolerance (path "schwarz.jsonl")
                  Expect.equal (replay.Passed, replay.Checked, replay.Skipped) (true, 4, []) replay.Summary
                  saysThatTheBuildDiffers replay
                  Expect.isFalse (replay.Summary.Contains "auto") replay.Summary
              }

              test $"of {place}: auto replays with its energies, and only its iterations may differ" {
                  let replay = Replay.file Replay.defaultTolerance (path "auto.jsonl")
                  Expect.equal (replay.Checked, replay.Skipped) (2, []) replay.Summary
                  saysThatTheBuildDiffers replay

                  for difference in replay.Differences do
                      Expect.isMatch difference ": (iterations was|the residual history differs)" "a difference"
              }

          test "a replay of another build's auto names the differences, and the build as their cause" {
              use folder = new Folder()
              let text = File.ReadAllText(Outside.project "tests/released/results/auto.jsonl")

              let slower =
                  folder.Write("auto.jsonl", text.Replace("\"iterations\":9", "\"iterations\":90"))

              let replay = Replay.file Replay.defaultTolerance slower
              Expect.isFalse replay.Passed replay.Summary
              Expect.stringContains replay.Summary "n = 24: iterations was 90" "the difference"
              Expect.stringContains replay.Summary "auto may choose other stages" "the cause"
              saysThatTheBuildDiffers replay
          }

          test "a replay of this build's own file has no notice" {
              use folder = new Folder()
              let results = unitSquare 8 |> degrees [ Energy ] |> runIn folder
              Expect.isEmpty (Replay.file 0.0 results.Path).Notices "the notices"
          } ]

/// Studies of composed methods.
module Coarsen.Tests.CompositionTests

open System.IO
open Expecto
open Coarsen
open Coarsen.Studies
open Coarsen.Tests.Workspace
open Coarsen.Tests.Samples

let private ras = subdomains 4 >> overlap 1 >> restricted

let private kCycle =
    aggregatePairwise 2 >> coarseSolver (auto >> krylovSteps 2) >> twoGrid 1

let private twoCuts =
    sumOf [ subdomains 4 >> oneLevel; subdomains 9 >> aggregate 1 >> coarseCorrection ]

let private composed (problem: Problem) : Study =
    study "composed" [ Iterations; Energy ] {
        for method in labelledAxis "method" [ "ras", ras; "K", kCycle; "sum", twoCuts ] do
            method problem
    }

[<Tests>]
let tests =
    testList
        "Composed studies"
        [ test "solve each case with the verb that suits it, resume and replay" {
              use folder = new Folder()
              let problem = unitSquare 24
              let results = composed problem |> runIn folder
              let solutions = [ gmres (ras problem); fcg (kCycle problem); pcg (twoCuts problem) ]

              Expect.equal
                  (valuesOf Energy results)
                  (List.map (fun (one: Solution) -> one.Energy) solutions)
                  "the energies"

              let notes (all: Results) =
                  all.Rows |> List.map (fun row -> row.Note)

              Expect.equal (notes results) [ Some "Solved by gmres."; Some "Solved by fcg."; None ] "the footnotes"

              let before = File.ReadAllBytes results.Path
              Expect.equal (notes (composed problem |> runIn folder)) (notes results) "the footnotes of a second run"
              Expect.equal (File.ReadAllBytes results.Path) before "the file"
              let replay = Replay.file 0.0 results.Path
              Expect.equal (replay.Passed, replay.Checked, replay.Skipped) (true, 3, []) replay.Summary
          }

          test "keep a verb that is given in the text" {
              use folder = new Folder()
              let problem = unitSquare 24
              let byGmres = composed problem |> Study.solveBy Verb.Gmres |> inside folder
              let results = Study.run byGmres
              Expect.equal results.Rows[2].History (gmres (twoCuts problem)).History "the residuals"
              Expect.equal results.Rows[2].Pipeline $"{twoCuts problem} |> gmres" "the text"

              for replay in [ Replay.file 0.0 results.Path; Replay.study 0.0 byGmres ] do
                  Expect.equal (replay.Passed, replay.Checked) (true, 3) replay.Summary

              let refused = composed problem |> Study.solveBy Verb.Pcg |> runIn folder
              Expect.hasLength refused.Failures 2 "the cases that pcg refuses"
          }

          test "measure again when a matrix-free operator has changed" {
              use folder = new Folder()

              let energyWith (diagonal: float) =
                  let problem =
                      Problem.ofOperator 8 (fun x y -> x |> Array.iteri (fun i v -> y[i] <- diagonal * v))

                  study "free" [ Energy ] { unpreconditioned problem }
                  |> runIn folder
                  |> valuesOf Energy

              near 1e-12 [ 4.0; 2.0 ] (energyWith 2.0 @ energyWith 4.0)
          }

          test "follow both files of applyTo into another folder" {
              use folder = new Folder()
              Directory.CreateDirectory(folder.Path "first") |> ignore
              let near, solved = folder.Path "first/near.mtx", folder.Path "first/solved.mtx"
              File.Move(tridiagonal folder 3, near)
              File.Move(tridiagonal folder 4, solved)

              study "two" [ Energy ] { load near |> direct |> applyTo (load solved) }
              |> Study.saveIn (folder.Path "first")
              |> Study.run
              |> ignore

              Directory.Move(folder.Path "first", folder.Path "second")

              let replay () =
                  Replay.file 0.0 (folder.Path "second/two.jsonl")

              Expect.isTrue (replay ()).Passed (replay ()).Summary
              File.AppendAllText(folder.Path "second/solved.mtx", "\n")
              Expect.stringContains (replay ()).Summary "solved.mtx has changed" "the summary"
          } ]

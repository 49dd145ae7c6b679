module Coarsen.Tests.CancellationTests

open System
open System.Threading
open Expecto
open Coarsen
open Coarsen.Studies
open Coarsen.Tests.Workspace
open Coarsen.Tests.Samples

/// The work must throw once this many Galerkin products have begun.
let private cancelledAt (products: int) (work: unit -> 'T) : unit =
    use source = new CancellationTokenSource()
    let begun = ref 0

    let report (progress: SetupProgress) =
        if progress.Step = Core.SetupStep.GalerkinProduct then
            begun.Value <- begun.Value + 1

            if begun.Value = products then
                source.Cancel()

    Expect.throwsT<OperationCanceledException> (fun () -> watchSetup report source.Token work |> ignore) "the work"
    Expect.equal begun.Value products "the products"

let private sizes (problem: Problem) : Study =
    study "sizes" [ Iterations; Energy ] {
        for count in axis "count" [ 4; 9; 16; 25 ] -> problem |> aggregateInto count |> twoGrid 1
    }

[<Tests>]
let tests =
    testList
        "A cancellation in a setup"
        [ test "ends a study, which records no failure and resumes" {
              use folder = new Folder()
              use other = new Folder()
              let cases = sizes (unitSquare 20)
              cancelledAt 3 (fun () -> runIn folder cases)
              let kept = Results.load (folder.Path "results/sizes.jsonl")
              Expect.equal (List.map _.Failure kept.Rows) [ None; None ] "the cases before it"
              Expect.equal (runIn folder cases).Rows (runIn other (sizes (unitSquare 20))).Rows "the rows"
          }

          test "ends a replay, and is no difference" {
              use folder = new Folder()
              let results = runIn folder (sizes (unitSquare 20))
              cancelledAt 2 (fun () -> Replay.file 0.0 results.Path)
          }

          test "ends a search" { cancelledAt 1 (fun () -> tune (unitSquare 40)) } ]

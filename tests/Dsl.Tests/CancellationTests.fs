/// Setups that are cancelled when a step is reported, so that no test depends on time.
module Coarsen.Tests.CancellationTests

open System
open System.Threading
open Expecto
open Coarsen

let private problem () : Problem =
    unitSquare 40 |> dirichlet WholeBoundary (fun p -> p.X)

let private spectralGrid (problem: Problem) : Preconditioner =
    problem
    |> aggregateInto 12
    |> spectral 0.01
    |> smooth (Chebyshev 1)
    |> twoGrid 1

/// Runs a finishing verb with a token that is cancelled once this step begins.
let private cancelledIn (step: Core.SetupStep) (verb: SolveOptions -> 'T) : 'T =
    use source = new CancellationTokenSource()

    let report (progress: SetupProgress) =
        if progress.Step = step then
            source.Cancel()

    watchSetup report CancellationToken.None (fun () ->
        verb
            { SolveOptions.Default with
                Cancellation = source.Token })

[<Tests>]
let tests =
    testList
        "A cancelled setup"
        [ for name, verb in
              [ "pcgWith", (fun options method -> [| pcgWith options method |])
                "iterateWith", (fun options method -> [| iterateWith options method |])
                "pcgManyWith", (fun options -> pcgManyWith options (List.replicate 2 (Array.create (41 * 41) 1.0))) ] do
              test $"ends {name} with its start, and goes no further" {
                  let steps = ResizeArray()

                  let solutions =
                      watchSetup (fun progress -> steps.Add progress.Step) CancellationToken.None (fun () ->
                          cancelledIn Core.SetupStep.Eigenproblems (fun options ->
                              verb options (spectralGrid (problem ()))))

                  Expect.isFalse (steps.Contains Core.SetupStep.GalerkinProduct) "a later step"
                  Expect.hasLength solutions (if name = "pcgManyWith" then 2 else 1) "the solutions"

                  for solution in solutions do
                      Expect.equal (solution.Status, solution.Iterations) (Cancelled, 0) "the outcome"
                      Expect.equal (solution.X.Length, Array.max solution.X) (41 * 41, 1.0) "the boundary values"
                      Expect.floatClose Accuracy.high solution.Residual 1.0 "the residual"
              }

          for name, method, steps in
              [ "auto", auto, [ Core.SetupStep.Reading; Core.SetupStep.Assembly; Core.SetupStep.Partitioning ]
                "spectral", spectralGrid, [ Core.SetupStep.Eigenproblems; Core.SetupStep.GalerkinProduct ]
                "multiplicative",
                subdomains 4 >> aggregate 2 >> multiplicative,
                [ Core.SetupStep.Ordering
                  Core.SetupStep.Factorisation
                  Core.SetupStep.Lanczos ] ] do
              test $"of {name} can be run again, and gives the same bits" {
                  let create () =
                      load (Outside.project "scripts/meshes/square-coarse.msh") |> refine 1 |> method

                  let stopped = create ()

                  for step in steps do
                      let solution = cancelledIn step (fun options -> pcgWith options stopped)
                      Expect.equal solution.Status Cancelled (string step)

                  Expect.equal (pcg stopped).X (pcg (create ())).X "the solution"
              }

          test "has no start before the system is assembled" {
              let options =
                  { SolveOptions.Default with
                      Cancellation = CancellationToken true }

              let solution = problem () |> auto |> pcgWith options
              Expect.equal (solution.Status, solution.X) (Cancelled, [||]) "the outcome"
          }

          test "that shares its token with watchSetup keeps the iterate of its solve" {
              use source = new CancellationTokenSource()

              let options =
                  { SolveOptions.Default with
                      Cancellation = source.Token
                      Callback =
                          Some(fun iteration _ ->
                              if iteration = 3 then
                                  source.Cancel()) }

              let solution =
                  watchSetup ignore source.Token (fun () -> problem () |> auto |> pcgWith options)

              Expect.equal (solution.Status, solution.Iterations) (Cancelled, 3) "the outcome"
          }

          test "throws under watchSetup, and leaves a coarse space that can be used" {
              let space () =
                  problem () |> aggregateInto 12 |> spectral 0.01

              let stopped = space ()
              use source = new CancellationTokenSource()

              let report (progress: SetupProgress) =
                  if progress.Fraction.HasValue && progress.Fraction.Value > 0.5 then
                      source.Cancel()

              Expect.throwsT<OperationCanceledException>
                  (fun () -> watchSetup report source.Token (fun () -> stopped |> twoGrid 1 |> pcg |> ignore))
                  "the setup"

              Expect.equal (stopped |> twoGrid 1 |> pcg).X (space () |> twoGrid 1 |> pcg).X "the next solution"
          } ]

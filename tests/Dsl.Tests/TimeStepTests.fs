/// The words of time stepping, against solutions that the schemes give exactly.
module Coarsen.Tests.TimeStepTests

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open Coarsen
open Coarsen.Tests.Workspace

let private chain = Systems.problemOf (Systems.chain 30)
let private wave = Array.init 30 (fun i -> sin (Math.PI * float (i + 1) / 31.0))
let private lambda = 2.0 - 2.0 * cos (Math.PI / 31.0)

let private cooling: TimeSteps =
    unitSquare 6
    |> robin WholeBoundary (constant 2.0) (constant 0.0)
    |> initially (constant 100.0)
    |> startingAt 1.0
    |> heatCapacity (Constant 3.0)
    |> lumpedMass
    |> dampedSteps 1
    |> crankNicolson 0.25 3 (aggregate 2 >> twoGrid 1)

[<Tests>]
let tests =
    testList
        "Time steps"
        [ test "an eigenvector decays by each scheme's factor" {
              let start = chain |> rhs (Array.zeroCreate 30) |> initialValues wave
              let z = 10.0 * lambda

              for factor, steps in
                  [ 1.0 / (1.0 + z), implicitEuler 10.0 4 auto start
                    (2.0 - z) / (2.0 + z), crankNicolson 10.0 4 direct start
                    2.0 / (2.0 + z),
                    start
                    |> massMatrix (2.0 * CreateMatrix.SparseIdentity<float> 30)
                    |> implicitEuler 10.0 4 auto ] do
                  near 0.0 [ 0; 10; 20; 30; 40 ] (steps.WithInitial |> Seq.map _.Time)
                  near 1e-6 (Array.map ((*) (pown factor 4)) wave) (Seq.last steps).X
          }

          test "data that change in time give u = t(1 + x), under a method that is not symmetric too" {
              let problem = unitSquare 6 |> subdomains 4 |> overlap 1

              let last =
                  problem
                  |> initially (constant 0.0)
                  |> heatCapacity (Constant 2.0)
                  |> sourceAt (fun _ p -> 2.0 * (1.0 + p.X))
                  |> dirichletAt (Named "top") (fun t p -> t * (1.0 + p.X))
                  |> neumannAt (Named "left") (fun t _ -> -t)
                  |> robinAt (Named "right") (constant 3.0) (fun t _ -> 7.0 * t)
                  |> implicitEulerWith
                      { SolveOptions.Default with
                          Tolerance = 1e-11 }
                      0.5
                      4
                      restricted
                  |> Seq.last

              near 1e-8 [ for p in Problem.nodes problem -> 2.0 * (1.0 + p.X) ] last.X
          }

          test "a load that changes in time gives u = tv" {
              let last =
                  chain
                  |> initialValues (Array.zeroCreate 30)
                  |> rhsAt (fun t -> Array.map ((*) (1.0 + lambda * t)) wave)
                  |> crankNicolson 1.0 3 auto
                  |> Seq.last

              near 1e-6 (Array.map ((*) 3.0) wave) last.X
          }

          test "the steps are lazy, and share one setup" {
              let setups = ref 0

              let method (problem: Problem) =
                  setups.Value <- setups.Value + 1
                  direct problem

              let steps = chain |> initialValues wave |> implicitEuler 1.0 Int32.MaxValue method
              Expect.equal setups.Value 0 "before the first step"
              Expect.equal (Seq.item 2 steps).X (Seq.item 2 steps).X "two runs"
              Expect.equal setups.Value 1 "after two runs"
          }

          test "their text parses, and gives the same bits" {
              let again = Pipeline.parseSteps (string cooling)
              Expect.equal (string again) (string cooling) "the text"
              Expect.equal (Seq.last again).X (Seq.last cooling).X "x"
          }

          test "a series has a frame to each solution" {
              use folder = new Folder()
              let last = Save.series (folder.Path "run.pvd") cooling.WithInitial
              Expect.equal (last.Time, last.X) (1.75, (Seq.last cooling).X) "the last step"
              Expect.hasLength folder.Names 5 "the index and four frames"
              Expect.stringContains (folder.Read "run.pvd") "timestep=\"1.75\"" "the index"
          }

          test "misuse is refused" {
              use folder = new Folder()
              let run = initially (constant 1.0) >> implicitEuler 1.0 1 auto >> Seq.iter ignore

              for phrase, work in
                  [ "positive", fun () -> ignore (chain |> initialValues wave |> implicitEuler 0.0 1 auto)
                    "needs a mesh", fun () -> run chain
                    "elastic", fun () -> run (unitSquare 2 |> elasticity (Constant 1.0) 0.3)
                    "'distribute'", fun () -> run (distribute (unitSquare 2))
                    "steps in time", fun () -> ignore (Pipeline.parseWhole (string cooling))
                    "implicitEuler", fun () -> ignore (Pipeline.parseSteps "unitSquare 2 |> initially (constant 1)")
                    "series holds", fun () -> ignore (Save.series (folder.Path "a.pvd") [ pcg (auto chain) ]) ] do
                  Expect.stringContains (refusal work) phrase "the message"
          } ]

/// `eigenmodes`, against closed forms and dense algebra.
module Coarsen.Tests.EigenmodeTests

open System
open System.Threading
open Expecto
open MathNet.Numerics.LinearAlgebra
open Coarsen
open Coarsen.Tests.Workspace

let private chain = Systems.problemOf (Systems.chain 200)

let private ofChain (k: int) : float =
    2.0 - 2.0 * cos (float k * Math.PI / 201.0)

[<Tests>]
let tests =
    testList
        "Eigenmodes"
        [ test "a matrix has Ax = λx, or the user's mass" {
              let method = auto chain
              near 1e-11 (List.map ofChain [ 1; 2; 3 ]) (eigenmodes 3 method).Values

              let options =
                  { EigenOptions.Default with
                      Mass = Some(4.0 * CreateMatrix.SparseIdentity<float> 200) }

              near 1e-11 [ ofChain 1 / 4.0 ] (eigenmodesWith options 1 method).Values
          }

          test "a path's Fiedler vector is a cosine" {
              let modes = Problem.ofEdges 50 (Seq.pairwise [ 0..49 ]) |> auto |> eigenmodes 1
              Expect.equal (modes.Status, modes.NullVectors) (Converged, 1) "the status and the null vectors"
              let sign = float (sign (modes.Vectors[0][0]))
              near 1e-5 [ for i in 0..49 -> sign * 0.2 * cos (Math.PI * (float i + 0.5) / 50.0) ] modes.Vectors[0]
          }

          test "a free body vibrates as the dense pencil says, and its modes are saved" {
              use folder = new Folder()
              let body = rectangle (3.0, 1.0) (12, 4) |> elasticity (Constant 1.0) 0.3
              let root = CreateMatrix.DenseOfMatrix(Problem.mass body).Cholesky().Factor.Inverse()

              let dense =
                  (root * Problem.matrix body * root.Transpose()).Evd Symmetricity.Symmetric

              let modes = body |> auto |> eigenmodes 4
              near 1e-8 [ for k in 3..6 -> dense.EigenValues[k].Real ] modes.Values
              Save.modes (folder.Path "modes.npy") modes
              Expect.equal (loadColumns (folder.Path "modes.npy")) modes.Vectors "the columns"
          }

          test "not converging and a cancellation are statuses" {
              let limited =
                  unpreconditioned chain
                  |> eigenmodesWith
                      { EigenOptions.Default with
                          MaxIterations = 1 }
                      1

              let stopped =
                  auto chain
                  |> eigenmodesWith
                      { EigenOptions.Default with
                          Cancellation = CancellationToken true }
                      1

              Expect.equal (limited.Status, stopped.Status) (IterationLimit, Cancelled) "the statuses"
          }

          test "no modes and distributed rows are refused" {
              Expect.stringContains (refusal (fun () -> eigenmodes 0 (auto chain))) "at least 1" "none"
              Expect.stringContains (refusal (fun () -> eigenmodes 1 (auto (distribute chain)))) "'distribute'" "ranks"
          } ]

/// The rigid-body modes of a bare stiffness matrix, from the positions of its nodes.
module Coarsen.Tests.CoordinatesTests

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open Coarsen
open Coarsen.Tests.Workspace

let private freeMatrix (mesh: Problem) : Matrix<float> =
    Problem.matrix (elasticity (Constant 1.0) 0.3 mesh)

[<Tests>]
let tests =
    testList
        "Coordinates"
        [ for mesh, d, count in [ unitSquare 6, 2, 3; unitCube 3, 3, 6 ] do
              test $"the modes in {d}D span the null space, far from the origin too, and the coarse space holds them" {
                  let a = freeMatrix mesh
                  let points = [| for p in Problem.nodes mesh -> Point(p.X + 1e4, p.Y, p.Z - 7.0) |]

                  let modes =
                      CreateMatrix.DenseOfColumnArrays(Core.RigidBodyModes.Of(ReadOnlySpan points, d))

                  Expect.equal (modes.Rank()) count "the rank"
                  Expect.isLessThan ((a * modes).FrobeniusNorm()) 1e-9 "their forces"

                  let held = Problem.ofMatrix (a + CreateMatrix.SparseIdentity a.RowCount)

                  let p =
                      held
                      |> coordinates points
                      |> aggregateInto 2
                      |> CoarseSpace.prolongator
                      |> CreateMatrix.DenseOfMatrix

                  Expect.equal p.ColumnCount (2 * count) "the coarse size"
                  Expect.isLessThan ((p * p.QR().Solve modes - modes).FrobeniusNorm()) 1e-9 "what the space misses"
              }

          test "a node of six unknowns turns with the body" {
              let modes =
                  Core.RigidBodyModes.Of(ReadOnlySpan [| Point(0.0, 0.0, 0.0); Point(2.0, 0.0, 0.0) |], 6)

              near 0.0 [ 0; -1; 0; 0; 0; 1; 0; 1; 0; 0; 0; 1 ] modes[5]
          }

          test "points are read from rows or from columns" {
              use folder = new Folder()
              let expected = [| for i in 0..3 -> Point(float i, float (i * i), 0.0) |]
              Expect.equal (loadPoints (folder.Write("a.csv", "x,y\n0,0\n1,1\n2,4\n3,9\n"))) expected "rows"
              Expect.equal (loadPoints (folder.Write("b.txt", "0 1 2 3\n0 1 4 9\n"))) expected "columns"

              Expect.stringContains
                  (refusal (fun () -> loadPoints (folder.Write("c.txt", "1\n2\n3\n4\n"))))
                  "4 × 1"
                  "one"
          }

          test "points that do not fit are refused" {
              let cube = unitCube 1
              let points, matrix = Problem.nodes cube, Problem.ofMatrix (freeMatrix cube)

              for phrase, problem in
                  [ "make 21 rows, but it has 24", coordinates points[1..] matrix
                    "not to each row", coordinates (Array.collect (Array.create 3) points) matrix
                    "vary in z", coordinates points matrix |> blockSize 2
                    "finite",
                    coordinates (Array.updateAt 2 (Point(0.0, 0.0, nan)) points) matrix
                    |> blockSize 3
                    "A mesh has its own", coordinates points cube ] do
                  Expect.stringContains (refusal (fun () -> Problem.system problem)) phrase "the message"
          } ]

/// The equations, the rigid-body modes and time steps in coarsen solve.
module Coarsen.Tests.EquationTests

open Expecto
open Coarsen
open Coarsen.Tests.Workspace
open Coarsen.Tests.Tool

let private body =
    rectangle (16.0, 1.0) (128, 8)
    |> elasticity (Constant 1.0) 0.3
    |> clamp (Named "left")

/// A.mtx, the positions of its nodes, and another basis of its rigid-body modes.
let private writeBeam (folder: Folder) : unit =
    Save.matrix (folder.Path "A.mtx") body
    let points = Problem.nodes body |> Array.filter (fun p -> p.X > 0.0)

    folder.Write("xy.csv", "x,y\n" + String.concat "" [ for p in points -> $"{p.X},{p.Y}\n" ])
    |> ignore

    folder.Write("modes.txt", String.concat "" [ for p in points -> $"1 1 {-p.Y}\n1 -1 {p.X}\n" ])
    |> ignore

[<Tests>]
let tests =
    testList
        "coarsen solve, equations"
        [ test "--coordinates and --near-nullspace give the rigid-body modes and the block size" {
              use folder = new Folder()
              writeBeam folder
              let stages = "aggregateByStrength 0.1 |> twoGrid 1"
              let bare = load (folder.Path "A.mtx")
              let exact = pcg (direct bare)
              let without = bare |> blockSize 2 |> Pipeline.parse stages |> pcg

              let counts =
                  [ for flag, file in [ "--coordinates", "xy.csv"; "--near-nullspace", "modes.txt" ] do
                        let result =
                            json folder 0 [ "solve"; "A.mtx"; flag; file; "--pipeline"; stages; "--out=x.npy" ]

                        near (1e-6 * Array.max exact.X) exact.X (loadVector (folder.Path "x.npy"))
                        result["iterations"].GetInt32() ]

              Expect.isLessThan (2 * List.max counts) without.Iterations "the iterations"
              Expect.isLessThanOrEqual (abs (counts[0] - counts[1])) 1 "the two ways"
          }

          for flags, phrase in
              [ [ "--coordinates"; "three.txt" ], "make 6 rows, but it has 4"
                [ "--near-nullspace"; "three.txt" ], "3 entries, where 4"
                [ "--near-nullspace"; "wide.txt" ], "2 × 4"
                [ "--coordinates"; "three.txt"; "--out"; "three.txt" ], "would replace"
                [ "--coordinates"; "three.txt"; "--near-nullspace"; "three.txt" ], "not both" ] do
              test $"refuses with '{phrase}'" {
                  use folder = new Folder()
                  folder.Write("three.txt", "0 0\n1 0\n0 1\n") |> ignore
                  folder.Write("wide.txt", "1 0 1 0\n0 1 0 1\n") |> ignore
                  let result = run folder 2 ([ "solve"; folder.Write("A.mtx", laplacian 4) ] @ flags)
                  Expect.stringContains result.Errors phrase "the message"
              }

          test "elasticity in the text stores the energy σ²/E of a stretched cube" {
              use folder = new Folder()
              Save.vtu (folder.Path "cube.vtu") [] (unitCube 2)

              let text =
                  "elasticity (Constant 4) 0 |> clamp (Where (inBox (0, 0, 0) (0, 1, 1))) "
                  + "|> traction (Where (inBox (1, 0, 0) (1, 1, 1))) (constantVector (6, 0, 0)) |> auto"

              let result =
                  json folder 0 [ "solve"; "cube.vtu"; "--pipeline"; text; "--out"; "u.vtu" ]

              near 1e-6 [ 9.0 ] [ result["energy"].GetDouble() ]
              near 1e-6 (Array.create 48 6.0) (load (folder.Path "u.vtu") |> Problem.cellField "von_mises")
              Expect.stringContains (string (json folder 0 [ "info"; "u.vtu" ]).["cellFields"]) "von_mises" "info"
          }

          test "time steps heat an insulated plate at the rate of its source" {
              use folder = new Folder()
              Save.vtu (folder.Path "plate.vtu") [] (unitSquare 4)

              let arguments =
                  [ "solve"
                    "plate.vtu"
                    "--pipeline"
                    "robin WholeBoundary (constant 0) (constant 0) "
                    + "|> initially (constant 5) |> implicitEuler 0.5 4 auto" ]

              json folder 0 (arguments @ [ "--out=run.pvd" ])
              |> has [ "status", "Converged"; "steps", "4"; "time", "2" ]

              Expect.hasLength folder.Names 7 "the mesh, the index and five frames"
              run folder 0 (arguments @ [ "--out=u.txt" ]) |> ignore
              near 1e-7 (Array.create 25 7.0) (loadVector (folder.Path "u.txt"))
          } ]

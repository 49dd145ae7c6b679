/// Boundary numbers, options for reading and the readers' notices, under MPI.
module Coarsen.Tests.ReadingTests

open Expecto
open Coarsen.Tests.Launcher
open Coarsen.Tests.Tool
open Coarsen.Tests.Workspace

let private solve (folder: Folder) (code: int) (arguments: string list) : Ended =
    ended code (launch folder "mpich" 2 (command ("solve" :: "--mpi" :: "--json" :: arguments)))

let private saysOnce (phrase: string) (result: Ended) : unit =
    Expect.equal (result.Errors.Split(phrase).Length - 1) 1 result.Errors

/// A tetrahedron with a negative orientation, in which 7 is both a face and an edge that leaves it.
let private tetrahedron =
    "MeshVersionFormatted 2\nDimension 3\nVertices 4\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\n"
    + "Edges 1\n1 4 7\nTriangles 1\n1 2 3 7\nTetrahedra 1\n1 3 2 4 1\nEnd\n"

[<Tests>]
let tests: Test =
    testList
        "Reading under MPI"
        [ // Refined twice it has 35 nodes, 15 on a face and 5 on an edge.
          for boundary, unknowns in [ "7", "20"; "curve 7", "30" ] do
              test $"the boundary {boundary} of a refined mesh, and positive cells in the gathered file" {
                  use folder = new Folder()
                  let text = $"refine 2 |> dirichlet (Named \"{boundary}\") (constant 0) |> auto"
                  let file = folder.Write("a.mesh", tetrahedron)
                  let result = solve folder 0 [ file; "--pipeline"; text; "--out"; "u.vtu" ]
                  has [ "unknowns", unknowns ] (fields result)
                  saysOnce "Name the others as \"curve 7\"" result

                  folder.Python
                      """
mesh = meshio.read("u.vtu")
corners = mesh.points[mesh.cells[0].data]
assert abs(numpy.linalg.det(corners[:, 1:] - corners[:, :1]) - 1 / 64).max() < 1e-14
"""
              }

          test "triplets, with their notice and their right-hand side's" {
              use folder = new Folder()
              let rows = [ for i in 2..6 -> $"{i} {i - 1} -1\n{i} {i} 2\n" ]
              let file = folder.Write("a.txt", "1 1 2\n" + String.concat "" rows)
              let b = folder.Write("b.csv", "name,load\n" + String.replicate 6 "a,1\n")
              let result = solve folder 0 [ file; "--format"; "triplets"; "--rhs"; b ]
              near 1e-6 [ 28.0 ] [ (fields result).["energy"].GetDouble() ]
              saysOnce "lower triangle" result
              saysOnce "not used: name" result
          }

          test "a format that is not read, and a header over the right-hand side" {
              use folder = new Folder()
              saysOnce "is a Pajek graph" (solve folder 2 [ folder.Write("a.net", "*Vertices 2\n*Edges\n1 2\n") ])

              let arguments =
                  [ folder.Write("a.mtx", laplacian 3)
                    "--rhs"
                    folder.Write("b.csv", "0\n1\n2\n3\n") ]

              saysOnce "may be a header" (solve folder 2 arguments)
          } ]

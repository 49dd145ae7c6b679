module Coarsen.Tests.SolveTests

open Expecto
open Coarsen
open Coarsen.Tests.Workspace
open Coarsen.Tests.Tool

let private folderWithMatrix () : Folder =
    let folder = new Folder()
    folder.Write("A.mtx", laplacian 100) |> ignore
    folder

[<Tests>]
let tests =
    testList
        "coarsen solve"
        [ test "prints the nine fields as JSON, and writes x" {
              use folder = folderWithMatrix ()
              let result = json folder 0 [ "solve"; "A.mtx"; "--out"; "x é.mtx" ]

              let names =
                  "status pipeline unknowns iterations residual errorEstimate energy setupSeconds solveSeconds".Split
                      ' '

              Expect.sequenceEqual result.Keys (Array.sort names) "the names"
              has [ "status", "Converged"; "pipeline", "auto"; "unknowns", "100" ] result
              near 1e-4 [ 85850.0 ] [ result["energy"].GetDouble() ]
              Expect.isLessThanOrEqual (result["residual"].GetDouble()) 1e-8 "the residual"
              near 1e-4 [ for i in 1..100 -> float (i * (101 - i)) / 2.0 ] (loadVector (folder.Path "x é.mtx"))
          }

          test "runs the pipeline and the tolerance that it is given, to the same bits on any threads" {
              use folder = new Folder()
              let method = load bracket |> aggregate 8 |> smooth (Chebyshev 2) |> twoGrid 3

              let expected =
                  pcgWith
                      { SolveOptions.Default with
                          Tolerance = 1e-4 }
                      method

              for threads, text in [ "1", "aggregate 8 |> smooth (Chebyshev 2) |> twoGrid 3"; "3", string method ] do
                  let result =
                      json folder 0 [ "solve"; "--threads"; threads; bracket; "--pipeline"; text; "--tol=1e-4" ]

                  has [ "pipeline", text; "iterations", string expected.Iterations ] result
                  Expect.equal (result["residual"].GetDouble()) expected.Residual "the residual"
          }

          test "solves a composed method with the verb that ends its text, or else with the one that suits it" {
              use folder = folderWithMatrix ()
              let ras = "subdomains 4 |> overlap 1 |> restricted"

              for text, verb in
                  [ ras, "gmres"
                    "aggregatePairwise 2 >> coarseSolver (auto >> krylovSteps 2) >> twoGrid 1", "fcg"
                    "subdomains 4 |> oneLevel + (aggregate 1 >> coarseCorrection) |> gmres", "gmres" ] do
                  json folder 0 [ "solve"; "A.mtx"; "--pipeline"; text; "--out"; "x.mtx" ]
                  |> has [ "verb", verb ]

                  near 1e-3 [ for i in 1..100 -> float (i * (101 - i)) / 2.0 ] (loadVector (folder.Path "x.mtx"))

              let refused = run folder 2 [ "solve"; "A.mtx"; "--pipeline"; ras + " |> pcg" ]
              Expect.stringContains refused.Errors "gmres" "the verb to use"
          }

          test "writes a VTU file with the pipeline's subdomains and aggregates" {
              use folder = new Folder()

              let text =
                  "coefficient (PerRegion [ (\"steel\", 45.0) ]) |> dirichlet (Named \"bore\") (constant 3) |> source (constant 0)"
                  + " |> subdomains 4 |> aggregate 2 |> hybrid"

              let result = run folder 0 [ "solve"; bracket; "--pipeline"; text; "--out"; "u.vtu" ]
              Expect.stringStarts result.Output "status         Converged" "the result"

              folder.Python
                  """
mesh = meshio.read("u.vtu")
assert abs(mesh.point_data["solution"] - 3).max() < 1e-5
assert mesh.point_data["subdomain"].max() == 3 and mesh.point_data["aggregate"].max() == 15
assert set(mesh.cell_data["coefficient"][0]) == {45} and set(mesh.cell_data["region"][0]) == {5}
"""
          }

          test "keeps a graph's ids, and projects b only when asked" {
              use folder = new Folder()
              folder.Write("edges.csv", "from,to\nOslo,Bergen\nBergen,Tromsø\n") |> ignore
              folder.Write("b.csv", "town,flow\nTromsø,3\n") |> ignore
              let arguments = [ "solve"; "edges.csv"; "--rhs"; "b.csv"; "--out"; "x.csv" ]
              Expect.stringContains (run folder 2 arguments).Errors "--project" "the advice"
              run folder 0 ("solve" :: "--project" :: arguments.Tail) |> ignore
              let rows = Outside.csv (folder.Path "x.csv")
              Expect.equal [ for row in rows -> row "id" ] [ "Oslo"; "Bergen"; "Tromsø" ] "the ids"
              near 1e-7 [ -4.0 / 3.0; -1.0 / 3.0; 5.0 / 3.0 ] [ for row in rows -> Outside.number (row "value") ]
          }

          test "reads a matrix as a graph, and keeps notices out of the result" {
              use folder = folderWithMatrix ()
              let text = "fixVertices [ 0 ] |> aggregateInto 500 |> twoGrid 1"

              let result =
                  run folder 0 [ "solve"; "A.mtx"; "--graph"; "--pipeline"; text; "--json" ]

              near 1e-2 [ 99.0 * 100.0 * 199.0 / 6.0 ] [ (fields result).["energy"].GetDouble() ]
              Expect.stringContains result.Errors "500" "the notice"
          }

          test "exits with 1 when the iterations run out" {
              use folder = new Folder()

              json
                  folder
                  1
                  [ "solve"
                    bracket
                    "--pipeline"
                    "subdomains 9 |> oneLevel"
                    "--max-iterations"
                    "2" ]
              |> has [ "status", "IterationLimit"; "iterations", "2" ]
          }

          test "a number that is not finite is null" {
              use folder = folderWithMatrix ()
              folder.Write("b.txt", String.replicate 100 "1e200\n") |> ignore
              let result = json folder 0 [ "solve"; "A.mtx"; "--rhs"; "b.txt" ]
              Expect.equal (result["energy"].GetRawText()) "null" "an energy of 1e405"
          }

          for arguments, phrase in
              [ [ "missing \"é\".mtx" ], "no such file"
                [ "short.mtx" ], "line"
                [ "lopsided.mtx" ], "not symmetric"
                [ "A.mtx"; "--rhs"; "b.txt" ], "wrong length"
                [ "A.mtx"; "--pipeline"; "aggregate 8 |> System.IO.File.Delete \"A.mtx\"" ], "character 16"
                [ "A.mtx"; "--tol"; "0,1" ], "--tol"
                [ "A.mtx"; "--threads"; "0" ], "--threads"
                [ "A.mtx"; "--tolerance"; "1" ], "no option '--tolerance'"
                [ "A.mtx"; "--rhs" ], "--rhs"
                [ "A.mtx"; "--out"; "u.vtu" ], "needs a mesh"
                [ "A.mtx"; "--out"; "nowhere/x.csv" ], "folder"
                [ "A.mtx"; "--out"; "./A.mtx" ], "replace an input"
                [], "Name a file" ] do
              test $"""refuses {String.concat " " arguments}: {phrase}""" {
                  use folder = folderWithMatrix ()
                  folder.Write("short.mtx", market "general" "2 2 2\n1 1 1\n") |> ignore

                  folder.Write("lopsided.mtx", market "general" "2 2 4\n1 1 9\n2 2 9\n1 2 1\n2 1 2\n")
                  |> ignore

                  folder.Write("b.txt", "1\n2\n") |> ignore
                  let before = List.map folder.Read folder.Names
                  let result = run folder 2 ("solve" :: "--json" :: arguments)
                  has [ "status", "BadInput" ] (fields result)
                  Expect.stringContains ((fields result).["error"].GetString()) phrase "the JSON"
                  Expect.stringContains result.Errors phrase "standard error"
                  Expect.equal (List.map folder.Read folder.Names) before "the files"
              }

          test "help goes to standard output, and a missing command is bad input" {
              use folder = new Folder()
              Expect.stringContains (run folder 0 [ "solve"; "-h" ]).Output "--pipeline" "the help"
              let result = run folder 2 [ "A.mtx" ]
              Expect.equal result.Output "" "standard output"
              Expect.stringContains result.Errors "solve" "the commands"
          } ]

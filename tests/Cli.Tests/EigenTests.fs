module Coarsen.Tests.EigenTests

open System
open System.Text.Json
open Expecto
open Coarsen
open Coarsen.Tests.Workspace
open Coarsen.Tests.Tool

let private valuesOf (result: Map<string, JsonElement>) : float list =
    [ for value in result["values"].EnumerateArray() -> value.GetDouble() ]

let private ofChain (k: int) : float =
    2.0 - 2.0 * cos (float k * Math.PI / 101.0)

[<Tests>]
let tests =
    testList
        "coarsen eigen"
        [ test "finds the lowest eigenpairs of a matrix, and saves them" {
              use folder = new Folder()

              let result =
                  json folder 0 [ "eigen"; folder.Write("A.mtx", laplacian 100); "-k"; "3"; "--out=v.mtx" ]

              has [ "status", "Converged"; "unknowns", "100"; "nullVectors", "0" ] result
              near 1e-11 (List.map ofChain [ 1; 2; 3 ]) (valuesOf result)
              let second = (loadColumns (folder.Path "v.mtx"))[1]
              let scale = float (sign second[0]) * sqrt (2.0 / 101.0)
              near 1e-5 [ for i in 1..100 -> scale * sin (2.0 * Math.PI * float i / 101.0) ] second
          }

          test "takes A and M from one MATLAB file" {
              use folder = new Folder()
              folder.Write("A.mtx", laplacian 100) |> ignore

              folder.Python
                  """K, M = scipy.io.mmread('A.mtx'), 4 * scipy.sparse.eye(100)
scipy.io.savemat('a.mat', {'K': K.tocsc(), 'M': M.tocsc()})"""

              let arguments = [ "eigen"; "a.mat"; "--variable=K"; "--mass=a.mat" ]
              Expect.stringContains (run folder 2 arguments).Errors "--mass-variable" "the advice"
              near 1e-11 [ ofChain 1 / 4.0 ] (valuesOf (json folder 0 (arguments @ [ "--mass-variable=M" ])))
          }

          test "leaves out a graph's null vector, and keeps its ids" {
              use folder = new Folder()

              let result =
                  run folder 0 [ "eigen"; folder.Write("g.txt", "a b\nb c\n"); "--count=2"; "--out=v.csv" ]

              Expect.stringContains result.Output "values         1 3" "the text"
              Expect.stringStarts (folder.Read "v.csv") "id,mode_1,mode_2\na," "the table"
          }

          test "exits with 1 if it has not converged, and with 2 on misuse" {
              use folder = new Folder()
              let arguments = [ "eigen"; folder.Write("A.mtx", laplacian 400) ]

              json folder 1 (arguments @ [ "--pipeline=unpreconditioned"; "--max-iterations=2" ])
              |> has [ "status", "IterationLimit" ]

              json folder 2 (arguments @ [ "--count=401" ]) |> has [ "status", "BadInput" ]

              Expect.stringContains
                  (run folder 2 (arguments @ [ "--pipeline=auto |> pcg" ])).Errors
                  "Leave it out"
                  "a verb"
          } ]

/// coarsen solve exits with 0 only for a right x.
module Coarsen.Tests.AccuracyTests

open System.IO
open Expecto
open Coarsen.Tests.HardSystems
open Coarsen.Tests.Tool
open Coarsen.Tests.Workspace

let private solve (folder: Folder) (code: int) (arguments: string list) =
    let result = run folder code ([ "solve"; "--json"; "--out"; "x.txt" ] @ arguments)
    fields result, result.Errors

let private fault (name: string) (file: string) : string =
    Outside.shared $"faults/numerics/{name}/{file}"

[<Tests>]
let generated: Test =
    testList
        "coarsen solve on hard systems"
        [ test "a penalty on 10,000 unknowns solves, and the text and the JSON give the error" {
              use folder = new Folder()
              let case = penalty 100 folder
              let figures, _ = solve folder 0 case.Files
              let error = errorOf (folder.Path "x.txt") case.Truth
              Expect.isLessThan error 1e-6 "the error"
              Expect.isLessThan (abs (log10 (figures["errorEstimate"].GetDouble() / error))) 1.0 "the estimate"
              Expect.stringContains (run folder 0 ("solve" :: case.Files)).Output "\nerror estimate " "the text"
          }

          test "at the rounding floor, the notice names a tolerance with which the exit code is 0" {
              use folder = new Folder()
              let n = 46341
              let file = folder.Write("A.mtx", laplacian n)

              // With b = 1 the solution would be exact in doubles, and the residual would have no floor.
              let system = [ file; "--rhs"; folder.Write("b.txt", String.replicate n "0.7\n") ]
              let figures, notices = solve folder 1 system
              has [ "status", "Stagnated" ] figures
              Expect.stringContains notices "as good as double precision allows. A tolerance of 1e-7" "the notice"
              let truth = [| for k in 1..n -> 0.7 * float k * float (n + 1 - k) / 2.0 |]
              Expect.isLessThan (errorOf (folder.Path "x.txt") truth) 1e-8 "the error"

              solve folder 0 (system @ [ "--tol"; string figures["attainableTolerance"] ])
              |> ignore
          }

          test "a stage without effect gets one notice" {
              use folder = new Folder()
              let _, notices = solve folder 0 [ bracket; "--pipeline"; "aggregate 2 |> hybrid" ]
              Expect.equal (notices.Split("is a direct solve").Length - 1) 1 notices
          }

          test "a matrix is singular within its rounding, unless its entries are declared exact" {
              use folder = new Folder()
              let matrix = (roundedNeumann "G6" folder).Files.Head
              let figures, notices = solve folder 0 [ matrix; "--project" ]
              has [ "energy", "0" ] figures
              Expect.stringContains notices "taken as singular" "the notice"
              let exact, silence = solve folder 0 [ matrix; "--pipeline"; "exactEntries |> auto" ]
              Expect.isGreaterThan (exact["energy"].GetDouble()) 1e8 "the energy of the nearly singular matrix"
              Expect.isFalse (silence.Contains "singular") silence
          } ]

[<Tests>]
let reported: Test =
    let solves (name: string) (suffix: string) (limit: float) =
        test $"{name}, A{suffix}" {
            use folder = new Folder()

            let _, notices =
                solve folder 0 [ fault name $"A{suffix}.mtx"; "--rhs"; fault name $"b{suffix}.txt" ]

            Expect.isLessThan (errorOf (folder.Path "x.txt") (numbers (fault name $"truth{suffix}.txt"))) limit "x"
            Expect.equal (notices.Contains "taken as singular") (name = "rounded-neumann") notices
        }

    testList
        "coarsen solve on the reported faults"
        [ solves "penalty-dirichlet" "" 1e-6
          solves "identity-rows-si-units" "" 1e-6
          solves "identity-rows-si-units" "2" 1e-6
          solves "weak-region-hybrid" "" 1e-6

          // Six digits leave 1e-6 between the weights of the file and those of the true solution.
          solves "rounded-neumann" "" 1e-6
          solves "rounded-neumann" "2" 2e-6
          solves "rounded-neumann" "4" 2e-6

          test "the larger penalty problem" {
              use folder = new Folder()
              let name = "penalty-dirichlet"

              solve folder 0 [ (penalty 100 folder).Files.Head; "--rhs"; fault name "b2.txt" ]
              |> ignore

              Expect.isLessThan (errorOf (folder.Path "x.txt") (numbers (fault name "truth2.txt"))) 1e-6 "x"
          }

          test "a floating inclusion stagnates, and the notice says that x is right" {
              use folder = new Folder()
              let name = "stagnated-but-right"
              let _, notices = solve folder 1 [ fault name "A2.mtx" ]
              Expect.stringContains notices "as good as double precision allows" "the notice"
              Expect.isLessThan (errorOf (folder.Path "x.txt") (numbers (fault name "truth2.txt"))) 1e-8 "x"
          }

          for decades in 12..14 do
              test $"a graph of contrast 1e{decades} gets its effective resistance" {
                  use folder = new Folder()
                  let file = fault "high-contrast-graph"
                  let arguments = [ file $"edges{decades}.txt"; "--rhs"; file "b.txt" ]
                  let figures, notices = solve folder 1 arguments
                  has [ "status", "Stagnated" ] figures
                  Expect.isLessThan (figures["iterations"].GetInt32()) 40 "the iterations"
                  near 1e-5 [ 8.11821 ] [ figures["energy"].GetDouble() / 10.0 ** float (decades - 1) ]
                  Expect.stringContains notices "limit of rounding" "the notice"
                  Expect.isTrue (File.Exists(folder.Path "x.txt")) "x is written"

                  solve folder 0 (arguments @ [ "--tol"; string figures["attainableTolerance"] ])
                  |> ignore
              } ]

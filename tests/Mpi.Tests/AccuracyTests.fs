/// The stopping test and singular matrices, on three ranks.
module Coarsen.Tests.AccuracyTests

open Expecto
open Coarsen.Tests.HardSystems
open Coarsen.Tests.Tool
open Coarsen.Tests.Workspace

let private solves (name: string) (make: Folder -> Case) (method: string) (code: int) (notice: string option) : Test =
    test $"{name}, by {method}" {
        use folder = new Folder()
        let case = make folder

        let result =
            command (
                [ "solve"; "--mpi"; "--json"; "--out"; "x.txt"; "--pipeline"; method ]
                @ case.Files
            )
            |> Launcher.launch folder "openmpi" 3
            |> ended code

        Expect.isLessThan (errorOf (folder.Path "x.txt") case.Truth) 2e-6 "the error"
        Expect.isLessThan ((fields result).["iterations"].GetInt32()) 200 "the iterations"

        for words in Option.toList notice do
            Expect.equal (result.Errors.Split(words).Length - 1) 1 $"one notice, in: {result.Errors}"
    }

[<Tests>]
let hard: Test =
    let hybrid = "subdomains 6 |> aggregate 2 |> smooth (Richardson 1) |> hybrid"

    testList
        "Hard systems under MPI"
        [ solves "a penalty" (penalty 40) "auto" 0 None
          solves "a penalty" (penalty 40) hybrid 0 None
          solves "identity rows beside 1e-18" (identityRows 1e-18) "auto" 0 None
          solves "identity rows beside 2e11" (identityRows 2e11) "aggregate 4 |> spectral 0.01 |> twoGrid 1" 0 None
          solves "a Neumann matrix of 6 digits" (roundedNeumann "G6") "auto" 0 (Some "taken as singular")
          solves "a Neumann matrix of 12 digits" (roundedNeumann "G12") hybrid 0 (Some "taken as singular")
          solves "a stage without effect" (penalty 20) "overlap 1 |> auto" 0 (Some "'overlap' has no effect")
          solves "a contrast of 1e14" (bands 1e14) "auto" 1 (Some "limit of rounding") ]

// Sweeps the aggregates a side χ, the prolongator's degree ν and the relaxation's degree ν_r.
//   dotnet fsi scripts/sweep.fsx [FILE]
#load "build.fsx"
#load "references.fsx"

open System
open Coarsen

let problem =
    match fsi.CommandLineArgs with
    | [| _; path |] -> load path
    | _ ->
        load (IO.Path.Combine(__SOURCE_DIRECTORY__, "meshes", "bracket.msh"))
        |> refine 2

printfn "  χ   ν  ν_r  iterations       ρ  complexity  setup s  solve s"

for chi in [ 8; 16; 32 ] do
    let aggregates = problem |> aggregate chi

    for nu in [ 1; 2; 4 ] do
        let space = aggregates |> smooth (Chebyshev nu)

        for nuR in [ 1; 3 ] do
            let method = space |> twoGrid nuR
            let solution = pcg method

            printfn
                $"%3d{chi} %3d{nu} %4d{nuR} %11d{solution.Iterations} %7.4f{convergenceFactor method} %11.3f{(describe method).OperatorComplexity} %8.3f{solution.SetupTime.TotalSeconds} %8.3f{solution.SolveTime.TotalSeconds}"

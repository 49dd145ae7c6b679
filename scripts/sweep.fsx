// Sweeps the aggregates a side χ, the prolongator's degree ν and the relaxation's degree ν_r.
//   dotnet fsi scripts/sweep.fsx [FILE]
#load "build.fsx"
#load "references.fsx"

open Coarsen
open Coarsen.Studies

let name, problem =
    match fsi.CommandLineArgs with
    | [| _ |] -> "bracket", load $"{__SOURCE_DIRECTORY__}/meshes/bracket.msh" |> refine 2
    | [| _; path |] -> System.IO.Path.GetFileNameWithoutExtension path, load path
    | _ ->
        eprintfn "Usage: dotnet fsi sweep.fsx [FILE]"
        exit 2

let results =
    study
        $"sweep-{name}"
        [ Iterations
          ConvergenceFactor
          OperatorComplexity
          SetupSeconds
          SolveSeconds ] {
        for chi in axis "χ" [ 16; 32 ] do
            for nu in axis "ν" [ 1; 2; 4 ] do
                for nuR in axis "ν_r" [ 1; 2; 4 ] do
                    problem |> aggregate chi |> smooth (Chebyshev nu) |> twoGrid nuR
    }
    |> Study.rerun

results |> Table.ofResults |> Table.print
printfn $"Report: {Report.write results}"
exit (if results.Failures.IsEmpty then 0 else 1)

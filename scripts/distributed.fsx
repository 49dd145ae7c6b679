// Two-level Schwarz and auto on the ranks of an MPI run: mpirun -n 4 dotnet fsi scripts/distributed.fsx [CELLS]
#load "build.fsx"
#load "references.fsx"

open Coarsen

let cells =
    match fsi.CommandLineArgs with
    | [| _ |] -> 64
    | [| _; text |] when text |> Seq.forall System.Char.IsAsciiDigit && text.Length < 10 -> int text
    | _ ->
        eprintfn "Usage: mpirun -n RANKS dotnet fsi scripts/distributed.fsx [CELLS]"
        exit 2

let problem = unitCube cells |> distribute

for method in
    [ problem |> subdomains 512 |> aggregate 2 |> smooth (Chebyshev 1) |> hybrid
      auto problem ] do
    // Every rank runs every verb and gets the same figures, so one of them prints.
    let solution, description = pcg method, describe method

    if Mpi.Ranks.Rank = 0 then
        printfn $"{description}\n  {solution}"

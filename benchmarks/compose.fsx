// What composition costs, and how two composed methods scale. Prints three Markdown tables.
//   dotnet fsi benchmarks/compose.fsx
#load "../scripts/build.fsx"
#load "../scripts/references.fsx"

open Coarsen

let row (cells: string list) : unit =
    printfn "| %s |" (String.concat " | " cells)

let header (titles: string list) : unit =
    printfn ""
    row titles
    row [ for _ in titles -> "---" ]

let space (strength: float) (problem: Problem) : CoarseSpace =
    problem |> aggregateByStrength strength |> smooth (Chebyshev 1)

/// The shortest recursive V-cycle.
let rec cycle (problem: Problem) : Preconditioner =
    if Problem.unknowns problem < 200 then
        direct problem
    else
        problem |> space 0.1 |> coarseSolver cycle |> twoGrid 1

/// The cycle with the policy of `multigrid`: twice the threshold on coarse levels, twice the degree on those with
/// under a tenth of the finest level's entries, and a factorisation from 500 unknowns down.
let sameLevels (finest: Problem) : Preconditioner =
    let entries (problem: Problem) = (Problem.system problem).NonZeros

    let rec below (problem: Problem) =
        if Problem.unknowns problem <= 500 then
            direct problem
        else
            let degree = if entries problem < entries finest / 10 then 2 else 1
            problem |> space 0.2 |> coarseSolver below |> twoGrid degree

    finest |> space 0.1 |> coarseSolver below |> twoGrid 1

let compareCycles (name: string) (problem: Problem) : unit =
    let methods =
        [ "multigrid V 1", problem |> space 0.1 |> multigrid V 1
          "recursion on the same levels", sameLevels problem
          "shortest recursion", cycle problem ]

    // The methods take turns, so that a slow spell of the machine strikes them all.
    let rounds = [ for _ in 1..9 -> [ for _, method in methods -> pcg method ] ]
    let best = [ for runs in List.transpose rounds -> runs |> List.minBy _.SolveTime ]

    for (title, method), run in List.zip methods best do
        let ratio = run.SolveTime / best.Head.SolveTime

        row
            [ name
              title
              $"{(describe method).OperatorComplexity:F3}"
              $"{run.Iterations}"
              $"{ratio:F2}"
              $"{ratio * float best.Head.Iterations / float run.Iterations:F2}" ]

header
    [ "Problem"
      "Cycle"
      "Operator complexity"
      "Iterations"
      "Solve / built-in"
      "The same per iteration" ]

compareCycles "unitSquare 1001" (unitSquare 1001)
compareCycles "unitCube 101" (unitCube 101)

header
    [ "Subdomains"
      "κ, two levels"
      "κ, three levels"
      "Unknowns of the third level" ]

for side in [ 16; 32; 64; 128 ] do
    let coarse = unitSquare (8 * side + 1) |> subdomains (side * side) |> aggregate 1

    let three =
        coarse
        |> coarseSolver (subdomains (side * side / 16) >> aggregate 1 >> additive)
        |> additive

    row
        [ $"{side * side}"
          $"{coarse |> additive |> conditionNumber:F0}"
          $"{conditionNumber three:F0}"
          $"{side * side / 16}" ]

let rec unsmoothedCycle (aggregation: Problem -> Aggregates) (visit: Preconditioner -> Preconditioner) problem =
    let below (coarse: Problem) =
        if Problem.unknowns coarse < 200 then
            direct coarse
        else
            coarse |> unsmoothedCycle aggregation visit |> visit

    problem |> aggregation |> coarseSolver below |> twoGrid 1

header [ "Aggregates"; "Cycle"; "10⁴ unknowns"; "10⁵"; "10⁶" ]

for name, aggregation in
    [ "aggregatePairwise 2", aggregatePairwise 2
      "aggregateByStrength 0.1", aggregateByStrength 0.1 ] do
    for title, visit in [ "V", id; "K", krylovSteps 2 ] do
        let iterations (cells: int) =
            (unitSquare cells |> unsmoothedCycle aggregation visit |> fcg).Iterations

        row [ name; title; yield! List.map (iterations >> string) [ 101; 317; 1001 ] ]

/// Awkward systems that every method must solve.
module Coarsen.Tests.AwkwardInputTests

open System
open Expecto
open Coarsen
open Coarsen.Tests.Systems

let private solveFor (b: float[]) method (entries: Entries) =
    let solution = Problem.ofTriplets b.Length entries |> rhs b |> method |> pcg
    expectSolved entries b solution
    solution

let private solve method (entries: Entries) =
    solveFor (randomVector 1 (size entries)) method entries

let private scaled factor (entries: Entries) =
    [| for i, j, value in entries -> i, j, factor * value |]

let private zeroMean (values: float[]) =
    let mean = Array.average values
    values |> Array.map (fun value -> value - mean)

[<Tests>]
let small =
    testList
        "Small and decoupled systems"
        [ underEach "1, 2 and 8 unknowns solve and print" (fun method ->
              for n in [ 1; 2; 8 ] do
                  let preconditioner = method (problemOf (chain n))
                  let solution = pcg preconditioner
                  expectClose 1e-7 (Array.init n (fun i -> float ((i + 1) * (n - i)) / 2.0)) solution.X
                  Expect.stringStarts (string solution) "Converged after" "The solution"
                  Expect.stringContains (string (describe preconditioner)) $"{n} unknowns" "The description"
                  Expect.isGreaterThan (conditionNumber preconditioner) 0.999 "κ")

          underEach "a mesh with one unknown or none" (fun method ->
              Expect.equal (unitSquare 1 |> method |> pcg).X (Array.zeroCreate 4) "All nodes are fixed"
              Expect.equal (unitCube 1 |> method |> describe).Unknowns 0 "Unknowns"
              Expect.floatClose Accuracy.high (unitSquare 2 |> method |> pcg).X[4] 0.0625 "The centre")

          testList
              "counts are capped, with a notice"
              [ for name, method in
                    [ "aggregates", aggregateInto 50 >> twoGrid 1
                      "agglomerates", aggregate 9 >> spectral 0.1 >> twoGrid 1
                      "subdomains", subdomains 50 >> oneLevel
                      "both", subdomains 64 >> aggregate 3 >> hybrid ] ->
                    test name {
                        for problem in [ problemOf (chain 8); unitSquare 3 ] do
                            let description = describe (method problem)
                            Expect.equal (pcg (method problem)).Status Converged "Status"
                            Expect.isLessThanOrEqual (max description.CoarseSize description.Subdomains) 8 "The count"
                            Expect.exists description.Notices _.Contains("capped") "A notice"
                    } ]

          underEach "a diagonal or dominant matrix takes a few iterations" (fun method ->
              for entries in [ Array.init 5000 (fun i -> i, i, float (i + 1)); tridiagonal 5000 26.0 -1.0 ] do
                  Expect.isLessThanOrEqual (solve method entries).Iterations 15 "Iterations")

          underEach "identity rows, with their columns cleared or left in place" (fun method ->
              let isFixed k = k % 12 = 0 || k >= 132

              for keepsColumns in [ false; true ] do
                  [| for i, j, value in fivePoint 12 do
                         if isFixed i && i = j then
                             i, i, 1.0
                         elif not (isFixed i) && (keepsColumns || not (isFixed j)) then
                             i, j, value |]
                  |> solve method
                  |> ignore)

          test "identity rows seed no aggregates" {
              for column in [ []; [ 1, 0, -1.0; 20, 21, -1.0 ] ] do
                  let inner = [ for i, j, value in chain 20 -> i + 1, j + 1, value ]
                  let problem = Problem.ofTriplets 22 ([ 0, 0, 1.0; 21, 21, 1.0 ] @ column @ inner)

                  for space in [ aggregate 2 problem :> CoarseSpace; aggregate 2 problem |> spectral 0.01 ] do
                      let labels = CoarseSpace.aggregateOf space
                      Expect.equal (labels[0], labels[21]) (-1, -1) "The identity rows"
                      Expect.all labels[1..20] (fun label -> label >= 0) "The other rows"
          }

          underEach "a lone block first, in the middle or last" (fun method ->
              for lone in [ 0; 10; 20 ] do
                  let place k = if k >= lone then k + 1 else k

                  [| lone, lone, 3.0
                     for i, j, value in chain 20 do
                         place i, place j, value |]
                  |> solve method
                  |> ignore) ]

/// Lattices of several sizes with weights over four decades, a pair, and isolated vertices between them.
let private scattered =
    let random = Random 5

    let edges =
        [ for i, j in lattice 9 1 @ lattice 4 83 @ [ 99, 100 ] @ lattice 12 101 ->
              i, j, 10.0 ** (4.0 * random.NextDouble() - 2.0) ]

    edges, [ 1; 81; 1; 16; 2; 144; 1 ]

[<Tests>]
let singular =
    let edges, components = scattered
    let path = [ for i in 1..99 -> i - 1, i, 1.0 ]

    let cases =
        [ problemOf (laplacian path), laplacian path, [ 100 ]
          Problem.ofTriplets 246 (laplacian edges), laplacian edges, components
          Problem.ofWeightedEdges 246 edges, laplacian edges, components ]

    let insulated = unitSquare 12 |> neumann WholeBoundary (constant 0.0)

    let projecting =
        { SolveOptions.Default with
            ProjectRightHandSide = true
            Tolerance = 1e-10 }

    testList
        "Singular systems"
        [ underEach "a consistent b gives zero mean on each component" (fun method ->
              for problem, entries, sizes in cases do
                  let x = sizes |> Seq.map (fun n -> zeroMean (randomVector n n)) |> Array.concat
                  let b = multiply entries x
                  let solution = problem |> rhs b |> method |> pcg
                  expectSolved entries b solution
                  expectClose 1e-4 x solution.X)

          underEach "an inconsistent b names its component, or is projected" (fun method ->
              for problem, entries, _ in List.tail cases do
                  let b = Array.init 246 (fun i -> if i = 90 then 16.0 else 0.0)
                  let preconditioner = problem |> rhs b |> method
                  expectRefused [ "16 unknowns"; " 83 "; "ProjectRightHandSide" ] (fun () -> pcg preconditioner)

                  let projected =
                      b |> Array.mapi (fun i value -> if i >= 83 && i < 99 then value - 1.0 else 0.0)

                  expectSolved entries projected (pcgWith projecting preconditioner))

          underEach "a pure Neumann mesh" (fun method ->
              expectRefused [ "singular"; "169 unknowns" ] (fun () -> insulated |> method |> pcg)

              let flow =
                  insulated |> source (constant 0.0) |> neumann (Named "left") (constant -1.0)

              let solution = flow |> neumann (Named "right") (constant 1.0) |> method |> pcg
              expectClose 1e-6 [| for p in Problem.nodes flow -> p.X - 0.5 |] solution.X)

          underEach "a graph without edges" (fun method ->
              let solution = Problem.ofEdges 5 [] |> method |> pcg
              Expect.equal (solution.Status, solution.X) (Converged, Array.zeroCreate 5) "The solution") ]

[<Tests>]
let numbers =
    let clean = fivePoint 20

    testList
        "Awkward numbers"
        [ underEach "b = 0 takes no iteration" (fun method ->
              let solution = problemOf clean |> rhs (Array.zeroCreate 400) |> method |> pcg
              Expect.equal (solution.Status, solution.Iterations, solution.Residual) (Converged, 0, 0.0) "The figures"
              Expect.equal solution.X (Array.zeroCreate 400) "x")

          underEach "scaling A or b by 1e±150 changes nothing" (fun method ->
              let b = randomVector 2 400
              let plain = solveFor b method clean

              for ofA, ofB in
                  [ 1.0, 1e150
                    1.0, 1e-150
                    1e150, 1.0
                    1e-150, 1.0
                    1e150, 1e150
                    1e-150, 1e-150 ] do
                  let solution = solveFor (Array.map ((*) ofB) b) method (scaled ofA clean)
                  Expect.equal solution.Iterations plain.Iterations $"Iterations with A·{ofA} and b·{ofB}"
                  expectClose 0.01 [| plain.Residual |] [| solution.Residual |])

          underEach "rows and columns scaled from 1e-8 to 1e8" (fun method ->
              for n in [ 20; 200 ] do
                  let d = Array.init n (fun i -> 10.0 ** (16.0 * float i / float (n - 1) - 8.0))

                  [| for i, j, value in chain n -> i, j, d[i] * value * d[j] |]
                  |> solveFor d method
                  |> ignore)

          underEach "shuffled, repeated and zero entries give the same bits" (fun method ->
              let untidy =
                  Array.concat
                      [ scaled 0.25 clean
                        scaled 0.75 clean
                        [| for i in 0..399 -> i, 7 * i % 400, 0.0 |] ]
                  |> Array.randomShuffleWith (Random 3)

              Expect.equal (solve method untidy).X (solve method clean).X "x")

          underEach "symmetric only to rounding" (fun method ->
              let noise = randomVector 4 clean.Length

              clean
              |> Array.mapi (fun k (i, j, value) -> i, j, value * (1.0 + 1e-15 * noise[k]))
              |> solve method
              |> ignore)

          underEach "a tolerance below rounding stagnates, with the true residual" (fun method ->
              let b = randomVector 5 400

              for tolerance in [ 1e-20; 0.0 ] do
                  let options =
                      { SolveOptions.Default with
                          Tolerance = tolerance }

                  let solution = problemOf clean |> rhs b |> method |> pcgWith options
                  let residual = distance b (multiply clean solution.X)
                  Expect.equal solution.Status Stagnated "Status"
                  Expect.isLessThan solution.Iterations 200 "Iterations"
                  Expect.isLessThan residual 1e-14 "The residual"
                  Expect.isLessThan (abs (log (solution.Residual / residual))) (log 2.0) "The reported residual") ]

/// Entries and their problem, made once for all methods.
let private shared (create: unit -> Entries) =
    lazy
        (let entries = create ()
         let b = randomVector 1 (size entries)
         entries, b, problemOf entries |> rhs b)

let private solveShared method (entries: Entries, b: float[], problem: Problem) =
    let preconditioner = method problem
    let solution = pcg preconditioner
    expectSolved entries b solution
    solution, describe preconditioner

[<Tests>]
let large =
    let star =
        shared (fun () -> Array.append (laplacian [ for leaf in 1..99_999 -> 0, leaf, 1.0 ]) [| 1, 1, 1.0 |])

    let dominant = shared (fun () -> tridiagonal 1_000_000 26.0 -1.0)
    let beyondSquares = shared (fun () -> tridiagonal 46400 2.5 -1.0)

    testList
        "Large and concurrent solves"
        [ underEach "a dense row and column" (fun method ->
              let _, description = solveShared method star.Value
              Expect.isLessThan description.OperatorComplexity 5.0 "The operator complexity")

          underEach "a million dominant rows take a few iterations" (fun method ->
              let solution, _ = solveShared method dominant.Value
              Expect.isLessThanOrEqual solution.Iterations 15 "Iterations")

          underEach "more rows than the root of 2³¹" (fun method -> solveShared method beyondSquares.Value |> ignore)

          underEach "eight solves at once give the bits of one after another" (fun method ->
              let preconditioner = method (unitSquare 70)
              let sides = Array.init 8 (fun seed -> randomVector seed (71 * 71))
              let run b = (preconditioner |> rhs b |> pcg).X
              let together = Array.Parallel.map run sides
              Expect.isTrue (together = Array.map run sides) "The solutions") ]

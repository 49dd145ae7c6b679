/// Composed methods against dense algebra.
module Coarsen.Tests.CompositionFormulaTests

// A method that fills a slot with itself makes no tail call.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open Coarsen
open Coarsen.Tests.Systems
open Coarsen.Tests.Formulas

/// A lattice with random weights and a random numbering, tied to the ground at every vertex.
let private network (seed: int) (side: int) : Entries =
    let random, names = Random seed, Array.init (side * side) id
    random.Shuffle names

    [| yield! laplacian [ for i, j in lattice side 0 -> names[i], names[j], 0.2 + random.NextDouble() ]
       for i in names -> i, i, 0.05 + 0.1 * random.NextDouble() |]

let private matrixOf (entries: Entries) : Matrix<float> =
    let a = CreateMatrix.Dense<float>(size entries, size entries)

    for i, j, value in entries do
        a[i, j] <- a[i, j] + value

    a

let private operatorOf (method: Preconditioner) (n: int) : Matrix<float> =
    [ for j in 0 .. n - 1 -> Preconditioner.apply (Array.init n (fun i -> if i = j then 1.0 else 0.0)) method ]
    |> CreateMatrix.DenseOfColumnArrays

[<Tests>]
let tests =
    testList
        "Composed formulas"
        [ for depth, count in [ 1, 200; 2, 300; 3, 400 ] do
              test $"random trees of depth {depth} equal their formulas, and their text gives the same bits" {
                  let mutable printed = 0

                  for seed in 1000 * depth .. 1000 * depth + count - 1 do
                      let entries, tree = network seed 7, Forest(Random seed).Tree depth
                      let problem, r = problemOf entries, randomVector seed 49
                      let method = tree.Method problem
                      let text = string method
                      let z = Preconditioner.apply r method

                      let expected =
                          tree.Formula problem (matrixOf entries) (CreateVector.Dense(Array.copy r))

                      let error = distance (expected.ToArray()) z
                      Expect.isLessThan error 1e-9 $"seed {seed}: {text}"

                      if tree.IsWords then
                          let again =
                              Pipeline.parse (text.Substring (string problem).Length) (problemOf entries)

                          Expect.equal (Preconditioner.apply r again) z $"seed {seed}: {text}"
                          Expect.equal (string again) text "the text, printed after the setup"
                          printed <- printed + 1
                      else
                          Expect.stringContains (text.Substring 30 + " ") "<" $"seed {seed} cannot be replayed"

                  Expect.isGreaterThan printed (count / 5) "trees of words alone"
              }

          test "the spectrum of a product with the user's own basis is that of its dense matrix" {
              let entries = network 1 6
              let problem, a = problemOf entries, matrixOf entries
              let myP = CreateMatrix.Dense(36, 4, fun i j -> if i % 4 = j then 1.0 else 0.0)

              let m, c =
                  relax (Relaxation.Roots [ 0.9; 0.4 ]) problem, problem |> basis myP |> coarseCorrection

              let found = inTurn [ m; c; m ] |> spectrum

              let identity, smoothing = CreateMatrix.DenseIdentity 36, polynomial [ 0.9; 0.4 ] a

              let correction =
                  identity - myP * (myP.Transpose() * a * myP).Solve(myP.Transpose() * a)

              let values =
                  (identity - smoothing * correction * smoothing).Evd().EigenValues
                  |> Seq.map _.Real

              Workspace.near 1e-4 [ Seq.min values; Seq.max values ] [ found.Lowest; found.Highest ]
              Expect.isAscending found.Values "the Ritz values"
              Expect.isGreaterThan found.Values.Length 2 "the Ritz values"
          }

          test "a recursive cycle is the V-cycle of its levels" {
              let rec cycle (p: Problem) =
                  if Problem.unknowns p < 200 then
                      direct p
                  else
                      p
                      |> aggregateByStrength 0.1
                      |> smooth (Chebyshev 1)
                      |> coarseSolver cycle
                      |> twoGrid 1

              let entries = fivePoint 60
              let method = cycle (problemOf entries)
              let solution = pcg method
              expectSolved entries (Array.create 3600 1.0) solution
              Expect.isLessThan solution.Iterations 20 "iterations"
              Expect.isGreaterThan (describe method).Levels.Length 2 "levels"
              Expect.stringEnds (string method) "coarseSolver <function> |> twoGrid 1" "the text"
          }

          test "block Jacobi solves a block diagonal matrix up to its damping" {
              let entries =
                  [| for k in 0..2..10 do
                         yield! [ k, k, 2.0 + float k; k + 1, k + 1, 3.0; k, k + 1, -1.5; k + 1, k, -1.5 ] |]

              let b =
                  operatorOf (problemOf entries |> blockSize 2 |> relax (Relaxation.BlockJacobi 1)) 12

              let product = b * matrixOf entries
              Expect.isGreaterThan product[0, 0] 0.5 "the damping"
              Expect.isLessThan ((product - CreateMatrix.DenseIdentity 12 * product[0, 0]).FrobeniusNorm()) 1e-12 "BA"
          }

          test "every verb finds x, for one right-hand side and for several" {
              let entries = network 2 20
              let problem, solve = problemOf entries, (matrixOf entries).Cholesky()
              let loads = List.init 5 (fun seed -> randomVector seed 400)
              let cut = problem |> subdomains 4 |> overlap 1

              let kCycle =
                  aggregatePairwise 2 >> coarseSolver (auto >> krylovSteps 2) >> twoGrid 1

              for one, many, method in
                  [ pcg,
                    pcgMany,
                    cut
                    |> aggregate 3
                    |> coarseSolver (subdomains 2 >> aggregate 1 >> additive)
                    |> additive
                    fcg, fcgMany, kCycle problem
                    gmres, gmresMany, restricted cut ] do
                  let solutions = one (rhs loads.Head method) :: List.ofArray (many loads method)

                  for b, solution in List.zip (loads.Head :: loads) solutions do
                      Expect.equal solution.Status Converged (string method)
                      expectClose 1e-6 (solve.Solve(CreateVector.DenseOfArray b).ToArray()) solution.X
          }

          test "a matrix-free operator is solved alone, and under an assembled preconditioner" {
              let entries = network 3 12
              let a, b = matrixOf entries, randomVector 3 144

              let free =
                  Problem.ofOperator 144 (fun x y -> (multiply entries x).CopyTo(y, 0)) |> rhs b

              let near =
                  Problem.ofMatrix (a + CreateMatrix.DenseIdentity 144 * 0.05)
                  |> auto
                  |> applyTo free

              let plain, helped = pcg (unpreconditioned free), pcg near

              for solution in [ plain; helped ] do
                  Expect.equal solution.Status Converged (string solution)
                  expectClose 1e-6 (a.Solve(CreateVector.DenseOfArray b).ToArray()) solution.X

              Expect.isLessThan (2 * helped.Iterations) plain.Iterations "iterations"
              Expect.equal (Problem.unknowns free, (describe near).Unknowns) (144, 144) "unknowns"
          }

          test "an update equals a new setup where nothing that is kept depends on the values" {
              let before, after =
                  network 4 9, network 4 9 |> Array.map (fun (i, j, v) -> i, j, (if i = j then 1.5 * v else v))

              let smoother = relax (Relaxation.Roots [ 0.9; 0.6 ])

              let inverseDiagonal (p: Problem) =
                  let d = (Problem.matrix p).Diagonal()

                  p
                  |> Preconditioner.ofFunction "diagonal" (fun r z -> r |> Array.iteri (fun i v -> z[i] <- v / d[i]))

              let cut = subdomainsBy (Array.init 81 (fun i -> i % 3))
              let space = aggregateBy (Array.init 81 (fun i -> i / 4))

              for method in
                  [ sumOf [ smoother >> scaled 0.5; space >> coarseSolver smoother >> coarseCorrection ]
                    inTurnOf [ smoother; cut >> localMethod inverseDiagonal >> restricted ]
                    >> krylovSteps 2
                    cut
                    >> space
                    >> coarseSolver inverseDiagonal
                    >> twoGridBy (oneLevel >> scaled 0.5)
                    space >> twoGridBy inverseDiagonal ] do
                  let r, updated =
                      randomVector 4 81, method (problemOf before) |> updateTo (problemOf after)

                  expectClose 1e-12 (Preconditioner.apply r (method (problemOf after))) (Preconditioner.apply r updated)
                  expectSolved after (Array.create 81 1.0) (gmres updated)
          } ]

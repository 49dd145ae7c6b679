/// Math.NET's matrices, vectors and solvers, against its own dense Cholesky.
module Coarsen.Tests.MathNetTests

open Expecto
open MathNet.Numerics.LinearAlgebra
open MathNet.Numerics.LinearAlgebra.Double.Solvers
open MathNet.Numerics.LinearAlgebra.Solvers
open Coarsen
open Coarsen.Tests.Workspace

let private square = unitSquare 16 |> dirichlet WholeBoundary _.X |> subdomains 4
let private space = square |> aggregate 2 |> smooth (Chebyshev 1)

let private exact (a: Matrix<float>) (b: Vector<float>) : Vector<float> =
    CreateMatrix.DenseOfMatrix(a).Cholesky().Solve(CreateVector.DenseOfVector b)

/// The solution, and the iterations that it took.
let private solveWith (solver: IIterativeSolver<float>) (a: Matrix<float>) (b: Vector<float>) preconditioner =
    let count = ref 0

    let counter =
        DelegateStopCriterion<float>(fun iteration _ _ _ ->
            count.Value <- iteration
            IterationStatus.Continue)

    let stop =
        Iterator<float>(counter, IterationCountStopCriterion 500, ResidualStopCriterion 1e-10)

    let x = CreateVector.Dense<float> b.Count
    solver.Solve(a, b, x, stop, preconditioner)
    x, count.Value

[<Tests>]
let tests =
    testList
        "Math.NET"
        [ for method in
              [ auto square
                oneLevel square
                additive space
                hybrid space
                multiplicative space
                twoGrid 1 space
                multigrid W 1 space ] do
              test $"its solvers converge sooner with {method}" {
                  let a, b = Problem.matrix square, CreateVector.Dense(Problem.rightHandSide square)

                  for solver in [ BiCgStab() :> IIterativeSolver<float>; GpBiCg(); TFQMR() ] do
                      let x, iterations = solveWith solver a b (Preconditioner.toMathNet method)
                      near 1e-7 (exact a b) x
                      Expect.isLessThan iterations (snd (solveWith solver a b (UnitPreconditioner()))) $"{solver}"
              }

          test "dense, sparse and diagonal matrices and vectors go in and come out" {
              let sparse = Problem.matrix square
              let dense = CreateMatrix.DenseOfMatrix sparse

              let b =
                  CreateVector.Sparse<float>(sparse.RowCount, (fun i -> if i % 7 = 0 then float i else 0.0))

              for a in [ sparse; dense; CreateMatrix.DiagonalOfDiagonalVector(b + 1.0) ] do
                  let problem = Problem.ofMatrix a
                  Expect.equal (Problem.matrix(problem).ToRowMajorArray()) (a.ToRowMajorArray()) "A"
                  near 1e-4 (exact a b) (problem |> rhsVector b |> auto |> pcg |> solutionVector)
                  near 1e-4 (exact a (2.0 * b)) (problem |> auto |> rhsVector (2.0 * b) |> pcg |> solutionVector)
          }

          test "the unknowns of a solution, P and A_c fit the matrix" {
              let a, p = Problem.matrix square, CoarseSpace.prolongator space
              let x = space |> hybrid |> pcg |> unknownsVector square
              near 1e-6 (exact a (CreateVector.Dense(Problem.rightHandSide square))) x
              near 1e-12 ((p.Transpose() * a * p).ToRowMajorArray()) (CoarseSpace.matrix(space).ToRowMajorArray())
          }

          test "its solver works on a matrix with identity rows whose columns are in place" {
              let a = CreateMatrix.SparseOfMatrix(Problem.matrix square)
              a.ClearRow 5
              a[5, 5] <- 1.0
              let b = CreateVector.Dense<float>(a.RowCount, 1.0)

              let x, _ =
                  solveWith (BiCgStab()) a b (Problem.ofMatrix a |> auto |> Preconditioner.toMathNet)

              near 1e-7 (CreateMatrix.DenseOfMatrix(a).LU().Solve b) x
          }

          test "a matrix of another size is refused" {
              let adapter = Preconditioner.toMathNet (auto square)

              Expect.stringContains
                  (refusal (fun () -> adapter.Initialize(CreateMatrix.DenseIdentity 3)))
                  "wrong length"
                  "message"
          } ]

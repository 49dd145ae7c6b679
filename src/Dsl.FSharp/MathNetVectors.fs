/// Math.NET's vectors into and out of a pipeline.
[<AutoOpen>]
module Coarsen.MathNetVectors

open MathNet.Numerics.LinearAlgebra

let internal onUnknowns (problem: Problem) (solution: Solution) : float[] =
    let size = (Problem.system problem).Size

    if solution.X.Length <> size then
        Stage.fail $"The solution belongs to another problem: it has {solution.X.Length} values, not {size}."

    Problem.unknownRows problem |> Array.map (Array.get solution.X)

/// As `rhs`, for a dense or sparse Math.NET vector.
let rhsVector (b: Vector<float>) (stage: ITakesRhs<'Stage>) : 'Stage =
    stage.WithRhs((Stage.notNull "b" b).ToArray())

/// A copy of a solution's X.
let solutionVector (solution: Solution) : Vector<float> = CreateVector.DenseOfArray solution.X

/// A solution without its fixed values: the x of `Problem.matrix` and `Problem.rightHandSide`.
let unknownsVector (problem: Problem) (solution: Solution) : Vector<float> =
    CreateVector.Dense(onUnknowns problem solution)

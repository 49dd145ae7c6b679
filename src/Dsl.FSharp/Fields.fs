/// What follows from a solution on a mesh.
[<AutoOpen>]
module Coarsen.Fields

/// The system and the x that belongs to it. After `distribute`, the rank that asks assembles the whole system.
let private wholeOf (word: string) (problem: Problem) (solution: Solution) : Core.LinearSystem * float[] =
    Plan.meshOf word problem.Plan.Statement.Input.Value |> ignore

    if solution.Part.IsSome && solution.X.Length = 0 then
        Stage.fail $"'{word}' needs the whole solution. After 'distribute', use 'gather' first."

    let system = Plan.wholeSystem problem.Plan

    if solution.X.Length <> system.Size then
        Stage.fail $"The solution belongs to another problem: it has {solution.X.Length} values, not {system.Size}."

    system, solution.X

/// The heat flux −a∇u of each element, at its centre.
let heatFlux (problem: Problem) (solution: Solution) : Point[] =
    let system, x = wholeOf "heatFlux" problem solution
    system.HeatFlux x

/// The von Mises stress of each element, at its centre.
let vonMises (problem: Problem) (solution: Solution) : float[] =
    let system, x = wholeOf "vonMises" problem solution
    system.VonMises x

/// An elastic body's X, or one of its eigenvectors, as a vector to each node.
let nodeVectors (problem: Problem) (values: float[]) : Point[] =
    let mesh = Plan.meshOf "nodeVectors" problem.Plan.Statement.Input.Value
    let d = mesh.Dimension

    if (Stage.notNull "values" values).Length <> d * mesh.NodeCount then
        Stage.fail $"'nodeVectors' needs {d} values to each of {mesh.NodeCount} nodes, but got {values.Length} values."

    Array.init mesh.NodeCount (fun node ->
        Point(values[d * node], values[d * node + 1], (if d = 3 then values[d * node + 2] else 0.0)))

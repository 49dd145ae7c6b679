namespace Coarsen

open System
open MathNet.Numerics.LinearAlgebra

/// A linear system, and how it is cut into subdomains.
[<Sealed>]
type Problem internal (recipe: Recipe, plan: Plan) =
    inherit Stage(Recipe.asProblem recipe)

    /// A problem that begins a pipeline.
    internal new(source: string, plan: Plan) = Problem(Recipe.start source, plan)

    member internal _.Plan: Plan = plan
    member internal _.IsDistributed: bool = plan.Statement.IsDistributed

    interface ITakesRhs<Problem> with
        member this.WithRhs(b: float[]) : Problem =
            Problem(
                this.Then("rhs " + Text.data b.Length "values"),
                { plan with
                    Rhs = Some(GivenRhs.replacing plan.Rhs b) }
            )

/// Problems from memory, and what can be read from a problem. Indices count from 0.
[<RequireQualifiedAccess>]
module Problem =
    let private ofData (text: string) (input: Input) : Problem =
        Problem($"Problem.{text}", Plan.ofInput Origin.Whole None (lazy input))

    /// An n × n matrix from (row, column, value) entries of both triangles, in any order. Repeated entries add up.
    let ofTriplets (n: int) (entries: (int * int * float) seq) : Problem =
        let rows, columns, values =
            Array.unzip3 (Seq.toArray (Stage.notNull "entries" entries))

        Core.CsrMatrix.FromTriplets(n, n, ReadOnlySpan rows, ReadOnlySpan columns, ReadOnlySpan values)
        |> Input.Matrix
        |> ofData ($"ofTriplets {n} " + Text.data values.Length "entries")

    /// A square matrix from CSR arrays: one more row start than there are rows, then columns and values.
    let ofCsr (rowStarts: int[]) (columns: int[]) (values: float[]) : Problem =
        let n = max 0 ((Stage.notNull "rowStarts" rowStarts).Length - 1)

        Core.CsrMatrix.FromCsr(n, ReadOnlySpan rowStarts, ReadOnlySpan columns, ReadOnlySpan values)
        |> Input.Matrix
        |> ofData ("ofCsr " + Text.data n "rows")

    /// This rank's rows of a distributed matrix, in CSR form with global columns. They follow those of the rank before.
    let ofLocalRows (rowStarts: int[]) (columns: int64[]) (values: float[]) : Problem =
        let origin =
            Origin.LocalRows(Stage.copy "rowStarts" rowStarts, Stage.copy "columns" columns, Stage.copy "values" values)

        Problem("Problem.ofLocalRows <rows>", Plan.ofInput origin None (lazy Stage.serialOnly "A mesh's stage"))

    /// A dense or sparse Math.NET matrix.
    let ofMatrix (matrix: Matrix<float>) : Problem =
        let copy = Core.MathNetInterop.ToCsr matrix
        ofData ("ofMatrix " + Text.data copy.RowCount "rows") (Input.Matrix copy)

    /// The Laplacian of a graph of n vertices with (from, to, weight) edges. An edge listed twice is one edge.
    let ofWeightedEdges (n: int) (edges: (int * int * float) seq) : Problem =
        let first, second, weights =
            Array.unzip3 (Seq.toArray (Stage.notNull "edges" edges))

        Core.Graph.FromEdges(n, ReadOnlySpan first, ReadOnlySpan second, ReadOnlySpan weights)
        |> Input.Graph
        |> ofData ($"ofWeightedEdges {n} " + Text.data first.Length "edges")

    /// The Laplacian of a graph of n vertices whose (from, to) edges have the weight 1.
    let ofEdges (n: int) (edges: (int * int) seq) : Problem =
        let first, second = Array.unzip (Seq.toArray (Stage.notNull "edges" edges))

        Core.Graph.FromEdges(n, ReadOnlySpan first, ReadOnlySpan second)
        |> Input.Graph
        |> ofData ($"ofEdges {n} " + Text.data first.Length "edges")

    /// The sum, over n rows, of symmetric semidefinite element matrices, each with the rows that it adds to.
    let ofElements (n: int) (elements: (int[] * float[,]) seq) : Problem =
        let copies =
            [| for rows, matrix in Stage.notNull "elements" elements ->
                   Core.ElementMatrix(Stage.copy "rows" rows, Array2D.copy (Stage.notNull "matrix" matrix)) |]

        ofData ($"ofElements {n} " + Text.data copies.Length "elements") (Input.Elements(n, copies))

    /// A mesh from its nodes and the corners of each element, in Gmsh's order. The corners tell the shapes.
    let ofMesh (nodes: Point[]) (elements: int[][]) : Problem =
        let mesh = Core.Mesh.Create(nodes, elements)

        Input.Mesh mesh
        |> ofData $"""ofMesh {Text.data mesh.NodeCount "nodes"} {Text.data mesh.ElementCount "elements"}"""

    let private remesh
        (word: string)
        (name: string)
        (data: string)
        (change: Core.Mesh -> Core.Mesh)
        (problem: Problem)
        : Problem =
        let plan = problem.Plan

        let statement =
            { plan.Statement with
                Input = Stage.later (fun () -> Input.Mesh(change (Plan.meshOf word plan.Statement.Input.Value)))
                Origin = Origin.Whole }

        let text = $"""{word} {Text.quoted (Stage.notNull "name" name)} {data}"""
        Problem(problem.Then text, Plan.create statement plan.Decomposition plan.Rhs)

    /// Names these elements of the mesh, for `PerRegion`.
    let withRegion (name: string) (elements: int seq) (problem: Problem) : Problem =
        let copy = Seq.toArray (Stage.notNull "elements" elements)
        remesh "Problem.withRegion" name (Text.indices copy) _.WithRegion(name, copy) problem

    /// Names the elements whose centroids satisfy the predicate.
    let withRegionWhere (name: string) (predicate: Point -> bool) (problem: Problem) : Problem =
        let holds = Functions.toCore "predicate" predicate
        remesh "Problem.withRegionWhere" name (Functions.text predicate) _.WithRegion(name, holds) problem

    /// Names these faces, edges or single nodes of the mesh, each given by its corners, for `Named`.
    let withBoundary (name: string) (faces: int[] seq) (problem: Problem) : Problem =
        let copy = [| for face in Stage.notNull "faces" faces -> Stage.copy "face" face |]
        remesh "Problem.withBoundary" name (Text.data copy.Length "faces") _.WithBoundary(name, copy) problem

    /// Names the boundary faces whose corners all satisfy the predicate.
    let withBoundaryWhere (name: string) (predicate: Point -> bool) (problem: Problem) : Problem =
        let holds = Functions.toCore "predicate" predicate
        remesh "Problem.withBoundaryWhere" name (Functions.text predicate) _.WithBoundary(name, holds) problem

    /// A symmetric positive definite operator of n rows without its entries: `multiply x y` writes y = Ax.
    let ofOperator (n: int) (multiply: float[] -> float[] -> unit) : Problem =
        ofData $"ofOperator {Text.integer n} <function>" (Input.Operator(n, Stage.notNull "multiply" multiply))

    /// The assembled system of the C# API.
    let system (problem: Problem) : Core.LinearSystem = problem.Plan.System.Value

    /// The number of unknowns: the rows that are not fixed. After `distribute` it counts those of all ranks, and stops
    /// at the largest int.
    let unknowns (problem: Problem) : int =
        if problem.IsDistributed then
            Int32.CreateSaturating problem.Plan.Distributed.Value.Unknowns
        else
            (system problem).Unknowns

    /// The matrix over the unknowns, in the input's order.
    let matrix (problem: Problem) : Matrix<float> =
        Core.MathNetInterop.ToMathNet((system problem).GetMatrix())

    /// The consistent mass matrix of a mesh, with unit density, over the unknowns in the input's order.
    let mass (problem: Problem) : Matrix<float> =
        Core.MathNetInterop.ToMathNet((system problem).Mass())

    /// The lumped mass matrix, which is diagonal.
    let lumpedMass (problem: Problem) : Matrix<float> =
        Core.MathNetInterop.ToMathNet((system problem).LumpedMass())

    /// The reduced right-hand side: the load less what the fixed values contribute, over the unknowns in the input's
    /// order. It belongs with `Problem.matrix`.
    let rightHandSide (problem: Problem) : float[] =
        (system problem).GetRightHandSide(Plan.loadOf problem.Plan.Rhs problem.Plan)

    /// The input rows or nodes that are unknowns, ascending.
    let unknownRows (problem: Problem) : int[] = (system problem).GetUnknownRows()

    /// The mesh, after any refinement.
    let mesh (problem: Problem) : Core.Mesh =
        match problem.Plan.Statement.Input.Value with
        | Input.Derived(_, system) when not (isNull system.Mesh) -> nonNull system.Mesh
        | input -> Plan.meshOf "Problem.mesh" input

    /// The position of each node. A solution has a value to each, or with `elasticity` a displacement.
    let nodes (problem: Problem) : Point[] =
        Runtime.InteropServices.MemoryMarshal.Cast<float, Point>((mesh problem).Coordinates).ToArray()

    /// The corners of each element.
    let elements (problem: Problem) : int[][] =
        let whole = mesh problem
        Array.init whole.ElementCount (fun element -> whole.NodesOf(element).ToArray())

    /// The nodes of a named boundary, ascending.
    let boundaryNodes (name: string) (problem: Problem) : int[] = (mesh problem).NodesOfBoundary name

    /// The corners of each face of a named boundary; in 2D, of each edge.
    let boundaryFaces (name: string) (problem: Problem) : int[][] = (mesh problem).FacesOfBoundary name

    /// The name of each element's region, if it has one.
    let regionOf (problem: Problem) : string option[] =
        let whole = mesh problem
        Array.init whole.ElementCount (fun element -> Option.ofObj (whole.RegionOf element))

    /// The values of a cell field of the mesh's file, by its name.
    let cellField (name: string) (problem: Problem) : float[] = (mesh problem).CellField name

    /// What a graph's file called the vertex of each entry of a solution; otherwise its position.
    let vertexIds (problem: Problem) : string[] =
        match
            (system problem).Graph
            |> Option.ofObj
            |> Option.bind (fun graph -> Option.ofObj graph.Ids)
        with
        | Some ids -> Seq.toArray ids
        | None -> Array.init (system problem).Size string

    /// The subdomain of each entry of a solution, before the overlap; -1 where it is fixed.
    let subdomainOf (problem: Problem) : int[] = problem.Plan.Blocks.Value.GetParts()

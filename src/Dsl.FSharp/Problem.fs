namespace Coarsen

open System
open MathNet.Numerics.LinearAlgebra

[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal Input =
    | Mesh of mesh: Core.Mesh
    | Matrix of matrix: Core.CsrMatrix
    | Graph of graph: Core.Graph
    | Elements of rows: int * elements: Core.ElementMatrix[]

/// What decides the matrix and the default right-hand side.
[<NoComparison; NoEquality>]
type internal Statement =
    {
        Input: Lazy<Input>
        /// The full path of the file that the input is read from.
        File: string option
        Coefficient: Core.Coefficient option
        Source: (Point -> float) option
        Dirichlet: Core.BoundaryCondition list
        Neumann: Core.BoundaryCondition list
        FixedRows: int[]
        BlockSize: int
        NearNullspace: float[][]
    }

/// What decides the subdomains and their solves.
[<NoComparison; NoEquality>]
type internal Decomposition =
    { Cut: Core.LinearSystem -> Core.Subdomains
      Overlap: int
      Local: Core.LocalSolver }

/// A problem's settings, each with the work that depends on it. A later stage keeps the work that it does not affect.
[<NoComparison; NoEquality>]
type internal Plan =
    { Statement: Statement
      System: Lazy<Core.LinearSystem>
      Decomposition: Decomposition
      Blocks: Lazy<Core.Subdomains>
      Schwarz: Lazy<Core.SchwarzSolver>
      Rhs: float[] option }

module internal Plan =
    let meshOf (stage: string) (input: Input) : Core.Mesh =
        match input with
        | Input.Mesh mesh -> mesh
        | _ ->
            Stage.fail
                $"'{stage}' needs a mesh, and this problem is a matrix, a graph or element matrices. Use 'rhs' and 'fixVertices' there."

    let private assemble (statement: Statement) : Core.LinearSystem =
        let options =
            Core.SystemOptions(
                FixedRows = statement.FixedRows,
                BlockSize = statement.BlockSize,
                NearNullspace = statement.NearNullspace,
                CountRowsFromOne = statement.File.IsSome
            )

        match statement.Input.Value with
        | Input.Matrix matrix -> Core.LinearSystem.FromMatrix(matrix, options)
        | Input.Graph graph -> Core.LinearSystem.FromGraph(graph, options)
        | Input.Elements(rows, elements) -> Core.LinearSystem.FromElements(rows, elements, options)
        | Input.Mesh mesh ->
            let equation =
                Core.Diffusion(
                    Coefficient = defaultArg statement.Coefficient (Core.Coefficient.Constant 1.0),
                    Source = (statement.Source |> Option.map (fun f -> Func<_, _> f) |> Option.toObj),
                    Dirichlet = statement.Dirichlet,
                    Neumann = statement.Neumann
                )

            Core.LinearSystem.FromMesh(mesh, equation, options)

    let private factor (decomposition: Decomposition) (blocks: Lazy<Core.Subdomains>) : Lazy<Core.SchwarzSolver> =
        lazy Core.SchwarzSolver(blocks.Value.WithOverlap decomposition.Overlap, decomposition.Local)

    let private cut (decomposition: Decomposition) (system: Lazy<Core.LinearSystem>) : Lazy<Core.Subdomains> =
        Stage.once (fun (blocks: Core.Subdomains) -> blocks.Notices) (fun () -> decomposition.Cut system.Value)

    let create (statement: Statement) (decomposition: Decomposition) (rhs: float[] option) : Plan =
        let system =
            Stage.once (fun (system: Core.LinearSystem) -> system.Notices) (fun () -> assemble statement)

        let blocks = cut decomposition system

        { Statement = statement
          System = system
          Decomposition = decomposition
          Blocks = blocks
          Schwarz = factor decomposition blocks
          Rhs = rhs }

    let withSolves (decomposition: Decomposition) (plan: Plan) : Plan =
        { plan with
            Decomposition = decomposition
            Schwarz = factor decomposition plan.Blocks }

    let withCut (split: Core.LinearSystem -> Core.Subdomains) (plan: Plan) : Plan =
        let decomposition = { plan.Decomposition with Cut = split }

        withSolves
            decomposition
            { plan with
                Blocks = cut decomposition plan.System }

    let ofInput (file: string option) (input: Lazy<Input>) : Plan =
        let statement =
            { Input = input
              File = file
              Coefficient = None
              Source = None
              Dirichlet = []
              Neumann = []
              FixedRows = [||]
              BlockSize = 1
              NearNullspace = [||] }

        let whole =
            { Cut = fun system -> Core.Subdomains.Create(system, 1)
              Overlap = 0
              Local = Core.LocalSolver.Exact }

        create statement whole None

/// A linear system, and how it is cut into subdomains.
[<Sealed>]
type Problem internal (text: string, plan: Plan) =
    inherit Stage(text)

    member internal _.Plan: Plan = plan

    interface ITakesRhs<Problem> with
        member this.WithRhs(b: float[]) : Problem =
            Problem(this.Then("rhs " + Text.data b.Length "values"), { plan with Rhs = Some b })

/// Problems from memory, and what can be read from a problem. Indices count from 0.
[<RequireQualifiedAccess>]
module Problem =
    let private ofData (text: string) (input: Input) : Problem =
        Problem($"Problem.{text}", Plan.ofInput None (lazy input))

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

    /// The assembled system of the C# API.
    let system (problem: Problem) : Core.LinearSystem = problem.Plan.System.Value

    /// The matrix over the unknowns, in the input's order.
    let matrix (problem: Problem) : Matrix<float> =
        Core.MathNetInterop.ToMathNet((system problem).GetMatrix())

    /// The right-hand side over the unknowns, in the input's order, with the fixed values moved over.
    let rightHandSide (problem: Problem) : float[] =
        (system problem).GetRightHandSide(Option.toObj problem.Plan.Rhs)

    /// The input rows or nodes that are unknowns, ascending.
    let unknownRows (problem: Problem) : int[] = (system problem).GetUnknownRows()

    /// The mesh, after any refinement.
    let mesh (problem: Problem) : Core.Mesh =
        Plan.meshOf "Problem.mesh" problem.Plan.Statement.Input.Value

    /// The position of each entry of a solution.
    let nodes (problem: Problem) : Point[] =
        Runtime.InteropServices.MemoryMarshal.Cast<float, Point>((mesh problem).Coordinates).ToArray()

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

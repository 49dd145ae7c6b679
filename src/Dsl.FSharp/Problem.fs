namespace Coarsen

open System
open System.Runtime.CompilerServices
open MathNet.Numerics.LinearAlgebra

/// What decides the subdomains and their solves.
[<NoComparison; NoEquality>]
type internal Decomposition =
    {
        Cut: Core.LinearSystem -> Core.Subdomains
        /// The number of subdomains: 0 where none was given, and None for the user's own.
        Count: int option
        Overlap: int
        /// None where none was given, which means an exact solve.
        Local: Core.LocalSolver option
    }

/// The vector of `rhs`, with the last vectors that it replaced, since it may be the reduced right-hand side of one.
[<NoComparison; NoEquality>]
type internal GivenRhs =
    { Values: float[]
      Replaced: float[] list }

module internal GivenRhs =
    let replacing (earlier: GivenRhs option) (values: float[]) : GivenRhs =
        { Values = values
          Replaced =
            Option.toList earlier
            |> List.collect (fun given -> given.Values :: given.Replaced)
            |> List.filter (fun load -> load.Length >= values.Length)
            |> List.truncate 2 }

    /// The load to solve for. It is not inlined, since this library's callers cannot reach the core's internals.
    [<MethodImpl(MethodImplOptions.NoInlining)>]
    let loadOf (system: Core.LinearSystem) (given: GivenRhs) : float[] =
        let isLoad (load: float[]) =
            load.Length = system.Size
            || load.Length = system.Unknowns && not (isNull system.Mesh)

        given.Replaced
        |> List.tryFindBack (fun load -> isLoad load && system.Loads.IsReduced(given.Values, load))
        |> Option.defaultValue given.Values

/// A problem's settings, each with the work that depends on it. A later stage keeps the work that it does not affect.
[<NoComparison; NoEquality>]
type internal Plan =
    { Statement: Statement
      System: Lazy<Core.LinearSystem>
      Decomposition: Decomposition
      Blocks: Lazy<Core.Subdomains>
      Schwarz: Lazy<Core.SchwarzSolver>
      Distributed: Lazy<Mpi.DistributedSystem>
      DistributedSchwarz: Lazy<Mpi.DistributedSchwarz>
      Rhs: GivenRhs option }

module internal Plan =
    let meshOf (stage: string) (input: Input) : Core.Mesh =
        match input with
        | Input.Mesh mesh -> mesh
        | _ ->
            Stage.fail
                $"'{stage}' needs a mesh, and this problem is a matrix, a graph or element matrices. Use 'rhs' and 'fixVertices' there."

    let private factor (decomposition: Decomposition) (blocks: Lazy<Core.Subdomains>) : Lazy<Core.SchwarzSolver> =
        Stage.later (fun () ->
            Core.SchwarzSolver(blocks.Value.WithOverlap decomposition.Overlap, Option.toObj decomposition.Local))

    let private cut (decomposition: Decomposition) (system: Lazy<Core.LinearSystem>) : Lazy<Core.Subdomains> =
        Stage.once (fun (blocks: Core.Subdomains) -> blocks.Notices) (fun () -> decomposition.Cut system.Value)

    let private spread (statement: Statement) (decomposition: Decomposition) : Lazy<Mpi.DistributedSystem> =
        Stage.together (fun (system: Mpi.DistributedSystem) -> system.Notices) (fun () ->
            match decomposition.Count with
            | Some count when count < 0 -> Stage.fail "The number of subdomains must be at least 1."
            | Some count -> Statement.spread statement count
            | None -> Stage.serialOnly "'subdomainsBy'")

    let private factorSpread
        (decomposition: Decomposition)
        (system: Lazy<Mpi.DistributedSystem>)
        : Lazy<Mpi.DistributedSchwarz> =
        Stage.later (fun () ->
            Mpi.DistributedSchwarz(system.Value, decomposition.Overlap, Option.toObj decomposition.Local))

    let create (statement: Statement) (decomposition: Decomposition) (rhs: GivenRhs option) : Plan =
        let system =
            Stage.once (fun (system: Core.LinearSystem) -> system.Notices) (fun () ->
                if statement.IsDistributed then
                    Stage.serialOnly "What was asked for"
                else
                    Statement.assemble statement)

        let blocks, parts = cut decomposition system, spread statement decomposition

        { Statement = statement
          System = system
          Decomposition = decomposition
          Blocks = blocks
          Schwarz = factor decomposition blocks
          Distributed = parts
          DistributedSchwarz = factorSpread decomposition parts
          Rhs = rhs }

    let withSolves (decomposition: Decomposition) (plan: Plan) : Plan =
        { plan with
            Decomposition = decomposition
            Schwarz = factor decomposition plan.Blocks
            DistributedSchwarz = factorSpread decomposition plan.Distributed }

    let withCut (count: int option) (split: Core.LinearSystem -> Core.Subdomains) (plan: Plan) : Plan =
        let decomposition =
            { plan.Decomposition with
                Cut = split
                Count = count }

        withSolves
            decomposition
            { plan with
                Blocks = cut decomposition plan.System
                Distributed = spread plan.Statement decomposition }

    /// The load that a solve takes, or null for the system's own.
    let loadOf (rhs: GivenRhs option) (plan: Plan) : float[] | null =
        match rhs with
        | None -> null
        | Some given when given.Replaced.IsEmpty || plan.Statement.IsDistributed -> given.Values
        | Some given -> GivenRhs.loadOf plan.System.Value given

    /// Whether `rhs` only gave the problem its own reduced right-hand side again.
    let hasOwnRhs (plan: Plan) : bool =
        not plan.Statement.IsDistributed
        && plan.Rhs
           |> Option.exists (fun given -> given.Values = plan.System.Value.GetRightHandSide())

    /// The whole system, for the ids of its vertices. A distributed problem has one only if it is a graph with ids.
    let systemWithIds (plan: Plan) : Core.LinearSystem option =
        let statement = plan.Statement

        if not statement.IsDistributed then
            Some plan.System.Value
        elif not (Statement.isHeldWhole statement) then
            None
        else
            match statement.Input.Value with
            | Input.Graph graph when not (isNull graph.Ids) -> Some(Statement.assemble statement)
            | _ -> None

    let private whole: Decomposition =
        { Cut = fun system -> Core.Subdomains.Create(system, 1)
          Count = Some 0
          Overlap = 0
          Local = None }

    /// The same system, before any cut into subdomains.
    let uncut (plan: Plan) : Plan =
        withSolves
            whole
            { plan with
                Blocks = cut whole plan.System
                Distributed = spread plan.Statement whole }

    let ofInput (origin: Origin) (file: string option) (input: Lazy<Input>) : Plan =
        let statement =
            { Input = input
              Origin = origin
              IsDistributed = origin.IsLocalRows
              File = file
              Coefficient = None
              Source = None
              Dirichlet = []
              Neumann = []
              FixedRows = [||]
              BlockSize = 1
              ExactEntries = false
              NearNullspace = [||] }

        create statement whole None

/// A linear system, and how it is cut into subdomains.
[<Sealed>]
type Problem internal (text: string, plan: Plan) =
    inherit Stage(text)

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

    /// The assembled system of the C# API.
    let system (problem: Problem) : Core.LinearSystem = problem.Plan.System.Value

    /// The matrix over the unknowns, in the input's order.
    let matrix (problem: Problem) : Matrix<float> =
        Core.MathNetInterop.ToMathNet((system problem).GetMatrix())

    /// The reduced right-hand side: the load less what the fixed values contribute, over the unknowns in the input's
    /// order. It belongs with `Problem.matrix`.
    let rightHandSide (problem: Problem) : float[] =
        (system problem).GetRightHandSide(Plan.loadOf problem.Plan.Rhs problem.Plan)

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

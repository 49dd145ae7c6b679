namespace Coarsen

open System
open System.Runtime.CompilerServices

[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal Input =
    | Mesh of mesh: Core.Mesh
    | Matrix of matrix: Core.CsrMatrix
    /// A matrix does not carry its file's notices, as a mesh and a graph do.
    | MatrixFile of matrix: Core.CsrMatrix * notices: string list
    | Graph of graph: Core.Graph
    | Elements of rows: int * elements: Core.ElementMatrix[]
    | Operator of size: int * multiply: (float[] -> float[] -> unit)
    /// The system that the core hands to the method in a slot, such as 'coarseSolver'.
    | Derived of slot: string * system: Core.LinearSystem

/// How a rank comes by its part of an input.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal Origin =
    | Grid of cells: int[] * sizes: float[]
    /// A file that is read in slices if it holds a matrix of a kind that allows it.
    | Sliceable of path: string
    | Refined of coarse: Lazy<Input> * times: int
    | LocalRows of starts: int[] * columns: int64[] * values: float[]
    /// The system that the method in a slot gets after `distribute`.
    | Derived of slot: string * system: Lazy<Mpi.DistributedSystem>
    | Whole

/// What decides the matrix and the default right-hand side.
[<NoComparison; NoEquality>]
type internal Statement =
    {
        Input: Lazy<Input>
        Origin: Origin
        IsDistributed: bool
        /// The full path of the file that the input is read from.
        File: string option
        Coefficient: Core.Coefficient option
        Source: (Point -> float) option
        Dirichlet: Core.BoundaryCondition list
        Neumann: Core.BoundaryCondition list
        FixedRows: int[]
        BlockSize: int
        ExactEntries: bool
        FindRotations: bool
        NearNullspace: float[][]
    }

module internal Statement =
    let private optionsOf (statement: Statement) : Core.SystemOptions =
        Core.SystemOptions(
            FixedRows = statement.FixedRows,
            BlockSize = statement.BlockSize,
            ExactEntries = statement.ExactEntries,
            FindRotations = statement.FindRotations,
            NearNullspace = statement.NearNullspace,
            CountRowsFromOne = statement.File.IsSome
        )

    let private equationOf (statement: Statement) : Core.Diffusion =
        Core.Diffusion(
            Coefficient = defaultArg statement.Coefficient (Core.Coefficient.Constant 1.0),
            Source = (statement.Source |> Option.map (fun f -> Func<_, _> f) |> Option.toObj),
            Dirichlet = statement.Dirichlet,
            Neumann = statement.Neumann
        )

    /// Prints what a file's reader has to say. Of the ranks of a distributed problem, only the first does.
    let notify (distributed: bool) (notices: string seq) : unit =
        if not distributed || Mpi.Ranks.Rank = 0 then
            for notice in notices do
                Console.Error.WriteLine $"Coarsen: {notice}"

    /// The options for a slot's system; None if its method gave no stage that changes it.
    let private optionsInSlot (slot: string) (statement: Statement) : Core.SystemOptions option =
        if statement.FixedRows.Length > 0 then
            Stage.fail $"The method in '{slot}' must keep the unknowns of its problem. Leave out 'fixVertices' there."
        elif
            statement.BlockSize = 1
            && statement.NearNullspace.Length = 0
            && not statement.FindRotations
        then
            None
        else
            Some(optionsOf statement)

    /// It is not inlined, since this library's callers cannot reach the core's internals.
    [<MethodImpl(MethodImplOptions.NoInlining)>]
    let assemble (statement: Statement) : Core.LinearSystem =
        let options = optionsOf statement

        match statement.Input.Value with
        | Input.Matrix matrix -> Core.LinearSystem.FromMatrix(matrix, options)
        | Input.MatrixFile(matrix, notices) ->
            notify statement.IsDistributed notices
            Core.LinearSystem.FromMatrix(matrix, options)
        | Input.Graph graph -> Core.LinearSystem.FromGraph(graph, options)
        | Input.Elements(rows, elements) -> Core.LinearSystem.FromElements(rows, elements, options)
        | Input.Mesh mesh -> Core.LinearSystem.FromMesh(mesh, equationOf statement, options)
        | Input.Operator _ when statement.FixedRows.Length > 0 ->
            Stage.fail "'fixVertices' needs the entries of a matrix. Leave the fixed rows out of the operator itself."
        | Input.Operator _ when statement.FindRotations ->
            Stage.fail "'findRotations' needs the entries of a matrix. Give it to the problem that preconditions this."
        | Input.Operator(size, multiply) ->
            if
                statement.BlockSize <> 1
                || statement.NearNullspace.Length > 0
                || statement.ExactEntries
            then
                Notices.Print(
                    "'blockSize', 'nearNullspace' and 'exactEntries' have no effect on a matrix-free problem. "
                    + "Give them to the assembled problem that preconditions it."
                )

            Core.LinearSystem.FromFunction(size, Action<_, _> multiply)
        | Input.Derived(slot, system) ->
            match optionsInSlot slot statement with
            | Some given -> system.WithOptions given
            | None -> system

    /// Whether every rank holds the input as it was given, which only then may be looked at.
    let isHeldWhole (statement: Statement) : bool =
        match statement.Origin with
        | Origin.Sliceable path -> not (Mpi.DistributedSystem.ReadsInSlices path)
        | Origin.Whole -> true
        | _ -> false

    /// This rank's part of the system, with no subdomain divided between ranks.
    [<MethodImpl(MethodImplOptions.NoInlining)>]
    let spread (statement: Statement) (subdomains: int) : Mpi.DistributedSystem =
        let options, equation = optionsOf statement, equationOf statement

        let ofInput (input: Lazy<Input>) (times: int) =
            match input.Value with
            | Input.Mesh mesh -> Mpi.DistributedSystem.FromMesh(mesh, times, equation, options, subdomains)
            | Input.Operator _ -> Stage.serialOnly "'Problem.ofOperator'"
            | Input.Derived(slot, _) ->
                Stage.fail $"'distribute' cannot stand in '{slot}'. Put it before the slot, on the whole problem."
            | _ -> Mpi.DistributedSystem.FromWhole(assemble statement, subdomains)

        match statement.Origin with
        | Origin.Grid(cells, sizes) -> Mpi.DistributedSystem.FromGrid(cells, sizes, equation, options, subdomains)
        | Origin.Sliceable path when not (isHeldWhole statement) ->
            Mpi.DistributedSystem.FromFile(path, options, subdomains)
        | Origin.Refined(coarse, times) -> ofInput coarse times
        | Origin.LocalRows(starts, columns, values) ->
            Mpi.DistributedSystem.FromLocalRows(starts, columns, values, options, subdomains)
        | Origin.Derived(slot, derived) ->
            let system =
                if subdomains > 0 then
                    derived.Value.WithSubdomains subdomains
                else
                    derived.Value

            match optionsInSlot slot statement with
            | Some given -> system.WithOptions given
            | None -> system
        | _ -> ofInput statement.Input 0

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
        Terms: Terms
        FixedRows: int[]
        BlockSize: int
        ExactEntries: bool
        FindRotations: bool
        NearNullspace: float[][]
        /// The positions of a matrix's nodes, which give the near-nullspace in its place.
        Coordinates: Point[] option
    }

module internal Statement =
    /// The input's number of rows, for the coordinates that must fit it.
    let private rowsOf (input: Input) : int =
        match input with
        | Input.Matrix matrix
        | Input.MatrixFile(matrix, _) -> matrix.RowCount
        | Input.Elements(rows, _)
        | Input.Operator(rows, _) -> rows
        | Input.Derived(_, system) -> system.Size
        | Input.Graph _ ->
            Stage.fail "Coordinates give the rigid-body modes of a stiffness matrix, and this problem is a graph."
        | Input.Mesh _ ->
            Stage.fail "Coordinates are for a stiffness matrix. A mesh has its own, and 'elasticity' uses them."

    /// Whether every rank holds the input as it was given, which only then may be looked at.
    let isHeldWhole (statement: Statement) : bool =
        match statement.Origin with
        | Origin.Sliceable path -> not (Mpi.DistributedSystem.ReadsInSlices path)
        | Origin.Whole -> true
        | _ -> false

    let private modesOf (statement: Statement) : int * float[][] =
        match statement.Coordinates, statement.Origin with
        | None, _ -> statement.BlockSize, statement.NearNullspace
        | Some _, (Origin.LocalRows _ | Origin.Derived _) ->
            Stage.fail "'coordinates' needs the points of all ranks. Give this rank's modes as 'nearNullspace'."
        | Some points, Origin.Sliceable _ when statement.IsDistributed && not (isHeldWhole statement) ->
            Coordinates.modesOf points statement.BlockSize None
        | Some points, _ -> Coordinates.modesOf points statement.BlockSize (Some(rowsOf statement.Input.Value))

    /// Each fixed vertex stands for this many consecutive rows.
    let private optionsFor (rowsToVertex: int) (statement: Statement) : Core.SystemOptions =
        let blockSize, modes = modesOf statement

        let rowsOfVertex (vertex: int) =
            Array.init rowsToVertex (fun k -> Int32.CreateSaturating(int64 rowsToVertex * int64 vertex + int64 k))

        Core.SystemOptions(
            FixedRows = Array.collect rowsOfVertex statement.FixedRows,
            BlockSize = blockSize,
            ExactEntries = statement.ExactEntries,
            FindRotations = statement.FindRotations,
            NearNullspace = modes,
            CountRowsFromOne = statement.File.IsSome
        )

    let private optionsOf (statement: Statement) : Core.SystemOptions = optionsFor 1 statement

    let private ofMesh (mesh: Core.Mesh) (statement: Statement) : Core.LinearSystem =
        match Terms.equation statement.Terms with
        | Equation.Diffusion equation -> Core.LinearSystem.FromMesh(mesh, equation, optionsOf statement)
        | Equation.Elasticity equation ->
            for node in statement.FixedRows do
                if node < 0 || node >= mesh.NodeCount then
                    Stage.fail $"The fixed vertex {node} is out of range: there are {mesh.NodeCount}, counted from 0."

            Core.LinearSystem.FromElasticity(mesh, equation, optionsFor mesh.Dimension statement)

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
            && statement.Coordinates.IsNone
            && not statement.FindRotations
        then
            None
        else
            Some(optionsOf statement)

    /// It is not inlined, since this library's callers cannot reach the core's internals.
    [<MethodImpl(MethodImplOptions.NoInlining)>]
    let assemble (statement: Statement) : Core.LinearSystem =
        let options () = optionsOf statement

        match statement.Input.Value with
        | Input.Matrix matrix -> Core.LinearSystem.FromMatrix(matrix, options ())
        | Input.MatrixFile(matrix, notices) ->
            notify statement.IsDistributed notices
            Core.LinearSystem.FromMatrix(matrix, options ())
        | Input.Graph graph -> Core.LinearSystem.FromGraph(graph, options ())
        | Input.Elements(rows, elements) -> Core.LinearSystem.FromElements(rows, elements, options ())
        | Input.Mesh mesh -> ofMesh mesh statement
        | Input.Operator _ when statement.FixedRows.Length > 0 ->
            Stage.fail "'fixVertices' needs the entries of a matrix. Leave the fixed rows out of the operator itself."
        | Input.Operator _ when statement.FindRotations ->
            Stage.fail "'findRotations' needs the entries of a matrix. Give it to the problem that preconditions this."
        | Input.Operator(size, multiply) ->
            if
                statement.BlockSize <> 1
                || statement.NearNullspace.Length > 0
                || statement.Coordinates.IsSome
                || statement.ExactEntries
            then
                Notices.Print(
                    "'coordinates', 'blockSize', 'nearNullspace' and 'exactEntries' have no effect on a matrix-free "
                    + "problem. Give them to the assembled problem that preconditions it."
                )

            Core.LinearSystem.FromFunction(size, Action<_, _> multiply)
        | Input.Derived(slot, system) ->
            match optionsInSlot slot statement with
            | Some given -> system.WithOptions given
            | None -> system

    /// This rank's part of the system, with no subdomain divided between ranks.
    [<MethodImpl(MethodImplOptions.NoInlining)>]
    let spread (statement: Statement) (subdomains: int) : Mpi.DistributedSystem =
        let ofInput (input: Lazy<Input>) (times: int) =
            match input.Value with
            | Input.Mesh mesh ->
                match Terms.equation statement.Terms with
                | Equation.Diffusion equation ->
                    Mpi.DistributedSystem.FromMesh(mesh, times, equation, optionsOf statement, subdomains)
                | Equation.Elasticity equation ->
                    let options = optionsFor mesh.Dimension statement
                    Mpi.DistributedSystem.FromElasticity(mesh, equation, times, options, subdomains)
            | Input.Operator _ -> Stage.serialOnly "'Problem.ofOperator'"
            | Input.Derived(slot, _) ->
                Stage.fail $"'distribute' cannot stand in '{slot}'. Put it before the slot, on the whole problem."
            | _ -> Mpi.DistributedSystem.FromWhole(assemble statement, subdomains)

        match statement.Origin with
        | Origin.Grid(cells, sizes) ->
            match Terms.equation statement.Terms with
            | Equation.Diffusion equation ->
                Mpi.DistributedSystem.FromGrid(cells, sizes, equation, optionsOf statement, subdomains)
            | Equation.Elasticity equation ->
                let options = optionsFor cells.Length statement
                Mpi.DistributedSystem.FromElasticGrid(cells, sizes, equation, options, subdomains)
        | Origin.Sliceable path when not (isHeldWhole statement) ->
            Mpi.DistributedSystem.FromFile(path, optionsOf statement, subdomains)
        | Origin.Refined(coarse, times) -> ofInput coarse times
        | Origin.LocalRows(starts, columns, values) ->
            Mpi.DistributedSystem.FromLocalRows(starts, columns, values, optionsOf statement, subdomains)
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

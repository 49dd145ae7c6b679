namespace Coarsen

open System
open System.Collections.Generic

/// Data for a pipeline, from files: Matrix Market, plain text or CSV.
[<AutoOpen>]
module DataFiles =
    let private noticed (distributed: bool) (file: Core.VectorFile<'T>) : 'T[] =
        Statement.notify distributed file.Notices
        file.Values

    /// A vector, for `rhs` or `PerElement`.
    let loadVector (path: string) : float[] =
        noticed false (Core.InputFile.ReadVectorFile path)

    /// As `loadVector`; for a graph with ids, a row may give an id and a value, and vertices left out get 0.
    let loadVectorFor (problem: Problem) (path: string) : float[] =
        Core.InputFile.ReadVectorFile(path, Option.toObj (Plan.systemWithIds problem.Plan))
        |> noticed problem.IsDistributed

    /// The part of each row or element, for `subdomainsBy` or `aggregateBy`.
    let loadParts (path: string) : int[] =
        noticed false (Core.InputFile.ReadPartitionFile path)

/// A field of a VTU file.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type Vtu =
    /// "solution", at the nodes.
    | Solution of solution: Solution
    /// "subdomain", at the nodes; -1 where the value is fixed.
    | Subdomains
    /// "aggregate", at the nodes; -1 where there is none.
    | Aggregates of space: CoarseSpace
    /// "basis 0" and so on: these basis functions, counted from 0.
    | Basis of space: CoarseSpace * indices: int list
    /// The user's own values, one to a node, or the components of each node in turn.
    | Nodes of name: string * values: float[]
    /// The same for elements.
    | Elements of name: string * values: float[]

/// Files for other programs. A path that ends in .gz is gzipped, and a write that fails keeps an old file as it was.
[<RequireQualifiedAccess>]
module Save =
    let internal isVtu (path: string) : bool =
        [ ".vtu"; ".vtu.gz" ]
        |> List.exists (fun suffix -> (Stage.notNull "path" path).EndsWith(suffix, StringComparison.OrdinalIgnoreCase))

    /// Any vector, as Matrix Market.
    let vector (path: string) (values: float[]) : unit =
        Core.OutputFile.WriteVector(path, ReadOnlySpan(Stage.notNull "values" values))

    /// A over the unknowns, as Matrix Market.
    let matrix (path: string) (problem: Problem) : unit =
        Core.OutputFile.WriteMatrix(path, (Problem.system problem).GetMatrix())

    /// The reduced right-hand side, over the unknowns, as Matrix Market.
    let rightHandSide (path: string) (problem: Problem) : unit =
        vector path (Problem.rightHandSide problem)

    /// x over the unknowns, as Matrix Market: the x of the A and b that `matrix` and `rightHandSide` write.
    let unknowns (path: string) (problem: Problem) (result: Solution) : unit =
        vector path (MathNetVectors.onUnknowns problem result)

    /// P, with a row to each unknown, as Matrix Market.
    let prolongator (path: string) (space: CoarseSpace) : unit =
        Core.OutputFile.WriteMatrix(path, space.Built.GetProlongator())

    /// PᵀAP, as Matrix Market.
    let coarseMatrix (path: string) (space: CoarseSpace) : unit =
        Core.OutputFile.WriteMatrix(path, space.Built.GetCoarseMatrix())

    /// A value to each input row, as the extension says: .mtx, .csv, .txt or, on a mesh, .vtu. A graph's ids are kept.
    /// After `distribute` the ranks write one file together, except that rank 0 gathers for a .vtu file or for ids.
    let solution (path: string) (problem: Problem) (result: Solution) : unit =
        let onFirst (part: Mpi.DistributedSolution) (write: float[] -> unit) =
            Mpi.Ranks.Together(fun () ->
                let values = part.Gather()

                if Mpi.Ranks.Rank = 0 then
                    write values)

        match result.Part, Plan.systemWithIds problem.Plan with
        | None, _ -> Core.OutputFile.WriteSolution(path, Problem.system problem, ReadOnlySpan result.X)
        | Some part, _ when isVtu path ->
            onFirst part (fun values ->
                let mesh = Plan.meshOf "A .vtu file" problem.Plan.Statement.Input.Value
                Core.OutputFile.WriteVtu(path, mesh, readOnlyDict [ "solution", values ], readOnlyDict []))
        | Some part, Some system ->
            onFirst part (fun values -> Core.OutputFile.WriteSolution(path, system, ReadOnlySpan values))
        | Some part, None -> part.Write path

    /// The mesh for ParaView, with its coefficient, its regions and these fields.
    let vtu (path: string) (fields: Vtu list) (problem: Problem) : unit =
        let system = Problem.system problem
        let nodes, elements = Dictionary<string, float[]>(), Dictionary<string, float[]>()

        let add (target: Dictionary<string, float[]>) (name: string) (values: float[]) =
            if not (target.TryAdd(Stage.notNull "name" name, values)) then
                Stage.fail
                    $"Two fields are called '{name}'. Give one of them another name, with Vtu.Nodes or Vtu.Elements."

        // A field of a mesh with twice the nodes would pass for one with two components.
        let addScalar (name: string) (values: float[]) =
            if values.Length <> system.Size then
                Stage.fail
                    $"The field '{name}' belongs to another problem: it has {values.Length} values, not {system.Size}."

            add nodes name values

        for field in fields do
            match field with
            | Vtu.Solution result -> addScalar "solution" result.X
            | Vtu.Subdomains -> addScalar "subdomain" (Array.map float (Problem.subdomainOf problem))
            | Vtu.Aggregates space -> addScalar "aggregate" (Array.map float (CoarseSpace.aggregateOf space))
            | Vtu.Basis(space, indices) ->
                for index in List.distinct indices do
                    addScalar $"basis {index}" (CoarseSpace.basisFunction index space)
            | Vtu.Nodes(name, values) -> add nodes name values
            | Vtu.Elements(name, values) -> add elements name values

        Core.OutputFile.WriteVtu(path, system, nodes, elements)

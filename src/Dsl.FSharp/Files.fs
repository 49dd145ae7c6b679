namespace Coarsen

open System
open System.Collections.Generic

/// A field of a VTU file.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type Vtu =
    /// "solution" at the nodes, with "heat_flux" at the elements, or with "displacement" and "von_mises".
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
    let private hasExtension (extension: string) (path: string) : bool =
        [ extension; extension + ".gz" ]
        |> List.exists (fun suffix -> (Stage.notNull "path" path).EndsWith(suffix, StringComparison.OrdinalIgnoreCase))

    let internal isVtu (path: string) : bool = hasExtension ".vtu" path

    /// Whether rank 0 writes the file alone.
    let internal isGathered (path: string) : bool = isVtu path || hasExtension ".npy" path

    /// Any vector, as Matrix Market, or in NumPy's format if the path ends in .npy.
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

    /// A value to each input row, as the extension says: .mtx, .csv, .txt, .npy or, on a mesh, .vtu. A graph's ids
    /// are kept. After `distribute` the ranks write one file together, but rank 0 gathers for .vtu, .npy or ids.
    let solution (path: string) (problem: Problem) (result: Solution) : unit =
        let onFirst (part: Mpi.DistributedSolution) (write: float[] -> unit) =
            Mpi.Ranks.Together(fun () ->
                let values = part.Gather()

                if Mpi.Ranks.Rank = 0 then
                    write values)

        match result.Part, Plan.systemWithIds problem.Plan with
        | None, _ -> Core.OutputFile.WriteSolution(path, Problem.system problem, ReadOnlySpan result.X)
        | Some part, _ when isVtu path && problem.Plan.Statement.Terms.Material.IsSome ->
            onFirst part (fun values ->
                Core.OutputFile.WriteSolution(path, Plan.wholeSystem problem.Plan, ReadOnlySpan values))
        | Some part, _ when isVtu path ->
            onFirst part (fun values ->
                let mesh = Plan.meshOf "A .vtu file" problem.Plan.Statement.Input.Value
                Core.OutputFile.WriteVtu(path, mesh, readOnlyDict [ "solution", values ], readOnlyDict []))
        | Some part, _ when isGathered path -> onFirst part (vector path)
        | Some part, Some system ->
            onFirst part (fun values -> Core.OutputFile.WriteSolution(path, system, ReadOnlySpan values))
        | Some part, None -> part.Write path

    /// The eigenvectors, as the columns of a .mtx, .csv, .txt or .npy file, or as the fields mode_1, … of a .vtu file.
    let modes (path: string) (result: Eigenmodes) : unit =
        match result.Result with
        | Some found -> Core.OutputFile.WriteSolutions(path, found.System, found.Vectors)
        | None -> Stage.fail $"{path}: there are no eigenvectors to write, since the setup was cancelled."

    /// Runs time steps on a mesh and writes each as it arrives, as a .pvd series for ParaView. It gives the last.
    let series (path: string) (steps: Solution seq) : Solution =
        let toCore (step: Solution) =
            match FurtherFigures.stepOf step.X with
            | Some core -> core
            | None when step.Status.IsCancelled -> raise (OperationCanceledException())
            | None -> Stage.fail $"{path}: a series holds only the solutions of 'implicitEuler' or 'crankNicolson'."

        Results.step (Core.OutputFile.WriteSeries(path, Seq.map toCore (Stage.notNull "steps" steps)))

    /// The mesh for ParaView, with its coefficient, its regions and these fields.
    [<Runtime.CompilerServices.MethodImpl(Runtime.CompilerServices.MethodImplOptions.NoInlining)>]
    let vtu (path: string) (fields: Vtu list) (problem: Problem) : unit =
        let system = Problem.system problem
        let nodes, elements = Dictionary<string, float[]>(), Dictionary<string, float[]>()

        let add (target: Dictionary<string, float[]>) (name: string) (values: float[]) =
            if not (target.TryAdd(Stage.notNull "name" name, values)) then
                Stage.fail
                    $"Two fields are called '{name}'. Give one of them another name, with Vtu.Nodes or Vtu.Elements."

        // A field of a mesh with twice the nodes would pass for one with two components.
        let fitting (name: string) (values: 'T[]) : 'T[] =
            if values.Length <> system.Size then
                Stage.fail
                    $"The field '{name}' belongs to another problem: it has {values.Length} values, not {system.Size}."

            values

        // The displacements of a node have one label, unless some are fixed.
        let addLabels (name: string) (labels: int[]) =
            Array.chunkBySize system.Components (fitting name labels)
            |> Array.map (Array.max >> float)
            |> add nodes name

        for field in fields do
            match field with
            | Vtu.Solution result -> add nodes "solution" (fitting "solution" result.X)
            | Vtu.Subdomains -> addLabels "subdomain" (Problem.subdomainOf problem)
            | Vtu.Aggregates space -> addLabels "aggregate" (CoarseSpace.aggregateOf space)
            | Vtu.Basis(space, indices) ->
                for index in List.distinct indices do
                    add nodes $"basis {index}" (fitting $"basis {index}" (CoarseSpace.basisFunction index space))
            | Vtu.Nodes(name, values) -> add nodes name values
            | Vtu.Elements(name, values) -> add elements name values

        // The user's own fields hold over those that follow from a solution.
        for field in fields do
            match field with
            | Vtu.Solution result when not (isNull system.Mesh) ->
                let struct (ofNodes, ofElements) = Core.SystemFields.OfSolution(system, result.X)

                for target, derived in [ nodes, ofNodes; elements, ofElements ] do
                    for KeyValue(name, values) in derived do
                        target.TryAdd(name, values) |> ignore
            | _ -> ()

        Core.OutputFile.WriteVtu(path, system, nodes, elements)

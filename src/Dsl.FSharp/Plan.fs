namespace Coarsen

open System.Runtime.CompilerServices

/// What decides the subdomains and their solves.
[<NoComparison; NoEquality>]
type internal Decomposition =
    {
        Cut: Core.LinearSystem -> Core.Subdomains
        /// The number of subdomains: 0 where none was given, and None for the user's own.
        Count: int option
        /// The user's own subdomains.
        Parts: int[]
        Overlap: int
        /// None where none was given, which means an exact solve.
        Local: Core.LocalSolver option
        /// The slot of `localMethod`, if that gave the local solver.
        LocalSlot: SlotRecord option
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
        | Input.Derived(slot, _) ->
            Stage.fail $"'{stage}' needs a mesh, and the method in '{slot}' gets only a matrix. Use it before the slot."
        | Input.Operator _ ->
            Stage.fail $"'{stage}' needs a mesh, and this problem is a matrix-free operator. Use 'rhs' for its load."
        | _ ->
            let advice =
                match stage with
                | "elasticity" -> "Give a stiffness matrix its 'coordinates' instead."
                | "reaction" -> "Add the term to the matrix itself."
                | _ -> "Use 'rhs' and 'fixVertices' there."

            Stage.fail $"'{stage}' needs a mesh, and this problem is a matrix, a graph or element matrices. {advice}"

    let private factor (decomposition: Decomposition) (blocks: Lazy<Core.Subdomains>) : Lazy<Core.SchwarzSolver> =
        Stage.later (fun () ->
            Core.SchwarzSolver(blocks.Value.WithOverlap decomposition.Overlap, Option.toObj decomposition.Local))

    let private cut (decomposition: Decomposition) (system: Lazy<Core.LinearSystem>) : Lazy<Core.Subdomains> =
        Stage.once (fun (blocks: Core.Subdomains) -> blocks.Notices) (fun () -> decomposition.Cut system.Value)

    let private spread (statement: Statement) (decomposition: Decomposition) : Lazy<Mpi.DistributedSystem> =
        let notices (system: Mpi.DistributedSystem) : string seq =
            if statement.Origin.IsDerived then [] else system.Notices

        Stage.together notices (fun () ->
            match decomposition.Count with
            | Some count when count < 0 -> Stage.fail "The number of subdomains must be at least 1."
            | Some count -> Statement.spread statement count
            | None -> (Statement.spread statement 0).WithSubdomainsBy decomposition.Parts)

    let private factorSpread
        (decomposition: Decomposition)
        (system: Lazy<Mpi.DistributedSystem>)
        : Lazy<Mpi.DistributedSchwarz> =
        Stage.later (fun () ->
            Mpi.DistributedSchwarz(system.Value, decomposition.Overlap, Option.toObj decomposition.Local))

    let create (statement: Statement) (decomposition: Decomposition) (rhs: GivenRhs option) : Plan =
        // What there is to say of a slot's system was said of the problem around it.
        let notices (system: Core.LinearSystem) : string seq =
            if statement.Input.Value.IsDerived then
                []
            else
                system.Notices

        let system =
            Stage.once notices (fun () ->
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

    let withCut (count: int option) (parts: int[]) (split: Core.LinearSystem -> Core.Subdomains) (plan: Plan) : Plan =
        let decomposition =
            { plan.Decomposition with
                Cut = split
                Count = count
                Parts = parts }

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

    /// The whole system. After `distribute`, the rank that asks assembles it anew.
    let wholeSystem (plan: Plan) : Core.LinearSystem =
        if plan.Statement.IsDistributed then
            Statement.assemble plan.Statement
        else
            plan.System.Value

    let private whole: Decomposition =
        { Cut = fun system -> Core.Subdomains.Create(system, 1)
          Count = Some 0
          Parts = [||]
          Overlap = 0
          Local = None
          LocalSlot = None }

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
              IsDistributed = origin.IsLocalRows || origin.IsDerived
              File = file
              Terms = Terms.none
              FixedRows = [||]
              BlockSize = 1
              ExactEntries = false
              FindRotations = false
              NearNullspace = [||]
              Coordinates = None }

        create statement whole None

    /// The plan of the problem in a slot, which may inherit a decomposition.
    let ofSlot (origin: Origin) (input: Lazy<Input>) (decomposition: Decomposition option) : Plan =
        create (ofInput origin None input).Statement (defaultArg decomposition whole) None

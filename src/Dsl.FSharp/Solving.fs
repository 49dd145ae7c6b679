namespace Coarsen

open System
open System.Threading

/// A verb that solves, as a value: for `Study.solveBy`.
[<RequireQualifiedAccess>]
type Verb =
    /// `pcg`.
    | Pcg
    /// `fcg`.
    | Fcg
    /// `gmres`.
    | Gmres
    /// `iterate`.
    | Iterate

    member internal this.Word: string =
        match this with
        | Pcg -> "pcg"
        | Fcg -> "fcg"
        | Gmres -> "gmres"
        | Iterate -> "iterate"

    member internal this.ToCore() : Core.KrylovMethod =
        match this with
        | Pcg -> Core.KrylovMethod.ConjugateGradients
        | Fcg -> Core.KrylovMethod.FlexibleConjugateGradients
        | Gmres -> Core.KrylovMethod.Gmres()
        | Iterate -> Core.KrylovMethod.Stationary

/// When an iteration stops, where it starts, and who is told. Begin with `{ SolveOptions.Default with ... }`.
[<NoComparison; NoEquality>]
type SolveOptions =
    {
        /// Converged once ‖b − Ax‖ ≤ Tolerance · ‖b‖, if the estimated error is at most 100 · Tolerance.
        Tolerance: float
        /// Raises the tolerance to AbsoluteTolerance/‖b‖, where that is larger.
        AbsoluteTolerance: float
        /// The most iterations.
        MaxIterations: int
        /// The start, shaped like a solution.
        InitialGuess: float[] option
        /// Called after each iteration with its number and the relative residual.
        Callback: (int -> float -> unit) option
        /// Stops the setup, or the solve after the current iteration, with the status Cancelled.
        Cancellation: CancellationToken
        /// For a singular system: remove the part of b in the nullspace, such as its mean on each floating
        /// component, where otherwise that is an error.
        ProjectRightHandSide: bool
    }

    /// A relative residual of 1e-8 within 10,000 iterations, from zero.
    static member Default: SolveOptions =
        let core = Core.SolveOptions()

        { Tolerance = core.Tolerance
          AbsoluteTolerance = core.AbsoluteTolerance
          MaxIterations = core.MaxIterations
          InitialGuess = None
          Callback = None
          Cancellation = CancellationToken.None
          ProjectRightHandSide = false }

    member internal this.ToCore(verb: Verb) : Core.SolveOptions =
        Core.SolveOptions(
            Method = verb.ToCore(),
            Tolerance = this.Tolerance,
            AbsoluteTolerance = this.AbsoluteTolerance,
            MaxIterations = this.MaxIterations,
            InitialGuess = Option.toObj this.InitialGuess,
            Callback = (this.Callback |> Option.map (fun call -> Action<_, _> call) |> Option.toObj),
            Cancellation = this.Cancellation,
            ProjectRightHandSide = this.ProjectRightHandSide
        )

/// Where a setup stands: its Step, and the Fraction of that step which is done.
type SetupProgress = Core.SetupProgress

/// A solve whose token also stops the setup that it needs.
module internal Cancellable =
    /// None if the token stopped the setup. The token of an enclosing `watchSetup` throws instead.
    let setUp (token: CancellationToken) (setup: unit -> 'T) : 'T option =
        if not token.CanBeCanceled then
            Some(setup ())
        else
            try
                use _watch = Core.Setup.Watch(null, token)
                Some(setup ())
            with :? OperationCanceledException as stop when stop.CancellationToken = token ->
                None

    /// All ranks stop at one point and must go on alike, whichever of them had the token.
    let private setUpTogether
        (token: CancellationToken)
        (method: Preconditioner)
        : Mpi.DistributedPreconditioner option =
        try
            use _watch = Core.Setup.Watch(null, token)
            method.Distributed
        with :? OperationCanceledException ->
            None

    /// Without a whole system, there is neither a start nor a residual to report.
    let nothing: Solution =
        { Status = Cancelled
          X = [||]
          Iterations = 0
          Residual = nan
          History = [||]
          Energy = nan
          SetupTime = TimeSpan.Zero
          SolveTime = TimeSpan.Zero
          Part = None
          Summary = "Cancelled in the setup" }

    /// The results of one of the two solves, or `unsolved` of a solution that holds nothing.
    let run
        (token: CancellationToken)
        (method: Preconditioner)
        (whole: Core.Preconditioner -> 'T)
        (spread: Mpi.DistributedPreconditioner -> 'T)
        (unsolved: Solution -> 'T)
        : 'T =
        if method.Problem.IsDistributed then
            match setUpTogether token method with
            | Some parts -> spread parts
            | None -> unsolved nothing
        else
            match setUp token (fun () -> method.Built) with
            | Some built -> whole built
            | None when method.Problem.Plan.System.IsValueCreated ->
                // A cancelled solve returns its start with the true residual, so the cheapest preconditioner will do.
                whole (Core.Preconditioner.Unpreconditioned(Problem.system method.Problem))
            | None -> unsolved nothing

/// The solves behind the verbs.
module internal Solving =
    let one (verb: Verb) (options: SolveOptions) (method: Preconditioner) : Solution =
        Cancellable.run
            options.Cancellation
            method
            (fun built -> Results.solution method (built.Solve(method.Rhs, options.ToCore verb)))
            (fun spread -> Results.part method (spread.Solve(method.Rhs, options.ToCore verb)))
            id

    let many (verb: Verb) (options: SolveOptions) (rightHandSides: float[] seq) (method: Preconditioner) : Solution[] =
        let loads = Stage.notNull "rightHandSides" rightHandSides |> Seq.map method.LoadOf

        Cancellable.run
            options.Cancellation
            method
            (fun built -> Array.map (Results.solution method) (built.SolveMany(loads, options.ToCore verb)))
            (fun spread ->
                [| for b in rightHandSides ->
                       Results.part method (spread.Solve(Stage.notNull "b" b, options.ToCore verb)) |])
            (fun nothing -> [| for _ in rightHandSides -> nothing |])

    let private verbOf (suitable: Core.KrylovMethod) : Verb =
        [ Verb.Pcg; Verb.Fcg ]
        |> List.tryFind (fun verb -> verb.ToCore() = suitable)
        |> Option.defaultValue Verb.Gmres

    /// The verb for what is known of the preconditioner. It is not inlined, since this library's callers cannot reach
    /// the core's internals.
    [<Runtime.CompilerServices.MethodImpl(Runtime.CompilerServices.MethodImplOptions.NoInlining)>]
    let suitedToBuilt (built: Core.Preconditioner) : Verb = verbOf built.Driver.SuitableMethod

    /// The same for a pipeline, which this sets up.
    [<Runtime.CompilerServices.MethodImpl(Runtime.CompilerServices.MethodImplOptions.NoInlining)>]
    let suitedTo (method: Preconditioner) : Verb =
        match method.Distributed with
        | Some spread -> verbOf (Mpi.Ranks.Together(fun () -> spread.Driver.SuitableMethod))
        | None -> suitedToBuilt method.Built

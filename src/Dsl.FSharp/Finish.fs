namespace Coarsen

open System
open System.Threading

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
        /// For a singular system: remove the part of b in the nullspace, such as its mean on each floating component, where otherwise that is an error.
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

    member internal this.ToCore() : Core.SolveOptions =
        Core.SolveOptions(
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
    let private setUp (token: CancellationToken) (setup: unit -> 'T) : 'T option =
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
    let private nothing: Solution =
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

    /// A cancelled solve returns its start with the true residual, so the cheapest preconditioner will do.
    let private standIn (system: Core.LinearSystem) : Core.Preconditioner =
        Core.SchwarzSolver(Core.Subdomains.Create(system, 1), Core.LocalSolver.Polynomial 0).OneLevel()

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
            | None when method.Problem.Plan.System.IsValueCreated -> whole (standIn (Problem.system method.Problem))
            | None -> unsolved nothing

/// The verbs that run a pipeline.
[<AutoOpen>]
module Finish =
    /// Preconditioned conjugate gradients with these options.
    let pcgWith (options: SolveOptions) (preconditioner: Preconditioner) : Solution =
        Cancellable.run
            options.Cancellation
            preconditioner
            (fun built -> Results.solution preconditioner (built.Solve(preconditioner.Rhs, options.ToCore())))
            (fun spread -> Results.part preconditioner (spread.Solve(preconditioner.Rhs, options.ToCore())))
            id

    /// Preconditioned conjugate gradients, to a true relative residual of 1e-8 and an estimated error of at most 1e-6.
    let pcg (preconditioner: Preconditioner) : Solution =
        pcgWith SolveOptions.Default preconditioner

    /// As `pcgMany`, with these options.
    let pcgManyWith
        (options: SolveOptions)
        (rightHandSides: float[] seq)
        (preconditioner: Preconditioner)
        : Solution[] =
        let loads =
            Stage.notNull "rightHandSides" rightHandSides |> Seq.map preconditioner.LoadOf

        Cancellable.run
            options.Cancellation
            preconditioner
            (fun built -> Array.map (Results.solution preconditioner) (built.SolveMany(loads, options.ToCore())))
            (fun spread ->
                [| for b in rightHandSides ->
                       Results.part preconditioner (spread.Solve(Stage.notNull "b" b, options.ToCore())) |])
            (fun nothing -> [| for _ in rightHandSides -> nothing |])

    /// Solves for several right-hand sides, carrying up to eight through each pass over the matrices.
    let pcgMany (rightHandSides: float[] seq) (preconditioner: Preconditioner) : Solution[] =
        pcgManyWith SolveOptions.Default rightHandSides preconditioner

    /// The stationary iteration with these options.
    let iterateWith (options: SolveOptions) (preconditioner: Preconditioner) : Solution =
        Cancellable.run
            options.Cancellation
            preconditioner
            (fun built -> Results.solution preconditioner (built.Iterate(preconditioner.Rhs, options.ToCore())))
            (fun spread -> Results.part preconditioner (spread.Iterate(preconditioner.Rhs, options.ToCore())))
            id

    /// The stationary iteration x += B⁻¹(b − Ax), which converges if the convergence factor is below 1.
    let iterate (preconditioner: Preconditioner) : Solution =
        iterateWith SolveOptions.Default preconditioner

    /// κ(B⁻¹A).
    let conditionNumber (preconditioner: Preconditioner) : float =
        match preconditioner.Distributed with
        | Some spread -> spread.ConditionNumber()
        | None -> preconditioner.Built.ConditionNumber()

    /// ‖I − B⁻¹A‖ in the energy norm.
    let convergenceFactor (preconditioner: Preconditioner) : float =
        match preconditioner.Distributed with
        | Some spread -> spread.ConvergenceFactor()
        | None -> preconditioner.Built.ConvergenceFactor()

    /// The sizes of the levels, and what else is known of the method.
    let describe (preconditioner: Preconditioner) : Description =
        match preconditioner.Distributed with
        | Some spread -> Results.spreadDescription (string preconditioner) spread
        | None -> Results.description (string preconditioner) (preconditioner.Built.Describe())
        |> Results.withNotices preconditioner.Remarks.IdleStages

    /// The solution with its whole X on every rank. Without `distribute` it is whole already.
    let gather (solution: Solution) : Solution =
        match solution.Part with
        | Some part -> { solution with X = part.Gather() }
        | None -> solution

    /// Runs the work on this many threads. The results are the same on any number.
    let withThreads (count: int) (work: unit -> 'T) : 'T =
        use _scope = Core.Threads.Use count
        work ()

    /// Runs the work, and reports the steps of its setups. Once the token is cancelled, the work throws
    /// OperationCanceledException. Finished stages are kept, so the same pipeline may be run again.
    let watchSetup (report: SetupProgress -> unit) (cancellation: CancellationToken) (work: unit -> 'T) : 'T =
        use _watch = Core.Setup.Watch(Action<SetupProgress> report, cancellation)
        work ()

namespace Coarsen

open System
open System.Threading

/// When an iteration stops, where it starts, and who is told. Begin with `{ SolveOptions.Default with ... }`.
[<NoComparison; NoEquality>]
type SolveOptions =
    {
        /// Converged once ‖b − Ax‖ ≤ Tolerance · ‖b‖.
        Tolerance: float
        /// Converged also once ‖b − Ax‖ ≤ AbsoluteTolerance.
        AbsoluteTolerance: float
        /// The most iterations.
        MaxIterations: int
        /// The start, shaped like a solution.
        InitialGuess: float[] option
        /// Called after each iteration with its number and the relative residual.
        Callback: (int -> float -> unit) option
        /// Stops the solve after the current iteration, with the status Cancelled.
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

/// The verbs that run a pipeline.
[<AutoOpen>]
module Finish =
    /// Preconditioned conjugate gradients with these options.
    let pcgWith (options: SolveOptions) (preconditioner: Preconditioner) : Solution =
        match preconditioner.Spread with
        | Some spread -> Results.part (spread.Solve(preconditioner.Rhs, options.ToCore()))
        | None -> Results.solution (preconditioner.Built.Solve(preconditioner.Rhs, options.ToCore()))

    /// Preconditioned conjugate gradients, to a true relative residual of 1e-8.
    let pcg (preconditioner: Preconditioner) : Solution =
        pcgWith SolveOptions.Default preconditioner

    /// As `pcgMany`, with these options.
    let pcgManyWith
        (options: SolveOptions)
        (rightHandSides: float[] seq)
        (preconditioner: Preconditioner)
        : Solution[] =
        match preconditioner.Spread with
        | Some spread ->
            [| for b in rightHandSides -> Results.part (spread.Solve(Stage.notNull "b" b, options.ToCore())) |]
        | None -> Array.map Results.solution (preconditioner.Built.SolveMany(rightHandSides, options.ToCore()))

    /// Solves for several right-hand sides, carrying up to eight through each pass over the matrices.
    let pcgMany (rightHandSides: float[] seq) (preconditioner: Preconditioner) : Solution[] =
        pcgManyWith SolveOptions.Default rightHandSides preconditioner

    /// The stationary iteration with these options.
    let iterateWith (options: SolveOptions) (preconditioner: Preconditioner) : Solution =
        match preconditioner.Spread with
        | Some spread -> Results.part (spread.Iterate(preconditioner.Rhs, options.ToCore()))
        | None -> Results.solution (preconditioner.Built.Iterate(preconditioner.Rhs, options.ToCore()))

    /// The stationary iteration x += B⁻¹(b − Ax), which converges if the convergence factor is below 1.
    let iterate (preconditioner: Preconditioner) : Solution =
        iterateWith SolveOptions.Default preconditioner

    /// κ(B⁻¹A).
    let conditionNumber (preconditioner: Preconditioner) : float =
        match preconditioner.Spread with
        | Some spread -> spread.ConditionNumber()
        | None -> preconditioner.Built.ConditionNumber()

    /// ‖I − B⁻¹A‖ in the energy norm.
    let convergenceFactor (preconditioner: Preconditioner) : float =
        match preconditioner.Spread with
        | Some spread -> spread.ConvergenceFactor()
        | None -> preconditioner.Built.ConvergenceFactor()

    /// The sizes of the levels, and what else is known of the method.
    let describe (preconditioner: Preconditioner) : Description =
        match preconditioner.Spread with
        | Some spread -> Results.spreadDescription (string preconditioner) spread
        | None -> Results.description (string preconditioner) (preconditioner.Built.Describe())

    /// The solution with its whole X on every rank. Without `distribute` it is whole already.
    let gather (solution: Solution) : Solution =
        match solution.Part with
        | Some part -> { solution with X = part.Gather() }
        | None -> solution

    /// Runs the work on this many threads. The results are the same on any number.
    let withThreads (count: int) (work: unit -> 'T) : 'T =
        use _scope = Core.Threads.Use count
        work ()

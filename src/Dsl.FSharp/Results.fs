namespace Coarsen

open System
open System.Runtime.CompilerServices

/// A released record cannot gain a field, so a solution finds its further figures by its History array.
module internal FurtherFigures =
    let table: ConditionalWeakTable<float[], float * float option * string list> =
        ConditionalWeakTable()

    /// A description finds its tree and its phases by its Levels list.
    let setups: ConditionalWeakTable<Core.LevelSize list, Core.MethodTree * Core.PhaseTime list> =
        ConditionalWeakTable()

    /// A time step finds its time and its system by its X.
    let steps: ConditionalWeakTable<float[], Core.Solution> = ConditionalWeakTable()

    let stepOf (x: float[]) : Core.Solution option =
        match steps.TryGetValue x with
        | true, step -> Some step
        | _ -> None

    let ofLevels (what: string) (levels: Core.LevelSize list) : Core.MethodTree * Core.PhaseTime list =
        match setups.TryGetValue levels with
        | true, setup -> setup
        | _ -> Stage.fail $"This record has no {what}, since 'describe' did not make its Levels."

    let ofHistory (history: float[]) : float * float option * string list =
        match table.TryGetValue history with
        | true, figures -> figures
        | _ -> nan, None, []

/// Why an iteration stopped.
type Status =
    /// The true residual meets the tolerance, and the estimated error of x is small too.
    | Converged
    /// The iterations ran out.
    | IterationLimit
    /// Rounding keeps the true residual or the error too large. The solution's notices say more.
    | Stagnated
    /// The residual grew without bound, or is not a number.
    | Diverged
    /// The caller asked to stop.
    | Cancelled

/// The result of a solve, converged or not.
[<StructuredFormatDisplay("{Summary}")>]
type Solution =
    {
        /// Converged, or why not.
        Status: Status
        /// One value to an input row or node, in the input's order, the fixed ones included. Empty after `distribute`,
        /// until `gather`.
        X: float[]
        /// The number of iterations.
        Iterations: int
        /// The true ‖b − Ax‖/‖b‖, recomputed at the end.
        Residual: float
        /// The relative residual at the start and after each iteration.
        History: float[]
        /// bᵀx over the unknowns.
        Energy: float
        /// The time that assembly and the preconditioner took, also where they were reused.
        SetupTime: TimeSpan
        /// The time of the iteration.
        SolveTime: TimeSpan
        /// After `distribute`: this rank's Rows, and their Values.
        Part: Mpi.DistributedSolution option
        /// The figures in one line.
        Summary: string
    }

    /// An estimate of x's relative error in the maximum norm, at most 1. It misses what the preconditioner misses.
    /// It is nan for a record that no solve made.
    member this.ErrorEstimate: float =
        let estimate, _, _ = FurtherFigures.ofHistory this.History
        estimate

    /// After stagnation, a tolerance that this solve can meet.
    member this.AttainableTolerance: float option =
        let _, tolerance, _ = FurtherFigures.ofHistory this.History
        tolerance

    /// What the user should know about this solve, such as why it stagnated.
    member this.Notices: string list =
        let _, _, notices = FurtherFigures.ofHistory this.History
        notices

    /// The time of a time step. It is nan for any other solution.
    member this.Time: float =
        FurtherFigures.stepOf this.X |> Option.fold (fun _ step -> step.Time) nan

    override this.ToString() : string = this.Summary

/// What a preconditioner consists of.
[<NoComparison; StructuredFormatDisplay("{Summary}")>]
type Description =
    {
        /// The unknowns of the system.
        Unknowns: int
        /// The rows of the first coarse matrix; 0 for a one-level method.
        CoarseSize: int
        /// The stored entries of the first coarse matrix.
        CoarseNonZeros: int
        /// The entries of all levels over those of the finest.
        OperatorComplexity: float
        /// The Unknowns and NonZeros of each level, from the finest to the coarsest.
        Levels: Core.LevelSize list
        /// The number of subdomains of a Schwarz method, and otherwise 0.
        Subdomains: int
        /// H, δ, H₀, δ₀ and the bound's factor, for a Schwarz method on a mesh.
        Geometry: Core.SchwarzGeometry option
        /// Of a spectral space: the smallest local λ/λmax that was not kept.
        SmallestRejectedEigenvalue: float option
        /// The agglomerate that has that eigenvalue.
        WeakestAgglomerate: int option
        /// What the user should know about the input and the setup.
        Notices: string list
        /// The pipeline, with `auto` spelled out as the stages that it chose.
        Pipeline: string
        /// All of it in a few lines.
        Summary: string
    }

    /// The method and its parts, each with its Name, Slot, Unknowns, NonZeros, SetupTime and Children.
    member this.Tree: Core.MethodTree = fst (FurtherFigures.ofLevels "tree" this.Levels)

    /// The Time of each Phase of the setup on each Level. After `distribute`, these are this rank's.
    member this.Phases: Core.PhaseTime list =
        snd (FurtherFigures.ofLevels "phases" this.Levels)

    override this.ToString() : string = this.Summary

/// The spectrum of a preconditioned operator.
[<Sealed>]
type Spectrum internal (spectrum: Core.Spectrum) =
    /// The smallest eigenvalue.
    member _.Lowest: float = spectrum.Lowest

    /// The largest eigenvalue.
    member _.Highest: float = spectrum.Highest

    /// The Ritz values, ascending.
    member val Values: float[] = Seq.toArray spectrum.Values

    override _.ToString() : string = string spectrum

module internal Results =
    let status (core: Core.SolveStatus) : Status =
        match core with
        | Core.SolveStatus.Converged -> Converged
        | Core.SolveStatus.IterationLimit -> IterationLimit
        | Core.SolveStatus.Stagnated -> Stagnated
        | Core.SolveStatus.Cancelled -> Cancelled
        | _ -> Diverged

    let private figures (result: Core.Solution) : Solution =
        // All empty arrays may be one object.
        if result.History.Length > 0 then
            FurtherFigures.table.AddOrUpdate(
                result.History,
                (result.ErrorEstimate, Option.ofNullable result.AttainableTolerance, List.ofSeq result.Notices)
            )

        { Status = status result.Status
          X = result.X
          Iterations = result.Iterations
          Residual = result.Residual
          History = result.History
          Energy = result.Energy
          SetupTime = result.SetupTime
          SolveTime = result.SolveTime
          Part = None
          Summary = string result }

    let step (result: Core.Solution) : Solution =
        FurtherFigures.steps.AddOrUpdate(result.X, result)
        figures result

    /// The solution of a method, whose notices go to standard error.
    let solution (method: Preconditioner) (result: Core.Solution) : Solution =
        method.Work.Print(List.ofSeq result.Notices)
        figures result

    /// Only rank 0 prints the notices.
    let part (method: Preconditioner) (result: Mpi.DistributedSolution) : Solution =
        { (if Mpi.Ranks.Rank = 0 then solution method else figures) result.Figures with
            Part = Some result }

    /// The core has already told of the coarse spaces inside slots.
    let private withNotices (all: string list) (description: Description) : Description =
        let isTold (notice: string) =
            description.Notices
            |> List.exists (fun told -> notice.EndsWith(told, StringComparison.Ordinal))

        let notices = List.filter (isTold >> not) all

        { description with
            Notices = description.Notices @ notices
            Summary = String.concat "\n  " (description.Summary :: notices) }

    /// The counts stop at the largest int; the summary has them in full.
    let private spreadDescription (recipe: Recipe) (result: Mpi.DistributedPreconditioner) : Description =
        let count (value: int64) = Int32.CreateSaturating value
        let pipeline = ChosenStages.spelledOut recipe result.Choice

        let levels =
            [ for level in result.Levels -> Core.LevelSize(count level.Unknowns, count level.NonZeros) ]

        let coarse = defaultArg (List.tryItem 1 levels) (Core.LevelSize(0, 0))

        { Unknowns = levels.Head.Unknowns
          CoarseSize = coarse.Unknowns
          CoarseNonZeros = coarse.NonZeros
          OperatorComplexity = result.OperatorComplexity
          Levels = levels
          Subdomains = count result.Subdomains
          Geometry = None
          SmallestRejectedEigenvalue = None
          WeakestAgglomerate = None
          Notices = List.ofSeq result.System.Notices
          Pipeline = pipeline
          Summary = $"{pipeline}\n  {result}" }

    let private description (recipe: Recipe) (result: Core.Description) : Description =
        let pipeline = ChosenStages.spelledOut recipe result.Choice

        { Unknowns = result.Unknowns
          CoarseSize = result.CoarseSize
          CoarseNonZeros = result.CoarseNonZeros
          OperatorComplexity = result.OperatorComplexity
          Levels = List.ofSeq result.Levels
          Subdomains = result.Subdomains
          Geometry = Option.ofObj result.Geometry
          SmallestRejectedEigenvalue = Option.ofNullable result.SmallestRejectedEigenvalue
          WeakestAgglomerate = Option.ofNullable result.WeakestAgglomerate
          Notices = List.ofSeq result.Notices
          Pipeline = pipeline
          Summary = $"{pipeline}\n  {result}" }

    /// The setup comes before the text, which then needs no further call of the methods in slots.
    let describe (method: Preconditioner) : Description =
        let figures, tree, phases =
            match method.Distributed with
            | Some spread -> spreadDescription method.Recipe spread, spread.Tree, spread.Phases
            | None ->
                let built = method.Built.Describe()
                description method.Recipe built, built.Tree, built.Phases

        FurtherFigures.setups.AddOrUpdate(figures.Levels, (tree, List.ofSeq phases))
        withNotices method.Work.Effects.Value.Notices figures

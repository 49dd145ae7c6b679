namespace Coarsen

open System.Threading
open MathNet.Numerics.LinearAlgebra.Solvers

/// What a preconditioner tells its user, whichever right-hand side it has.
[<Sealed>]
type internal Remarks(idleStages: Lazy<string list>) =
    let mutable previous: string list = []

    /// The notices of stages without effect.
    member _.IdleStages: string list = idleStages.Value

    /// Prints a solve's notices, unless the solve before it had the same, as in a loop over time steps.
    member _.Print(notices: string list) : unit =
        if Interlocked.Exchange(&previous, notices) <> notices then
            for notice in notices do
                System.Console.Error.WriteLine $"Coarsen: {notice}"

/// A preconditioner for a problem. Several solves may use one at once.
[<Sealed>]
type Preconditioner
    internal
    (
        text: string,
        problem: Problem,
        rhs: GivenRhs option,
        remarks: Remarks,
        built: Lazy<Core.Preconditioner>,
        spread: Lazy<Mpi.DistributedPreconditioner>
    ) =
    inherit Stage(text)

    member internal _.Problem: Problem = problem
    member internal _.Rhs: float[] | null = Plan.loadOf rhs problem.Plan

    /// The load that a vector stands for when it is given in place of this preconditioner's own.
    member internal _.LoadOf(b: float[]) : float[] =
        nonNull (Plan.loadOf (Some(GivenRhs.replacing rhs (Stage.notNull "b" b))) problem.Plan)

    member internal _.Remarks: Remarks = remarks
    member internal _.Work: Lazy<Core.Preconditioner> = built
    member internal _.Built: Core.Preconditioner = built.Value

    /// What runs in place of Built after `distribute`.
    member internal _.Distributed: Mpi.DistributedPreconditioner option =
        if problem.IsDistributed then Some spread.Value else None

    interface ITakesRhs<Preconditioner> with
        member this.WithRhs(b: float[]) : Preconditioner =
            let text = this.Then("rhs " + Text.data b.Length "values")
            Preconditioner(text, problem, Some(GivenRhs.replacing rhs b), remarks, built, spread)

/// A preconditioner for other solvers.
[<RequireQualifiedAccess>]
module Preconditioner =
    /// Runs the setup, and gives the preconditioner of the C# API.
    let build (preconditioner: Preconditioner) : Core.Preconditioner = preconditioner.Built

    /// B⁻¹r, over the unknowns in the input's order.
    let apply (r: float[]) (preconditioner: Preconditioner) : float[] =
        let z = Stage.copy "r" r
        preconditioner.Built.Apply(System.ReadOnlySpan r, System.Span z)
        z

    /// The preconditioner for Math.NET's iterative solvers.
    let toMathNet (preconditioner: Preconditioner) : IPreconditioner<float> =
        Core.MathNetInterop.ToMathNet preconditioner.Built

/// The stages that make a preconditioner.
[<AutoOpen>]
module PreconditionerStages =
    /// The stages without effect follow from the number of subdomains that the setup has made.
    let private create
        (before: Stage)
        (word: string)
        (problem: Problem)
        (idleStages: (unit -> int64) -> string list)
        (build: unit -> Core.Preconditioner)
        (spread: unit -> Mpi.DistributedPreconditioner)
        : Preconditioner =
        let inOneProcess () =
            idleStages (fun () -> int64 problem.Plan.Blocks.Value.Count)

        let onRanks (method: Mpi.DistributedPreconditioner) =
            idleStages (fun () -> method.Subdomains)

        let whole = Stage.once (fun _ -> inOneProcess ()) build
        let parts = Stage.together (onRanks >> Seq.ofList) spread

        let idle =
            Stage.later (fun () ->
                if problem.IsDistributed then
                    onRanks parts.Value
                else
                    inOneProcess ())

        Preconditioner(before.Then word, problem, problem.Plan.Rhs, Remarks idle, whole, parts)

    let private asCycle (word: string) (problem: Problem) (making: Making option) : (unit -> int64) -> string list =
        fun _ -> IdleStages.ofCycle (word.Split(' ')[0]) problem.Plan making

    let private asSchwarz (word: string) (problem: Problem) (making: Making option) : (unit -> int64) -> string list =
        fun subdomains -> IdleStages.ofSchwarz word problem.Plan making (subdomains ())

    /// The coarse space comes first, since a fault in it is found sooner than the subdomains are factored.
    let private twoLevel
        (word: string)
        (combine: Core.SchwarzSolver -> Core.CoarseSpace -> Core.Preconditioner)
        (combineSpread: Mpi.DistributedSchwarz -> Mpi.DistributedSpace -> Mpi.DistributedPreconditioner)
        (space: CoarseSpace)
        : Preconditioner =
        let build () =
            let coarse = space.Built
            combine space.Problem.Plan.Schwarz.Value coarse

        create space word space.Problem (asSchwarz word space.Problem (Some space.Making)) build (fun () ->
            let coarse = space.Distributed
            combineSpread space.Problem.Plan.DistributedSchwarz.Value coarse)

    let private twoGridAs (word: string) (relaxation: Relaxation) (space: CoarseSpace) : Preconditioner =
        let core = relaxation.ToCore Scaling.WeightedL1

        create
            space
            word
            space.Problem
            (asCycle word space.Problem (Some space.Making))
            (fun () -> Core.Multigrid.TwoGrid(space.Built, core))
            (fun () -> Mpi.DistributedMultigrid.TwoGrid(space.Distributed, core))

    let private multigridAs
        (word: string)
        (cycle: Cycle)
        (relaxation: Relaxation)
        (space: CoarseSpace)
        : Preconditioner =
        let recursion, core = cycle.ToCore(), relaxation.ToCore Scaling.WeightedL1

        create
            space
            word
            space.Problem
            (asCycle word space.Problem (Some space.Making))
            (fun () -> Core.Multigrid.Create(space.Built, recursion, core))
            (fun () -> Mpi.DistributedMultigrid.Create(space.Distributed, recursion, core))

    /// One-level additive Schwarz: the sum of the subdomains' solves.
    let oneLevel (problem: Problem) : Preconditioner =
        create
            problem
            "oneLevel"
            problem
            (asSchwarz "oneLevel" problem None)
            (fun () -> problem.Plan.Schwarz.Value.OneLevel())
            (fun () -> problem.Plan.DistributedSchwarz.Value.OneLevel())

    /// The subdomains' solves plus the coarse correction.
    let additive (space: CoarseSpace) : Preconditioner =
        twoLevel
            "additive"
            (fun local coarse -> local.Additive coarse)
            (fun local coarse -> local.Additive coarse)
            space

    /// The coarse correction, the subdomains' solves, and the coarse correction again.
    let hybrid (space: CoarseSpace) : Preconditioner =
        twoLevel "hybrid" (fun local coarse -> local.Hybrid coarse) (fun local coarse -> local.Hybrid coarse) space

    /// The subdomains' solves, damped, before and after the coarse correction.
    let multiplicative (space: CoarseSpace) : Preconditioner =
        twoLevel
            "multiplicative"
            (fun local coarse -> local.Multiplicative coarse)
            (fun local coarse -> local.Multiplicative coarse)
            space

    /// The Chebyshev-like relaxation of degree 3ν_r + 1 before and after an exact coarse correction.
    let twoGrid (degree: int) (space: CoarseSpace) : Preconditioner =
        twoGridAs $"twoGrid {degree}" (Relaxation.Chebyshev degree) space

    /// As `twoGrid`, with another relaxation.
    let twoGridWith (relaxation: Relaxation) (space: CoarseSpace) : Preconditioner =
        twoGridAs $"twoGridWith {Text.argument relaxation}" relaxation space

    /// The coarse space's construction, repeated on each coarse matrix, with the relaxation of `twoGrid`.
    let multigrid (cycle: Cycle) (degree: int) (space: CoarseSpace) : Preconditioner =
        multigridAs $"multigrid {Text.argument cycle} {degree}" cycle (Relaxation.Chebyshev degree) space

    /// As `multigrid`, with another relaxation.
    let multigridWith (cycle: Cycle) (relaxation: Relaxation) (space: CoarseSpace) : Preconditioner =
        multigridAs $"multigridWith {Text.argument cycle} {Text.argument relaxation}" cycle relaxation space

    /// The fastest robust default, with no parameters. `describe` shows the stages that it chose.
    let auto (problem: Problem) : Preconditioner =
        create
            problem
            "auto"
            problem
            (asCycle "auto" problem None)
            (fun () -> Core.Auto.Create(Problem.system problem))
            (fun () -> Mpi.DistributedMultigrid.Auto problem.Plan.Distributed.Value)

    /// The preconditioner for a problem with the same unknowns and pattern but other values, at a fraction of a setup's
    /// cost: its subdomains, aggregates and prolongators are kept.
    let updateTo (problem: Problem) (preconditioner: Preconditioner) : Preconditioner =
        // The text starts from the first setup, so that it does not grow along a chain of updates.
        let stage, text = "updateTo <problem>", string preconditioner
        let before = preconditioner.Work

        Preconditioner(
            (if text.EndsWith(stage, System.StringComparison.Ordinal) then
                 text
             else
                 preconditioner.Then stage),
            problem,
            problem.Plan.Rhs,
            Remarks(lazy []),
            Stage.later (fun () -> before.Value.Update(Problem.system problem)),
            lazy Stage.serialOnly $"The last stage of '{preconditioner.Then stage}'"
        )

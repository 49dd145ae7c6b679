namespace Coarsen

open MathNet.Numerics.LinearAlgebra

/// What the stages of a coarse space have asked for, as far as later stages need to know.
type internal Making =
    { FollowsSubdomains: bool
      IsSmoothed: bool
      Drops: bool }

    static member Tentative(followsSubdomains: bool) : Making =
        { FollowsSubdomains = followsSubdomains
          IsSmoothed = false
          Drops = false }

/// A coarse space for a problem.
type CoarseSpace
    internal
    (text: string, problem: Problem, making: Making, space: Lazy<Core.CoarseSpace>, spread: Lazy<Mpi.DistributedSpace>)
    =
    inherit Stage(text)

    /// A space that has no distributed form.
    internal new(text: string, problem: Problem, making: Making, space: Lazy<Core.CoarseSpace>) =
        CoarseSpace(text, problem, making, space, lazy Stage.serialOnly $"The last stage of '{text}'")

    member internal _.Problem: Problem = problem
    member internal _.Making: Making = making
    member internal _.Built: Core.CoarseSpace = space.Value
    member internal _.Distributed: Mpi.DistributedSpace = spread.Value

/// Aggregates. As they stand, they are the coarse space of their constants.
[<Sealed>]
type Aggregates
    internal
    (
        text: string,
        problem: Problem,
        followsSubdomains: bool,
        aggregates: Lazy<Core.Aggregates>,
        spread: Lazy<Mpi.DistributedAggregates>
    ) =
    inherit
        CoarseSpace(
            text,
            problem,
            Making.Tentative followsSubdomains,
            Stage.once _.Notices (fun () -> Core.CoarseSpace.FromAggregates aggregates.Value),
            Stage.together _.Notices (fun () -> Mpi.DistributedSpace.FromAggregates spread.Value)
        )

    member internal _.Sets: Core.Aggregates = aggregates.Value
    member internal _.DistributedSets: Mpi.DistributedAggregates = spread.Value

/// What can be read from a coarse space.
[<RequireQualifiedAccess>]
module CoarseSpace =
    /// The coarse space of the C# API.
    let build (space: CoarseSpace) : Core.CoarseSpace = space.Built

    /// P, with a row to each unknown in the input's order.
    let prolongator (space: CoarseSpace) : Matrix<float> =
        Core.MathNetInterop.ToMathNet(space.Built.GetProlongator())

    /// The coarse matrix PᵀAP.
    let matrix (space: CoarseSpace) : Matrix<float> =
        Core.MathNetInterop.ToMathNet(space.Built.GetCoarseMatrix())

    /// The aggregate of each entry of a solution; -1 where there is none.
    let aggregateOf (space: CoarseSpace) : int[] = space.Built.GetAggregates()

    /// One basis function, counted from 0 and shaped like a solution.
    let basisFunction (index: int) (space: CoarseSpace) : float[] = space.Built.GetBasisFunction index

/// The stages that make and change a coarse space.
[<AutoOpen>]
module CoarseSpaceStages =
    let private atLeastOne (name: string) (value: int) : unit =
        if value < 1 then
            Stage.fail $"{name} must be at least 1, but is {value}."

    /// χ^d aggregates inside each subdomain, so χ = H/H₀. Without geometry, d = 2.
    let aggregate (chi: int) (problem: Problem) : Aggregates =
        atLeastOne "χ (chi), the number of aggregates a side," chi

        Aggregates(
            problem.Then $"aggregate {chi}",
            problem,
            true,
            Stage.later (fun () -> Core.Aggregates.Within(problem.Plan.Blocks.Value, chi)),
            Stage.later (fun () -> Mpi.DistributedAggregates.Within(problem.Plan.Distributed.Value, chi))
        )

    /// This many aggregates, which ignore the borders of subdomains.
    let aggregateInto (count: int) (problem: Problem) : Aggregates =
        atLeastOne "The number of aggregates" count

        Aggregates(
            problem.Then $"aggregateInto {count}",
            problem,
            false,
            Stage.later (fun () -> Core.Aggregates.Into(Problem.system problem, count)),
            Stage.later (fun () -> Mpi.DistributedAggregates.Into(problem.Plan.Distributed.Value, count))
        )

    /// Small aggregates along the couplings that reach θ times their rows' strongest, on every level of `multigrid`.
    let aggregateByStrength (theta: float) (problem: Problem) : Aggregates =
        if not (theta >= 0.0 && theta < 1.0) then
            Stage.fail $"The strength threshold θ (theta) must lie in [0, 1), but is {Text.number theta}."

        Aggregates(
            problem.Then $"aggregateByStrength {Text.number theta}",
            problem,
            false,
            Stage.later (fun () -> Core.Aggregates.ByStrength(Problem.system problem, theta)),
            Stage.later (fun () -> Mpi.DistributedAggregates.ByStrength(problem.Plan.Distributed.Value, theta))
        )

    /// The user's own aggregates: a number for each row, or for each element.
    let aggregateBy (parts: int[]) (problem: Problem) : Aggregates =
        let copy = Stage.copy "parts" parts
        let text = problem.Then("aggregateBy " + Text.data copy.Length "parts")

        Aggregates(
            text,
            problem,
            false,
            Stage.later (fun () -> Core.Aggregates.FromParts(Problem.system problem, copy)),
            Stage.later (fun () -> Mpi.DistributedAggregates.FromParts(problem.Plan.Distributed.Value, copy))
        )

    /// Linear elements on the grid of box subdomains, or else on the mesh before `refine`.
    let coarseGrid (problem: Problem) : CoarseSpace =
        CoarseSpace(
            problem.Then "coarseGrid",
            problem,
            Making.Tentative true,
            Stage.later (fun () -> Core.CoarseSpace.FromGrid problem.Plan.Blocks.Value)
        )

    /// As `spectral`, with another local scaling, bounds on the number of vectors, or other owners of shared nodes.
    let spectralWith (options: Spectral list) (theta: float) (aggregates: Aggregates) : CoarseSpace =
        if not (theta > 0.0 && theta < 1.0) then
            Stage.fail $"The spectral threshold θ (theta) must lie in (0, 1), but is {Text.number theta}."

        let choose (scaling, fewest, most) option =
            match option with
            | Spectral.DiagonalScaling -> Core.LocalScaling.Diagonal, fewest, most
            | Spectral.Exactly vectors -> scaling, vectors, vectors
            | Spectral.AtMost vectors -> scaling, fewest, vectors
            | Spectral.StiffestOwner -> scaling, fewest, most

        let scaling, fewest, most =
            List.fold choose (Core.LocalScaling.WeightedL1, 1, System.Int32.MaxValue) options

        let settings =
            Core.SpectralOptions(
                Scaling = scaling,
                MinVectors = fewest,
                MaxVectors = most,
                StiffestOwner = List.contains Spectral.StiffestOwner options
            )

        let word =
            if options.IsEmpty then
                "spectral"
            else
                "spectralWith " + Text.list (List.map string options)

        CoarseSpace(
            aggregates.Then $"{word} {Text.number theta}",
            aggregates.Problem,
            aggregates.Making,
            Stage.once _.Notices (fun () -> Core.CoarseSpace.Spectral(aggregates.Sets, theta, settings)),
            Stage.later (fun () -> Mpi.DistributedSpace.Spectral(aggregates.DistributedSets, theta, settings))
        )

    /// On each agglomerate, the local eigenvectors with λ ≤ θ·λmax in place of the constant.
    let spectral (theta: float) (aggregates: Aggregates) : CoarseSpace = spectralWith [] theta aggregates

    /// Smooths the basis functions with a polynomial.
    let smooth (smoother: Smoother) (space: CoarseSpace) : CoarseSpace =
        let core = smoother.ToCore()

        CoarseSpace(
            space.Then $"smooth {Text.argument smoother}",
            space.Problem,
            { space.Making with IsSmoothed = true },
            Stage.later (fun () -> space.Built.Smooth core),
            Stage.later (fun () -> space.Distributed.Smooth core)
        )

    /// Makes each smoothing step drop the entries below this fraction of their row's largest. The near-nullspace is kept.
    let dropTolerance (tolerance: float) (space: CoarseSpace) : CoarseSpace =
        let text = space.Then $"dropTolerance {Text.number tolerance}"

        CoarseSpace(
            text,
            space.Problem,
            { space.Making with
                Drops = tolerance > 0.0 },
            Stage.later (fun () -> space.Built.WithDropTolerance tolerance),
            Stage.later (fun () -> space.Distributed.WithDropTolerance tolerance)
        )

    /// Makes `twoGrid` and `multigrid V` store and apply their levels in single precision. The iteration stays in double.
    let singlePrecision (space: CoarseSpace) : CoarseSpace =
        CoarseSpace(
            space.Then "singlePrecision",
            space.Problem,
            space.Making,
            Stage.later (fun () -> space.Built.InSinglePrecision()),
            Stage.later (fun () -> space.Distributed.InSinglePrecision())
        )

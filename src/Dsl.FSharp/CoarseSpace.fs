namespace Coarsen

open MathNet.Numerics.LinearAlgebra

/// What the stages of a coarse space have asked for, as far as later stages need to know.
[<NoComparison; NoEquality>]
type internal Making =
    { FollowsSubdomains: bool
      IsSmoothed: bool
      Drops: bool
      CoarseSlot: SlotRecord option }

    static member Tentative(followsSubdomains: bool) : Making =
        { FollowsSubdomains = followsSubdomains
          IsSmoothed = false
          Drops = false
          CoarseSlot = None }

/// A coarse space for a problem.
type CoarseSpace
    internal
    (recipe: Recipe, problem: Problem, making: Making, space: Lazy<Core.CoarseSpace>, parts: Lazy<Mpi.DistributedSpace>)
    =
    inherit Stage(recipe)

    /// A space that has no distributed form.
    internal new(recipe: Recipe, problem: Problem, making: Making, space: Lazy<Core.CoarseSpace>) =
        CoarseSpace(recipe, problem, making, space, lazy Stage.serialOnly $"The last stage of '{Recipe.text recipe}'")

    member internal _.Problem: Problem = problem
    member internal _.Making: Making = making
    member internal _.Built: Core.CoarseSpace = space.Value
    member internal _.Distributed: Mpi.DistributedSpace = parts.Value

/// Aggregates. As they stand, they are the coarse space of their constants.
[<Sealed>]
type Aggregates
    internal
    (
        recipe: Recipe,
        problem: Problem,
        followsSubdomains: bool,
        aggregates: Lazy<Core.Aggregates>,
        spread: Lazy<Mpi.DistributedAggregates>
    ) =
    inherit
        CoarseSpace(
            recipe,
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

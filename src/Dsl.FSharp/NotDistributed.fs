/// The words that the distributed types lack.
[<AutoOpen>]
module internal Coarsen.NotDistributed

open Coarsen.Mpi

type DistributedSystem with
    member _.WithOptions(_: Core.SystemOptions) : DistributedSystem = Stage.serialOnly "A slot"
    member _.WithSubdomains(_: int) : DistributedSystem = Stage.serialOnly "A slot"

type DistributedAggregates with
    static member By(_: DistributedSystem, _: Core.Aggregation) : DistributedAggregates =
        Stage.serialOnly "'aggregatePairwise'"

type DistributedSpace with
    member _.WithCoarseSolver(_: obj) : DistributedSpace = Stage.serialOnly "'coarseSolver'"
    member _.Correction() : DistributedPreconditioner = Stage.serialOnly "'coarseCorrection'"

type DistributedSchwarz with
    member _.Restricted() : DistributedPreconditioner = Stage.serialOnly "'restricted'"

type DistributedMultigrid with
    static member TwoGridBy(_: DistributedSpace, _: obj) : DistributedPreconditioner = Stage.serialOnly "'twoGridBy'"

type DistributedPreconditioner with
    static member Direct(_: DistributedSystem) : DistributedPreconditioner = Stage.serialOnly "'direct'"

    static member Unpreconditioned(_: DistributedSystem) : DistributedPreconditioner =
        Stage.serialOnly "'unpreconditioned'"

    static member Relax(_: DistributedSystem, _: Core.Relaxation) : DistributedPreconditioner =
        Stage.serialOnly "'relax'"

    static member InTurn(_: DistributedPreconditioner seq) : DistributedPreconditioner = Stage.serialOnly "'inTurn'"

    static member Add(_: DistributedPreconditioner, _: DistributedPreconditioner) : DistributedPreconditioner =
        Stage.serialOnly "'+'"

    member _.Scaled(_: float) : DistributedPreconditioner = Stage.serialOnly "'scaled'"
    member _.KrylovSteps(_: int) : DistributedPreconditioner = Stage.serialOnly "'krylovSteps'"
    member _.ApplyTo(_: DistributedSystem) : DistributedPreconditioner = Stage.serialOnly "'applyTo'"
    member _.Update(_: DistributedSystem) : DistributedPreconditioner = Stage.serialOnly "'updateTo'"
    member this.Tree: Core.MethodTree = Core.MethodTree.Of this.Root
    member this.Choice: Core.AutoChoice | null = this.Root.Summary.Choice

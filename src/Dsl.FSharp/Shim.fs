namespace Coarsen.Core
open System
type KrylovMethod() =
    static member ConjugateGradients = KrylovMethod()
    static member FlexibleConjugateGradients = KrylovMethod()
    static member Stationary = KrylovMethod()
    static member Gmres() = KrylovMethod()
type Spectrum() =
    member _.Lowest = 0.0
    member _.Highest = 0.0
    member _.Values: float seq = []
type MethodTree() = class end
type Aggregation() =
    static member Pairwise(n: int) = Aggregation()
type AutoMethod = Direct = 0 | Spectral = 1
type AutoChoice() =
    member _.Method = AutoMethod.Direct
    member _.Threshold = 0.0
    member _.Aggregates = 0
    member _.Degree = 0
    member _.IsSinglePrecision = true
namespace Coarsen
open System
[<AutoOpen>]
module Shim =
    type M = Func<Core.LinearSystem, Core.Preconditioner>
    type DS = Mpi.DistributedSystem
    type DP = Mpi.DistributedPreconditioner
    type P = Core.Preconditioner
    type S = Core.LinearSystem
    let no () : 'T = failwith ""
    type Core.SolveOptions with
        member _.Method with set (k: Core.KrylovMethod) = ()
    type Core.ProlongatorSmoother with
        static member Roots(r: float seq) : Core.ProlongatorSmoother = no ()
    type Core.Relaxation with
        static member Roots(r: float seq, s: Core.RelaxationScaling) : Core.Relaxation = no ()
        static member BlockJacobi(r: int) : Core.Relaxation = no ()
    type Core.LinearSystem with
        static member FromFunction(n: int, f: Action<float[], float[]>, o: Core.SystemOptions) : S = no ()
        member _.WithOptions(o: Core.SystemOptions) : S = no ()
    type Core.Aggregates with
        static member By(s: S, a: Core.Aggregation) : Core.Aggregates = no ()
    type Core.Description with
        member _.Tree : Core.MethodTree = no ()
        member _.Choice : Core.AutoChoice | null = no ()
    type Core.CoarseSpace with
        static member FromBasis(s: S, a: Core.CsrMatrix) : Core.CoarseSpace = no ()
        member _.WithCoarseSolver(m: M) : Core.CoarseSpace = no ()
        member _.Correction() : P = no ()
    type Core.LocalSolver with
        static member FromMethod(m: M) : Core.LocalSolver = no ()
    type Core.SchwarzSolver with
        member _.Restricted() : P = no ()
    type Core.Multigrid with
        static member TwoGridBy(s: Core.CoarseSpace, m: M) : P = no ()
    type Core.Preconditioner with
        static member Direct(s: S) : P = no ()
        static member Unpreconditioned(s: S) : P = no ()
        static member Relax(s: S, r: Core.Relaxation) : P = no ()
        static member FromFunction(s: S, n: string, f: Action<float[], float[]>) : P = no ()
        static member InTurn(s: P seq) : P = no ()
        static member Add(a: P, b: P) : P = no ()
        member _.Scaled(w: float) : P = no ()
        member _.KrylovSteps(w: int) : P = no ()
        member _.ApplyTo(w: S) : P = no ()
    type Mpi.DistributedSystem with
        member _.WithOptions(o: Core.SystemOptions) : DS = no ()
        member _.WithSubdomains(o: int) : DS = no ()
    type Mpi.DistributedAggregates with
        static member By(s: DS, a: Core.Aggregation) : Mpi.DistributedAggregates = no ()
    type Mpi.DistributedSpace with
        member _.WithCoarseSolver(m: Func<DS, DP>) : Mpi.DistributedSpace = no ()
        member _.Correction() : DP = no ()
    type Mpi.DistributedSchwarz with
        member _.Restricted() : DP = no ()
    type Mpi.DistributedMultigrid with
        static member TwoGridBy(s: Mpi.DistributedSpace, m: Func<DS, DP>) : DP = no ()
    type Mpi.DistributedPreconditioner with
        static member Direct(s: DS) : DP = no ()
        static member Unpreconditioned(s: DS) : DP = no ()
        static member Relax(s: DS, r: Core.Relaxation) : DP = no ()
        static member InTurn(s: DP seq) : DP = no ()
        static member Add(a: DP, b: DP) : DP = no ()
        member _.Scaled(w: float) : DP = no ()
        member _.KrylovSteps(w: int) : DP = no ()
        member _.ApplyTo(w: DS) : DP = no ()
        member _.Update(w: DS) : DP = no ()
        member _.Spectrum() : Core.Spectrum = no ()
        member _.Tree : Core.MethodTree = no ()
        member _.Choice : Core.AutoChoice | null = no ()

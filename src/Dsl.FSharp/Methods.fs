namespace Coarsen

/// How a spectral radius is found: Estimate.Lanczos, Estimate.PowerMethod or Estimate.Gershgorin.
type Estimate = Core.RadiusEstimate

/// A relaxation's D: Scaling.WeightedL1, Scaling.Diagonal, Scaling.Identity, Scaling.SymmetricGaussSeidel,
/// Scaling.NodeBlocks or Scaling.L1.
type Scaling = Core.RelaxationScaling

/// The damping ω of Richardson's smoother.
[<RequireQualifiedAccess>]
type Damping =
    /// 1.5/ρ of the unsmoothed coarse matrix, as in Sala's tables.
    | Coarse
    /// 1.5/ρ(A), which gives better additive methods.
    | Fine
    /// The given ω.
    | Fixed of omega: float

    override this.ToString() : string =
        match this with
        | Coarse -> "Damping.Coarse"
        | Fine -> "Damping.Fine"
        | Fixed omega -> $"Damping.Fixed {Text.number omega}"

/// A polynomial that smooths a prolongator. X is D⁻¹A, with the weighted ℓ1 diagonal D.
type Smoother =
    /// S = s_ν(X), Chebyshev's fourth kind.
    | Chebyshev of degree: int
    /// S² = s_ν(X)².
    | ChebyshevSquared of degree: int
    /// Z = (I − X)^ν.
    | Jacobi of degree: int
    /// (I − ωA)^k with Damping.Coarse and Estimate.Lanczos.
    | Richardson of steps: int
    /// (I − ωA)^k with another damping or estimate.
    | RichardsonWith of steps: int * damping: Damping * estimate: Estimate
    /// k recursive steps, which are s_ν(A/ρ(A)) with ν = (3^k − 1)/2.
    | RecursiveRichardson of steps: int
    /// As RecursiveRichardson, with another estimate of ρ(A).
    | RecursiveRichardsonWith of steps: int * estimate: Estimate
    /// I − MA, with the diagonal M that minimises its Frobenius norm.
    | Spai
    /// I − MA, with M on the pattern of A.
    | SpaiOnPattern
    /// I − 1.6X without its small entries, and nothing on a level that would fill in: for small aggregates.
    | FilteredJacobi
    /// ∏(I − X/tᵢ), for these roots tᵢ.
    | Roots of roots: float list
    /// Root-node interpolation with energy minimisation, on small aggregates: for rotated anisotropy.
    | MinimalEnergy

    member internal this.ToCore() : Core.ProlongatorSmoother =
        match this with
        | Chebyshev degree -> Core.ProlongatorSmoother.Chebyshev degree
        | ChebyshevSquared degree -> Core.ProlongatorSmoother.ChebyshevSquared degree
        | Jacobi degree -> Core.ProlongatorSmoother.Jacobi degree
        | Richardson steps -> Core.ProlongatorSmoother.Richardson steps
        | RichardsonWith(steps, Damping.Coarse, estimate) ->
            Core.ProlongatorSmoother.Richardson(steps, Core.RichardsonDamping.CoarseMatrix, estimate)
        | RichardsonWith(steps, Damping.Fine, estimate) ->
            Core.ProlongatorSmoother.Richardson(steps, Core.RichardsonDamping.FineMatrix, estimate)
        | RichardsonWith(steps, Damping.Fixed omega, _) -> Core.ProlongatorSmoother.DampedRichardson(steps, omega)
        | RecursiveRichardson steps -> Core.ProlongatorSmoother.RecursiveRichardson steps
        | RecursiveRichardsonWith(steps, estimate) -> Core.ProlongatorSmoother.RecursiveRichardson(steps, estimate)
        | Spai -> Core.ProlongatorSmoother.Spai
        | SpaiOnPattern -> Core.ProlongatorSmoother.SpaiOnPattern
        | FilteredJacobi -> Core.ProlongatorSmoother.FilteredJacobi
        | MinimalEnergy -> Core.ProlongatorSmoother.MinimalEnergy
        | Roots roots -> Core.ProlongatorSmoother.Roots(Stage.notNull "roots" roots)

    override this.ToString() : string =
        match this with
        | Chebyshev degree -> $"Chebyshev {degree}"
        | ChebyshevSquared degree -> $"ChebyshevSquared {degree}"
        | Jacobi degree -> $"Jacobi {degree}"
        | Richardson steps -> $"Richardson {steps}"
        | RichardsonWith(steps, damping, estimate) -> $"RichardsonWith({steps}, {damping}, Estimate.{estimate})"
        | RecursiveRichardson steps -> $"RecursiveRichardson {steps}"
        | RecursiveRichardsonWith(steps, estimate) -> $"RecursiveRichardsonWith({steps}, Estimate.{estimate})"
        | Spai -> "Spai"
        | SpaiOnPattern -> "SpaiOnPattern"
        | FilteredJacobi -> "FilteredJacobi"
        | MinimalEnergy -> "MinimalEnergy"
        | Roots roots -> "Roots " + Text.list (List.map Text.number roots)

/// The smoother that a cycle applies before and after its coarse correction.
[<RequireQualifiedAccess>]
type Relaxation =
    /// (1 − T²(√t))·s_ν(t), of degree 3ν + 1: what twoGrid and multigrid use.
    | Chebyshev of degree: int
    /// (1 − t)^ν.
    | Jacobi of degree: int
    /// s_ν(t) alone, of degree ν.
    | FourthKind of degree: int
    /// A relaxation with another D than the weighted ℓ1 diagonal.
    | Scaled of scaling: Scaling * relaxation: Relaxation
    /// ∏(1 − t/tᵢ), for these roots tᵢ.
    | Roots of roots: float list
    /// ν damped steps of block Jacobi, which solves for the `blockSize` unknowns of each node together.
    | BlockJacobi of degree: int

    member internal this.ToCore(scaling: Scaling) : Core.Relaxation =
        match this with
        | Chebyshev degree -> Core.Relaxation.Chebyshev(degree, scaling)
        | Jacobi degree -> Core.Relaxation.Jacobi(degree, scaling)
        | FourthKind degree -> Core.Relaxation.FourthKind(degree, scaling)
        | Scaled(_, BlockJacobi _) ->
            Stage.fail "Relaxation.BlockJacobi has its own D, the diagonal blocks. Leave out Relaxation.Scaled."
        | Scaled(other, relaxation) -> relaxation.ToCore other
        | Roots roots -> Core.Relaxation.Roots(Stage.notNull "roots" roots, scaling)
        | BlockJacobi degree -> Core.Relaxation.BlockJacobi degree

    override this.ToString() : string =
        match this with
        | Chebyshev degree -> $"Relaxation.Chebyshev {degree}"
        | Jacobi degree -> $"Relaxation.Jacobi {degree}"
        | FourthKind degree -> $"Relaxation.FourthKind {degree}"
        | Scaled(scaling, relaxation) -> $"Relaxation.Scaled(Scaling.{scaling}, {relaxation})"
        | Roots roots -> "Relaxation.Roots " + Text.list (List.map Text.number roots)
        | BlockJacobi degree -> $"Relaxation.BlockJacobi {degree}"

/// How a multilevel method solves each coarse problem with the cycle below it.
type Cycle =
    /// Once.
    | V
    /// Twice.
    | W
    /// k times, combined by a Chebyshev polynomial.
    | Amli of degree: int

    member internal this.ToCore() : Core.Cycle =
        match this with
        | V -> Core.Cycle.V
        | W -> Core.Cycle.W
        | Amli degree -> Core.Cycle.Amli degree

    override this.ToString() : string =
        match this with
        | V -> "V"
        | W -> "W"
        | Amli degree -> $"Amli {degree}"

/// How a Schwarz method solves the problem of each subdomain.
[<RequireQualifiedAccess>]
type LocalSolver =
    /// A sparse Cholesky factorisation: the default.
    | Exact
    /// Cholesky's method on the matrix's own pattern.
    | IncompleteCholesky
    /// The Chebyshev-like relaxation of degree 3ν + 1.
    | Polynomial of degree: int

    member internal this.ToCore() : Core.LocalSolver =
        match this with
        | Exact -> Core.LocalSolver.Exact
        | IncompleteCholesky -> Core.LocalSolver.IncompleteCholesky
        | Polynomial degree -> Core.LocalSolver.Polynomial degree

    override this.ToString() : string =
        match this with
        | Exact -> "LocalSolver.Exact"
        | IncompleteCholesky -> "LocalSolver.IncompleteCholesky"
        | Polynomial degree -> $"LocalSolver.Polynomial {degree}"

/// An option of spectralWith.
[<RequireQualifiedAccess>]
type Spectral =
    /// D_T = diag(A_T) with λmax computed, in place of the weighted ℓ1 diagonal with λmax = 1.
    | DiagonalScaling
    /// This many vectors to an agglomerate, whatever θ says.
    | Exactly of vectors: int
    /// No more than this many vectors to an agglomerate.
    | AtMost of vectors: int
    /// With aggregateBy on elements too, a shared node joins an agglomerate that is much stiffer there.
    | StiffestOwner

    override this.ToString() : string =
        match this with
        | DiagonalScaling -> "Spectral.DiagonalScaling"
        | Exactly vectors -> $"Spectral.Exactly {Text.integer vectors}"
        | AtMost vectors -> $"Spectral.AtMost {Text.integer vectors}"
        | StiffestOwner -> "Spectral.StiffestOwner"

namespace Coarsen.Core.Tests;

/// <summary>One preconditioner for each path that an application can take.</summary>
internal static class SamplePreconditioners
{
    public static TheoryData<string> Names =>
        ["auto", "two-grid", "polynomial prolongator", "Gauss–Seidel", "spectral", "W", "AMLI", "one-level", "additive", "hybrid", "multiplicative"];

    public static Preconditioner Create(string name, LinearSystem system)
    {
        CoarseSpace Space(int count, int degree) => CoarseSpace.FromAggregates(Aggregates.Into(system, count)).Smooth(ProlongatorSmoother.Chebyshev(degree));
        SchwarzSolver Schwarz(int overlap, LocalSolver local) => new(Subdomains.Create(system, 12, overlap), local);
        return name switch
        {
            "auto" => Auto.Create(system),
            "two-grid" => Multigrid.TwoGrid(Space(50, 2), Relaxation.Chebyshev(1)),
            "polynomial prolongator" => Multigrid.TwoGrid(Space(3, 8), Relaxation.FourthKind(3, RelaxationScaling.Identity)),
            "Gauss–Seidel" => Multigrid.TwoGrid(Space(50, 1), Relaxation.Jacobi(1, RelaxationScaling.SymmetricGaussSeidel)),
            "spectral" => Multigrid.TwoGrid(CoarseSpace.Spectral(Aggregates.Into(system, 60), 0.005), Relaxation.Chebyshev(1)),
            "W" => Multigrid.Create(Space(system.Unknowns / 9, 1), Cycle.W, Relaxation.Jacobi(1)),
            "AMLI" => Multigrid.Create(Space(system.Unknowns / 9, 0), Cycle.Amli(2), Relaxation.FourthKind(1)),
            "one-level" => Schwarz(0, LocalSolver.IncompleteCholesky).OneLevel(),
            "additive" => Schwarz(1, LocalSolver.Exact).Additive(Space(50, 0)),
            "hybrid" => Schwarz(0, LocalSolver.Exact).Hybrid(Space(50, 1)),
            _ => Schwarz(1, LocalSolver.Polynomial(1)).Multiplicative(Space(50, 1)),
        };
    }
}

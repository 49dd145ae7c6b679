using static Coarsen.Core.SetupPhase;

namespace Coarsen.Core.Tests.Composition;

/// <summary>Which phases a description lists on which level, and that they count all work once.</summary>
public sealed class PhaseTests
{
    private static readonly LinearSystem Square = LinearSystem.FromMesh(Mesh.UnitSquare(100));

    [Fact]
    public void EachLevelOfACycleHasItsPhases()
    {
        Preconditioner method = Multigrid.Create(Space().InSinglePrecision(), Cycle.V, Relaxation.FourthKind(2));
        int last = method.Describe().Levels.Count - 1;
        Assert.True(last >= 2);
        for (int level = 0; level < last; level++)
        {
            Assert.Superset(
                new HashSet<SetupPhase> { SetupPhase.Aggregation, ProlongatorSmoothing, GalerkinProduct, Storage },
                PhasesOf(method, level).ToHashSet());
        }

        Assert.Equal([Factorisation], PhasesOf(method, last));
        Assert.Contains("\n  setup of level 0, ms: checks ", method.ToString(), StringComparison.Ordinal);
        RequireSum(method);
    }

    [Fact]
    public void SharedWorkAndWorkOnOtherThreadsCountOnce()
    {
        CoarseSpace space = Space();
        var local = new SchwarzSolver(Subdomains.Create(Square, 8), LocalSolver.FromMethod(Auto.Create));
        Preconditioner[] methods = new Preconditioner[4];
        Parallel.For(0, methods.Length, index => methods[index] = local.Hybrid(space) + space.Correction());
        Assert.All(methods, RequireSum);
        Assert.All(methods, method => Assert.DoesNotContain(Trials, PhasesOf(method, 0)));
        Assert.Single(methods
            .Select(method => method.Describe().Phases.Single(each => each.Phase == GalerkinProduct))
            .Distinct());
    }

    [Fact]
    public void AnUpdateNeitherAggregatesNorTries()
    {
        Preconditioner method = Auto.Create(Square), updated = method.Update(Square);
        Assert.Contains(Trials, PhasesOf(method, 0));
        Assert.DoesNotContain(updated.Describe().Phases, each => each.Phase is SetupPhase.Aggregation or Trials);
        RequireSum(method);
        RequireSum(updated);
    }

    private static CoarseSpace Space() =>
        CoarseSpace.FromAggregates(Aggregates.ByStrength(Square, 0.2)).Smooth(ProlongatorSmoother.FilteredJacobi);

    private static IEnumerable<SetupPhase> PhasesOf(Preconditioner method, int level) =>
        method.Describe().Phases.Where(each => each.Level == level).Select(each => each.Phase);

    private static void RequireSum(Preconditioner method) =>
        Assert.Equal(method.SetupTime.Ticks, method.Describe().Phases.Sum(each => each.Time.Ticks));
}

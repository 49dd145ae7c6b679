using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>The default preconditioner. <see cref="Description.ChosenStages"/> says which public stages it consists of.</summary>
/// <remarks>
/// It is a V-cycle of smoothed aggregation by strength, in single precision where that is safe. A matrix that is unlike a
/// diffusion operator is tried on it, and where the cycle is slow it is factored, if that is cheap, or gets a spectral space.
/// </remarks>
public static class Auto
{
    internal const double Strength = 0.2;
    private const int Degree = 2;

    // Rounding to floats adds ε²κ to the relative energy of a correction, with ε² ≈ 4e-15.
    private const double LargestConditionInSingle = 1e12;

    // Below this smallest eigenvalue of B⁻¹A, conjugate gradients need more than about 70 iterations.
    private const double SlowBelow = 0.02;
    private const int TrialSteps = 20;

    // A factorisation is cheap up to these operations to an entry of A: the time of some hundreds of iterations.
    private const double MostFactorWork = 20_000;
    private const int MostEntriesToOrder = 20_000_000;

    private const int RowsPerAgglomerate = 400;
    private const double SpectralThreshold = 0.005;

    /// <summary>Chooses a method for the system, and sets it up.</summary>
    public static Preconditioner Create(LinearSystem system)
    {
        Require.NotNull(system);
        (Choice choice, TimeSpan time) = Timed.Run(() => Choose(system));
        return choice.Method.AsChosen(choice.Stages, time);
    }

    /// <summary>The V-cycle by strength and its stages, in single precision if one trial finds that safe.</summary>
    /// <param name="build">Makes the cycle, in single precision or not.</param>
    /// <param name="inverse">A cycle's operator.</param>
    /// <param name="scale">The scaling of the rows that makes the weighted ℓ1 diagonal the identity, and its range.</param>
    /// <param name="rows">Completes a maximum over all rows.</param>
    internal static (T Method, string Stages) ByStrength<T>(
        Func<bool, Relaxation, T> build, Func<T, Operator<double>> inverse, (double[] Own, double Lowest, double Highest) scale, RowSpace rows)
    {
        Relaxation relaxation = Relaxation.FourthKind(Degree);
        string space = Invariant($"aggregateByStrength {Strength} |> smooth FilteredJacobi");

        // The margin is for the coarse levels, whose scales spread further.
        return scale.Highest / scale.Lowest < 1e-6 * SingleLevel.WidestRange && build(true, relaxation) is var single && SuitsSingle(inverse(single), scale.Own, rows)
            ? (single, VCycleOn(space + " |> singlePrecision", Degree))
            : (build(false, relaxation), VCycleOn(space, Degree));
    }

    private static Choice Choose(LinearSystem system)
    {
        CoarseSpace space = CoarseSpace.FromAggregates(Aggregates.ByStrength(system, Strength)).Smooth(ProlongatorSmoother.FilteredJacobi);
        RowScales scales = system.Pinned.Scales;
        (Preconditioner method, string stages) = ByStrength(
            (single, relaxation) => Multigrid.Create(single ? space.InSinglePrecision() : space, Cycle.V, relaxation),
            cycle => cycle.Inverse,
            (scales.Equilibration, scales.EquilibrationRange.Lowest, scales.EquilibrationRange.Highest),
            RowSpace.Local);
        var choice = new Choice(method, stages);
        bool trusted = system.Options.NearNullspace.Count > 0 || RowSample.Of(system.Pinned).IsDiffusion;
        return trusted || method.Lanczos().Estimate(TrialSteps).Lowest > SlowBelow ? choice : Direct(system) ?? Spectral(system) ?? choice;
    }

    private static string VCycleOn(string space, int degree) => Invariant($"{space} |> multigridWith V (Relaxation.FourthKind {degree})");

    /// <summary>The growth of a smooth vector in one cycle measures the condition number.</summary>
    private static bool SuitsSingle(Operator<double> cycle, double[] scale, RowSpace rows)
    {
        using Rented<double> r = Pool.Rent<double>(scale.Length), z = Pool.Rent<double>(scale.Length);
        Loop.Ranges(scale.Length, (start, end) => TensorPrimitives.Reciprocal(scale.AsSpan(start..end), r.Span[start..end]));
        cycle.Apply(r.Span, z.Span);
        double[] growths = Loop.Map(scale.Length, (start, end) =>
        {
            TensorPrimitives.Multiply(z.Span[start..end], r.Span[start..end], z.Span[start..end]);
            double growth = Math.Abs(TensorPrimitives.MaxMagnitude<double>(z.Span[start..end]));
            return double.IsNaN(growth) ? double.PositiveInfinity : growth;
        });
        return rows.CompleteMaximum(growths.DefaultIfEmpty().Max()) < LargestConditionInSingle;
    }

    private static Choice? Direct(LinearSystem system) => system.NonZeros <= MostEntriesToOrder && new Supernodes(system.Pinned).Work <= MostFactorWork * system.NonZeros
        ? new(new SchwarzSolver(Subdomains.Create(system, 1)).OneLevel(), "subdomains 1 |> localSolver LocalSolver.Exact |> oneLevel")
        : null;

    /// <summary>Element matrices show the local eigenproblems the low-energy modes, which a bare matrix hides.</summary>
    private static Choice? Spectral(LinearSystem system)
    {
        int count = Math.Max(1, system.Unknowns / RowsPerAgglomerate);
        return system.Elements is null ? null : new(
            Multigrid.Create(CoarseSpace.Spectral(Aggregates.Into(system, count), SpectralThreshold).Smooth(ProlongatorSmoother.Chebyshev(1)), Cycle.V, Relaxation.FourthKind(2 * Degree)),
            VCycleOn(Invariant($"aggregateInto {count} |> spectral {SpectralThreshold} |> smooth (Chebyshev 1)"), 2 * Degree));
    }

    private sealed record Choice(Preconditioner Method, string Stages);
}

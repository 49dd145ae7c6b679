namespace Coarsen.Core;

/// <summary>A matrix and the coarse space below it, as a cycle uses them. Its rows may lie on several processes; the counts are over all.</summary>
internal interface ILevel<TSelf>
    where TSelf : class
{
    long CoarseRows { get; }

    /// <summary>The coarse rows at which coarsening stops.</summary>
    int Coarsest { get; }

    MatrixOperator<double> Matrix { get; }

    /// <summary>The matrix in the scaling in which its weighted ℓ1 diagonal is the identity.</summary>
    MatrixOperator<float> MatrixInSingle { get; }

    /// <summary>That scaling, for the coarse matrix.</summary>
    double[] CoarseEquilibration { get; }

    /// <summary>The exact inverse of the coarse matrix.</summary>
    Timed<Operator<double>> Inverse { get; }

    /// <summary>The same construction on the coarse matrix; null if that leaves this many rows or more.</summary>
    TSelf? Next(double ratio, double tooMany);

    /// <summary>Whether this level, so far below the finest, relaxes with twice the degree.</summary>
    bool RelaxesLonger(int depth, TSelf finest);

    Operator<double> Bind(Relaxation relaxation);

    Lanczos Spectrum(Operator<double> inverse);

    /// <summary>P · coarseInverse · Pᵀ.</summary>
    Operator<double> Correction(Operator<double> coarseInverse);

    /// <summary>The same between the scaled levels.</summary>
    Operator<float> Correction(Operator<float> coarseInverse);
}

/// <summary>Makes the levels of a multilevel method and joins them into a cycle, on one process or on many.</summary>
internal static class Hierarchy
{
    // A level that keeps this share of the rows is not worth its work.
    private const double TooMany = 0.7;

    /// <summary>Levels coarsen at the first one's rate, but into aggregates no wider than the 2ν + 1 nodes that a polynomial of reach ν smooths well.</summary>
    public static List<T> Below<T>(T first, Cycle cycle, double nodesPerAggregate, int reach, int dimension)
        where T : class, ILevel<T>
    {
        double smoothable = Math.Pow((2.0 * Math.Max(1, reach)) + 1, dimension);
        double ratio = Math.Max(Require.NotNull(cycle).SlowestCoarsening, Math.Min(nodesPerAggregate, smoothable));
        List<T> levels = [first];
        while (levels[^1].CoarseRows > first.Coarsest && levels[^1].Next(ratio, TooMany * levels[^1].CoarseRows) is { } next)
        {
            levels.Add(next);
        }

        return levels;
    }

    public static void RequireUsable(Cycle cycle, Relaxation relaxation, bool isSingle)
    {
        Require.NotNull(relaxation);
        if (isSingle && cycle != Cycle.V)
        {
            throw Require.Error($"Single precision needs the V-cycle: a second visit to a level would start from a residual that is mostly rounding. Use V, or double precision.");
        }
    }

    public static Operator<double> InDouble<T>(List<T> levels, Cycle cycle, Relaxation relaxation)
        where T : class, ILevel<T>
    {
        Operator<double> inverse = levels[^1].Inverse.Value;
        foreach (T level in Enumerable.Reverse(levels))
        {
            Operator<double> once = Cycle.Level(level.Matrix, level.Bind(On(level, levels, relaxation)), level.Correction(inverse));
            inverse = level == levels[0] ? once : cycle.CoarseSolver(level.Matrix, once, () => level.Spectrum(once));
        }

        return inverse;
    }

    /// <summary>The V-cycle on the scaled levels.</summary>
    public static Operator<float> InSingle<T>(List<T> levels, Relaxation relaxation)
        where T : class, ILevel<T>
    {
        Operator<float> inverse = new InDouble(levels[^1].Inverse.Value, Diagonals.Invert([.. levels[^1].CoarseEquilibration]));
        foreach (T level in Enumerable.Reverse(levels))
        {
            inverse = Cycle.Level(level.MatrixInSingle, On(level, levels, relaxation).Bind(level.MatrixInSingle), level.Correction(inverse));
        }

        return inverse;
    }

    /// <summary>Small aggregates make many levels, and a V-cycle loses a little on each. On the small ones that is cheap to make up for.</summary>
    private static Relaxation On<T>(T level, List<T> levels, Relaxation relaxation)
        where T : class, ILevel<T> => level.RelaxesLonger(levels.IndexOf(level), levels[0]) ? relaxation.Doubled() : relaxation;
}

namespace Coarsen.Core;

/// <summary>Finds the positions of an elastic body's nodes from its stiffness matrix, and so its rotations.</summary>
/// <remarks>
/// For an isotropic material and a field x with the gradient G, the <see cref="EdgeForms"/> are the integrals of
/// μ|G|² + ½(λ + μ)(tr G² + (tr G)²) and of (λ + (d + 1)μ)|G|². Their quotient is largest where G is a multiple of
/// the identity, so the highest eigenvector of Sx = θLx holds the positions, up to a shift and a scale. Nonlinear
/// conjugate gradients find it, with a scalar V-cycle for L as the preconditioner.
/// </remarks>
internal static class RotationRecovery
{
    // The positions' quotient lies between these for Poisson's ratios from 0 to 1/2, with a margin. A Laplacian for
    // each component has at most 1/2.
    private const double LowestQuotient = 0.7, HighestQuotient = 2.1;

    // With this squared residual the rotations serve about as well as the true ones. It takes 12 to 20 steps.
    private const double Tolerance = 2e-4;
    private const int MostSteps = 30;

    // The positions have a spread near 1. Diffusion with coupled components has a high quotient too, but no spread.
    private const double LeastSpread = 0.02;

    /// <summary>Gives a level its rigid-body modes if the options ask for it. Returns false if that fails.</summary>
    public static bool AddTo(LevelMatrix level, SystemOptions options)
    {
        if (!options.FindRotations)
        {
            return true;
        }

        if (options.BlockSize is not (2 or 3) || options.NearNullspace.Count > 0)
        {
            throw new CoarsenException(
                Invariant($"Finding the rotations needs a block size of 2 or 3 and no near-nullspace, but the block ")
                + Invariant($"size is {options.BlockSize}, with {options.NearNullspace.Count} vectors given."));
        }

        using IDisposable? phase = PhaseClock.Enter(SetupPhase.TentativeProlongator);
        if (level.InBlocks?.Blocks is not { Pattern.Rows: { IsUniform: true } nodes } a
            || nodes.Size != options.BlockSize)
        {
            return false;
        }

        var forms = new EdgeForms(a);
        if (CycleFor(forms, nodes) is not (var cycle, var scale)
            || Positions(forms, nodes.Rows, cycle, scale) is not { } positions)
        {
            return false;
        }

        level.NearNullspace = RigidModes(positions, nodes) with { NodeOf = level.NearNullspace!.NodeOf };
        return true;
    }

    /// <summary>The V-cycle for one component of L, and its scaling; null if floats do not hold it.</summary>
    private static (Operator<double> Cycle, double[] Scale)? CycleFor(EdgeForms forms, NodeLayout nodes)
    {
        // The shift is of the order of the lowest eigenvalue that is not zero.
        var laplacian = new WholeMatrix(forms.Laplacian(0.2 * Math.Pow(nodes.Count, -2.0 / nodes.Size)));
        double[] scale = laplacian.Equilibration().Own;
        if (!SinglePrecision.Fits(laplacian))
        {
            return null;
        }

        Aggregation rule = Aggregation.ByStrength(Auto.Strength);
        var aggregates = AggregationTentative.Create(rule.Label(laplacian), null, rule);
        CoarseLevel space = new CoarseLevel(laplacian, new(aggregates, default), new(), [])
            .With(new Recipe([ProlongatorSmoother.FilteredJacobi], IsSingle: true));
        return (Hierarchy.Multigrid(space, Cycle.V, Relaxation.FourthKind(1), 1, 2).Operator, scale);
    }

    [MethodImpl(Jit.Hot)]
    private static double[]? Positions(EdgeForms forms, int n, Operator<double> cycle, double[] scale)
    {
        using var work = Pool.Rent<double>(checked(7 * n));
        work.Span.Clear();
        double[] x = new double[n];
        Span<double> sx = work.Span[..n], lx = work.Span.Slice(n, n), r = work.Span.Slice(2 * n, n);
        Span<double> p = work.Span.Slice(3 * n, n), sp = work.Span.Slice(4 * n, n), lp = work.Span.Slice(5 * n, n);
        Span<double> z = work.Span[(6 * n)..];
        var random = new SeededRandom(1);
        for (int row = 0, d = n / scale.Length; row < n; row++)
        {
            r[row] = scale[row / d] > 0 ? (random.NextDouble() - 0.5) / scale[row / d] : 0;
        }

        RowSpace rows = RowSpace.Local;
        OnComponents(cycle, r, x);
        forms.Apply(x, sx, lx);
        double norm = rows.Dot(x, lx), quotient = rows.Dot(x, sx) / norm, before = double.PositiveInfinity;
        for (int step = 0; step < MostSteps && norm > 0 && quotient < HighestQuotient; step++)
        {
            var residual = new Update<double>(r) { First = new(1, sx), Second = new(-quotient, lx), DotWith = z };
            double overlap = residual.Run();
            OnComponents(cycle, r, z);
            double now = rows.Dot(z, r), beta = Math.Max(0, now - overlap) / before;
            if (!(now > Tolerance * norm))
            {
                break;
            }

            double slope = new Update<double>(p) { First = new(1, z), Second = new(beta, p), DotWith = r }.Run();
            forms.Apply(p, sp, lp);

            // The quotient of x + tp is largest at a root of c₂t² + c₁t + c₀.
            double mixed = rows.Dot(p, lx), length = rows.Dot(p, lp), curve = rows.Dot(p, sp) - (quotient * length);
            double c2 = (curve * mixed) - (slope * length), c1 = curve * norm, c0 = slope * norm;
            double t = 2 * c0 / (Math.Sqrt((c1 * c1) - (4 * c2 * c0)) - c1);
            DenseVectors.AddScaled(t, p, x);
            DenseVectors.AddScaled(t, sp, sx);
            DenseVectors.AddScaled(t, lp, lx);
            norm += t * ((2 * mixed) + (t * length));
            (quotient, before) = (quotient + (t * ((2 * slope) + (t * curve)) / norm), now);
        }

        bool isHigh = norm > 0 && quotient is > LowestQuotient and < HighestQuotient;
        return isHigh && Spread(x, lx, n / scale.Length, norm) > LeastSpread ? x : null;
    }

    /// <summary>The determinant of the components' Gram matrix in L, scaled so that its diagonal has mean 1.</summary>
    [MethodImpl(Jit.Hot)]
    private static double Spread(ReadOnlySpan<double> x, ReadOnlySpan<double> lx, int d, double norm)
    {
        Span<double> g = [0, 0, 0, 0, 0, 0, 0, 0, d == 2 ? 1 : 0];
        double unit = d / norm;
        for (int first = 0; first < x.Length; first += d)
        {
            for (int i = 0; i < d; i++)
            {
                for (int j = i; j < d; j++)
                {
                    g[(3 * i) + j] += x[first + i] * lx[first + j] * unit;
                }
            }
        }

        return (g[0] * g[4] * g[8]) + (2 * g[1] * g[2] * g[5])
            - (g[0] * g[5] * g[5]) - (g[4] * g[2] * g[2]) - (g[8] * g[1] * g[1]);
    }

    [MethodImpl(Jit.Hot)]
    private static void OnComponents(Operator<double> scalar, ReadOnlySpan<double> x, Span<double> y)
    {
        (int count, int dimension) = (scalar.Rows, x.Length / scalar.Rows);
        using Rented<double> from = Pool.Rent<double>(count), to = Pool.Rent<double>(count);
        Span<double> input = from.Span, output = to.Span;
        for (int component = 0; component < dimension; component++)
        {
            for (int node = 0; node < count; node++)
            {
                input[node] = x[(node * dimension) + component];
            }

            scalar.Apply(input, output);
            for (int node = 0; node < count; node++)
            {
                y[(node * dimension) + component] = output[node];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static NearNullspace RigidModes(double[] x, NodeLayout nodes)
    {
        double unit = RowSpace.Local.Normalizer(x);
        int d = nodes.Size, modes = d * (d + 1) / 2;
        double[] values = new double[checked(nodes.Rows * modes)];
        for (int first = 0; first < nodes.Rows; first += d)
        {
            for (int i = 0, rotation = d; i < d; i++)
            {
                values[((first + i) * modes) + i] = 1;
                for (int j = 0; j < i; j++, rotation++)
                {
                    values[((first + i) * modes) + rotation] = unit * x[first + j];
                    values[((first + j) * modes) + rotation] = -unit * x[first + i];
                }
            }
        }

        return new(modes, values, null);
    }
}

namespace Coarsen.Mpi;

/// <summary>One level of a hierarchy: its smoothed prolongator, and the coarse matrix PᵀAP.</summary>
/// <remarks>
/// A polynomial of degree ν reaches ν layers of rows. Each rank fetches those once and runs the core's smoother on them,
/// which gives its own rows of P exactly as one process would.
/// </remarks>
internal sealed class Level : ILevel<Level>
{
    private readonly Recipe recipe;
    private readonly Lazy<Timed<Operator<double>>> inverse;
    private readonly (Operator<double> Up, Operator<double> Down)? inDouble;
    private readonly (MatrixOperator<float> Up, MatrixOperator<float> Down)? inSingle;

    private Level(DistributedMatrix a, Basis basis, Recipe recipe)
    {
        (Fine, Basis, this.recipe) = (a, basis, recipe);
        ProlongatorSmoother[] smoothers = [.. recipe.Smoothers.Where(smoother => smoother.Reach > 0 && basis.Columns.Total > 0)
            .Select(smoother => smoother.WithRadius((damping, estimate) => Radius(damping == RichardsonDamping.FineMatrix ? a : Unsmoothed(), estimate)))];
        int reach = smoothers.Sum(smoother => smoother.Reach);
        DistributedMatrix wide = reach > 1 ? a.Widened(reach) : a;
        (Tentative tentative, Halo columns) = basis.Over(wide.Columns);
        inverse = Timed.Later(Invert);
        using IDisposable? step = Setup.Begin(SetupStep.GalerkinProduct);
        if (recipe is { IsSingle: true, DropTolerance: 0 } && smoothers is [var only] && only == ProlongatorSmoother.FilteredJacobi && tentative.CoarseNearNullspace is null)
        {
            (MatrixOperator<float> up, MatrixOperator<float> down, Coarse) = EllpackTransfer.Create(a, tentative.AggregateOf!, columns);
            inSingle = (up, down);
            return;
        }

        CsrMatrix smoothed = Transfer.Smoothed(tentative, Transfer.Bind(wide.Local, tentative, smoothers), recipe.DropTolerance);
        DistributedMatrix p = new DistributedMatrix(smoothed, a.Rows, columns).Extended(a.Columns);
        CsrMatrix r = p.OwnRows.Transpose();
        Coarse = WithSprings(a.Galerkin(p, r), p.Columns, Transfer.DiagonalEnergies(a.Local, r));
        inSingle = recipe.IsSingle ? (new HaloProduct<float>(p.Split), new TransposedProduct<float>(p, r)) : null;
        inDouble = recipe.IsSingle ? null : (new HaloProduct<double>(p.Split), new TransposedProduct<double>(p, r));
    }

    public DistributedMatrix Fine { get; }

    public Basis Basis { get; }

    public DistributedMatrix Coarse { get; }

    public long CoarseRows => Coarse.Rows.Total;

    public int Coarsest => Basis.Coarsest;

    public MatrixOperator<double> Matrix => Fine.Operator;

    public MatrixOperator<float> MatrixInSingle => Fine.InSingle;

    public double[] CoarseEquilibration => Coarse.Equilibration().Own;

    /// <summary>The exact inverse of the coarse matrix, which rank 0 factors.</summary>
    public Timed<Operator<double>> Inverse => inverse.Value;

    public static Level Create(DistributedMatrix a, Basis basis, Recipe recipe)
    {
        // Sliced now, while the interior that aggregation has used is still there.
        _ = recipe.IsSingle ? a.InSingle.Rows : a.Operator.Rows;
        Leftovers.Release(a);
        var level = new Level(a, basis, recipe);
        Leftovers.Release(a);
        return level;
    }

    public Level? Next(double ratio, double tooMany) => Basis.Next(Coarse, ratio) is var next && next.Columns.Total < tooMany ? Create(Coarse, next, recipe) : null;

    /// <summary>By depth: aggregates that end at the ranks' borders leave larger levels than one process has, and lose more on them.</summary>
    public bool RelaxesLonger(int depth, Level finest) => finest.Basis.IsByStrength && depth >= 2;

    public Operator<double> Bind(Relaxation relaxation) => relaxation.Bind(Matrix, Fine.Local.Scales.WeightedL1[..Fine.Rows.Count]);

    public Lanczos Spectrum(Operator<double> inverse) => Fine.Spectrum(inverse);

    public Operator<double> Correction(Operator<double> coarseInverse) => inDouble is var (up, down)
        ? new Composition<double>(up, new Composition<double>(coarseInverse, down))
        : throw Require.Error($"Single precision is for twoGrid and multigrid. Leave it out for a Schwarz method.");

    public Operator<float> Correction(Operator<float> coarseInverse)
    {
        (double[] scale, double lowest, double highest) = Fine.Equilibration();
        double middle = highest <= SingleLevel.WidestRange * lowest
            ? Math.Sqrt(lowest) * Math.Sqrt(highest)
            : throw Require.Error($"The matrix's diagonal spans too many orders of magnitude for single precision. Use double precision.");
        float[] coarseScale = ScaledCorrection.Rounded(CoarseEquilibration, middle, invert: false);
        return new ScaledCorrection(inSingle!.Value, ScaledCorrection.Rounded(scale, middle, invert: true), coarseScale, coarseInverse);
    }

    /// <summary>Adds <see cref="Transfer.Spring"/>, from this rank's terms of the energies in diag(A) over a halo.</summary>
    private static DistributedMatrix WithSprings(DistributedMatrix coarse, Halo halo, double[] energies)
    {
        halo.AddBack(energies.AsSpan(halo.Own), energies);
        Entry[] springs = [.. coarse.Rows.Indices().Zip(Diagonals.Of(coarse.Local).Zip(energies, Transfer.Spring), (row, spring) => new Entry(row, row, spring)).Where(entry => entry.Value > 0)];
        return World.Any(springs.Length > 0) ? coarse.SquareWith(springs) : coarse;
    }

    private static double Radius(DistributedMatrix a, RadiusEstimate estimate) =>
        SpectralRadius.Of(a.Operator, World.Max(SpectralRadius.Gershgorin(a.OwnRows)), estimate, new DistributedRowSpace());

    /// <summary>The coarse matrix of the basis with the largest entry of each column scaled to 1.</summary>
    private DistributedMatrix Unsmoothed()
    {
        (Tentative own, Halo columns) = Basis.Over(new Halo(Fine.Rows, []));
        CsrMatrix scaled = Diagonals.Scaled(own.Prolongator, null, Diagonals.Invert(Diagonals.ColumnPeaks(own.Prolongator)));
        DistributedMatrix p = new DistributedMatrix(scaled, Fine.Rows, columns).Extended(Fine.Columns);
        return Fine.Galerkin(p, p.OwnRows.Transpose());
    }

    private Operator<double> Invert()
    {
        Layout rows = Coarse.Rows;
        Arrays.RequireRoom(World.Sum(Coarse.NonZeros), 60, "The coarse matrix on one rank", "Lower the number of aggregates or the smoother's degree ν, or use multigrid.");
        var all = new Halo(rows, World.Rank > 0 ? [] : [.. Enumerable.Range(rows.Count, (int)rows.Total - rows.Count).Select(row => (long)row)]);
        Entry[] others = Coarse.Fetch(all);
        if (World.Rank > 0)
        {
            return new OnHalo(all, new Diagonal<double>(rows.Count, null, 0));
        }

        // A zero that was sent is not stored, though its mirror image may be, and a factorisation needs a symmetric pattern.
        CsrMatrix whole = Coarse.Plus(others, all, all);
        return new OnHalo(all, CoarseSpace.Invert(SparseProducts.Add(0.5, whole, 0.5, whole.Transpose())));
    }
}

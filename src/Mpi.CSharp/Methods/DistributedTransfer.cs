namespace Coarsen.Mpi;

/// <summary>A smoothed prolongator over distributed rows, and the coarse matrix PᵀAP.</summary>
/// <remarks>
/// A polynomial of degree ν reaches ν layers of rows. Each rank fetches those once and runs the core's smoother on them,
/// which gives its own rows of P exactly as one process would.
/// </remarks>
internal sealed class DistributedTransfer : Transfer
{
    private readonly (Operator<double>, Operator<double>)? inDouble;
    private readonly (MatrixOperator<float>, MatrixOperator<float>)? inSingle;

    public DistributedTransfer(DistributedMatrix a, Basis basis, Recipe recipe)
    {
        ProlongatorSmoother[] smoothers = [.. recipe.Smoothers
            .Where(smoother => smoother.Reach > 0 && basis.Columns.Total > 0)
            .Select(smoother => smoother.WithRadius((damping, estimate) =>
                Radius(damping == RichardsonDamping.FineMatrix ? a : Unsmoothed(a, basis), estimate)))];
        int reach = smoothers.Sum(smoother => smoother.Reach);
        DistributedMatrix wide = reach > 1 ? a.Widened(reach) : a;
        (Tentative tentative, Halo columns) = basis.Over(wide.Columns);
        using IDisposable? step = Setup.Begin(SetupStep.GalerkinProduct);
        if (recipe is { IsSingle: true, DropTolerance: 0 } && smoothers is [var only]
            && only == ProlongatorSmoother.FilteredJacobi && tentative.CoarseNearNullspace is null)
        {
            (MatrixOperator<float> up, MatrixOperator<float> down, Coarse) =
                EllpackTransfer.Create(a, tentative.AggregateOf!, columns);
            inSingle = (up, down);
            return;
        }

        BoundSmoother[] bound = ProlongatorStorage.Bind(wide.Local, tentative, smoothers);
        CsrMatrix smoothed = ProlongatorStorage.Smoothed(tentative, bound, recipe.DropTolerance);
        DistributedMatrix p = new DistributedMatrix(smoothed, a.Rows, columns).Extended(a.Columns);
        CsrMatrix r = p.OwnRows.Transpose();
        Coarse = Shifted(a.Galerkin(p, r), p.Columns, GalerkinChecks.DiagonalEnergies(a.Local, r));
        inSingle = recipe.IsSingle ? (new HaloProduct<float>(p.Split), new TransposedProduct<float>(p, r)) : null;
        inDouble = recipe.IsSingle ? null : (new HaloProduct<double>(p.Split), new TransposedProduct<double>(p, r));
        Coarse.NearNullspace = basis.Modes;
    }

    public override LevelMatrix Coarse { get; }

    public override (Operator<double> Prolong, Operator<double> Restrict) InDouble => inDouble!.Value;

    public override (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle => inSingle!.Value;

    /// <summary>Adds <see cref="GalerkinChecks.DiagonalShift"/>, from this rank's terms of the energies in diag(A) over a halo.</summary>
    private static DistributedMatrix Shifted(DistributedMatrix coarse, Halo halo, double[] energies)
    {
        halo.AddBack(energies.AsSpan(halo.Own), energies);
        Entry[] shifts = [.. coarse.Rows.Indices().Zip(Diagonals.Of(coarse.Local).Zip(energies, GalerkinChecks.DiagonalShift), (row, shift) => new Entry(row, row, shift)).Where(entry => entry.Value > 0)];
        return World.Any(shifts.Length > 0) ? coarse.SquareWith(shifts) : coarse;
    }

    private static double Radius(DistributedMatrix a, RadiusEstimate estimate) =>
        SpectralRadius.Of(a.Operator, World.Max(SpectralRadius.Gershgorin(a.OwnRows)), estimate, new DistributedRowSpace());

    /// <summary>The coarse matrix of the basis with the largest entry of each column scaled to 1.</summary>
    private static DistributedMatrix Unsmoothed(DistributedMatrix a, Basis basis)
    {
        (Tentative own, Halo columns) = basis.Over(new Halo(a.Rows, []));
        CsrMatrix scaled = Diagonals.Scaled(own.Prolongator, null, Diagonals.Invert(Diagonals.ColumnPeaks(own.Prolongator)));
        DistributedMatrix p = new DistributedMatrix(scaled, a.Rows, columns).Extended(a.Columns);
        return a.Galerkin(p, p.OwnRows.Transpose());
    }
}

namespace Coarsen.Mpi;

/// <summary>A smoothed prolongator over distributed rows, and the coarse matrix PᵀAP.</summary>
/// <remarks>
/// A polynomial of degree ν reaches ν layers of rows. Each rank fetches those once and runs the core's smoother on them,
/// which gives its own rows of P exactly as one process would. Coarse vectors are short, so each is copied beside its
/// ghosts, and the core's kernels see one local matrix.
/// </remarks>
internal sealed class DistributedTransfer : Transfer
{
    private readonly Halo halo;
    private readonly IProlongator p;

    public DistributedTransfer(DistributedMatrix a, Basis basis, Recipe recipe)
    {
        ProlongatorSmoother[] smoothers = [.. recipe.Smoothers
            .Where(smoother => smoother.Reach > 0 && basis.CoarseRows > 0)
            .Select(smoother => smoother.WithRadius((damping, estimate) =>
                SpectralRadius.Of(damping == RichardsonDamping.FineMatrix ? a : Unsmoothed(a, basis), estimate)))];
        bool onRoots = recipe is { IsSingle: true, DropTolerance: 0 } && basis.Modes is null
            && smoothers is [var first] && first == ProlongatorSmoother.MinimalEnergy;
        int reach = onRoots ? 1 : smoothers.Sum(smoother => smoother.Reach);
        DistributedMatrix wide = reach > 1 ? a.Widened(reach) : a;
        (Tentative tentative, halo) = basis.Over(wide.Columns);
        using IDisposable? step = Setup.Begin(SetupStep.GalerkinProduct);
        SparsifiedMatrix.RequireSuited(recipe, basis.Modes is null);
        if (basis is { HasSmallAggregates: true, CoarseRows: > 0 } && BlockTransfer.Suits(a, basis.Modes, recipe))
        {
            var blocks = BlockSmoothing.Apply(a, new(tentative.Prolongator, tentative.CoarseNearNullspace!));
            var border = new DistributedMatrix(blocks.ToCsr(a.Columns.Shared), a.Rows, halo).Extended(a.Columns);
            (int[] places, halo) = (border.Columns.PlacesOf(halo), border.Columns);
            blocks = blocks.WithGhosts(a.RowCount, border.Local, places, halo.Extend(basis.Modes)!.NodeOf!);
            p = blocks;
            (Coarse = Galerkin.Of(a, blocks, halo)).NearNullspace = basis.Modes;
            return;
        }

        if (recipe is { IsSingle: true, DropTolerance: 0 } or { IsSparsified: true } && smoothers is [var only]
            && (onRoots || only == ProlongatorSmoother.FilteredJacobi) && tentative.CoarseNearNullspace is null)
        {
            Ellpack smoothed = onRoots
                ? RootNodeInterpolation.Prolongator(a.Local, a.RowCount, tentative.AggregateOf!, halo.Size)
                : FilteredJacobi.SmoothConstants(a.Local, tentative.AggregateOf!, halo.Size, !recipe.IsSparsified);
            p = StoredProlongator.Of(new Ellpack(smoothed, a.RowCount, halo.Size));
            Coarse = recipe.IsSparsified
                ? DistributedMatrix.Summed(SparsifiedMatrix.Of(a.Local, a.RowCount, tentative), halo)
                : Galerkin.Of(a, smoothed, (PlainRows<float>)p.InSingle.Restrict, halo);
            return;
        }

        BoundSmoother[] bound = ProlongatorStorage.Bind(wide.Local, tentative, smoothers);
        CsrMatrix rows = ProlongatorStorage.Smoothed(tentative, bound, recipe.DropTolerance);
        var own = new DistributedMatrix(rows, a.Rows, halo);
        (Coarse = Galerkin.Of(a, own)).NearNullspace = basis.Modes;
        (halo, int[] columns) = halo.Tightened(rows.Indices[..own.NonZeros]);
        p = StoredProlongator.Of(new CsrMatrix(halo.Size, own.OwnRows.Starts, columns, rows.Entries[..own.NonZeros]));
    }

    public override LevelMatrix Coarse { get; }

    public override (Operator<double> Prolong, Operator<double> Restrict) InDouble =>
        (new GhostProduct<double>(halo, p.InDouble.Prolong), new SummedProduct<double>(halo, p.InDouble.Restrict));

    public override (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle =>
        (new GhostProduct<float>(halo, p.InSingle.Prolong), new SummedProduct<float>(halo, p.InSingle.Restrict));

    /// <summary>The coarse matrix of the basis with the largest entry of each column scaled to 1.</summary>
    private static DistributedMatrix Unsmoothed(DistributedMatrix a, Basis basis)
    {
        (Tentative own, Halo columns) = basis.Over(new Halo(a.Rows, []));
        return Galerkin.Of(a, new DistributedMatrix(Diagonals.WithUnitPeaks(own.Prolongator), a.Rows, columns));
    }
}

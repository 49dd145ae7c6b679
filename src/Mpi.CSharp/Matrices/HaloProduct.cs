using System.Numerics;

namespace Coarsen.Mpi;

/// <summary>A product with distributed rows. The interior's fused pass runs while the messages travel, and what they bring is added after it.</summary>
internal abstract class OverlappedProduct<T>(SlicedMatrix<T> interior) : MatrixOperator<T>(interior.Rows, interior.Columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Runs the interior's pass, waits for the messages, and returns the dot product so far.</summary>
    [MethodImpl(Jit.Hot)]
    protected double PassInterior(double weight, ReadOnlySpan<T> x, scoped in Update<T> update, ReadOnlySpan<nint> requests)
    {
        double dot = interior.Pass(weight, x, update);
        World.Wait(requests);
        return dot;
    }

    /// <summary>Adds terms of the product to some rows of a finished update, and returns the dot product with them.</summary>
    [MethodImpl(Jit.Hot)]
    protected static double AddLate(double weight, ReadOnlySpan<int> rows, ReadOnlySpan<T> terms, scoped in Update<T> update, double dot)
    {
        Span<T> result = update.Result;
        ReadOnlySpan<T> scale = update.Scale, other = update.DotWith;
        T factor = T.CreateTruncating(weight);
        bool squares = other.Overlaps(result);
        for (int i = 0; i < rows.Length; i++)
        {
            int row = rows[i];
            T change = factor * terms[i] * (scale.IsEmpty ? T.One : scale[row]);
            result[row] += change;
            dot += other.IsEmpty ? 0 : double.CreateTruncating(change * other[row]);
        }

        // A small residual's norm would drown in the squares of the unfinished rows.
        return squares && !rows.IsEmpty ? new Update<T>(result) { First = new(1, result), DotWith = result }.Run() : dot;
    }
}

/// <summary>A, or SAS for a diagonal S: each rank reads the ghosts of the vector.</summary>
internal sealed class HaloProduct<T> : OverlappedProduct<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Halo halo;
    private readonly int[] borderRows;
    private readonly SlicedMatrix<T> border;

    /// <summary>Collective. The scale is that of the own rows.</summary>
    public HaloProduct(SplitRows rows, double[]? scale = null)
        : base(new SlicedMatrix<T>(rows.Interior, scale, scale))
    {
        (halo, borderRows) = (rows.Halo, rows.BorderRows);
        border = new SlicedMatrix<T>(rows.Border, scale is null ? null : Arrays.Gather(scale, borderRows), scale is null ? null : halo.GhostsOf<double>(scale));
    }

    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update)
    {
        using Rented<T> shared = Pool.Rent<T>(halo.Shared.Length), ghosts = Pool.Rent<T>(halo.Ghosts.Length), terms = Pool.Rent<T>(borderRows.Length);
        using var requests = Pool.Rent<nint>(halo.MessageCount);
        halo.Pack(x, shared.Span);
        halo.Start(shared.Span, ghosts.Span, requests.Span);
        double dot = PassInterior(weight, x, update, requests.Span);
        border.Apply(ghosts.Span, terms.Span);
        return AddLate(weight, borderRows, terms.Span, update, dot);
    }
}

/// <summary>Pᵀ: each rank sends its terms for the ghosts to their owners.</summary>
internal sealed class TransposedProduct<T> : OverlappedProduct<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Halo halo;
    private readonly SlicedMatrix<T> border;

    /// <summary>Collective. The transpose is that of P's own rows, with a row to each local column.</summary>
    public TransposedProduct(DistributedMatrix p, CsrMatrix transpose)
        : base(new SlicedMatrix<T>(new CsrMatrix(transpose.ColumnCount, transpose.Starts[..(p.Columns.Own + 1)], transpose.Indices, transpose.Entries)))
    {
        halo = p.Split.Halo;
        CsrMatrix rows = Submatrices.Select(transpose, Array.ConvertAll(halo.Ghosts, p.Columns.LocalOf), Arrays.Identity(transpose.ColumnCount), transpose.ColumnCount);
        border = new SlicedMatrix<T>(rows);
    }

    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update)
    {
        using Rented<T> shared = Pool.Rent<T>(halo.Shared.Length), ghosts = Pool.Rent<T>(halo.Ghosts.Length);
        using var requests = Pool.Rent<nint>(halo.MessageCount);
        border.Apply(x, ghosts.Span);
        halo.Start(shared.Span, ghosts.Span, requests.Span, back: true);
        double dot = PassInterior(weight, x, update, requests.Span);
        return AddLate(weight, halo.Shared, shared.Span, update, dot);
    }
}

using System.Numerics;

namespace Coarsen.Mpi;

/// <summary>The product with distributed rows: A, or SAS for a diagonal S that is given on the own rows.</summary>
/// <remarks>The interior's fused pass runs while the ghosts travel, and their terms are added after it.</remarks>
internal sealed class HaloProduct<T>(SplitRows rows, double[]? scale = null)
    : MatrixOperator<T>(rows.Halo.Own, rows.Halo.Own)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Halo halo = rows.Halo;
    private readonly int[] borderRows = rows.BorderRows;
    private readonly MatrixOperator<T> interior =
        StencilMatrix<T>.Of(rows.Interior, scale) ?? (TiledMatrix<T>)new SlicedMatrix<T>(rows.Interior, scale, scale);
    private readonly SlicedMatrix<T> border = scale is null
        ? new(rows.Border)
        : new(rows.Border, Arrays.Gather(scale, rows.BorderRows), rows.Halo.GhostsOf(scale));

    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update)
    {
        using Rented<T> shared = Pool.Rent<T>(halo.Shared.Length), ghosts = Pool.Rent<T>(halo.Ghosts.Length);
        using var terms = Pool.Rent<T>(borderRows.Length);
        using var requests = Pool.Rent<nint>(halo.MessageCount);
        halo.Pack(x, shared.Span);
        halo.Start(shared.Span, ghosts.Span, requests.Span);
        double dot = interior.Pass(weight, x, update);
        World.Wait(requests.Span);
        border.Apply(ghosts.Span, terms.Span);
        return AddLate(T.CreateTruncating(weight), terms.Span, update, dot);
    }

    /// <summary>Adds the border's terms to a finished update, and returns the dot product with them.</summary>
    [MethodImpl(Jit.Hot)]
    private double AddLate(T weight, ReadOnlySpan<T> terms, scoped in Update<T> update, double dot)
    {
        Span<T> result = update.Result;
        ReadOnlySpan<T> rowScale = update.Scale, other = update.DotWith;
        for (int i = 0; i < borderRows.Length; i++)
        {
            int row = borderRows[i];
            T change = weight * terms[i] * (rowScale.IsEmpty ? T.One : rowScale[row]);
            result[row] += change;
            dot += other.IsEmpty ? 0 : double.CreateTruncating(change * other[row]);
        }

        // A small residual's norm would drown in the squares of the unfinished rows.
        bool squares = other.Overlaps(result) && borderRows.Length > 0;
        return squares ? new Update<T>(result) { First = new(1, result), DotWith = result }.Run() : dot;
    }
}

using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>
/// A stand-in for the PᵀAP of <see cref="FilteredJacobi"/>, which couples only the aggregates that touch.
/// </summary>
/// <remarks>
/// An unsmoothed basis function drops from 1 to 0 across the face between its aggregate I and another, J. The smoothed
/// ones spread that drop, and leave about p(i, I) − p(i, J) of it to the couplings of a row i of I. Each coupling
/// across a face is weighted so, the two sides are averaged, and a face whose sum is positive is left out. The diagonal
/// keeps the row sums of the unsmoothed coarse matrix. So the result is diagonally dominant, and hence semidefinite.
/// </remarks>
internal sealed class SparsifiedMatrix
{
    // At the corner of an aggregate the estimate is near zero, though the row's couplings still carry their share.
    private const float LeastWeight = 0.3f;
    private const int Lanes = JacobiRows.Lanes;
    private const int Ahead = 3 * Lanes;

    private readonly CsrMatrix a;
    private readonly IndexLists members;
    private readonly JacobiRows step;
    private readonly RowAccumulator sums;

    private SparsifiedMatrix(CsrMatrix a, int[] labels, IndexLists members) =>
        (this.a, this.members, step, sums) = (a, members, new(a, labels, lumps: false), new(members.Count));

    /// <summary>The part that the first rows of A give. The parts of all processes add up to the matrix.</summary>
    public static CsrMatrix Of(CsrMatrix a, int ownRows, Tentative constants)
    {
        (int[] labels, int count) = (constants.AggregateOf!, constants.Size);
        using IDisposable? phase = Setup.Begin(SetupStep.GalerkinProduct);
        var members = IndexLists.Group(labels.AsSpan(0, ownRows), count);
        CsrMatrix oneSided = RowBuilder.Build(
            count,
            count,
            Math.Clamp(count / 64, 4, 1024),
            () => new SparsifiedMatrix(a, labels, members),
            (start, end, own, buffer, lengths) => own.Write(start, end, buffer, lengths),
            a.RowCount);
        CsrMatrix mean = SparseProducts.Add(0.5, oneSided, 0.5, oneSided.Transpose());
        Loop.Ranges(count, (start, end) => CompleteDiagonal(mean, start, end), mean.RowsPerTask);
        return GalerkinChecks.RequireFinite(mean);
    }

    /// <summary>Whether the aggregates of a sparsified level have more neighbours than those of a mesh.</summary>
    /// <remarks>Only then is the next level sparsified too: on a mesh, that would cost iterations.</remarks>
    public static bool WouldFillIn(MatrixSize level) => level.NonZeros > 27 * level.Unknowns;

    /// <summary>Refuses to sparsify with other basis functions than those that the weights stand for.</summary>
    public static void RequireSuited(Recipe recipe, bool hasConstants)
    {
        if (!recipe.IsSparsified)
        {
            return;
        }

        if (recipe is not { DropTolerance: 0, Smoothers: [var only] } || only != ProlongatorSmoother.FilteredJacobi)
        {
            throw new CoarsenException(
                "A sparsified coarse matrix needs FilteredJacobi as the only smoother of the prolongator, and no drop "
                + "tolerance. Smooth in that way, or leave out sparsify.");
        }

        if (!hasConstants)
        {
            throw new CoarsenException(
                "A sparsified coarse matrix needs one constant on each aggregate. This coarse space has other basis "
                + "functions: those of a block size, a near-nullspace, a matrix with scaled rows and columns, a "
                + "spectral space, a grid or a given basis. Leave out sparsify.");
        }
    }

    /// <summary>On entry the diagonal holds the row sums.</summary>
    [MethodImpl(Jit.Hot)]
    private static void CompleteDiagonal(CsrMatrix matrix, int start, int end)
    {
        for (int row = start; row < end; row++)
        {
            int place = Diagonals.PlaceOf(matrix, row);
            double diagonal = Math.Abs(matrix.Entries[place]);
            matrix.Entries[place] = 0;
            foreach (ref double entry in matrix.Entries.AsSpan(matrix.Starts[row]..matrix.Starts[row + 1]))
            {
                entry = double.MinNative(0, entry);
                diagonal -= entry;
            }

            matrix.Entries[place] = diagonal;
        }
    }

    /// <summary>Writes the weighted couplings as their own rows see them, with the row sums on the diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    private void Write(int start, int end, RowBuffer buffer, int[] lengths)
    {
        (int first, int last) = (members.Starts[start], members.Starts[end]);
        for (int aggregate = start, member = first; aggregate < end; aggregate++)
        {
            double rowSum = 0;
            for (; member < members.Starts[aggregate + 1]; member++)
            {
                int lane = (member - first) % Lanes;
                if (lane == 0)
                {
                    int ahead = Math.Min(last, member + Ahead);
                    a.Fetch(members.Items.AsSpan(ahead..Math.Min(last, ahead + Lanes)));
                    step.Form(members.Items.AsSpan(member..Math.Min(last, member + Lanes)));
                    Weigh();
                }

                rowSum += step.RowSums[lane];
                AddCouplings(lane);
            }

            sums.Add(aggregate, rowSum);
            buffer.Reserve(aggregate, sums.Count, out Span<int> rowColumns, out Span<double> rowValues);
            sums.Drain(rowColumns, rowValues);
            buffer.Commit(lengths[aggregate + 1] = rowColumns.Length);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Weigh()
    {
        Span<float> entries = step.Entries;
        Vector256<float> inside = Vector256<float>.One + Vector256.Create<float>(step.Inside);
        for (int k = 0; k < entries.Length; k += Lanes)
        {
            // The prolongator has no negative entries for other aggregates: it lumps them on its own.
            inside += Vector256.MinNative(Vector256.Create<float>(entries[k..]), default);
        }

        for (int k = 0; k < entries.Length; k += Lanes)
        {
            var entry = Vector256.Create<float>(entries[k..]);
            Vector256<float> weight = inside - Vector256.MaxNative(entry, default);
            (entry * Vector256.ClampNative(weight, Vector256.Create(LeastWeight), Vector256<float>.One))
                .CopyTo(entries[k..]);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void AddCouplings(int lane)
    {
        ReadOnlySpan<int> aggregates = step.Aggregates;
        ReadOnlySpan<float> entries = step.Entries;
        double unscale = 1 / step.Factors[lane];
        for (int k = lane; k < aggregates.Length && aggregates[k] >= 0; k += Lanes)
        {
            sums.Add(aggregates[k], unscale * entries[k]);
        }
    }
}

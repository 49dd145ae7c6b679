namespace Coarsen.Core;

/// <content>The combination of a basis with small weights.</content>
internal static partial class TallKernels
{
    /// <summary>Results = S · weights, with zeros beyond the weights' columns. Panels of S may be results.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Combine(ReadOnlySpan<VectorPanel> basis, SmallMatrix weights, ReadOnlySpan<VectorPanel> results)
    {
        int rows = RowsOf(basis, results), depth = basis.Length * Width;
        Require.Length(weights.Rows, depth, "A column of weights");
        using var packed = Pool.Rent<double>(depth * results.Length * Width);
        packed.Span.Clear();
        for (int j = 0; j < weights.Columns; j++)
        {
            Span<double> panel = packed.Span.Slice(j / Width * depth * Width, depth * Width);
            Multivector.Insert<double>(weights.Column(j), j % Width, Width, panel);
        }

        Loop.Run(rows, 32 * TileRows, new CombineJob(basis, packed.Span, results));
    }

    /// <summary>Four rows of one result, from the rows at this place in each panel of the basis.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static unsafe void CombineRows(double** panels, nint place, double* weights, double* end, double* result)
    {
        Eight first = default, second = default, third = default, fourth = default;
        for (; weights < end; panels++)
        {
            double* rows = *panels + place;
            for (double* stop = rows + Width, next = rows + Tile; rows < stop; rows++, weights += Width, next += 4)
            {
                Prefetch.At(next);
                var factors = new Eight(weights);
                first.Add(rows, factors);
                second.Add(rows + 8, factors);
                third.Add(rows + 16, factors);
                fourth.Add(rows + 24, factors);
            }
        }

        first.Store(result);
        second.Store(result + 8);
        third.Store(result + 16);
        fourth.Store(result + 24);
    }

    private readonly ref struct CombineJob(
        ReadOnlySpan<VectorPanel> basis, ReadOnlySpan<double> weights, ReadOnlySpan<VectorPanel> results) : IRangeJob
    {
        private readonly ReadOnlySpan<VectorPanel> basis = basis;
        private readonly ReadOnlySpan<double> weights = weights;
        private readonly ReadOnlySpan<VectorPanel> results = results;

        [MethodImpl(Jit.Hot)]
        public unsafe double Run(int start, int end)
        {
            const int step = VectorPanel.RowStep * Width;
            using var tile = Pool.Rent<double>(results.Length * Tile);
            using var addresses = Pool.Rent<nint>(basis.Length);
            for (int panel = 0; panel < basis.Length; panel++)
            {
                // The pool's buffers never move.
                addresses.Span[panel] = (nint)Unsafe.AsPointer(ref basis[panel].Padded[0]);
            }

            fixed (nint* panels = addresses.Span)
            fixed (double* factors = weights, sums = tile.Span)
            {
                for (int first = start * Width, size = basis.Length * Square; first < end * Width; first += Tile)
                {
                    Setup.ThrowIfCancelled();
                    int length = Math.Min(Tile, (end * Width) - first);
                    for (int panel = 0; panel < results.Length; panel++)
                    {
                        double* own = factors + (panel * size), result = sums + (panel * Tile);
                        for (int place = 0; place < length; place += step)
                        {
                            CombineRows((double**)panels, first + place, own, own + size, result + place);
                        }
                    }

                    for (int panel = 0; panel < results.Length; panel++)
                    {
                        tile.Span.Slice(panel * Tile, length).CopyTo(results[panel].Padded[first..]);
                    }
                }
            }

            return 0;
        }
    }
}

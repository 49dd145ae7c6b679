namespace Coarsen.Core;

/// <summary>One-level Schwarz, Σ RᵢᵀBᵢRᵢ: an operator on each block of rows, applied in parallel.</summary>
/// <remarks>Where blocks overlap, the local results are kept apart and then summed row by row, in the order of the blocks.</remarks>
internal sealed class AdditiveSchwarz : SingleVectorOperator
{
    private const int RowsPerTask = 1024;

    private readonly IndexLists blocks;
    private readonly Operator<double>[] locals;
    private readonly Operator<double>? gather;

    /// <param name="size">The rows of the whole.</param>
    /// <param name="blocks">The rows of each block.</param>
    /// <param name="locals">The operator of each block.</param>
    /// <param name="targets">The row that each local result is added to, or −1; null for disjoint blocks.</param>
    public AdditiveSchwarz(int size, IndexLists blocks, Operator<double>[] locals, int[]? targets)
        : base(size)
    {
        (this.blocks, this.locals) = (blocks, locals);
        gather = targets is null ? null : Labels.Indicator(targets, size).Transpose().Operator;
    }

    [MethodImpl(Jit.Hot)]
    protected override void ApplyOne(ReadOnlySpan<double> x, Span<double> y)
    {
        using Rented<double> pieces = gather is null ? default : Pool.Rent<double>(blocks.Items.Length);
        int grain = (int)Math.Max(1, (long)RowsPerTask * blocks.Count / Math.Max(1, blocks.Items.Length));
        Loop.Run(blocks.Count, grain, new Job(this, x, gather is null ? y : pieces.Span));
        gather?.Apply(pieces.Span, y);
    }

    private readonly ref struct Job(AdditiveSchwarz sum, ReadOnlySpan<double> x, Span<double> output) : IRangeJob
    {
        private readonly ReadOnlySpan<double> x = x;
        private readonly Span<double> output = output;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            for (int block = start; block < end; block++)
            {
                ReadOnlySpan<int> rows = sum.blocks[block];
                using var rented = Pool.Rent<double>(2 * rows.Length);
                Span<double> input = rented.Span[..rows.Length];
                Span<double> result = sum.gather is null ? rented.Span[rows.Length..] : output.Slice(sum.blocks.Starts[block], rows.Length);
                Restrict(x, rows, input);
                sum.locals[block].Apply(input, result);
                if (sum.gather is null)
                {
                    Extend(result, rows, output);
                }
            }

            return 0;
        }

        // Kept out of line, so that the spans stay in registers and many cache misses are in flight at once.
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private static void Restrict(ReadOnlySpan<double> whole, ReadOnlySpan<int> rows, Span<double> piece)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                piece[i] = whole[rows[i]];
            }
        }

        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private static void Extend(ReadOnlySpan<double> piece, ReadOnlySpan<int> rows, Span<double> whole)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                whole[rows[i]] = piece[i];
            }
        }
    }
}

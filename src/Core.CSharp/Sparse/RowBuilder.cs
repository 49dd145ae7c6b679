namespace Coarsen.Core;

/// <summary>Builds a sparse matrix row by row, in parallel and in one pass, where the rows' lengths are not known beforehand.</summary>
internal static class RowBuilder
{
    private const int SampleRows = 256;

    /// <summary>Writes the rows from start to end to the buffer, and the length of each to lengths[row + 1].</summary>
    public delegate void RangeWriter<in TScratch>(int start, int end, TScratch scratch, RowBuffer buffer, int[] lengths);

    /// <summary>Shortens a finished row in place, and returns its new length.</summary>
    public delegate int RowEdit(Span<int> columns, Span<double> values);

    public static CsrMatrix Build<TScratch>(int rowCount, int columnCount, int grain, Func<TScratch> create, RangeWriter<TScratch> write, int pageLength = 0)
    {
        int[] starts = Arrays.Uninitialized<int>(rowCount + 1);
        var buffers = new List<RowBuffer>();
        Tuple<TScratch, RowBuffer> Enlist()
        {
            var buffer = new RowBuffer(pageLength);
            lock (buffers)
            {
                buffers.Add(buffer);
            }

            return Tuple.Create(create(), buffer);
        }

        Loop.Ranges(rowCount, Enlist, (start, end, own) => write(start, end, own.Item1, own.Item2, starts), grain);
        int total = Arrays.CountsToStarts(starts);
        var matrix = new CsrMatrix(columnCount, starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Each(buffers.Count, index =>
        {
            using RowBuffer buffer = buffers[index];
            buffer.CopyTo(matrix);
        });
        return matrix;
    }

    /// <summary>The matrix whose rows a thread's adder, made by <paramref name="createAdder"/>, sums into an accumulator.</summary>
    public static CsrMatrix Accumulate(int rowCount, int columnCount, Func<Action<int, RowAccumulator>> createAdder, RowEdit? edit = null) =>
        Build(
            rowCount,
            columnCount,
            Math.Clamp(rowCount / 64, 4, 1024),
            () => (Add: createAdder(), Sums: new RowAccumulator(columnCount)),
            [MethodImpl(Jit.Hot)] (start, end, own, buffer, lengths) =>
            {
                for (int row = start; row < end; row++)
                {
                    own.Add(row, own.Sums);
                    buffer.Reserve(row, own.Sums.Count, out Span<int> columns, out Span<double> values);
                    own.Sums.Drain(columns, values);
                    buffer.Commit(lengths[row + 1] = edit is null ? columns.Length : edit(columns, values));
                }
            });

    /// <summary>The entries that <see cref="Accumulate"/> would make, from a seeded sample of the rows.</summary>
    public static double EstimateEntries(int rowCount, int columnCount, Action<int, RowAccumulator> add)
    {
        int samples = Math.Min(SampleRows, (rowCount + 15) / 16);
        var random = new SeededRandom(1);
        var sums = new RowAccumulator(columnCount);
        double entries = 0;
        for (int sample = 0; sample < samples; sample++)
        {
            add(random.Next(rowCount), sums);
            entries += sums.Count;
            sums.Drain(new int[sums.Count], new double[sums.Count], sorted: false);
        }

        return entries * rowCount / Math.Max(1, samples);
    }

    /// <summary>As <see cref="Accumulate"/>, but refuses a matrix that would outgrow the memory.</summary>
    public static CsrMatrix AccumulateGuarded(int rowCount, int columnCount, Func<Action<int, RowAccumulator>> createAdder, string what, string remedy)
    {
        // An entry is held in a buffer, in the matrix, and then in a transpose or a SIMD form.
        const int bytesPerEntry = 3 * (sizeof(int) + sizeof(double));
        if ((double)rowCount * columnCount > 1e7)
        {
            Arrays.RequireRoom(EstimateEntries(rowCount, columnCount, createAdder()), bytesPerEntry, what, remedy);
        }

        return Accumulate(rowCount, columnCount, createAdder);
    }
}

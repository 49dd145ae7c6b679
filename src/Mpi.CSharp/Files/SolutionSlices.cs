namespace Coarsen.Mpi;

/// <summary>
/// Writes one file of a solution. Each rank formats a range of rows, and rank 0 stores them in order.
/// </summary>
/// <remarks>
/// Only rank 0 touches the file, through the writer of one process. It holds one block of another's text at a time.
/// </remarks>
internal static class SolutionSlices
{
    private const int BlockBytes = 1 << 22;

    /// <summary>The extension of a path that can be written to.</summary>
    public static string FormatOf(string path)
    {
        AtomicFile.CheckPlace(path);
        return Source.ExtensionOf(path) is (".mtx" or ".mm" or ".csv" or ".txt") and string extension
            ? extension
            : throw new CoarsenException(
                $"{path}: the extension names no format that ranks write together. "
                + "Use .mtx, .csv or .txt; .gz may follow.");
    }

    public static void Write(string path, long size, long[] keys, double[] values, int firstRow)
    {
        string format = FormatOf(path);
        Require.Finite(values, $"The solution for {path}");
        var layout = Layout.Even(size);
        double[] slice = layout.Place(values, keys);
        using var content = new MemoryStream();
        AtomicFile.Encode(path, content, text =>
        {
            if (World.Rank == 0)
            {
                SolutionWriter.WriteHeader(text, format, size, ids: null);
            }

            SolutionWriter.WriteRows(text, format, slice, layout.First + firstRow, ids: null);
        });

        // No rank passes this point before all have their text, so a failure up to here leaves the file untouched.
        long[] lengths = World.AllGather(content.Length);
        if (World.Rank == 0)
        {
            AtomicFile.WriteEncoded(path, file => Collect(file, content, lengths));
        }
        else
        {
            Collect(Stream.Null, content, lengths);
        }

        World.Barrier();
    }

    /// <summary>Collective. Writes the texts of all ranks, in their order, to the file of rank 0.</summary>
    private static void Collect(Stream file, MemoryStream own, long[] lengths)
    {
        for (int rank = 0; rank < lengths.Length; rank++)
        {
            for (long start = 0; start < lengths[rank]; start += BlockBytes)
            {
                var ranges = new Range[World.Size];
                ranges[0] = rank == World.Rank ? (int)start..(int)Math.Min(start + BlockBytes, own.Length) : default;
                file.Write(World.Exchange(own.GetBuffer(), ranges).Items);
            }
        }
    }
}

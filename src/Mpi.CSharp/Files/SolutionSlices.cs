using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace Coarsen.Mpi;

/// <summary>Writes one file of a solution with each rank formatting and writing its own range of rows.</summary>
/// <remarks>The ranks write to a temporary file that rank 0 then renames. Gzip allows each to compress its own part.</remarks>
internal static class SolutionSlices
{
    /// <summary>The extension of a path that can be written to.</summary>
    public static string FormatOf(string path)
    {
        AtomicFile.CheckPlace(path);
        return Source.ExtensionOf(path) is (".mtx" or ".mm" or ".csv" or ".txt") and string extension
            ? extension
            : throw Require.Error($"{path}: the extension names no format that ranks write together. Use .mtx, .csv or .txt; .gz may follow.");
    }

    public static void Write(string path, long size, long[] keys, double[] values, int firstRow)
    {
        string format = FormatOf(path);
        Require.Finite(values, $"The solution for {path}");
        var layout = Layout.Even(size);
        double[] slice = new double[layout.Count];
        foreach ((long key, double value) in World.Route<(long Key, double)>([.. keys.Zip(values)], item => layout.OwnerOf(item.Key)))
        {
            slice[key - layout.First] = value;
        }

        using var content = new MemoryStream();
        using (Stream? gzip = Source.IsGzipName(path) ? new GZipStream(content, CompressionLevel.Fastest, leaveOpen: true) : null)
        using (var text = new StreamWriter(gzip ?? content, new UTF8Encoding(false), 1 << 16, leaveOpen: true))
        {
            text.Write(World.Rank > 0 || format == ".txt" ? "" : format == ".csv" ? "index,value\n" : Invariant($"%%MatrixMarket matrix array real general\n{size} 1\n"));
            for (int row = 0; row < slice.Length; row++)
            {
                text.Write(format == ".csv" ? Invariant($"{layout.First + row + firstRow},") : "");
                text.Write(slice[row].ToString(CultureInfo.InvariantCulture));
                text.Write('\n');
            }
        }

        try
        {
            Store(new FileInfo(path), content);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new CoarsenException($"{path}: the file cannot be written: {fault.Message} All ranks must see the same folder.", fault);
        }
    }

    private static void Store(FileInfo named, MemoryStream content)
    {
        string target = named.LinkTarget is null ? named.FullName : named.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        string temporary = Path.Combine(Path.GetDirectoryName(target)!, $".coarsen-{World.AllGather(Guid.NewGuid())[0]:N}.tmp");
        if (World.Rank == 0)
        {
            File.Create(temporary).Dispose();
        }

        long offset = World.AllGather(content.Length).Take(World.Rank).Sum();
        using (var file = new FileStream(temporary, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            file.Position = offset;
            content.WriteTo(file);
            file.Flush(flushToDisk: true);
        }

        World.Barrier();
        if (World.Rank == 0)
        {
            File.Move(temporary, target, overwrite: true);
        }

        World.Barrier();
    }
}

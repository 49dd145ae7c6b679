using System.Runtime.InteropServices;

namespace Coarsen.Benchmarks;

/// <summary>Reads and writes problems in the form that benchmarks/contest/raw.py defines.</summary>
internal static class RawFiles
{
    public static int Rows(string path)
    {
        using FileStream file = File.OpenRead(path);
        return Read<int>(file, 1)[0];
    }

    public static void Write(string path, CsrMatrix a)
    {
        using (FileStream file = File.Create(path + ".part"))
        {
            file.Write(Bytes<int>([a.RowCount, a.NonZeros]));
            file.Write(Bytes<int>(a.Starts));
            file.Write(Bytes<int>(a.Indices));
            file.Write(Bytes<double>(a.Entries));
        }

        File.Move(path + ".part", path, overwrite: true);
    }

    public static CsrMatrix Matrix(string path)
    {
        using FileStream file = File.OpenRead(path);
        int[] sizes = Read<int>(file, 2);
        return new(sizes[0], Read<int>(file, sizes[0] + 1), Read<int>(file, sizes[1]), Read<double>(file, sizes[1]));
    }

    /// <summary>The block size and the modes that lie beside a matrix, if any.</summary>
    public static SystemOptions Options(string path)
    {
        string modes = Path.ChangeExtension(path, "modes");
        if (!File.Exists(modes))
        {
            return new();
        }

        using FileStream file = File.OpenRead(modes);
        (int[] sizes, int rows) = (Read<int>(file, 2), Rows(path));
        return new()
        {
            BlockSize = sizes[0],
            NearNullspace = [.. Enumerable.Range(0, sizes[1]).Select(_ => Read<double>(file, rows))],
        };
    }

    private static T[] Read<T>(Stream file, int length)
        where T : unmanaged
    {
        T[] values = Arrays.Uninitialized<T>(length);
        file.ReadExactly(Bytes(values));
        return values;
    }

    private static Span<byte> Bytes<T>(T[] values)
        where T : unmanaged => MemoryMarshal.AsBytes(values.AsSpan());
}

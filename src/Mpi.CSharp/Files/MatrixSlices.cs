namespace Coarsen.Mpi;

/// <summary>Reads a Matrix Market file of real coordinates with each rank parsing its own range of bytes.</summary>
/// <remarks>Gzipped and UTF-16 files cannot be entered in the middle. Each rank then scans all, and keeps its share of the lines.</remarks>
internal static class MatrixSlices
{
    private const int Block = 1 << 20;

    public static bool Recognizes(string path) => Source.Read(path, source => HeaderOf(source.Scan()) is not null);

    /// <summary>The matrix's size, and this rank's share of its entries, both triangles included.</summary>
    public static (long Size, Entry[] Entries) Read(string path) => Source.Read(path, source =>
    {
        Scanner text = source.Scan();
        MatrixMarketHeader header = HeaderOf(text) ?? throw new CoarsenException(
            "only a Matrix Market file of real or integer coordinates, general or symmetric, is read in slices.");
        using var file = new FileStream(
            RealPath.Absolute(path), FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        Entry[] entries = IsPlain(file) ? ReadSlice(file, header, text.Line) : Parse(text, header, long.MaxValue, World.Size);
        long found = World.Sum(entries.Length);
        if (found != header.Count)
        {
            throw Require.Error($"line {header.Line}: the file declares {header.Count} entries, but holds {found}, which is {(found < header.Count ? "fewer" : "more")}.");
        }

        return (header.Rows, header.Mirror > 0 ? Mirrored(entries) : entries);
    });

    /// <summary>Null for any other file, which the core's readers then read or refuse.</summary>
    private static MatrixMarketHeader? HeaderOf(Scanner text)
    {
        MatrixMarketHeader? header = MatrixMarketReader.FindBanner(text) ? new(text, inOneArray: false) : null;
        bool isReal = header is { IsVector: false, IsDense: false, IsPattern: false, Mirror: >= 0, Rows: > 0 };
        return isReal && header!.Rows == header.Columns ? header : null;
    }

    private static bool IsPlain(FileStream file)
    {
        byte[] buffer = new byte[4096];
        ReadOnlySpan<byte> head = buffer.AsSpan(0, file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        return head is not [0x1F, 0x8B, ..] && !head.Contains((byte)0) && head.TrimEnd((byte)'\r').Count((byte)'\r') == head.Count("\r\n"u8);
    }

    /// <summary>A rank takes the lines that follow the line feeds in its range. Counting those first gives every line its number.</summary>
    private static Entry[] ReadSlice(FileStream file, MatrixMarketHeader header, long firstEntryLine)
    {
        long start = file.Length / World.Size * World.Rank, end = World.Rank == World.Size - 1 ? file.Length : start + (file.Length / World.Size);
        long feeds = 0, afterFirst = -1;
        byte[] buffer = new byte[Block];
        for (file.Position = start; start < end; start += Block)
        {
            Span<byte> block = buffer.AsSpan(0, (int)Math.Min(Block, end - start));
            file.ReadExactly(block);
            afterFirst = feeds > 0 ? afterFirst : start + block.IndexOf((byte)'\n') + 1;
            feeds += block.Count((byte)'\n');
        }

        long firstLine = World.AllGather(feeds).Take(World.Rank).Sum() + 2;
        if (feeds == 0)
        {
            return [];
        }

        file.Position = afterFirst;
        var text = new Scanner(file, file.Length, firstLine);
        text.UseComments("%"u8);
        while (text.Line < firstEntryLine && !text.AtEnd)
        {
            text.SkipLine();
        }

        return Parse(text, header, firstLine + feeds, 1);
    }

    /// <summary>The entries before a line: all, or with a stride this rank's turns.</summary>
    [MethodImpl(Jit.Hot)]
    private static Entry[] Parse(Scanner text, MatrixMarketHeader header, long endLine, int stride)
    {
        var entries = new Growable<Entry>();
        for (int turn = World.Rank % stride; text.FindWord() && text.Line < endLine;)
        {
            if (stride > 1 && text.Line % stride != turn)
            {
                text.SkipLine();
                continue;
            }

            (long row, long column, double value) = header.ReadEntry(text);
            entries.Add(new Entry(row, column, value));
        }

        return entries.ToArray();
    }

    private static Entry[] Mirrored(Entry[] stored)
    {
        // Mirroring a pair that the file already holds twice would double it, unseen.
        if (World.Any(stored.Any(entry => entry.Row > entry.Column)) && World.Any(stored.Any(entry => entry.Row < entry.Column)))
        {
            Entry[] met = World.Route([.. stored.Where(entry => entry.Row != entry.Column && entry.Value != 0)], (Entry entry) => (int)((entry.Row + entry.Column) % World.Size));
            HashSet<(long, long)> places = [.. met.Select(entry => (entry.Row, entry.Column))];
            foreach ((long row, long column, _) in met.Where(entry => places.Contains((entry.Column, entry.Row))))
            {
                throw StoredMatrix.BothTriangles(row, column);
            }
        }

        return [.. stored, .. stored.Where(entry => entry.Row != entry.Column).Select(entry => entry.Mirrored())];
    }
}

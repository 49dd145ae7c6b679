namespace Coarsen.Mpi;

/// <summary>Reads a Matrix Market file of real coordinates with each rank parsing its own range of bytes.</summary>
/// <remarks>Gzipped and UTF-16 files cannot be entered in the middle. Each rank then scans all, and keeps its share of the lines.</remarks>
internal static class MatrixSlices
{
    private const int Block = 1 << 20;

    // An empty row costs memory but no space in the file.
    private const long FreeRows = 10_000_000;

    public static bool Recognizes(string path) => Source.Read(path, source => Header.Of(source.Scan()) is not null);

    /// <summary>The matrix's size, and this rank's share of its entries, both triangles included.</summary>
    public static (long Size, Entry[] Entries) Read(string path) => Source.Read(path, source =>
    {
        Scanner text = source.Scan();
        Header header = Header.Of(text) ?? throw Require.Error($"only a Matrix Market file of real or integer coordinates, general or symmetric, is read in slices.");
        using var file = new FileStream(
            RealPath.Absolute(path), FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        Entry[] entries = IsPlain(file) ? ReadSlice(file, header, text.Line) : Parse(text, header, long.MaxValue, World.Size);
        long found = World.Sum(entries.Length);
        if (found != header.Count)
        {
            throw Require.Error($"line {header.Line}: the file declares {header.Count} entries, but holds {found}, which is {(found < header.Count ? "fewer" : "more")}.");
        }

        return header.Size > FreeRows + (16 * found)
            ? throw Require.Error($"line {header.Line}: the size {header.Size} is above the limit of {FreeRows + (16 * found)} rows for a file of {found} entries.")
            : (header.Size, header.IsSymmetric ? Mirrored(entries) : entries);
    });

    private static bool IsPlain(FileStream file)
    {
        byte[] buffer = new byte[4096];
        ReadOnlySpan<byte> head = buffer.AsSpan(0, file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        return head is not [0x1F, 0x8B, ..] && !head.Contains((byte)0) && head.TrimEnd((byte)'\r').Count((byte)'\r') == head.Count("\r\n"u8);
    }

    /// <summary>A rank takes the lines that follow the line feeds in its range. Counting those first gives every line its number.</summary>
    private static Entry[] ReadSlice(FileStream file, Header header, long firstEntryLine)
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
    private static Entry[] Parse(Scanner text, Header header, long endLine, int stride)
    {
        var entries = new Growable<Entry>();
        for (int turn = World.Rank % stride; text.FindWord() && text.Line < endLine;)
        {
            if (stride > 1 && text.Line % stride != turn)
            {
                text.SkipLine();
                continue;
            }

            entries.Add(new Entry(Index(text, "a row index", header.Size), Index(text, "a column index", header.Size), text.Real("a value")));
            text.EndLine();
        }

        return entries.ToArray();
    }

    [MethodImpl(Jit.Inline)]
    private static long Index(Scanner text, string what, long size) =>
        text.Integer(what) is var index && index >= 1 && index <= size ? index - 1 : throw OutOfRange(text, what, index, size);

    private static CoarsenException OutOfRange(Scanner text, string what, long index, long size) =>
        text.Error($"{what} is out of range: it is {index}, and must be from 1 to {size}.");

    private static Entry[] Mirrored(Entry[] stored)
    {
        // Mirroring a pair that the file already holds twice would double it, unseen.
        if (World.Any(stored.Any(entry => entry.Row > entry.Column)) && World.Any(stored.Any(entry => entry.Row < entry.Column)))
        {
            Entry[] met = World.Route([.. stored.Where(entry => entry.Row != entry.Column && entry.Value != 0)], (Entry entry) => (int)((entry.Row + entry.Column) % World.Size));
            HashSet<(long, long)> places = [.. met.Select(entry => (entry.Row, entry.Column))];
            foreach ((long row, long column, _) in met.Where(entry => places.Contains((entry.Column, entry.Row))))
            {
                throw Require.Error($"a file marked symmetric stores one triangle, but this one has both ({row + 1}, {column + 1}) and ({column + 1}, {row + 1}). If it holds the whole matrix, mark it general.");
            }
        }

        return [.. stored, .. stored.Where(entry => entry.Row != entry.Column).Select(entry => new Entry(entry.Column, entry.Row, entry.Value))];
    }

    private sealed record Header(long Size, long Count, bool IsSymmetric, long Line)
    {
        /// <summary>Null for any other file, which the core's readers then read or refuse.</summary>
        public static Header? Of(Scanner text)
        {
            if (!MatrixMarketReader.FindBanner(text))
            {
                return null;
            }

            text.UseComments("%"u8);
            string[] words = [text.Keyword(), text.Keyword(), text.Keyword(), text.Keyword()];
            if (words is not ["matrix", "coordinate", "real" or "double" or "integer" or "unsigned-integer", "" or "general" or "symmetric" or "hermitian"])
            {
                return null;
            }

            text.SkipLine();
            text.FindWord();
            (long line, long rows, long columns, long count) = (text.Line, text.Integer("the number of rows"), text.Integer("the number of columns"), text.Integer("the number of entries"));
            text.EndLine();
            return rows == columns && rows > 0 && count >= 0 ? new Header(rows, count, words[3] is "symmetric" or "hermitian", line) : null;
        }
    }
}

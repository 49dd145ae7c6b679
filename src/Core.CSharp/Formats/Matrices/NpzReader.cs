namespace Coarsen.Core;

/// <summary>Reads what scipy.sparse.save_npz and numpy.savez write: a zip archive of NumPy arrays.</summary>
internal sealed class NpzReader
{
    private const string SparseName = "sparse matrix";
    private static readonly string[] SparseParts =
        ["format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets", "_is_array"];

    private readonly OrderedDictionary<string, ArchiveMember> members = [];
    private readonly long storedLength;

    private NpzReader(Source source)
    {
        storedLength = source.Length;
        foreach (ArchiveMember member in ZipMembers.Of(source).Where(IsArray))
        {
            members[member.Name[..^".npy".Length]] = member;
        }
    }

    /// <summary>Whether it has the arrays of a sparse matrix. Those saved by hand do not name their format.</summary>
    private bool HoldsSparse => Has("format", "data") || Has("shape", "data", "indices", "indptr")
        || Has("shape", "data", "row", "col");

    public static bool IsArray(ArchiveMember member) => member.Name.EndsWith(".npy", StringComparison.Ordinal);

    public static StoredArray Read(Source source, ArrayRequest request) => new NpzReader(source).Read(request);

    private static CoarsenException Damaged(FormattableString cause) =>
        Require.Error($"{Invariant(cause)} Write the matrix again with scipy.sparse.save_npz.");

    private static void RequireEqual(long found, long expected, string name)
    {
        if (found != expected)
        {
            throw Damaged($"the array '{name}' has {found} entries, where the others call for {expected}.");
        }
    }

    private bool Has(params string[] names) => names.All(members.ContainsKey);

    private StoredArray Read(ArrayRequest request)
    {
        List<Candidate> all = HoldsSparse ? [new(SparseName, SparseShape())] : [];
        all.AddRange(members.Keys
            .Where(name => !(HoldsSparse && SparseParts.Contains(name)))
            .Select(name => Open(name, array => array.Describe(name))));
        Candidate chosen = request.Choose(all);
        StoredArray result = HoldsSparse && ReferenceEquals(chosen, all[0])
            ? ReadSparse(chosen.Shape!.Value.Rows, chosen.Shape.Value.Columns)
            : Open(chosen.Name, array => array.ReadArray());
        result.Notices.AddRange(request.Notices(all, chosen));
        return result;
    }

    private T Open<T>(string name, Func<NpyReader, T> read)
    {
        ArchiveMember member = members.GetValueOrDefault(name) ?? throw Damaged($"the array '{name}' is missing.");
        return member.Naming(() =>
        {
            using Stream content = member.Open();
            return read(new NpyReader(new ByteReader(content, storedLength)));
        });
    }

    private int[] Indices(string name) => Open(name, Whole<int>);

    private static T[] Whole<T>(NpyReader array)
        where T : unmanaged, System.Numerics.INumberBase<T> =>
        array.Format.Kind is 'i' or 'u' ? array.Numbers<T>() : throw Damaged($"the array must hold integers.");

    /// <summary>A sparse array of one dimension is stored as a row.</summary>
    private (long, long) SparseShape() => Open("shape", Whole<long>) switch
    {
        [>= 0 and long length] => (1, length),
        [>= 0 and long rows, >= 0 and long columns] => (rows, columns),
        { Length: > 2 } shape => throw Require.Error(
            $"the sparse array has {shape.Length} dimensions. Reshape it to one or two, and save it again."),
        _ => throw Damaged($"the array 'shape' is empty or negative."),
    };

    private StoredArray ReadSparse(long rows, long columns)
    {
        string format = Has("format") ? Open("format", array => array.Text()) : Has("indptr") ? "csr" : "coo";
        (NpyReader data, double[] values) = Open("data", array => (array, array.Numbers<double>()));
        StoredMatrix.CheckSize(rows, columns, values.Length);
        var matrix = new StoredMatrix((int)rows, (int)columns, mirror: 0, isPattern: false);
        StoredArray result = (format, data.Dimensions.Length) switch
        {
            ("csr" or "csc", 1) => Compressed(rows, columns, values, byColumns: format == "csc"),
            ("coo", 1) => Coordinates((int)rows, (int)columns, values),
            ("bsr", 3) => Blocks(matrix, data, values),
            ("dia", 2) => Diagonals(matrix, data, values),
            ("csr" or "csc" or "coo" or "bsr" or "dia", int count) =>
                throw Damaged($"the array 'data' has {count} dimension(s), which does not suit the format {format}."),
            _ => throw Damaged($"the format {Decoding.Quote(format)} is none of csr, csc, coo, bsr and dia."),
        };
        result.IsLogical = data.Format.Kind == 'b';
        if (data.Format is { Kind: 'f', Size: 4 })
        {
            result.RoundToSingle();
        }

        if (!Has("format") && format == "csr")
        {
            result.Notices.Add("The file does not name its sparse format, and is read as CSR, not as CSC.");
        }

        return result;
    }

    private StoredArray Compressed(long rows, long columns, double[] values, bool byColumns)
    {
        int[] indices = Indices("indices");
        RequireEqual(indices.Length, values.Length, "indices");
        return StoredArray.Compressed(rows, columns, Indices("indptr"), indices, values, byColumns);
    }

    private StoredArray Coordinates(int rows, int columns, double[] values)
    {
        int count = values.Length;
        (int[] i, int[] j) = !Has("coords") ? (Indices("row"), Indices("col")) : Open("coords", array =>
        {
            int[] all = Whole<int>(array);
            RequireEqual(all.Length, rows == 1 && all.Length == count ? count : 2L * count, "coords");
            return all.Length == count ? (new int[count], all)
                : array.ByColumns ? ([.. all.Where((_, k) => k % 2 == 0)], [.. all.Where((_, k) => k % 2 == 1)])
                : (all[..count], all[count..]);
        });
        RequireEqual(i.Length, count, "row");
        RequireEqual(j.Length, count, "col");
        return new(CsrImport.FromTriplets(rows, columns, i, j, values));
    }

    /// <summary>data[k] is the dense block in the block column indices[k].</summary>
    [MethodImpl(Jit.Hot)]
    private StoredArray Blocks(StoredMatrix matrix, NpyReader data, double[] values)
    {
        (long count, long height, long width) = (data.Dimensions[0], data.Dimensions[1], data.Dimensions[2]);
        if (height == 0 || width == 0 || matrix.RowCount % height != 0 || matrix.ColumnCount % width != 0)
        {
            throw Damaged($"blocks of {height} × {width} do not tile {matrix.RowCount} × {matrix.ColumnCount}.");
        }

        int[] starts = Indices("indptr"), indices = Indices("indices");
        RequireEqual(indices.Length, count, "indices");
        StoredArray.CheckStarts(starts, matrix.RowCount / height, indices.Length);
        int[] blockRows = StoredArray.Expand(starts);
        matrix.Reserve(values.Length);
        for (int k = 0; k < blockRows.Length; k++)
        {
            if ((uint)indices[k] >= matrix.ColumnCount / width)
            {
                throw CsrImport.OutOfRange(
                    blockRows[k] * height, indices[k] * width, matrix.RowCount, matrix.ColumnCount);
            }

            for (long i = 0; i < height; i++)
            {
                for (long j = 0; j < width; j++)
                {
                    long at = data.ByColumns ? k + (count * (i + (height * j))) : j + (width * (i + (height * k)));
                    matrix.Add((int)((blockRows[k] * height) + i), (int)((indices[k] * width) + j), values[at]);
                }
            }
        }

        return new(matrix.ToMatrix());
    }

    /// <summary>data[k, j] is the entry (j − offsets[k], j). What lies outside the matrix is padding.</summary>
    [MethodImpl(Jit.Hot)]
    private StoredArray Diagonals(StoredMatrix matrix, NpyReader data, double[] values)
    {
        (long count, long length) = (data.Dimensions[0], data.Dimensions[1]);
        int[] offsets = Indices("offsets");
        RequireEqual(offsets.Length, count, "offsets");
        matrix.Reserve(values.Length);
        for (int k = 0; k < offsets.Length; k++)
        {
            long end = Math.Min(Math.Min(length, matrix.ColumnCount), (long)matrix.RowCount + offsets[k]);
            for (int j = Math.Max(0, offsets[k]); j < end; j++)
            {
                matrix.Add(j - offsets[k], j, values[data.ByColumns ? k + (count * j) : j + (length * k)]);
            }
        }

        return new(matrix.ToMatrix());
    }
}

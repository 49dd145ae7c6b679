namespace Coarsen.Core;

/// <summary>Reads the matrices, vectors and index sets that PETSc's binary viewer writes one after another.</summary>
/// <remarks>
/// Each object is big-endian, and begins with its class id and its sizes. The first id shows the width of the integers.
/// Nothing states the width of the values, so it is the one with which each object ends where the next begins.
/// </remarks>
internal sealed class PetscReader(Source source, NumberFormat integer, int valueSize)
{
    private const int RealId = 1211213, VecId = 1211214, MatId = 1211216, IndexSetId = 1211218, LastId = 1211230;
    private const int DenseMark = -1, LargestBlock = 16;
    private readonly ByteReader data = new(source.OpenBytes(), source.Length);
    private readonly List<Item> items = [];
    private readonly List<string> notices = [];

    /// <summary>The class ids of a Mat, a Vec and an IS, as integers of 32 or 64 bits.</summary>
    public static string[] Signatures { get; } =
        ["\0\x12{P", "\0\x12{N", "\0\x12{R", "\0\0\0\0\0\x12{P", "\0\0\0\0\0\x12{N", "\0\0\0\0\0\x12{R"];

    public static StoredArray Read(Source source, ArrayRequest request)
    {
        var head = new FileHead(source);
        NumberFormat integer = Signatures.Any(head.Begins)
            ? new('i', head.Begins("\0\0") ? 8 : 4, BigEndian: true)
            : throw Require.Error($"the file does not begin with the class id of a PETSc Mat, Vec or IS.");
        (PetscReader listing, int size) = List(source, integer);
        Item chosen = request.Choose(listing.items);
        StoredArray array = new PetscReader(source, integer, size).Read(chosen, request.Options);
        array.Notices.AddRange([.. listing.notices, .. request.Notices(listing.items, chosen)]);
        if (size == sizeof(float))
        {
            array.Notices.Add("The values have 4 bytes each, and are read as those of a PETSc in single precision.");
        }

        return array;
    }

    private static (PetscReader Listing, int ValueSize) List(Source source, NumberFormat integer)
    {
        CoarsenException? asDoubles = null;
        foreach (int size in (int[])[8, 4, 16, 32])
        {
            var reader = new PetscReader(source, integer, size);
            try
            {
                reader.ListItems();
            }
            catch (CoarsenException fault)
            {
                asDoubles ??= fault;
                continue;
            }

            return size <= 8 ? (reader, size) : throw new CoarsenException(
                Invariant($"the values have {size} bytes each, so they are complex or in quadruple precision, and are ")
                + "not read. Write real doubles: from a PETSc for real values, or with -binary_write_double.");
        }

        throw asDoubles!;
    }

    private void ListItems()
    {
        while (data.AtMost(integer.Size) is { IsEmpty: false } bytes)
        {
            long id = 0;
            if (bytes.Length == integer.Size)
            {
                integer.Decode(bytes, new Span<long>(ref id));
            }

            if (id is < RealId or > LastId)
            {
                throw data.Error($"what follows object {items.Count} is no PETSc object. The file is damaged.");
            }

            if (id is not (RealId or VecId or MatId or IndexSetId))
            {
                notices.Add(Invariant($"An object of PETSc's class {id} and all that follows it are not read."));
                data.Finish();
                return;
            }

            long rows = id == RealId ? 1 : Size("rows"), columns = id == MatId ? Size("columns") : 1;
            long stored = id == MatId ? data.Integer(integer, "the sizes") : DenseMark;
            bool sparse = stored != DenseMark;
            int count = data.Count(sparse ? stored : rows * columns, "entries");
            items.Add(new(Invariant($"{items.Count + 1}"), rows, columns, id, sparse, count, data.Position));
            data.Skip(sparse ? (rows + count) * integer.Size : 0, "the indices");
            data.Skip((long)count * (id == IndexSetId ? integer.Size : valueSize), "the values");
        }
    }

    private long Size(string what) => data.Count(data.Integer(integer, "the sizes"), what);

    private StoredArray Read(Item item, ReadOptions options)
    {
        data.Skip(item.Start, "the earlier objects");
        int[] starts = item.IsSparse ? [0, .. data.Numbers<int>(integer, item.Rows, "lengths of the rows")] : [];
        if (item.IsSparse && (starts.Min() < 0 || Arrays.CountsToStarts(starts) != item.Count))
        {
            throw data.Error($"the rows' lengths do not add up to the {item.Count} entries that the matrix declares.");
        }

        int[] indices = item.IsSparse ? data.Numbers<int>(integer, item.Count, "column indices") : [];
        NumberFormat format = item.Id == IndexSetId ? integer : new('f', valueSize, BigEndian: true);
        double[] values = data.Numbers<double>(format, item.Count, "values");
        if (format is { Kind: 'f', Size: 8 } && options.Format != FileFormat.Petsc
            && ComplexSingles.Fit(values, starts))
        {
            throw new CoarsenException(
                "the values seem to be complex in single precision, and only real values are supported. If PETSc "
                + $"wrote real doubles, say so with {options.Choosing(FileFormat.Petsc)}.");
        }

        if (!item.IsSparse)
        {
            return new(item.Rows, item.Columns, values, byColumns: false);
        }

        int block = item.Rows == item.Columns ? UpperBlockSize(starts, indices) : 0;
        var array = StoredArray.Compressed(item.Rows, item.Columns, starts, indices, values, byColumns: false);
        return block == 0 ? array : Mirrored(array.ToMatrix(), block);
    }

    /// <summary>
    /// PETSc's symmetric type SBAIJ is written as its upper triangle of full blocks, with no mark. This is the size of
    /// those blocks, or 0 for any other pattern.
    /// </summary>
    private static int UpperBlockSize(int[] starts, int[] indices) =>
        Enumerable.Range(1, LargestBlock).FirstOrDefault(block => IsUpperTriangle(starts, indices, block));

    [MethodImpl(Jit.Hot)]
    private static bool IsUpperTriangle(int[] starts, int[] indices, int block)
    {
        bool fits = (starts.Length - 1) % block == 0, above = false;
        for (int row = 0; fits && row + 1 < starts.Length; row++)
        {
            int first = row - (row % block);
            fits = (starts[row + 1] - starts[row]) % block == 0;
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                (fits, above) = (fits && indices[k] >= first, above || indices[k] >= first + block);
            }
        }

        return fits && above;
    }

    /// <summary>As in PETSc, the blocks on the diagonal are taken as they are.</summary>
    [MethodImpl(Jit.Hot)]
    private static StoredArray Mirrored(CsrMatrix upper, int block)
    {
        var whole = new StoredMatrix(upper.RowCount, upper.RowCount, mirror: 0, isPattern: false);
        for (int row = 0; row < upper.RowCount; row++)
        {
            for (int k = upper.Starts[row]; k < upper.Starts[row + 1]; k++)
            {
                whole.Add(row, upper.Indices[k], upper.Entries[k]);
                if (upper.Indices[k] / block != row / block)
                {
                    whole.Add(upper.Indices[k], row, upper.Entries[k]);
                }
            }
        }

        const string notice =
            "The file holds only the upper triangle, as PETSc's SBAIJ does, so the matrix is taken to be symmetric.";
        return new(whole.ToMatrix()) { Notices = { notice } };
    }

    /// <summary>An object, whose arrays begin at the byte Start. An index set yields to a Vec.</summary>
    private sealed record Item(string Name, long Rows, long Columns, long Id, bool IsSparse, int Count, long Start)
        : Candidate(Name, (Rows, Columns))
    {
        public override int RankFor(ArrayUse use) => IsSubstantial
            ? Math.Min(base.RankFor(use), Id == IndexSetId ? 2 : 3)
            : Id == (use == ArrayUse.Matrix ? MatId : VecId) ? 1 : 0;
    }
}

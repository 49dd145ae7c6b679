namespace Coarsen.Mpi;

/// <summary>Systems that come as the rows of a matrix.</summary>
internal static class RowDrafts
{
    /// <summary>The user's own rows, which follow those of the rank before.</summary>
    [MethodImpl(Jit.Hot)]
    public static Draft OfLocalRows(int[] starts, long[] columns, double[] values, SystemOptions options)
    {
        CsrImport.RequireRowStarts(starts, columns.Length, values.Length);
        var layout = Layout.Of(starts.Length - 1);
        layout.RequireWholeNodes(options.CheckedFor(layout.Total).BlockSize);
        Entry[] entries = Arrays.Uninitialized<Entry>(columns.Length);
        for (int row = 0; row < layout.Count; row++)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                entries[k] = (ulong)columns[k] < (ulong)layout.Total && double.IsFinite(values[k])
                    ? new Entry(layout.First + row, columns[k], values[k])
                    : throw BadEntry(layout.First + row, columns[k], values[k], layout.Total);
            }
        }

        return Reduce(DistributedMatrix.Square(layout, entries), layout.Indices(), options) with { TakesOwnRows = true };
    }

    /// <summary>Entries that any rank may hold, of a matrix of this size.</summary>
    public static Draft OfEntries(long size, Entry[] entries, SystemOptions options, int subdomains)
    {
        var matrix = DistributedMatrix.Square(Layout.Even(size, subdomains, options.CheckedFor(size).BlockSize), entries);
        (matrix, long[] keys) = Redistribution.Improve(matrix, options.BlockSize) ?? (matrix, matrix.Rows.Indices());
        return Reduce(matrix, keys, options);
    }

    /// <summary>A system that every rank holds, partitioned in the same way on each. Rank 0 answers for its fixed rows.</summary>
    public static Draft OfWhole(LinearSystem whole, int subdomains)
    {
        var parts = IndexLists.Group(Subdomains.Create(whole, Layout.HoldersOf(subdomains)).Owners, World.Size);
        int[] own = parts[World.Rank].ToArray(), rowOf = Submatrices.Positions(parts.Items, whole.Unknowns);
        int[] inputs = [.. own.Select(whole.Numbering.InputOf), .. Enumerable.Range(0, World.Rank == 0 ? whole.Size : 0).Where(row => whole.Numbering.UnknownOf[row] < 0)];
        RightHandSide Sides(double[]? b)
        {
            RightHandSide rhs = whole.RightHandSide(b);
            double[]? values = rhs.Fixed is null ? null : Arrays.Gather(rhs.Fixed, inputs);
            return new(Arrays.Gather(rhs.Values, own), Arrays.Gather(rhs.Load, own), values)
            {
                WithIdentityRows = rhs.WithIdentityRows is null ? null : Arrays.Gather(rhs.WithIdentityRows, inputs),
            };
        }

        var numbering = new Numbering(inputs.Length, inputs.Length == own.Length ? null : Arrays.Identity(own.Length));
        Entry[] entries = DistributedMatrix.EntriesOf(whole.Matrix, own, row => rowOf[row], column => rowOf[column]);
        var matrix = DistributedMatrix.Square(Layout.Of(own.Length), entries);
        return new Draft(matrix, whole.Size, [.. inputs.Select(row => (long)row)], numbering, Sides)
        {
            IsHeldWhole = true,
            Notices = whole.Notices,
            Elements = () => (whole, inputs[..own.Length]),
            Modes = whole.NearNullspace?.OnRows(own),
            FromElements = (labels, name) => Arrays.Gather(Agglomeration.OfUser(whole, labels, name).Rows, own),
            Precision = whole.NullSpace?.Imbalance ?? 0,
            Grounding = whole.Grounding is null ? null : Arrays.Gather(whole.Grounding, own),
        };
    }

    private static CoarsenException BadEntry(long row, long column, double value, long size) => double.IsFinite(value)
        ? Require.Error($"The entry ({row}, {column}) is out of range for the {size} rows of all ranks, whose indices count from 0.")
        : Require.Error($"The matrix must be finite, but the entry in row {row}, column {column} (counting from 0) is {value}.");

    /// <summary>Takes out the fixed rows, and identity rows whose columns were left in place.</summary>
    private static Draft Reduce(DistributedMatrix input, long[] keys, SystemOptions options)
    {
        long size = input.Rows.Total;
        bool[] isFixed = Draft.MarkFixed(keys, size > 0 ? size : throw Require.Error($"The number of rows of the matrix must be at least 1, but is 0."), options);
        double[]? reciprocals = SymmetryCheck.IsExact(input) ? null : IdentityRows(input, isFixed);
        var numbering = Numbering.Without(isFixed);
        RightHandSide Sides(double[]? b)
        {
            b ??= Arrays.Filled(keys.Length, 1.0);
            double[] load = numbering.ToUnknowns(b, "The right-hand side b");
            if (reciprocals is null)
            {
                return new RightHandSide(load, load, null);
            }

            double[] known = [.. b.Zip(reciprocals, (value, factor) => value * factor)], rest = new double[b.Length];
            input.Operator.Residual(b, known, rest);
            double[] reduced = numbering.ToUnknowns(rest, "The right-hand side b");
            return new RightHandSide(reduced, load, known) { WithIdentityRows = b };
        }

        var layout = Layout.Of(numbering.Unknowns);
        if (layout.Total == size)
        {
            return new Draft(input, size, keys, numbering, Sides);
        }

        long[] rows = input.Columns.Extend<long>(Array.ConvertAll(numbering.UnknownOf, unknown => unknown < 0 ? -1 : layout.First + unknown));
        var halo = new Halo(layout, [.. rows.Skip(keys.Length).Where(row => row >= 0)]);
        CsrMatrix kept = Submatrices.Principal(input.Local, [.. Enumerable.Range(0, rows.Length).Where(row => rows[row] >= 0)]);
        return new Draft(new DistributedMatrix(kept, layout, halo), size, keys, numbering, Sides);
    }

    /// <summary>Fixes the rows that hold only a diagonal entry though others refer to them, and returns its reciprocal for those.</summary>
    private static double[]? IdentityRows(DistributedMatrix input, bool[] isFixed)
    {
        CsrMatrix a = input.Local;
        int own = isFixed.Length;
        double[] references = new double[a.ColumnCount], reciprocals = new double[own];
        foreach (int column in a.Indices.AsSpan(0, input.NonZeros))
        {
            references[column]++;
        }

        input.Columns.AddBack(references.AsSpan(own), references);
        for (int row = 0; row < own; row++)
        {
            if (!isFixed[row] && references[row] > 1 && a.ColumnsOf(row) is [int only] && only == row)
            {
                (isFixed[row], reciprocals[row]) = (true, 1 / a.ValuesOf(row)[0]);
            }
        }

        return World.Any(reciprocals.AsSpan().ContainsAnyExcept(0.0)) ? reciprocals : null;
    }
}

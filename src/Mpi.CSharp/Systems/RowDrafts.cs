namespace Coarsen.Mpi;

/// <summary>Systems that come as the rows of a matrix.</summary>
internal static class RowDrafts
{
    /// <summary>The user's own rows, which follow those of the rank before.</summary>
    public static Draft OfLocalRows(int[] starts, long[] columns, double[] values, SystemOptions options)
    {
        CsrImport.RequireRowStarts(starts, columns.Length, values.Length);
        var layout = Layout.Of(starts.Length - 1);
        layout.RequireWholeNodes(options.CheckedFor(layout.Total).BlockSize);
        CsrImport.RequireEntries(starts, columns, values, layout.First, layout.Total);
        (Halo halo, int[] places) = Halo.Covering(layout, columns);
        var matrix = DistributedMatrix.Square(CsrImport.WithGhosts(starts, places, values, halo.Size), halo);
        return Reduce(matrix, layout.Indices(), options) with { TakesOwnRows = true };
    }

    /// <summary>Entries that any rank may hold, of a matrix of this size.</summary>
    public static Draft OfEntries(long size, Entry[] entries, SystemOptions options, int subdomains)
    {
        var layout = Layout.Even(size, subdomains, options.CheckedFor(size).BlockSize);
        var matrix = DistributedMatrix.Square(layout, Array.FindAll(entries, entry => entry.Value != 0));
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
            return rhs with
            {
                Values = Arrays.Gather(rhs.Values, own),
                Load = Arrays.Gather(rhs.Load, own),
                Fixed = rhs.Fixed is null ? null : Arrays.Gather(rhs.Fixed, inputs),
                WithIdentityRows = rhs.WithIdentityRows is null ? null : Arrays.Gather(rhs.WithIdentityRows, inputs),
            };
        }

        var numbering = new Numbering(inputs.Length, inputs.Length == own.Length ? null : Arrays.Identity(own.Length));
        Entry[] entries = Entry.Of(whole.Matrix, own, row => rowOf[row], column => rowOf[column]);
        var matrix = DistributedMatrix.Square(Layout.Of(own.Length), entries);
        matrix.NearNullspace = whole.NearNullspace?.OnRows(own);
        return new Draft(matrix, whole.Size, [.. inputs.Select(row => (long)row)], numbering, Sides)
        {
            Whole = whole,
            Notices = whole.Notices,
            Motions = whole.Motions,
            MotionRows = whole.Motions?.RowsOf(whole.Mesh!, inputs[..own.Length]) ?? [],
            Elements = () => (whole, inputs[..own.Length]),
            FromElements = (labels, name) => Arrays.Gather(Agglomeration.OfUser(whole, labels, name).Rows, own),
            Grounding = whole.Grounding is null ? null : Arrays.Gather(whole.Grounding, own),
        };
    }

    /// <summary>A level of a method, whose input rows are its own rows.</summary>
    public static Draft OfLevel(DistributedMatrix level) =>
        Of(level, level, level.Rows.Indices(), new Numbering(level.RowCount, null), new()) with { IsLevel = true };

    /// <summary>Takes out the fixed rows, and identity rows whose columns were left in place.</summary>
    private static Draft Reduce(DistributedMatrix input, long[] keys, SystemOptions options)
    {
        Require.AtLeast((int)Math.Min(1, input.Rows.Total), 1, "The number of rows of the matrix");
        bool[] isFixed = Draft.MarkFixed(keys, input.Rows.Total, options);
        var (survey, constraints) = SystemDraft.Constrain(input, isFixed, new(options.FirstRow, () => keys));
        var numbering = Numbering.Without(isFixed);
        var layout = Layout.Of(numbering.Unknowns);
        if (layout.Total == input.Rows.Total)
        {
            return Of(input, input, keys, numbering, constraints) with { Survey = survey };
        }

        long[] rows = input.Extend(Array.ConvertAll(numbering.UnknownOf, row => row < 0 ? -1 : layout.GlobalOf(row)));
        var halo = new Halo(layout, [.. rows.Skip(keys.Length).Where(row => row >= 0)]);
        CsrMatrix kept = Submatrices.Principal(input.Local, [.. Enumerable.Range(0, rows.Length).Where(row => rows[row] >= 0)]);
        return Of(new DistributedMatrix(kept, layout, halo), input, keys, numbering, constraints);
    }

    /// <summary>The draft with b = 1. The values of identity rows are needed on the input's ghosts too.</summary>
    private static Draft Of(
        DistributedMatrix matrix, DistributedMatrix input, long[] keys, Numbering numbering, Constraints constraints)
    {
        Halo halo = input.Columns;
        return new Draft(matrix, input.Rows.Total, keys, numbering, b =>
        {
            b ??= Arrays.Filled(keys.Length, 1.0);
            RightHandSide rhs = constraints.Apply(numbering.ToUnknowns(b, Loads.Name), halo.Extend(b));
            return rhs.Fixed is null ? rhs : rhs with { Fixed = rhs.Fixed[..b.Length], WithIdentityRows = b };
        });
    }
}

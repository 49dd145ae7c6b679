namespace Coarsen.Mpi;

/// <summary>PᵀAP on distributed rows. Each rank sums over its own rows of A, and sends the others their part.</summary>
internal static class Galerkin
{
    /// <summary>The product with a sparse prolongator, plus its <see cref="GalerkinChecks.DiagonalShift"/>.</summary>
    public static DistributedMatrix Of(DistributedMatrix a, DistributedMatrix p)
    {
        p = p.Extended(a.Columns);
        CsrMatrix r = p.OwnRows.Transpose();
        r = new CsrMatrix(a.Local.RowCount, r.Starts, r.Indices, r.Entries);
        double[] energies = GalerkinChecks.DiagonalEnergies(a.Local, r);
        return Summed(SparseProducts.Triple(r, a.Local, p.Local), energies, p.Columns);
    }

    /// <summary>The same with a prolongator of dense blocks, which has the rows of the ghosts.</summary>
    public static DistributedMatrix Of(DistributedMatrix a, BlockProlongator p, Halo columns)
    {
        (BlockMatrix<double> terms, double[] energies) = BlockGalerkin.Terms(a.InBlocks!, p);
        return Summed(BlockConversion.ToCsr(terms), energies, columns);
    }

    /// <summary>The product with a prolongator of four entries to a row, which is the one that auto uses.</summary>
    /// <param name="a">The matrix.</param>
    /// <param name="p">The prolongator. The rows of the ghosts are fetched into it.</param>
    /// <param name="r">The transpose of its own rows.</param>
    /// <param name="columns">The halo of their columns.</param>
    [MethodImpl(Jit.Hot)]
    public static DistributedMatrix Of(DistributedMatrix a, Ellpack p, PlainRows<float> r, Halo columns)
    {
        Entry[] fetched = a.Columns.Send(rows => rows
            .SelectMany(row => Enumerable.Range(Ellpack.Width * row, Ellpack.Width))
            .Select(k => p.Entries[k] == 0 ? default : new Entry(0, columns.GlobalOf(p.Indices[k]), p.Entries[k]))
            .ToArray());

        // The further columns of the ghosts' rows are numbered after the halo, and sorted into it afterwards.
        Halo wider = columns.Including([.. fetched.Where(entry => entry.Value != 0)]);
        int[] places = [.. wider.PlacesOf(columns), .. wider.Ghosts.Except(columns.Ghosts).Select(wider.LocalOf)];
        int[] order = Submatrices.Positions(places, wider.Size);
        for (int k = 0, place = Ellpack.Width * a.RowCount; k < fetched.Length; k++, place++)
        {
            p.Indices[place] = fetched[k].Value == 0 ? 0 : order[wider.LocalOf(fetched[k].Column)];
            p.Entries[place] = (float)fetched[k].Value;
        }

        int[] starts = [.. r.Pattern.Starts, .. Arrays.Filled(wider.Size - columns.Size, r.Pattern.Starts[^1])];
        r = new PlainRows<float>(p.Rows, new IndexLists(starts, r.Pattern.Items), r.Entries);
        CsrMatrix sums = EllpackGalerkin.Of(r, a.Local, new Ellpack(p, p.Rows, wider.Size));
        return DistributedMatrix.Summed(wider.Size == columns.Size ? sums : Submatrices.Principal(sums, order), wider);
    }

    private static DistributedMatrix Summed(CsrMatrix terms, double[] energies, Halo columns)
    {
        var coarse = DistributedMatrix.Summed(terms, columns);
        columns.AddBack(energies.AsSpan(coarse.RowCount), energies);
        Entry[] shifts = [.. coarse.Diagonal.Zip(energies, GalerkinChecks.DiagonalShift)
            .Zip(coarse.Rows.Indices(), (shift, row) => new Entry(row, row, shift)).Where(entry => entry.Value > 0)];
        return World.Any(shifts.Length > 0) ? coarse.SquareWith(shifts) : coarse;
    }
}

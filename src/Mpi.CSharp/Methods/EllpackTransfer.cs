namespace Coarsen.Mpi;

/// <summary>The core's prolongator with four entries to a row, on distributed rows: the one that auto uses.</summary>
/// <remarks>Its coarse vectors are short, so each is copied beside its ghosts and the core's kernels see one local matrix.</remarks>
internal static class EllpackTransfer
{
    private const int Width = Ellpack.Width;

    /// <summary>Smooths the constants of aggregates, whose labels cover A's halo and count in the given one.</summary>
    [MethodImpl(Jit.Hot)]
    public static (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict, DistributedMatrix Coarse) Create(DistributedMatrix a, int[] labels, Halo columns)
    {
        Ellpack p = FilteredJacobi.SmoothConstants(a.Local, labels, columns.Size);
        Entry[] fetched = a.Columns.Send(rows => rows
            .SelectMany(row => Enumerable.Range(Width * row, Width))
            .Select(k => p.Entries[k] == 0 ? default : new Entry(0, columns.GlobalOf(p.Indices[k]), p.Entries[k]))
            .ToArray());

        // The own rows reach only the given halo. The further columns of the ghosts' rows are numbered after it.
        Halo wider = columns.Including([.. fetched.Where(entry => entry.Value != 0)]);
        int[] places = [.. Arrays.Identity(columns.Own), .. columns.Ghosts.Union(wider.Ghosts).Select(wider.LocalOf)];
        int[] order = Submatrices.Positions(places, wider.Size);
        for (int k = 0, place = Width * a.Rows.Count; k < fetched.Length; k++, place++)
        {
            p.Indices[place] = fetched[k].Value == 0 ? 0 : order[wider.LocalOf(fetched[k].Column)];
            p.Entries[place] = (float)fetched[k].Value;
        }

        var up = new Ellpack(p, a.Rows.Count, columns.Size);
        PlainRows<float> r = up.Transpose();
        int[] starts = [.. r.Pattern.Starts, .. Arrays.Filled(wider.Size - columns.Size, r.Pattern.Starts[^1])];
        var padded = new PlainRows<float>(p.Rows, new IndexLists(starts, r.Pattern.Items), r.Entries);
        CsrMatrix sums = EllpackGalerkin.Of(padded, a.Local, new Ellpack(p, p.Rows, wider.Size));
        sums = wider.Size == columns.Size ? sums : Submatrices.Principal(sums, order);
        return (new GhostProduct<float>(columns, up), new SummedProduct<float>(columns, r), DistributedMatrix.Summed(sums, wider));
    }
}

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
        int own = a.Rows.Count;
        Entry[] fetched = FetchRows(p, a.Columns, columns);

        // The own rows reach only the first halo, and the ghosts' rows further.
        Halo wider = columns.Including([.. fetched.Where(entry => entry.Value != 0)]);
        int[] ghosts = Array.ConvertAll(columns.Ghosts, wider.LocalOf);
        Renumber(p, own, columns.Own, ghosts);
        for (int k = 0; k < fetched.Length; k++)
        {
            (p.Indices[(Width * own) + k], p.Entries[(Width * own) + k]) = fetched[k].Value == 0 ? (0, 0) : (wider.LocalOf(fetched[k].Column), (float)fetched[k].Value);
        }

        var ownRows = new Ellpack(p, own, wider.Size);
        PlainRows<float> r = ownRows.Transpose();
        CsrMatrix sums = EllpackGalerkin.Of(new PlainRows<float>(p.Rows, r.Pattern, r.Entries), a.Local, new Ellpack(p, p.Rows, wider.Size));
        return (new Prolongation(ownRows, columns, ghosts), new Restriction(r, columns, ghosts), DistributedMatrix.Summed(sums, wider));
    }

    /// <summary>All four places of each ghost's row, in the order of the ghosts.</summary>
    [MethodImpl(Jit.Hot)]
    private static Entry[] FetchRows(Ellpack p, Halo rows, Halo columns)
    {
        var entries = new Entry[Width * rows.Shared.Length];
        for (int k = 0; k < entries.Length; k++)
        {
            int row = rows.Shared[k / Width], place = (Width * row) + (k % Width);
            entries[k] = p.Entries[place] == 0 ? default : new(rows.GlobalOf(row), columns.GlobalOf(p.Indices[place]), p.Entries[place]);
        }

        int[] starts = [0, .. Enumerable.Range(0, World.Size).Select(rank => Width * rows.ReadBy(rank).Length)];
        Arrays.CountsToStarts(starts);
        return World.Exchange(entries, World.Ranges(starts)).Items;
    }

    private static void Renumber(Ellpack p, int rows, int ownColumns, int[] ghosts) => Loop.Ranges(ghosts.Length == 0 ? 0 : Width * rows, [MethodImpl(Jit.Hot)] (start, end) =>
    {
        int[] indices = p.Indices;
        for (int k = start; k < end; k++)
        {
            if (indices[k] >= ownColumns && p.Entries[k] != 0)
            {
                indices[k] = ghosts[indices[k] - ownColumns];
            }
        }
    }, 16 * Loop.Grain);

    private sealed class Prolongation(Ellpack p, Halo halo, int[] places) : MatrixOperator<float>(p.Rows, halo.Own)
    {
        [MethodImpl(Jit.Hot)]
        public override double Pass(double weight, ReadOnlySpan<float> x, scoped in Update<float> update)
        {
            using Rented<float> whole = Pool.Rent<float>(p.Columns), ghosts = Pool.Rent<float>(places.Length);
            halo.Read(x, ghosts.Span);
            x.CopyTo(whole.Span);
            whole.Span[x.Length..].Clear();
            for (int ghost = 0; ghost < places.Length; ghost++)
            {
                whole.Span[places[ghost]] = ghosts.Span[ghost];
            }

            return p.Pass(weight, whole.Span, update);
        }
    }

    private sealed class Restriction(PlainRows<float> r, Halo halo, int[] places) : MatrixOperator<float>(halo.Own, r.Columns)
    {
        [MethodImpl(Jit.Hot)]
        public override double Pass(double weight, ReadOnlySpan<float> x, scoped in Update<float> update)
        {
            using Rented<float> whole = Pool.Rent<float>(r.Rows), ghosts = Pool.Rent<float>(places.Length);
            r.Apply(x, whole.Span);
            for (int ghost = 0; ghost < places.Length; ghost++)
            {
                ghosts.Span[ghost] = whole.Span[places[ghost]];
            }

            halo.AddBack<float>(ghosts.Span, whole.Span);
            return update.Run(0, Rows, new Term<float>(weight, whole.Span[..Rows]));
        }
    }
}

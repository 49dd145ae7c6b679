namespace Coarsen.Mpi;

/// <summary>Sets of rows that may span ranks. Each belongs to the lowest rank that has a row of it.</summary>
/// <param name="halo">The sets that occur here: the rank's own, and as ghosts those of lower ranks.</param>
/// <param name="labels">The set of each own row in the halo's local numbers, or −1.</param>
internal sealed class SharedSets(Halo halo, int[] labels) : RowSets(IndexLists.Group(labels, halo.Size))
{
    /// <summary>Collective. The components of a symmetric matrix all of whose rows pass a test.</summary>
    public static SharedSets ComponentsWhere(DistributedMatrix a, Func<int, bool> passes)
    {
        // A component goes by its lowest row, or by −1 if a row fails. The lowest name spreads from rank to rank.
        SplitRows split = a.Split;
        (int[] pieces, int count) = Components.Of(a.OwnRows.Pattern);
        long[] names = Arrays.Filled(count, long.MaxValue);
        for (int row = 0; row < pieces.Length; row++)
        {
            names[pieces[row]] = Math.Min(names[pieces[row]], passes(row) ? a.Rows.First + row : -1);
        }

        for (long[] before = []; World.Any(!names.AsSpan().SequenceEqual(before));)
        {
            before = [.. names];
            long[] ghosts = split.Halo.GhostsOf<long>(Arrays.Gather(names, pieces));
            for (int i = 0; i < split.BorderRows.Length; i++)
            {
                ref long name = ref names[pieces[split.BorderRows[i]]];
                name = Math.Min(name, split.Border.ColumnsOf(i).ToArray().Min(ghost => ghosts[ghost]));
            }
        }

        // The rank of a component's lowest row numbers it.
        long[] own = [.. Labels.Distinct(names).Where(a.Rows.Owns)];
        var layout = Layout.Of(own.Length);
        long[] numbers = World.Ask(names, [.. names.Select(a.Rows.OwnerOf)], asked =>
            Array.ConvertAll(asked, name => name < 0 ? -1 : layout.First + Array.BinarySearch(own, name)));
        (Halo halo, int[] places) = Halo.Covering(layout, Arrays.Gather(numbers, pieces));
        return new SharedSets(halo, places);
    }

    [MethodImpl(Jit.Hot)]
    public override void Complete(Span<double> values, bool largest = false)
    {
        halo.AddBack(values[halo.Own..], values, largest);
        halo.Read<double>(values, values[halo.Own..]);
    }
}

namespace Coarsen.Mpi;

/// <summary>The elements that touch a rank's nodes, as a mesh of their own.</summary>
/// <param name="Mesh">The elements, with the nodes in the order of the whole mesh.</param>
/// <param name="Keys">Each node's number in the whole mesh, ascending.</param>
/// <param name="Owners">The rank of each node.</param>
/// <param name="NodeCount">The nodes of the whole mesh.</param>
internal sealed record Patch(Mesh Mesh, long[] Keys, int[] Owners, long NodeCount)
{
    /// <summary>Partitions a mesh that every rank holds, in the same way on each, and keeps this rank's part.</summary>
    public static Patch Of(Mesh whole, int holders)
    {
        int[] used = [.. whole.Elements.Items.Distinct().Order()], owners = new int[whole.NodeCount];
        if (Math.Min(holders, used.Length) is > 1 and int parts)
        {
            var elements = new IndexLists(whole.Elements.Starts, Arrays.Gather(Submatrices.Positions(used, whole.NodeCount), whole.Elements.Items));
            int[] labels = GraphPartitioner.Partition(MeshGraphs.Nodes(elements, used.Length), parts);
            for (int i = 0; i < used.Length; i++)
            {
                owners[used[i]] = labels[i];
            }
        }

        var part = new MeshPart(BoundaryFaces.Of(whole), Bounds.Of(whole, used), [whole.ElementCount], element => element, element => element);
        return Trim(whole, part, [.. Enumerable.Range(0, whole.NodeCount).Select(node => (long)node)], owners, whole.NodeCount);
    }

    /// <summary>The same with a key and an owner to each of a node's rows.</summary>
    public Patch ByRows(int components) => components == 1 ? this : new(
        Mesh,
        [.. Keys.SelectMany(key => Enumerable.Range(0, components).Select(axis => (components * key) + axis))],
        Interleaved.Repeated(Owners, components),
        components * NodeCount);

    /// <summary>This rank's own nodes, or the others.</summary>
    public int[] Nodes(bool own)
    {
        int rank = World.Rank;
        return Numbering.Without(Array.ConvertAll(Owners, owner => owner == rank != own)).Inputs();
    }

    /// <summary>Collective. Halves every edge, and gives each new node the number that it has when the whole mesh is refined.</summary>
    /// <remarks>
    /// The core numbers new nodes by their lowest parent, and last the centres of cells by their cell. The lowest parent's
    /// rank holds all the elements around it, and so owns the node and knows its place among the parent's others.
    /// </remarks>
    public Patch Refine()
    {
        MeshPart part = Mesh.Part!;
        Mesh fine = new Mesh(Mesh.Dimension, Mesh.Points, Mesh.Elements) { Regions = Mesh.Regions, Boundaries = [.. Mesh.Boundaries, new("", 0, part.Outer)], Part = part }.Refine();
        DiffusionElements.RequireSoundOrigin(fine);
        CsrMatrix parents = fine.Lineage!.Interpolation;
        int[] lowest = [.. Enumerable.Range(0, fine.NodeCount).Select(node => parents.ColumnsOf(node)[0])], owners = Arrays.Gather(Owners, lowest);
        int[] cells = [.. Enumerable.Range(0, Mesh.ElementCount).Where(element => Mesh.Elements[element].Length == 1 << Mesh.Dimension)];
        int firstCentre = fine.NodeCount - cells.Length;
        var children = IndexLists.Group([.. lowest.Select((parent, node) => node < Keys.Length || node >= firstCentre ? -1 : parent)], Keys.Length);
        int[] own = Nodes(own: true);
        long[] keys = [.. Keys, .. new long[fine.NodeCount - Keys.Length]];
        (long[] firsts, long added) = Layout.Prefixes([.. own.Select(node => (Keys[node], children[node].Length))], NodeCount);
        for (int i = 0; i < own.Length; i++)
        {
            foreach (int child in children[own[i]])
            {
                keys[child] = NodeCount + firsts[i]++;
            }
        }

        (long Parent, ulong Others) NameOf(int node) =>
            (Keys[lowest[node]], parents.ColumnsOf(node).ToArray().Aggregate(0UL, (hash, parent) => SeededRandom.Hash(hash + (ulong)Keys[parent])));
        int[] ghosts = [.. Enumerable.Range(Keys.Length, firstCentre - Keys.Length).Where(node => owners[node] != World.Rank)];
        long[] answers = World.Ask(Array.ConvertAll(ghosts, NameOf), Arrays.Gather(owners, ghosts), names =>
            Array.ConvertAll(names, name => keys[children[Array.BinarySearch(Keys, name.Parent)].ToArray().First(child => NameOf(child) == name)]));
        for (int i = 0; i < ghosts.Length; i++)
        {
            keys[ghosts[i]] = answers[i];
        }

        (long[] centres, long centreCount) = Layout.Prefixes([.. cells.Select(cell => (part.Number(cell), 1))], part.Counts[^1]);
        for (int i = 0; i < cells.Length; i++)
        {
            keys[firstCentre + i] = NodeCount + added + centres[i];
        }

        int[] firstChild = fine.Lineage.FirstChild, parentOf = [.. Enumerable.Range(0, Mesh.ElementCount).SelectMany(cell => Enumerable.Repeat(cell, firstChild[cell + 1] - firstChild[cell]))];
        (long[] firstNumbers, long elementCount) = Layout.Prefixes([.. Enumerable.Range(0, Mesh.ElementCount).Select(cell => (part.Number(cell), firstChild[cell + 1] - firstChild[cell]))], part.Counts[^1]);
        var finePart = new MeshPart(
            fine.Boundaries[^1].Members,
            part.Box,
            [part.Counts[0], elementCount],
            element => part.Origin(parentOf[element]),
            element => firstNumbers[parentOf[element]] + element - firstChild[parentOf[element]]);
        var refined = new Mesh(fine.Dimension, fine.Points, fine.Elements)
        {
            Regions = fine.Regions,
            Boundaries = [.. fine.Boundaries.SkipLast(1)],
            CellFields = Mesh.CellFields,
        };
        return Trim(refined, finePart, keys, owners, NodeCount + added + centreCount);
    }

    /// <summary>Keeps the own nodes, and the elements and boundary cells that touch one.</summary>
    private static Patch Trim(Mesh mesh, MeshPart part, long[] keys, int[] owners, long nodeCount)
    {
        int rank = World.Rank;
        int[] Touching(IndexLists cells)
        {
            var ranks = new IndexLists(cells.Starts, Arrays.Gather(owners, cells.Items));
            return [.. Enumerable.Range(0, cells.Count).Where(cell => ranks[cell].Contains(rank))];
        }

        int[] elements = Touching(mesh.Elements);
        bool[] dropped = Array.ConvertAll(owners, owner => owner != rank);
        Array.ForEach(CellList.Select(mesh.Elements, elements).Items, node => dropped[node] = false);

        // A ghost can have another place among its parent's children here than on the parent's rank.
        int[] nodes = Numbering.Without(dropped).Inputs();
        long[] keptKeys = Arrays.Gather(keys, nodes);
        Array.Sort(keptKeys, nodes);
        int[] nodeOf = Submatrices.Positions(nodes, keys.Length), elementOf = Submatrices.Positions(elements, mesh.ElementCount);
        IndexLists Keep(IndexLists cells) => Renumbered(cells, [.. Touching(cells).Where(cell => cells[cell].ToArray().All(node => nodeOf[node] >= 0))], nodeOf);
        var kept = new Mesh(mesh.Dimension, [.. nodes.SelectMany(node => new ArraySegment<double>(mesh.Points, 3 * node, 3))], Renumbered(mesh.Elements, elements, nodeOf))
        {
            Regions = [.. mesh.Regions.Select(group => group with { Members = [.. group.Members.Select(element => elementOf[element]).Where(element => element >= 0)] })],
            Boundaries = [.. mesh.Boundaries.Select(group => group with { Members = Keep(group.Members) })],
            CellFields = mesh.CellFields,
            Part = part with { Outer = Keep(part.Outer), Origin = Lookup([.. elements.Select(part.Origin)]), Number = Lookup([.. elements.Select(part.Number)]) },
        };
        return new Patch(kept, keptKeys, Arrays.Gather(owners, nodes), nodeCount);
    }

    /// <summary>A closure of its own, which keeps nothing else alive.</summary>
    private static Func<int, long> Lookup(long[] values) => index => values[index];

    private static IndexLists Renumbered(IndexLists cells, int[] kept, int[] nodeOf)
    {
        IndexLists chosen = CellList.Select(cells, kept);
        return new IndexLists(chosen.Starts, Arrays.Gather(nodeOf, chosen.Items));
    }
}

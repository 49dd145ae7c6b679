using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Keeps a mesh's boundaries and regions, which may overlap, in the field data of a VTU file.</summary>
/// <remarks>
/// Each of the two arrays is a checksum and then lists of integers, each after its length. A group is the list
/// (number, dimension, listed, names, members), a list of UTF-16 codes for each name, and a list for each member: the
/// corners of a boundary's cell, or all elements of a region. ParaView's filters renumber a mesh and pass its field
/// data on unchanged, so the checksum also covers the elements and, for the regions, the cell field "region".
/// </remarks>
internal static class StoredGroups
{
    public const string Boundaries = "coarsen:boundaries", Regions = "coarsen:regions";

    /// <summary>The arrays of a mesh, with these regions and the values of the field that shows them.</summary>
    public static IEnumerable<(string Name, int[] Values)> Of(Mesh mesh, MeshGroup<int[]>[] regions, double[]? numbers)
    {
        if (mesh.Boundaries.Count > 0)
        {
            yield return (Boundaries, Encode(mesh, mesh.Boundaries, cells => cells, []));
        }

        if (regions.Length > 0 && numbers is not null)
        {
            MeshGroup<int[]>[] all = [.. mesh.Regions.Where(region => !region.Listed), .. regions];
            yield return (Regions, Encode(mesh, all, elements => new([0, elements.Length], elements), numbers));
        }
    }

    /// <summary>The mesh with the groups that the arrays hold for it. An array of another mesh gets a notice.</summary>
    public static Mesh Restore(Mesh mesh, RawField array, List<string> notices)
    {
        int[] values = Array.ConvertAll(array.Values.ToArray(), value => (int)value);
        double[] numbers = array.Name == Regions && mesh.CellFieldNames.Contains("region")
            ? mesh.CellField("region")
            : [];
        List<MeshGroup<int[][]>>? groups =
            values is [int check, ..] && check == Checksum(mesh, values.AsSpan(1), numbers) ? Decode(values) : null;
        if (array.Name == Boundaries && groups?.TrueForAll(group => IsBoundary(group, mesh)) == true)
        {
            return mesh.WithBoundaries([.. mesh.Boundaries, .. groups.Select(g => g.With(IndexLists.Join(g.Members)))]);
        }

        if (array.Name == Regions && groups?.TrueForAll(group => IsRegion(group, mesh)) == true)
        {
            // The elements in no region stay, as does the name of each region by its field.
            return mesh.WithRegions(
            [
                .. mesh.Regions.Where(read => !read.Listed && groups.TrueForAll(group => group.Name != read.Name)),
                .. groups.Select(group => group.With(group.Members[0]) with
                {
                    AlsoCalled = [.. group.AlsoCalled.Union(group.Listed ? [Invariant($"region={group.Number}")] : [])],
                }),
            ]);
        }

        notices.Add($"The field data '{array.Name}' are not used: the cells have changed since Coarsen wrote them.");
        return mesh;
    }

    private static bool IsBoundary(MeshGroup<int[][]> group, Mesh mesh) =>
        group.Dimension < mesh.Dimension && group.Members.All(cell =>
            (group.Dimension, cell.Length) is (0, 1) or (1, 2) or (2, 3 or 4)
            && cell.All(node => (uint)node < mesh.NodeCount));

    private static bool IsRegion(MeshGroup<int[][]> group, Mesh mesh) =>
        group.Members is [int[] elements] && elements.All(element => (uint)element < mesh.ElementCount);

    private static int[] Encode<T>(
        Mesh mesh, IReadOnlyList<MeshGroup<T>> groups, Func<T, IndexLists> listsOf, double[] numbers)
    {
        List<int> values = [0];
        void Add(ReadOnlySpan<int> list)
        {
            values.Add(list.Length);
            values.AddRange(list);
        }

        foreach (MeshGroup<T> group in groups)
        {
            IndexLists members = listsOf(group.Members);
            Add([group.Number, group.Dimension, group.Listed ? 1 : 0, 1 + group.AlsoCalled.Count, members.Count]);
            foreach (string name in group.AlsoCalled.Prepend(group.Name))
            {
                Add([.. name.Select(letter => (int)letter)]);
            }

            for (int k = 0; k < members.Count; k++)
            {
                Add(members[k]);
            }
        }

        values[0] = Checksum(mesh, CollectionsMarshal.AsSpan(values)[1..], numbers);
        return [.. values];
    }

    private static List<MeshGroup<int[][]>>? Decode(int[] values)
    {
        Queue<int[]> lists = [];
        for (int at = 1; at < values.Length; at += 1 + values[at])
        {
            if ((uint)values[at] >= values.Length - at)
            {
                return null;
            }

            lists.Enqueue(values.AsSpan(at + 1, values[at]).ToArray());
        }

        int[][] Take(int count) => [.. Enumerable.Range(0, count).Select(_ => lists.Dequeue())];
        List<MeshGroup<int[][]>> groups = [];
        while (lists.TryDequeue(out int[]? head))
        {
            if (head is not [int number, int dimension, int listed, > 0 and int named, >= 0 and int members]
                || (long)named + members > lists.Count)
            {
                return null;
            }

            string[] names = [.. Take(named).Select(codes => string.Concat(codes.Select(code => (char)code)))];
            groups.Add(new(names[0], number, Take(members))
            {
                Dimension = dimension,
                Listed = listed != 0,
                AlsoCalled = names[1..],
            });
        }

        return groups;
    }

    /// <summary>It does not depend on the order of an element's corners, which writing and reading change.</summary>
    [MethodImpl(Jit.Hot)]
    private static int Checksum(Mesh mesh, ReadOnlySpan<int> values, double[] numbers)
    {
        ulong hash = (ulong)mesh.NodeCount;
        for (int element = 0; element < mesh.ElementCount; element++)
        {
            foreach (int node in mesh.Elements[element])
            {
                hash += SeededRandom.Hash((ulong)node);
            }

            hash = SeededRandom.Hash(hash + (element < numbers.Length ? (uint)(int)numbers[element] : 0));
        }

        foreach (int value in values)
        {
            hash = SeededRandom.Hash(hash + (uint)value);
        }

        return (int)hash;
    }
}

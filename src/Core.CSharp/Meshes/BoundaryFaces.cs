namespace Coarsen.Core;

/// <summary>Finds the faces that belong to one element only.</summary>
/// <remarks>
/// Each node takes the exclusive or of a 64-bit hash of every face around it. An inner face comes twice and cancels,
/// so one streaming pass leaves only the nodes on the boundary marked. The few faces among those are matched exactly.
/// </remarks>
internal static class BoundaryFaces
{
    private const int MostBlocks = 4;

    public static IndexLists Of(Mesh mesh)
    {
        using Rented<byte> marked = MarkNodes(mesh);
        List<(int Element, int Face)>[] candidates = Loop.Map(mesh.ElementCount, (start, end) => Candidates(mesh, marked.Span, start, end), 4 * Loop.Grain);
        return Unmatched(mesh, [.. candidates.SelectMany(list => list)]);
    }

    /// <summary>The same for a face in whatever order its corners come.</summary>
    [MethodImpl(Jit.Hot)]
    public static (int, int, int, int) Key(ReadOnlySpan<int> face)
    {
        Span<int> key = [-1, -1, -1, -1];
        face.CopyTo(key);
        key.Sort();
        return (key[0], key[1], key[2], key[3]);
    }

    private static Rented<byte> MarkNodes(Mesh mesh)
    {
        var sums = new Rented<ulong>[Math.Clamp(mesh.ElementCount / (4 * Loop.Grain), 1, Math.Min(Threads.Count, MostBlocks))];
        Loop.Each(sums.Length, block =>
        {
            sums[block] = Pool.Rent<ulong>(mesh.NodeCount);
            HashFaces(mesh, (int)((long)mesh.ElementCount * block / sums.Length), (int)(mesh.ElementCount * (block + 1L) / sums.Length), sums[block].Span);
        });

        var marked = Pool.Rent<byte>(mesh.NodeCount);
        Loop.Ranges(mesh.NodeCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            Span<ulong> total = sums[0].Span[start..end];
            foreach (Rented<ulong> other in sums.AsSpan(1))
            {
                ReadOnlySpan<ulong> part = other.Span[start..end];
                for (int i = 0; i < total.Length; i++)
                {
                    total[i] ^= part[i];
                }
            }

            Span<byte> marks = marked.Span[start..end];
            for (int i = 0; i < total.Length; i++)
            {
                marks[i] = total[i] == 0 ? (byte)0 : (byte)1;
            }
        });
        Array.ForEach(sums, buffer => buffer.Dispose());
        return marked;
    }

    [MethodImpl(Jit.Hot)]
    private static void HashFaces(Mesh mesh, int start, int end, Span<ulong> sums)
    {
        sums.Clear();
        Span<ulong> hashes = stackalloc ulong[8];
        for (int element = start; element < end; element++)
        {
            ReadOnlySpan<int> corners = mesh.Elements[element];
            if (corners.Length == 3)
            {
                // Seen from one end, an edge is known by the other.
                ulong a = SeededRandom.Hash((ulong)corners[0]), b = SeededRandom.Hash((ulong)corners[1]), c = SeededRandom.Hash((ulong)corners[2]);
                sums[corners[0]] ^= b ^ c;
                sums[corners[1]] ^= a ^ c;
                sums[corners[2]] ^= a ^ b;
                continue;
            }

            for (int k = 0; k < corners.Length; k++)
            {
                hashes[k] = SeededRandom.Hash((ulong)corners[k]);
            }

            foreach (int[] face in ReferenceCell.Of(mesh.Dimension == 3, corners.Length).Faces)
            {
                ulong sum = 0;
                foreach (int k in face)
                {
                    sum += hashes[k];
                }

                foreach (int k in face)
                {
                    sums[corners[k]] ^= sum - hashes[k];
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static List<(int Element, int Face)> Candidates(Mesh mesh, ReadOnlySpan<byte> marked, int start, int end)
    {
        var found = new List<(int, int)>();
        for (int element = start; element < end; element++)
        {
            ReadOnlySpan<int> corners = mesh.Elements[element];
            int count = 0;
            foreach (int node in corners)
            {
                count += marked[node];
            }

            if (count < mesh.Dimension)
            {
                continue;
            }

            int[][] faces = ReferenceCell.Of(mesh.Dimension == 3, corners.Length).Faces;
            for (int face = 0; face < faces.Length; face++)
            {
                int all = 1;
                foreach (int k in faces[face])
                {
                    all &= marked[corners[k]];
                }

                if (all == 1)
                {
                    found.Add((element, face));
                }
            }
        }

        return found;
    }

    [MethodImpl(Jit.Hot)]
    private static IndexLists Unmatched(Mesh mesh, (int Element, int Face)[] candidates)
    {
        var first = new Dictionary<(int, int, int, int), int>(candidates.Length);
        var faces = new int[]?[candidates.Length];
        for (int i = 0; i < candidates.Length; i++)
        {
            ReadOnlySpan<int> corners = mesh.Elements[candidates[i].Element];
            int[] face = [.. ReferenceCell.Of(mesh.Dimension == 3, corners.Length).Faces[candidates[i].Face]];
            foreach (ref int corner in face.AsSpan())
            {
                corner = corners[corner];
            }

            if (first.TryAdd(Key(face), i))
            {
                faces[i] = face;
            }
            else
            {
                faces[first[Key(face)]] = null;
            }
        }

        return IndexLists.Join([.. faces.OfType<int[]>()]);
    }
}

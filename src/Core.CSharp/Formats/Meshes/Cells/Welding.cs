using System.Numerics;
using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Joins nodes that lie at one place, where a file repeats them for each cell or for each piece.</summary>
/// <remarks>In any other mesh such nodes may be the two sides of a crack, so they only get a notice.</remarks>
internal static class Welding
{
    public static void Join(RawMesh mesh)
    {
        int[] first = FirstAtSamePlace(mesh.Positions, out int repeats);
        bool soup = mesh.IsSoup || (repeats > 0 && SharesNoNode(mesh));
        if (!soup && mesh.Pieces.Count < 2)
        {
            Report(repeats, mesh.Notices, "If they should be, merge them, as ParaView's Clean to Grid does.");
            return;
        }

        int near = JoinNear(mesh.Positions, first, Tolerance(mesh));
        if (!soup)
        {
            KeepWithinPieces(first, mesh.Pieces);
        }

        int joined = Compact(mesh, first);
        if (!mesh.IsSoup && joined > 0)
        {
            string cause = soup
                ? "Each cell has nodes of its own"
                : Invariant($"The file has {mesh.Pieces.Count} pieces");
            mesh.Notices.Add($"{cause}, so nodes at the same place were joined. That removed "
                + $"{Phrases.Count(joined, "node")}, and the others keep their order.");
        }
        else if (near > 0)
        {
            mesh.Notices.Add($"Vertices that differ only by rounding were joined in {Phrases.Count(near, "place")}.");
        }
    }

    /// <summary>Gives a notice if some nodes lie at the same place.</summary>
    public static void Report(MeshDraft mesh, string advice)
    {
        FirstAtSamePlace(MemoryMarshal.Cast<double, Point>(mesh.Points.Span), out int repeats);
        Report(repeats, mesh.Notices, advice);
    }

    private static void Report(int repeats, List<string> notices, string advice)
    {
        if (repeats > 0)
        {
            notices.Add($"The mesh has {Phrases.Count(repeats, "node")} at the same place as another. "
                + $"They are kept apart, so the elements on the two sides are not joined there. {advice}");
        }
    }

    [MethodImpl(Jit.Hot)]
    private static int[] FirstAtSamePlace(ReadOnlySpan<Point> points, out int repeats)
    {
        // Adding 0 turns −0 into 0.
        static ulong Bits(double x) => BitConverter.DoubleToUInt64Bits(x + 0.0);
        int mask = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Min((3L * points.Length / 2) + 2, 1 << 30)) - 1;
        int[] table = Arrays.Filled(mask + 1, -1), first = Arrays.Uninitialized<int>(points.Length);
        repeats = 0;
        for (int node = 0; node < points.Length; node++)
        {
            Point p = points[node];
            ulong hash = SeededRandom.Hash(SeededRandom.Hash(SeededRandom.Hash(Bits(p.X)) + Bits(p.Y)) + Bits(p.Z));
            int slot = (int)hash & mask;
            while (table[slot] >= 0 && points[table[slot]] != p)
            {
                slot = (slot + 1) & mask;
            }

            repeats += table[slot] < 0 ? 0 : 1;
            first[node] = table[slot] = table[slot] < 0 ? node : table[slot];
        }

        return first;
    }

    [MethodImpl(Jit.Hot)]
    private static bool SharesNoNode(RawMesh mesh)
    {
        bool[] used = new bool[mesh.Draft.NodeCount];
        foreach (int node in mesh.Nodes.Span)
        {
            if (used[node])
            {
                return false;
            }

            used[node] = true;
        }

        return true;
    }

    /// <summary>The rounding of single precision, but never more than a hundredth of the shortest true edge.</summary>
    [MethodImpl(Jit.Hot)]
    private static double Tolerance(RawMesh mesh)
    {
        double largest = 0, shortest = double.MaxValue;
        foreach (double coordinate in mesh.Points.Span)
        {
            largest = Math.Max(largest, Math.Abs(coordinate));
        }

        ReadOnlySpan<Point> points = mesh.Positions;
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            ReadOnlySpan<int> nodes = mesh.NodesOf(cell);
            for (int k = 0; k < nodes.Length; k++)
            {
                double length = Distance(points[nodes[k]], points[nodes[k == 0 ? ^1 : k - 1]]);
                shortest = length > 1e-14 * largest && length < shortest ? length : shortest;
            }
        }

        return Math.Min(1e-6 * largest, Math.Max(0.01 * shortest, 1e-14 * largest));
    }

    [MethodImpl(Jit.Inline)]
    private static double Distance(Point a, Point b) => Math.Abs(a.X - b.X) + Math.Abs(a.Y - b.Y) + Math.Abs(a.Z - b.Z);

    /// <summary>
    /// Sorts the distinct places along a direction that no lattice follows, and joins close neighbours.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static int JoinNear(ReadOnlySpan<Point> points, int[] first, double tolerance)
    {
        const int mostCompared = 256;
        Point direction = new(0.2718281828459045, 0.3141592653589793, 0.1618033988749895);
        Growable<int> distinct = new();
        Growable<double> heights = new();
        for (int node = 0; node < first.Length; node++)
        {
            if (first[node] == node)
            {
                distinct.Add(node);
                heights.Add(points[node].Dot(direction));
            }
        }

        Span<int> nodes = distinct.Span;
        Span<double> keys = heights.Span;
        keys.Sort(nodes);
        int joined = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            for (int j = i - 1; j >= Math.Max(0, i - mostCompared) && keys[i] - keys[j] <= tolerance; j--)
            {
                if (Distance(points[nodes[i]], points[nodes[j]]) <= tolerance)
                {
                    int a = Root(first, nodes[i]), b = Root(first, nodes[j]);
                    first[Math.Max(a, b)] = Math.Min(a, b);
                    joined += a == b ? 0 : 1;
                }
            }
        }

        for (int node = 0; node < first.Length; node++)
        {
            first[node] = first[first[node]];
        }

        return joined;
    }

    private static int Root(int[] first, int node)
    {
        while (first[node] != node)
        {
            node = first[node] = first[first[node]];
        }

        return node;
    }

    /// <summary>Leaves apart the nodes at a place that only one piece has.</summary>
    [MethodImpl(Jit.Hot)]
    private static void KeepWithinPieces(int[] first, List<int> pieces)
    {
        bool[] shared = new bool[first.Length];
        for (int node = 0, piece = 0; node < first.Length; node++)
        {
            while (piece + 1 < pieces.Count && pieces[piece + 1] <= node)
            {
                piece++;
            }

            shared[first[node]] |= first[node] < pieces[piece];
        }

        for (int node = 0; node < first.Length; node++)
        {
            first[node] = shared[first[node]] ? first[node] : node;
        }
    }

    /// <summary>Removes the repeated nodes, and returns how many there were.</summary>
    [MethodImpl(Jit.Hot)]
    private static int Compact(RawMesh mesh, int[] first)
    {
        Span<Point> points = MemoryMarshal.Cast<double, Point>(mesh.Points.Span);
        int kept = 0;
        for (int node = 0; node < first.Length; node++)
        {
            points[kept] = points[node];
            first[node] = first[node] == node ? kept++ : first[first[node]];
        }

        foreach (ref int node in mesh.Nodes.Span)
        {
            node = first[node];
        }

        mesh.Draft.KeepNodes(kept);
        return first.Length - kept;
    }
}

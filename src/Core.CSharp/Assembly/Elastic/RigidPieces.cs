namespace Coarsen.Core;

/// <summary>The sets of elements that can move without strain only as one rigid body, and where they touch.</summary>
/// <param name="Frames">The frame of each piece.</param>
/// <param name="Joints">The nodes that two pieces share.</param>
/// <param name="OfElements">The piece of each element; null if there is only one.</param>
/// <param name="NameOf">A piece as a message names it.</param>
internal sealed record RigidPieces(
    RigidFrame[] Frames, (Point At, int First, int Second)[] Joints, double[]? OfElements, Func<int, string> NameOf)
{
    public static RigidPieces One(Bounds box) => new([RigidFrame.Of(box)], [], null, _ => "it");

    /// <summary>The pieces of a whole mesh. Refinement changes neither them nor their joints.</summary>
    public static RigidPieces Of(Mesh mesh)
    {
        if (mesh.Lineage is not { } lineage)
        {
            return mesh.Grid is null ? Grow(mesh) : One(Bounds.Of(mesh, Arrays.Identity(mesh.NodeCount)));
        }

        RigidPieces coarse = Of(lineage.Parent);
        return coarse.OfElements is null ? coarse : coarse with { OfElements = mesh.Inherit(coarse.OfElements) };
    }

    /// <summary>The piece of each node of the mesh, or of a part of it; −1 for a node in no element.</summary>
    [MethodImpl(Jit.Hot)]
    public int[] OfNodes(Mesh mesh)
    {
        double[]? labels = OfElements is null ? null : mesh.Inherit(OfElements);
        int[] pieces = Arrays.Filled(mesh.NodeCount, -1);
        for (int element = 0; element < mesh.ElementCount; element++)
        {
            int piece = labels is null ? 0 : (int)labels[element];
            foreach (int node in mesh.Elements[element])
            {
                pieces[node] = piece;
            }
        }

        return pieces;
    }

    /// <summary>Grows each piece from its first element, by the elements that its nodes hold rigidly.</summary>
    [MethodImpl(Jit.Hot)]
    private static RigidPieces Grow(Mesh mesh)
    {
        IndexLists around = mesh.Elements.Transpose(mesh.NodeCount);
        int[] labels = Arrays.Filled(mesh.ElementCount, -1), reachedBy = Arrays.Filled(mesh.NodeCount, -1);
        (List<int> seeds, List<int> nodes, List<RigidFrame> frames, List<(Point, int, int)> joints) = ([], [], [], []);
        void Take(int element)
        {
            int piece = labels[element] = frames.Count;
            foreach (int node in mesh.Elements[element])
            {
                if (reachedBy[node] != piece)
                {
                    if (reachedBy[node] >= 0)
                    {
                        joints.Add((mesh.Positions[node], reachedBy[node], piece));
                    }

                    reachedBy[node] = piece;
                    nodes.Add(node);
                }
            }
        }

        for (int seed = 0; seed >= 0 && seed < labels.Length; seed = Array.IndexOf(labels, -1, seed))
        {
            nodes.Clear();
            Take(seed);
            for (int next = 0; next < nodes.Count; next++)
            {
                if (next % Loop.Grain == 0)
                {
                    Setup.ThrowIfCancelled();
                }

                foreach (int element in around[nodes[next]])
                {
                    if (labels[element] < 0 && IsHeld(mesh, mesh.Elements[element], reachedBy, frames.Count))
                    {
                        Take(element);
                    }
                }
            }

            seeds.Add(seed);
            frames.Add(RigidFrame.Of(Bounds.Of(mesh, System.Runtime.InteropServices.CollectionsMarshal.AsSpan(nodes))));
        }

        return frames.Count == 1
            ? new([.. frames], [], null, _ => "it")
            : new([.. frames], [.. joints], Array.ConvertAll(labels, piece => (double)piece), Names(mesh, seeds));
    }

    private static Func<int, string> Names(Mesh mesh, List<int> seeds) =>
        piece => $"the piece with {mesh.NameOf(seeds[piece])}";

    /// <summary>Whether the piece has two of the corners, or in 3D three that are not on one line.</summary>
    [MethodImpl(Jit.Inline)]
    private static bool IsHeld(Mesh mesh, ReadOnlySpan<int> corners, int[] reachedBy, int piece)
    {
        int count = 0;
        foreach (int node in corners)
        {
            count += reachedBy[node] == piece ? 1 : 0;
        }

        return count >= mesh.Dimension
            && (corners.Length == mesh.Dimension + 1 || Spans(mesh, corners, reachedBy, piece));
    }

    /// <summary>The corners of a collapsed cell coincide, and those at a straight angle lie on one line.</summary>
    [MethodImpl(Jit.Hot)]
    private static bool Spans(Mesh mesh, ReadOnlySpan<int> corners, int[] reachedBy, int piece)
    {
        (int first, Point edge) = (-1, default);
        foreach (int node in corners)
        {
            if (reachedBy[node] == piece)
            {
                first = first < 0 ? node : first;
                Point offset = mesh.Positions[node].Minus(mesh.Positions[first]), normal = edge.Cross(offset);
                double squared = offset.Dot(offset);
                if (mesh.Dimension == 2 ? squared > 0 : normal.Dot(normal) > 1e-20 * edge.Dot(edge) * squared)
                {
                    return true;
                }

                edge = edge == default ? offset : edge;
            }
        }

        return false;
    }
}

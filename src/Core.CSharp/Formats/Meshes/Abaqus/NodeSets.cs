namespace Coarsen.Core;

/// <summary>Gives a boundary that is only a set of nodes the outer faces and edges between those nodes.</summary>
/// <remarks>
/// A flux or a traction needs the faces, and a refinement needs them to add the new nodes to the set.
/// </remarks>
internal static class NodeSets
{
    public static Mesh WithFaces(Mesh mesh)
    {
        HashSet<string> withCells =
            [.. mesh.Boundaries.Where(group => group.Dimension > 0).Select(group => group.Name)];
        MeshGroup<IndexLists>[] sets = [.. mesh.Boundaries.Where(group => !withCells.Contains(group.Name))];
        if (sets.Length == 0)
        {
            return mesh;
        }

        IndexLists outer = BoundaryFaces.Of(mesh), around = outer.Transpose(mesh.NodeCount);
        List<MeshGroup<IndexLists>> added = [];
        foreach (MeshGroup<IndexLists> set in sets)
        {
            Setup.ThrowIfCancelled();
            HashSet<int> nodes = [.. set.Members.Items];
            int[][] near = [.. nodes.SelectMany(node => around[node].ToArray()).Distinct().Order()
                .Select(f => outer[f].ToArray())];
            int[][] faces = [.. near.Where(face => face.All(nodes.Contains))];
            HashSet<int> covered = [.. faces.SelectMany(face => face)];
            int[][] edges = [.. near
                .SelectMany(face => face.Select((node, k) => (int[])[node, face[(k + 1) % face.Length]]))
                .Where(edge => edge.All(nodes.Contains) && !edge.All(covered.Contains))
                .DistinctBy(edge => BoundaryFaces.Key(edge))];
            added.AddRange(faces.Length > 0
                ? [set with { Members = IndexLists.Join(faces), Dimension = mesh.Dimension - 1 }]
                : []);
            added.AddRange(edges.Length > 0 ? [set with { Members = IndexLists.Join(edges), Dimension = 1 }] : []);
        }

        return mesh.WithBoundaries([.. added, .. mesh.Boundaries]);
    }
}

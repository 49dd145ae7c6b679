namespace Coarsen.Core;

/// <summary>The structure of what a file holds, found without assembling or checking a system.</summary>
public sealed class InputSummary
{
    internal InputSummary(InputFile file)
    {
        Notices = file.Notices;
        if (file.Mesh is Mesh mesh)
        {
            UnusedNodes = Enumerable.Range(0, mesh.NodeCount).Count(Unused(mesh));
            Components = Core.Components.Of(MeshGraphs.Nodes(mesh.Elements, mesh.NodeCount)).Count - UnusedNodes;
        }
        else if (file.Graph is Graph graph)
        {
            Components = Core.Components.Of(MeshGraphs.Nodes(IndexLists.Uniform(graph.Ends, 2), graph.VertexCount)).Count;
        }
        else if (file.Matrix is CsrMatrix matrix)
        {
            Asymmetry = AsymmetryOf(matrix);
            Components = matrix.RowCount == matrix.ColumnCount ? ComponentsOf(matrix) : null;
        }
    }

    /// <summary>Why the matrix is not symmetric to rounding; null if it is, and for a mesh or a graph.</summary>
    public string? Asymmetry { get; }

    /// <summary>The connected components, not counting a mesh's unused nodes; null for a rectangular matrix.</summary>
    public int? Components { get; }

    /// <summary>The nodes of a mesh that are no element's corner.</summary>
    public int UnusedNodes { get; }

    /// <summary>What the user should know about how the file was read.</summary>
    public IReadOnlyList<string> Notices { get; }

    private static Func<int, bool> Unused(Mesh mesh)
    {
        IndexLists around = mesh.Elements.Transpose(mesh.NodeCount);
        return node => around[node].IsEmpty;
    }

    /// <summary>An entry in either triangle joins two rows. Ones in place of the values cannot cancel.</summary>
    private static int ComponentsOf(CsrMatrix matrix)
    {
        var ones = new CsrMatrix(matrix.ColumnCount, matrix.Starts, matrix.Indices, Arrays.Filled(matrix.NonZeros, 1.0));
        return Core.Components.Of(SparseProducts.Add(1, ones, 1, ones.Transpose()).Pattern).Count;
    }

    private static string? AsymmetryOf(CsrMatrix matrix)
    {
        try
        {
            MatrixChecks.RequireSquare(matrix);
            var checks = new MatrixChecks(firstRow: 1, new Numbering(matrix.RowCount, null));
            checks.RequireBothTriangles(new WholeMatrix(matrix));
            checks.Symmetrize(new WholeMatrix(matrix));
            return null;
        }
        catch (CoarsenException refusal)
        {
            return refusal.Message;
        }
    }
}

namespace Coarsen.Core;

/// <summary>Writes matrices, vectors and meshes for other programs, exactly and the same in every culture.</summary>
/// <remarks>
/// A path that ends in .gz is gzipped. A write that fails leaves no part of a file and keeps an old one as it was.
/// </remarks>
public static class OutputFile
{
    /// <summary>Writes Matrix Market coordinates: the lower triangle if the matrix is exactly symmetric, or else all.</summary>
    public static void WriteMatrix(string path, CsrMatrix matrix)
    {
        Require.Finite(Require.NotNull(matrix).Values, $"The matrix for {path}");
        AtomicFile.Write(path, file => MatrixMarketWriter.Write(file, matrix));
    }

    /// <summary>Writes a Matrix Market array of one column.</summary>
    public static void WriteVector(string path, ReadOnlySpan<double> vector)
    {
        Require.Finite(vector, $"The vector for {path}");
        double[] values = Arrays.Copy(vector);
        AtomicFile.Write(path, file => MatrixMarketWriter.Write(file, values));
    }

    /// <summary>Writes a mesh and named fields as a VTU file, for ParaView.</summary>
    /// <param name="path">The file.</param>
    /// <param name="mesh">The mesh. All its nodes are written, and the corners of its elements.</param>
    /// <param name="nodeData">Fields with a value for each node, or with the components of each node in turn.</param>
    /// <param name="elementData">The same for elements.</param>
    public static void WriteVtu(string path, Mesh mesh, IReadOnlyDictionary<string, double[]> nodeData, IReadOnlyDictionary<string, double[]> elementData)
    {
        VtuWriter.Check(Require.NotNull(nodeData), Require.NotNull(mesh).NodeCount, "nodes");
        VtuWriter.Check(Require.NotNull(elementData), mesh.ElementCount, "elements");
        AtomicFile.Write(path, file => VtuWriter.Write(file, mesh, nodeData, elementData));
    }
}

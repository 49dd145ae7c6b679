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

    /// <summary>Writes a system's mesh as a VTU file, with the fields "coefficient" and "region" of its elements besides the given ones.</summary>
    public static void WriteVtu(string path, LinearSystem system, IReadOnlyDictionary<string, double[]> nodeData, IReadOnlyDictionary<string, double[]> elementData)
    {
        Mesh mesh = SolutionWriter.MeshOf(Require.NotNull(system), path);
        Dictionary<string, double[]> fields = SolutionWriter.ElementFields(system, mesh);
        foreach ((string name, double[] values) in Require.NotNull(elementData))
        {
            fields[name] = values;
        }

        WriteVtu(path, mesh, nodeData, fields);
    }

    /// <summary>Writes a solution as the extension says: .mtx, .csv, .txt or, on a mesh, .vtu. A graph's ids are kept.</summary>
    public static void WriteSolution(string path, LinearSystem system, ReadOnlySpan<double> solution)
    {
        string format = SolutionWriter.FormatOf(path, Require.NotNull(system));
        Require.Length(solution.Length, system.Size, $"The solution for {path}");
        Require.Finite(solution, $"The solution for {path}");
        double[] values = Arrays.Copy(solution);
        if (format == ".vtu")
        {
            Dictionary<string, double[]> nodeData = new() { ["solution"] = values };
            WriteVtu(path, system, nodeData, new Dictionary<string, double[]>());
            return;
        }

        AtomicFile.Write(path, file =>
        {
            SolutionWriter.WriteHeader(file, format, values.Length, system.Graph?.Ids);
            SolutionWriter.WriteRows(file, format, values, system.Options.CountRowsFromOne ? 1 : 0, system.Graph?.Ids);
        });
    }

    /// <summary>Refuses, before a long solve, a path whose extension or folder would make <see cref="WriteSolution"/> fail.</summary>
    public static void CheckSolutionPath(string path, LinearSystem system)
    {
        SolutionWriter.FormatOf(path, Require.NotNull(system));
        AtomicFile.CheckPlace(path);
    }
}

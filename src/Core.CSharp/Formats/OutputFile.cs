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

    /// <summary>Writes a Matrix Market array of one column, or NumPy's format if the path ends in .npy.</summary>
    public static void WriteVector(string path, ReadOnlySpan<double> vector)
    {
        Require.Finite(vector, $"The vector for {path}");
        double[] values = Arrays.Copy(vector);
        Action<Stream, double[]> write =
            Source.ExtensionOf(Require.NotNull(path)) == ".npy" ? NpyWriter.Write : MatrixMarketWriter.Write;
        AtomicFile.Write(path, file => write(file, values));
    }

    /// <summary>Writes a mesh and named fields as a VTU file, for ParaView.</summary>
    /// <param name="path">The file.</param>
    /// <param name="mesh">The mesh. All its nodes are written, and the corners of its elements.</param>
    /// <param name="nodeData">Fields with a value for each node, or with the components of each node in turn.</param>
    /// <param name="elementData">The same for elements.</param>
    public static void WriteVtu(
        string path,
        Mesh mesh,
        IReadOnlyDictionary<string, double[]> nodeData,
        IReadOnlyDictionary<string, double[]> elementData) =>
        WriteVtu(path, mesh, nodeData, elementData, regions: []);

    /// <summary>Writes a system's mesh as a VTU file, with the fields "coefficient" and "region" of its elements besides the given ones.</summary>
    /// <remarks>In plane elasticity, a field of two values to a node is written as vectors with z = 0.</remarks>
    public static void WriteVtu(string path, LinearSystem system, IReadOnlyDictionary<string, double[]> nodeData, IReadOnlyDictionary<string, double[]> elementData)
    {
        Mesh mesh = SolutionWriter.MeshOf(Require.NotNull(system), path);
        Dictionary<string, double[]> fields = SystemFields.OfElements(system, mesh);
        foreach ((string name, double[] values) in Require.NotNull(elementData))
        {
            fields[name] = values;
        }

        nodeData = SystemFields.WithSpatialVectors(system, Require.NotNull(nodeData));
        WriteVtu(path, mesh, nodeData, fields, elementData.ContainsKey("region") ? [] : SystemFields.Regions(mesh));
    }

    /// <summary>Writes a solution as the extension says: .mtx, .csv, .txt, .npy or, on a mesh, .vtu.</summary>
    /// <remarks>
    /// The text formats keep a graph's ids. A VTU file has the point field "solution". For diffusion it also has the
    /// cell field "heat_flux", and for elasticity the vectors "displacement" and the cell field "von_mises".
    /// </remarks>
    public static void WriteSolution(string path, LinearSystem system, ReadOnlySpan<double> solution)
    {
        string format = SolutionWriter.FormatOf(path, Require.NotNull(system));
        double[] values = Checked(solution, system, $"The solution for {path}");
        if (format == ".vtu")
        {
            (var nodeData, var elementData) = SystemFields.OfSolution(system, values);
            WriteVtu(path, system, nodeData, elementData);
        }
        else if (format == ".npy")
        {
            AtomicFile.Write(path, file => NpyWriter.Write(file, values));
        }
        else
        {
            AtomicFile.Write(path, file => SolutionWriter.WriteColumns(file, format, [values], ["value"], system));
        }
    }

    /// <summary>Writes several vectors shaped like a solution, such as eigenmodes, into one file.</summary>
    /// <param name="path">A .vtu file gets a point field to each vector, and .mtx, .csv, .txt or .npy a column.</param>
    /// <param name="system">The system that they belong to.</param>
    /// <param name="vectors">At least one vector.</param>
    /// <param name="name">The fields, or the columns of a CSV file, are called name_1, name_2 and so on.</param>
    public static void WriteSolutions(
        string path, LinearSystem system, IReadOnlyList<double[]> vectors, string name = "mode")
    {
        string format = SolutionWriter.FormatOf(path, Require.NotNull(system));
        Require.AtLeast(Require.NotNull(vectors).Count, 1, $"The number of vectors for {path}");
        string[] names = [.. vectors.Select((_, k) => Invariant($"{Require.NotNull(name)}_{k + 1}"))];
        double[][] columns = [.. vectors.Select((x, k) => Checked(x, system, $"The vector {names[k]} for {path}"))];
        if (format == ".vtu")
        {
            WriteVtu(path, system, names.Zip(columns).ToDictionary(), new Dictionary<string, double[]>());
            return;
        }

        AtomicFile.Write(path, file => SolutionWriter.WriteColumns(file, format, columns, names, system));
    }

    /// <summary>Writes time steps on a mesh as a series that ParaView plays, and returns the last of them.</summary>
    /// <param name="path">The .pvd file. The .vtu file of each step is written beside it, as the step arrives.</param>
    /// <param name="steps">At least one time step, in the order of time.</param>
    /// <remarks>
    /// A run that is interrupted leaves a series of the steps so far, and keeps an older series of this name as
    /// NAME.old.pvd. A run that ends removes the older series.
    /// </remarks>
    public static Solution WriteSeries(string path, IEnumerable<Solution> steps) =>
        WriteSeriesLazily(path, steps).Last();

    /// <summary>Passes the steps on, each after it is written as <see cref="WriteSeries"/> writes it.</summary>
    public static IEnumerable<Solution> WriteSeriesLazily(string path, IEnumerable<Solution> steps)
    {
        SeriesWriter.CheckPath(path);
        Require.NotNull(steps);
        return Written();

        IEnumerable<Solution> Written()
        {
            using var series = new SeriesWriter(path);
            foreach (Solution step in steps)
            {
                series.Add(step);
                yield return step;
            }

            series.Complete();
        }
    }

    /// <summary>Refuses, before a long solve, a path whose extension or folder would make <see cref="WriteSolution"/> fail.</summary>
    public static void CheckSolutionPath(string path, LinearSystem system)
    {
        SolutionWriter.FormatOf(path, Require.NotNull(system));
        AtomicFile.CheckPlace(path);
    }

    private static void WriteVtu(
        string path,
        Mesh mesh,
        IReadOnlyDictionary<string, double[]> nodeData,
        IReadOnlyDictionary<string, double[]> elementData,
        MeshGroup<int[]>[] regions)
    {
        VtuWriter.Check(Require.NotNull(nodeData), Require.NotNull(mesh).NodeCount, "nodes");
        VtuWriter.Check(Require.NotNull(elementData), mesh.ElementCount, "elements");
        AtomicFile.Write(path, file => VtuWriter.Write(file, mesh, nodeData, elementData, regions));
    }

    private static double[] Checked(ReadOnlySpan<double> vector, LinearSystem system, string name)
    {
        Require.Length(vector.Length, system.Size, name);
        Require.Finite(vector, name);
        return Arrays.Copy(vector);
    }
}

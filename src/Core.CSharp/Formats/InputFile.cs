namespace Coarsen.Core;

/// <summary>The mesh, matrix or graph in a file. Exactly one of the three is set.</summary>
/// <remarks>
/// The content tells the format, the compression and the encoding. Every failure is a <see cref="CoarsenException"/>
/// that names the file, the place in it and the cause.
/// </remarks>
public sealed class InputFile
{
    private InputFile(string format, IReadOnlyList<string> notices) => (Format, Notices) = (format, notices);

    /// <summary>The mesh, if the file holds one.</summary>
    public Mesh? Mesh { get; private init; }

    /// <summary>The matrix, if the file holds one. It may be rectangular or nonsymmetric.</summary>
    public CsrMatrix? Matrix { get; private init; }

    /// <summary>The graph, if the file holds one. The pattern of a square matrix is a graph.</summary>
    public Graph? Graph { get; private init; }

    /// <summary>The name of the format, such as "Matrix Market" or "Gmsh 4.1 binary".</summary>
    public string Format { get; }

    /// <summary>What the user should know about how the file was read, and what was left out of it.</summary>
    /// <remarks>A mesh or a graph also hands them on to its <see cref="LinearSystem"/>; a matrix does not.</remarks>
    public IReadOnlyList<string> Notices { get; }

    /// <summary>Reads a mesh, a matrix or a graph.</summary>
    public static InputFile Read(string path) => ReadWith(path, new ReadOptions());

    /// <summary>Reads a mesh, a matrix or a graph in the format, and with the columns, that the options give.</summary>
    public static InputFile ReadWith(string path, ReadOptions options)
    {
        Require.NotNull(options).Checked();
        return Source.Read(path, source => FormatTable.Read(source, options));
    }

    /// <summary>Reads a graph, or a matrix as a graph whose weights are the absolute values off its diagonal.</summary>
    public static Graph ReadGraph(string path) => ReadWith(path, new ReadOptions { AsGraph = true }).Graph!;

    /// <summary>Reads a vector: one column or row of an array, or text or CSV, with or without a header.</summary>
    public static double[] ReadVector(string path) => ReadVectorFile(path).Values;

    /// <summary>Reads a vector for a system. Where its graph has ids, a row may give an id and a value, and vertices left out get 0.</summary>
    public static double[] ReadVector(string path, LinearSystem system) =>
        ReadVectorFile(path, Require.NotNull(system)).Values;

    /// <summary>Reads a vector of whole numbers that are not negative, such as the part of each row, as they stand.</summary>
    public static int[] ReadPartition(string path) => ReadPartitionFile(path).Values;

    /// <summary>
    /// As <see cref="ReadVector(string, LinearSystem)"/>, with the notices. The system may be left out.
    /// </summary>
    public static VectorFile<double> ReadVectorFile(string path, LinearSystem? system = null) =>
        ReadVectorFileWith(path, new ReadOptions(), system);

    /// <summary>As <see cref="ReadVectorFile"/>, from the array that the options name.</summary>
    public static VectorFile<double> ReadVectorFileWith(string path, ReadOptions options, LinearSystem? system = null)
    {
        Require.NotNull(options).Checked();
        return Source.Read(path, source => VectorReader.Read(source, options, system));
    }

    /// <summary>Reads an n × k table, such as coordinates or a near-nullspace, as its k columns.</summary>
    /// <remarks>The table is an array of any format that is read, or text with or without a header.</remarks>
    public static VectorFile<double[]> ReadColumnsFile(string path, ReadOptions? options = null)
    {
        ReadOptions chosen = (options ?? new()).Checked();
        return Source.Read(path, source => FormatTable.ReadColumns(source, chosen));
    }

    /// <summary>As <see cref="ReadPartition"/>, with the notices.</summary>
    public static VectorFile<int> ReadPartitionFile(string path) => Source.Read(path, VectorReader.ReadPartition);

    /// <summary>Finds the symmetry and the connected components.</summary>
    public InputSummary Summarize() => new(this);

    /// <inheritdoc/>
    public override string ToString() => $"{Format}: {Mesh ?? Matrix ?? (object?)Graph}";

    internal static InputFile Of((Mesh Mesh, string Format) read) =>
        new(read.Format, read.Mesh.Notices) { Mesh = read.Mesh };

    internal static InputFile Of(Graph graph, string format) => new(format, graph.Notices) { Graph = graph };

    internal static InputFile Of((StoredMatrix Matrix, string Format) read, ReadOptions options)
    {
        StoredMatrix stored = read.Matrix;
        return options.AsGraph || (stored.IsPattern && stored.RowCount == stored.ColumnCount)
            ? Of(stored.ToGraph(options.IgnoreWeights), read.Format)
            : new InputFile(read.Format, stored.Notices) { Matrix = stored.ToMatrix() };
    }

    internal static InputFile Of(StoredArray array, string format, ReadOptions options)
    {
        bool pattern = array.IsLogical && array.Rows == array.Columns;
        if (pattern && !options.AsGraph)
        {
            array.Notices.Add("The matrix holds truth values, so it is a pattern, and read as a graph.");
        }

        return options.AsGraph || pattern
            ? Of(StoredMatrix.GraphOf(array.ToMatrix(), options.IgnoreWeights || pattern, array.Notices), format)
            : new InputFile(format, array.Notices) { Matrix = array.ToMatrix() };
    }

    /// <summary>The same content, with these notices before its own.</summary>
    internal InputFile After(string[] notices)
    {
        string[] all = [.. notices, .. Notices];
        return Graph is Graph graph
            ? Of(new Graph(graph.VertexCount, graph.Ends, graph.Weights) { Ids = graph.Ids, Notices = all }, Format)
            : new InputFile(Format, all) { Mesh = Mesh?.WithNotices(all), Matrix = Matrix };
    }
}

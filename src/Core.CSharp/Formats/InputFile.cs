namespace Coarsen.Core;

/// <summary>The mesh, matrix or graph in a file. Exactly one of the three is set.</summary>
/// <remarks>
/// The content tells the format, the compression and the encoding. Every failure is a <see cref="CoarsenException"/>
/// that names the file, the place in it and the cause.
/// </remarks>
public sealed class InputFile
{
    private InputFile(string format) => Format = format;

    /// <summary>The mesh, if the file holds one.</summary>
    public Mesh? Mesh { get; private init; }

    /// <summary>The matrix, if the file holds one. It may be rectangular or nonsymmetric.</summary>
    public CsrMatrix? Matrix { get; private init; }

    /// <summary>The graph, if the file holds one. The pattern of a square matrix is a graph.</summary>
    public Graph? Graph { get; private init; }

    /// <summary>The name of the format, such as "Matrix Market" or "Gmsh 4.1 binary".</summary>
    public string Format { get; }

    /// <summary>Reads a mesh, a matrix or a graph.</summary>
    public static InputFile Read(string path) => Source.Read(path, source => Read(source, asGraph: false));

    /// <summary>Reads a graph, or a matrix as a graph whose weights are the absolute values off its diagonal.</summary>
    public static Graph ReadGraph(string path) => Source.Read(path, source =>
        Read(source, asGraph: true).Graph ?? throw Require.Error($"the file holds a mesh, not a graph or a matrix."));

    /// <summary>Reads a vector: Matrix Market with one column or row, or plain text or CSV, with or without a header.</summary>
    public static double[] ReadVector(string path) => Source.Read(path, source => VectorReader.Read(source, parts: false));

    /// <summary>Reads a vector for a system. Where its graph has ids, a row may give an id and a value, and vertices left out get 0.</summary>
    public static double[] ReadVector(string path, LinearSystem system) => Require.NotNull(system).Graph?.Ids is { } ids
        ? Source.Read(path, source => VertexValuesReader.Read(source, ids))
        : ReadVector(path);

    /// <summary>Reads a vector of whole numbers that are not negative, such as the part of each row, as they stand.</summary>
    public static int[] ReadPartition(string path) => Source.Read(path, VectorReader.ReadPartition);

    /// <summary>Finds the symmetry and the connected components.</summary>
    public InputSummary Summarize() => new(this);

    /// <inheritdoc/>
    public override string ToString() => $"{Format}: {Mesh ?? Matrix ?? (object?)Graph}";

    private static InputFile Read(Source source, bool asGraph)
    {
        Scanner text = source.Scan();
        if (MatrixMarketReader.FindBanner(text))
        {
            return Of(MatrixMarketReader.Read(text), MatrixMarketReader.Format, asGraph);
        }

        if (text.AtEnd)
        {
            throw Require.Error($"the file is empty, or holds only comments.");
        }

        if (GmshReader.Recognizes(text))
        {
            return Of(GmshReader.Read(text));
        }

        if (MeditReader.Recognizes(text))
        {
            return Of((MeditReader.Read(text), MeditReader.Format));
        }

        if (!text.IsText)
        {
            throw Require.Error($"the file holds null bytes, so it is binary or damaged, and Gmsh's is the only binary format that is read.");
        }

        if (HarwellBoeingReader.FindHeader(source.Scan()) is > 0 and long line)
        {
            (StoredMatrix stored, string name) = HarwellBoeingReader.Read(source.Scan(), line);
            return Of(stored, name, asGraph);
        }

        if (TriangleReader.Recognizes(source))
        {
            return Of(TriangleReader.Read(source));
        }

        // A matrix's entries are also a list of weighted edges. Only the name says that a banner is missing.
        if (source.Extension is ".mtx" or ".mm" && !asGraph)
        {
            throw Scanner.Error(1, $"the file lacks a banner such as '%%MatrixMarket matrix coordinate real general'.");
        }

        (Graph graph, string format) = GraphReader.Read(source);
        return new InputFile(format) { Graph = graph };
    }

    private static InputFile Of((Mesh Mesh, string Format) read) => new(read.Format) { Mesh = read.Mesh };

    private static InputFile Of(StoredMatrix stored, string format, bool asGraph) =>
        asGraph || (stored.IsPattern && stored.RowCount == stored.ColumnCount)
            ? new InputFile(format) { Graph = stored.ToGraph() }
            : new InputFile(format) { Matrix = stored.ToMatrix() };
}

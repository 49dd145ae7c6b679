namespace Coarsen.Core;

/// <summary>Finds a file's format, and hands the file to its reader or says how to convert it.</summary>
/// <remarks>
/// The formats that have a mark of their own are tried in order. A new reader gives its format's row a
/// <see cref="KnownFormat.Read"/> or <see cref="KnownFormat.ReadVector"/>. METIS graphs and tables have no mark, so
/// they come last, and <see cref="GraphReader"/> recognises them by their shape.
/// </remarks>
internal static class FormatTable
{
    private static readonly KnownFormat[] Readable =
    [
        new("a Matrix Market file")
        {
            Choice = FileFormat.MatrixMarket,
            Test = head => MatrixMarketReader.FindBanner(head.Scan()),
            Read = (source, options) =>
                InputFile.Of((MatrixMarketReader.Read(source), MatrixMarketReader.Format), options),
            ReadVector = source => new(MatrixMarketReader.Read(source).ToVector(), []),
            ReadArray = (source, _) => new(MatrixMarketReader.Read(source).ToMatrix()),
        },
        new("a Gmsh mesh")
        {
            Choice = FileFormat.Gmsh,
            Test = head => GmshReader.Recognizes(head.AfterComments()),
            Read = (source, _) => InputFile.Of(GmshReader.Read(new FileHead(source).AfterComments())),
        },
        new("a Medit mesh")
        {
            Choice = FileFormat.Medit,
            Test = head => MeditReader.Recognizes(head.AfterComments()),
            Read = (source, _) =>
                InputFile.Of((MeditReader.Read(new FileHead(source).AfterComments()), MeditReader.Format)),
        },
        new("a Harwell–Boeing matrix")
        {
            Choice = FileFormat.HarwellBoeing,
            Test = head => head.IsText && HarwellBoeingReader.FindHeader(head.Scan()) > 0,
            Read = (source, options) => InputFile.Of(HarwellBoeingReader.Read(source), options),
            ReadVector = HarwellBoeingReader.ReadRightHandSide,
            ReadArray = (source, _) => new(HarwellBoeingReader.Read(source).Matrix.ToMatrix()),
        },
        new("a Triangle or TetGen mesh")
        {
            Choice = FileFormat.Triangle,
            Test = head => head.IsText && TriangleReader.Recognizes(head.Extension),
            Read = (source, _) => InputFile.Of(TriangleReader.Read(source)),
        },
        new("a METIS graph") { Choice = FileFormat.Metis, Read = GraphReader.ReadMetis },
        new("an edge list") { Choice = FileFormat.EdgeList, Read = GraphReader.ReadEdgeList },
        new("a table of triplets") { Choice = FileFormat.Triplets, Read = TripletReader.Read },
        new("a dense matrix") { Choice = FileFormat.Dense, Read = DenseReader.Read },
    ];

    private static IEnumerable<KnownFormat> Others =>
        ArrayFormats.Binary.Concat(MeshFormats.All).Concat(ForeignFormats.All);

    public static InputFile Read(Source source, ReadOptions options)
    {
        var head = new FileHead(source);
        if (Archive.Open(source, head) is Archive archive)
        {
            (InputFile member, string[] notices) = archive.Read(new(ArrayUse.Matrix, options), Read);
            return member.After(notices);
        }

        KnownFormat? format = Choose(head, options);
        if (format is { Read: null })
        {
            throw format.Refusal(options);
        }

        if (format is { Choice: not (FileFormat.EdgeList or FileFormat.Triplets or FileFormat.Dense) }
            && options.DescribesTable)
        {
            throw Require.Error($"the file is {format.Description}, and has no columns, header or names to choose.");
        }

        RequireVariables(format, options);
        InputFile file = format is null ? ReadUnmarked(source, head, options) : format.Read(source, options);
        if (options.AsGraph && file.Graph is null)
        {
            throw Require.Error($"the file holds a mesh, not a graph or a matrix.");
        }

        string asGraph = file.Matrix is null
            ? ""
            : $" To read it as a graph, add {options.Suggest(new() { AsGraph = true })}.";
        return options.IgnoreWeights && file.Graph is null
            ? throw Require.Error($"the file holds no graph, and so has no weights to ignore.{asGraph}")
            : file;
    }

    /// <summary>The vector in a file whose format has a mark, or else what the reader of tables makes of it.</summary>
    public static VectorFile<double> ReadVector(
        Source source, ReadOptions options, Func<Source, VectorFile<double>> readTable) =>
        ReadValues(source, new(ArrayUse.Vector, options), readTable, array => array.ToVector(), row => row.ReadVector);

    /// <summary>The columns of the array in a file, or of its table.</summary>
    public static VectorFile<double[]> ReadColumns(Source source, ReadOptions options) => ReadValues(
        source,
        new(ArrayUse.Columns, options),
        table => DenseReader.ReadColumns(table, options),
        array => array.ToColumns(),
        _ => null);

    /// <summary>The format whose mark the file has.</summary>
    /// <remarks>
    /// Compiling every test takes longer than reading a small graph, and most of them cannot match rows of numbers.
    /// </remarks>
    public static KnownFormat? Recognize(FileHead head) =>
        Array.Find(Readable, format => format.Recognizes(head))
        ?? (head.HasOnlyNumbers ? ForeignFormats.NumericTables : Others)
            .Prepend(ArrayFormats.Octave)
            .FirstOrDefault(format => format.Recognizes(head));

    private static VectorFile<T> ReadValues<T>(
        Source source,
        ArrayRequest request,
        Func<Source, VectorFile<T>> readTable,
        Func<StoredArray, T[]> convert,
        Func<KnownFormat, Func<Source, VectorFile<T>>?> ownReader)
    {
        var head = new FileHead(source);
        if (Archive.Open(source, head) is Archive archive)
        {
            (VectorFile<T> file, string[] notices) = archive.Read(request, (member, options) =>
                ReadValues(member, request with { Options = options }, readTable, convert, ownReader));
            return new(file.Values, [.. notices, .. file.Notices]);
        }

        KnownFormat? format = Recognize(head) ?? (head.IsText ? null : ByExtension(head) ?? throw Require.Error(
            $"the file is binary or damaged, and in no format that is known. {KnownFormat.PlainValues}"));
        RequireVariables(format, request.Options);
        if ((format is null ? readTable : ownReader(format)) is { } read)
        {
            return read(source);
        }

        StoredArray array = format!.ReadArray?.Invoke(source, request) ?? throw format.VectorRefusal();
        return new(convert(array), array.Notices);
    }

    private static void RequireVariables(KnownFormat? format, ReadOptions options)
    {
        if (options.Variable is string name && format is null or { HasVariables: false, Read: not null })
        {
            throw Require.Error(
                $"the file is {format?.Description ?? "a table"}, and has no variable or member '{name}' to choose.");
        }
    }

    private static KnownFormat? Choose(FileHead head, ReadOptions options)
    {
        if (options.Format == FileFormat.Automatic)
        {
            return Recognize(head);
        }

        // No option makes one binary format of another, but a test of text may be wrong.
        KnownFormat chosen = Array.Find(Readable, format => format.Choice == options.Format)
            ?? Others.First(format => format.Choice == options.Format);
        return (head.IsText ? null : Recognize(head)) switch
        {
            { Read: null } unread => unread,
            { ReadArray: not null } other when other.Choice != options.Format =>
                throw Require.Error($"the file is {other.Description}, not {chosen.Description}."),
            _ => chosen,
        };
    }

    private static KnownFormat? ByExtension(FileHead head) =>
        Others.FirstOrDefault(format => format.Extensions.Contains(head.Extension));

    private static InputFile ReadUnmarked(Source source, FileHead head, ReadOptions options)
    {
        if (!head.IsText)
        {
            KnownFormat format = ByExtension(head) ?? throw Require.Error(
                $"the file holds null bytes, so it is binary or damaged, and in no format that is known.");
            return format.Read?.Invoke(source, options) ?? throw format.Refusal(options);
        }

        if (!options.HashNames && head.AfterComments().AtEnd)
        {
            throw Require.Error($"the file is empty, or holds only comments.");
        }

        // A matrix's entries are also a list of weighted edges. Only the name says that a banner is missing.
        if (head.Extension is ".mtx" or ".mm" && !options.AsGraph)
        {
            throw MatrixMarketReader.NoBanner(
                $" If its rows are a matrix's entries, use {options.Choosing(FileFormat.Triplets)}.");
        }

        if (head.Extension is ".ijv" or ".coo" or ".triplets" && !options.AsGraph)
        {
            return TripletReader.Read(source, options);
        }

        // Where the file is no graph, the reader of the format that its name suggests reads it or names its fault.
        KnownFormat? named = null;
        try
        {
            return GraphReader.Read(source, options, () => named = ByExtension(head)) ?? throw Unknown(head, options);
        }
        catch (CoarsenException)
        {
            // Rows that are refused as edges, for their signs or their diagonal, may be the entries of a matrix.
            if ((TripletReader.TryRead(source, options) ?? named?.Read?.Invoke(source, options)) is InputFile file)
            {
                return file;
            }

            throw;
        }
    }

    private static CoarsenException Unknown(FileHead head, ReadOptions options) => new(
        $"the format is not recognised. The file begins with {Decoding.Quote(head.FirstRow)}. Matrices are read from "
        + "Matrix Market, Harwell–Boeing, SciPy, MATLAB and PETSc files, meshes from those of Gmsh, VTK, Abaqus and "
        + "others, and graphs from METIS and DIMACS files and tables of edges. If the file is meant as such a table, "
        + $"{options.Choosing(FileFormat.EdgeList)} reads it or names its fault.");
}

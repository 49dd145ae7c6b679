using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;

namespace Coarsen.Core;

/// <summary>Reads a NumPy array in versions 1 to 3 of the format that numpy.lib.format describes.</summary>
internal sealed partial class NpyReader
{
    public const string Signature = "\x93NUMPY";
    private const int LongestHeader = 1 << 20;
    private readonly ByteReader data;
    private readonly string type;

    /// <summary>Reads the header.</summary>
    public NpyReader(ByteReader data)
    {
        this.data = data;
        if (Encoding.Latin1.GetString(data.AtMost(Signature.Length)) != Signature)
        {
            throw Require.Error($"the data do not begin as a NumPy array does. Write them with numpy.save.");
        }

        byte version = data.Bytes(2, "the version")[0];
        if (version is < 1 or > 3)
        {
            throw data.Error($"version {version} of NumPy's format is not read, only versions 1 to 3.");
        }

        long length = data.Integer(new('u', version == 1 ? 2 : 4, BigEndian: false), "the header");
        string header = length <= LongestHeader
            ? Decoding.Text(data.Bytes((int)length, "the header"))
            : throw data.Error($"the header has {length} bytes, above the limit of {LongestHeader}.");
        Match descr = DescrKey().Match(header), order = OrderKey().Match(header), shape = ShapeKey().Match(header);
        if (!descr.Success || !order.Success || !shape.Success)
        {
            throw data.Error($"NumPy's header lacks a valid 'descr', 'fortran_order' or 'shape'. The file is damaged.");
        }

        (type, ByColumns) = (descr.Groups["kind"].Value, order.Groups[1].Value == "True");
        int size = descr.Groups["size"].Success ? (int)Whole(descr.Groups["size"]) : 0;
        Format = new(type is [char kind] ? kind : 'V', size, descr.Groups["order"].Value == ">");
        Dimensions = [.. shape.Groups["length"].Captures.Select(Whole)];
        Count = Dimensions.Aggregate(1L, (count, each) => long.CreateSaturating((Int128)count * each));
    }

    public NumberFormat Format { get; }

    /// <summary>Whether the first index runs fastest, as in Fortran.</summary>
    public bool ByColumns { get; }

    public long[] Dimensions { get; }

    public long Count { get; }

    /// <summary>The rows and columns, with a vector as one column. Further dimensions must have the length 1.</summary>
    public (long Rows, long Columns)? Shape =>
        (Dimensions.Length > 2 ? Array.FindAll(Dimensions, length => length != 1) : Dimensions) switch
        {
            [] => (1, 1),
            [long rows] => (rows, 1),
            [long rows, long columns] => (rows, columns),
            _ => null,
        };

    public static StoredArray Read(Source source, ArrayRequest request)
    {
        var reader = new NpyReader(new ByteReader(source.OpenBytes(), source.Length));
        if (request.Use == ArrayUse.Matrix && reader is { Dimensions: [> 1], Format.IsKnown: true })
        {
            throw Require.Error(
                $"the file holds a vector of {reader.Count} values, not a matrix. Give it as the right-hand side.");
        }

        return reader.ReadArray();
    }

    /// <summary>How the array takes part in the choice among others.</summary>
    public Candidate Describe(string name) => Format.Kind switch
    {
        // A pickled sparse matrix has the shape of a scalar.
        'O' => new(name, null) { Kind = "pickled objects", MayBeMatrix = true },
        'S' or 'U' => new(name, null) { Kind = "text" },
        _ => new(name, Shape) { Kind = Invariant($"{Dimensions.Length} dimensions") },
    };

    public StoredArray ReadArray()
    {
        (long rows, long columns) = Shape ?? throw Require.Error(
            $"the array has {Dimensions.Length} dimensions. Reshape it to one or two, and save it again.");
        return new(rows, columns, Numbers<double>(), ByColumns) { IsLogical = Format.Kind == 'b' };
    }

    /// <summary>All the numbers, in the order in which they are stored.</summary>
    public T[] Numbers<T>()
        where T : unmanaged, INumberBase<T>
    {
        if (!Format.IsKnown)
        {
            throw new CoarsenException(Format.Kind switch
            {
                'O' => "the array holds pickled Python objects, which are not read. Save a sparse matrix with "
                    + "scipy.sparse.save_npz, and other values with numpy.save(path, numpy.asarray(x, dtype=float)).",
                'c' => "the array is complex, and only real values are supported. If the imaginary parts are zero, "
                    + "save x.real.",
                'V' => "the array is structured, with named fields, and is not read. Save one field, or "
                    + "numpy.lib.recfunctions.structured_to_unstructured(x).",
                _ => Invariant($"the array's dtype '{type}{Format.Size}' is no type of real numbers. ")
                    + "Save x.astype(float).",
            });
        }

        T[] values = data.Numbers<T>(Format, Count, "values of the array");
        long end = data.Position;
        return data.Finish() == 0 ? values : throw Require.Error(
            $"byte {end}: more data follow the array's {Count} values. Save one array to a file, or use numpy.savez.");
    }

    /// <summary>A short string of ASCII characters, stored as bytes or as UTF-32.</summary>
    public string Text() => Format.Kind is 'S' or 'U'
        ? string.Concat(data.AtMost(64).ToArray().Where(code => code != 0).Select(code => (char)code))
        : "";

    private static long Whole(Capture digits) => long.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex("""['"]descr['"]\s*:\s*(\[|['"](?<order>[<>|=]?)(?<kind>[A-Za-z])(?<size>[0-9]{1,9})?['"\[])""")]
    private static partial Regex DescrKey();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderKey();

    // Python 2 wrote an L after a long integer.
    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*(?<length>[0-9]{1,18})L?\s*(,|(?=\)))){0,64}\s*\)""")]
    private static partial Regex ShapeKey();
}

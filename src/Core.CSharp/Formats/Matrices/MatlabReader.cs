using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace Coarsen.Core;

/// <summary>Reads the numeric arrays of a Level 5 MAT-file, also those within structs and cell arrays.</summary>
/// <remarks>
/// A file is a sequence of elements, each a tag of its type and size, and then its data up to a multiple of 8 bytes.
/// An array is an element that holds further ones: its flags, dimensions, name and values.
/// </remarks>
internal sealed class MatlabReader
{
    private const int ArrayType = 14, CompressedType = 15;
    private const int CellClass = 1, StructClass = 2, CharClass = 4, SparseClass = 5, LastNumericClass = 15;
    private const int OpaqueClass = 17;
    private const int ComplexFlag = 0x800, LogicalFlag = 0x200;
    private const int HeaderLength = 128, DeepestNesting = 16, MostElementsSearched = 1000;
    private readonly List<Candidate> found = [];
    private readonly Func<Candidate, bool> wanted;
    private readonly NumberFormat word;
    private ByteReader data;
    private string variable = "";
    private StoredArray? result;

    /// <summary>Lists the arrays, and reads the first one that is wanted.</summary>
    private MatlabReader(Source source, Func<Candidate, bool> wanted)
    {
        this.wanted = wanted;
        ByteReader file = data = new ByteReader(source.OpenBytes(), source.Length);
        string header = Encoding.Latin1.GetString(file.AtMost(HeaderLength));
        word = HasHeader(header)
            ? new('u', 4, BigEndian: header[^1] == 'I')
            : throw Require.Error($"the file lacks the header of a MAT-file of version 5. Save it again with -v7.");
        for (long start = file.Position; file.AtMost(1) is [byte first]; start = file.Position)
        {
            long type = 0;
            word.Decode([first, .. file.Bytes(3, "a variable's tag")], new Span<long>(ref type));
            long size = file.Integer(word, "a variable's tag"), end = file.Position + size;
            ReadVariable(source, start, type, size);
            (data = file).Skip(end - file.Position, "a variable");
        }
    }

    /// <summary>The version 0x0100 and the letters MI end the header, both in the file's byte order.</summary>
    public static bool HasHeader(string start) =>
        start.Length >= HeaderLength && start[(HeaderLength - 4)..HeaderLength] is "\0\u0001IM" or "\u0001\0MI";

    public static StoredArray Read(Source source, ArrayRequest request)
    {
        var listing = new MatlabReader(source, request.Settles);
        Candidate chosen = request.Choose(listing.found);
        StoredArray array = listing.result ?? new MatlabReader(source, chosen.Equals).result!;
        array.Notices.AddRange(request.Notices(listing.found, chosen));
        return array;
    }

    private void ReadVariable(Source source, long start, long type, long size)
    {
        variable = "";
        bool hadResult = result is not null;
        string Place() => Invariant($"the {(type == CompressedType ? "compressed " : "")}variable ")
            + Invariant($"{(variable.Length > 0 ? Decoding.Quote(variable) + " " : "")}at byte {start}");
        try
        {
            if (type != CompressedType)
            {
                ReadArray(type, size, "", depth: 0);
                return;
            }

            using var inflated = new ZLibStream(data.Window(size, "a variable"), CompressionMode.Decompress);
            data = new ByteReader(inflated, source.Length);
            (long innerType, long innerSize) = (data.Integer(word, "a tag"), data.Integer(word, "a tag"));
            long end = data.Position + innerSize;
            ReadArray(innerType, innerSize, "", depth: 0);

            // Some writers end the data without a checksum. Then only their length can show damage.
            if (result is not null && !hadResult && Math.Abs(data.Position + data.Finish() - end) >= 8)
            {
                throw new InvalidDataException("The data do not have the declared length.");
            }
        }
        catch (CoarsenException fault)
        {
            throw new CoarsenException($"in {Place()}: {fault.Message}");
        }
        catch (Exception fault) when (type == CompressedType && fault is InvalidDataException or IOException)
        {
            throw new CoarsenException($"{Place()} is damaged. Copy or save the file again.", fault);
        }
    }

    /// <summary>Reads as much of an array as is needed. Only an array within another is passed to its end.</summary>
    private void ReadArray(long type, long size, string name, int depth)
    {
        long end = data.Position + size;
        if (type != ArrayType)
        {
            throw data.Error($"expected an array, but found an element of type {type}. The file is damaged.");
        }

        if (size > 0)
        {
            long flags = Element<long>("flags") is [long first, ..] ? first : 0, kind = flags & 0xFF;
            int[] dimensions = kind == OpaqueClass ? [1, 1] : Element<int>("dimensions");
            string own = Decoding.Text(Element<byte>("letters of a name"));
            (name, variable) = depth == 0 ? (own, own) : (name, variable);
            long count = dimensions.Length < 2 || dimensions.Min() < 0
                ? throw data.Error($"the array's dimensions are not valid. The file is damaged.")
                : dimensions.Aggregate(1L, (product, length) => long.CreateSaturating((Int128)product * length));
            if (kind is CellClass or StructClass && depth < DeepestNesting && count <= MostElementsSearched)
            {
                ReadParts(name, count, kind == StructClass ? FieldNames() : null, depth);
            }
            else if (name.Length > 0)
            {
                // The array without a name holds the state of MATLAB's objects.
                ReadLeaf(name, flags, dimensions, count, end);
            }
        }

        if (data.Position > end + Padding(size))
        {
            throw data.Error($"the array's parts run past its end at byte {end}. The file is damaged.");
        }

        data.Skip(depth > 0 ? end + Padding(size) - data.Position : 0, "an array");
    }

    private void ReadParts(string name, long count, string[]? fields, int depth)
    {
        for (int k = 1; k <= count; k++)
        {
            string element = Invariant($"{name}{(fields is null ? $"{{{k}}}" : count > 1 ? $"({k})" : "")}");
            foreach (string part in fields?.Select(field => $"{element}.{field}") ?? [element])
            {
                ReadArray(data.Integer(word, "a tag"), data.Integer(word, "a tag"), part, depth + 1);
            }
        }
    }

    private string[] FieldNames()
    {
        int length = Element<int>("bytes of a field's name") is [> 0 and int each] ? each : 1;
        return [.. Element<byte>("letters of the fields' names").Chunk(length)
            .Select(field => Decoding.Text(field).Split('\0')[0])];
    }

    private void ReadLeaf(string name, long flags, int[] dimensions, long count, long end)
    {
        long kind = flags & 0xFF, rows = dimensions[0], columns = dimensions[1];
        string? other = kind switch
        {
            CharClass => "text",
            CellClass or StructClass => "a large or deeply nested container",
            < SparseClass or > LastNumericClass => "an object, such as a table",
            _ => count != rows * columns ? Invariant($"an array of {dimensions.Length} dimensions") : null,
        };
        var candidate = new Candidate(name, other is null ? (rows, columns) : null)
        {
            Kind = other,
            MeantAs = name switch
            {
                "Problem.A" => ArrayUse.Matrix,
                "Problem.b" => ArrayUse.Vector,
                "Problem.aux.coord" => ArrayUse.Columns,
                _ => null,
            },
        };
        found.Add(candidate);
        if (result is not null || !wanted(candidate))
        {
            return;
        }

        bool logical = (flags & LogicalFlag) != 0;
        result = other is not null
            ? throw Require.Error($"'{name}' is {other}, which is not read. Save a numeric matrix or vector.")
            : (flags & ComplexFlag) != 0
            ? throw Require.Error($"'{name}' is complex, and only real values are supported. Save its real part.")
            : kind == SparseClass ? ReadSparse(rows, columns, Element<int>("row indices"), logical)
            : ReadDense(rows, columns, logical, end);
        result.IsLogical = logical;
    }

    private StoredArray ReadDense(long rows, long columns, bool logical, long end)
    {
        double[] values = Element<double>("values");
        if (logical && data.Position < end)
        {
            // Octave gives a sparse array of truth values the class of a dense one.
            return ReadSparse(rows, columns, Array.ConvertAll(values, int.CreateSaturating), logical);
        }

        return values.Length == rows * columns
            ? new(rows, columns, values, byColumns: true)
            : throw data.Error($"the array is {rows} × {columns}, but has {values.Length} values. It is damaged.");
    }

    private StoredArray ReadSparse(long rows, long columns, int[] indices, bool logical)
    {
        int[] starts = Element<int>("column starts");

        // MATLAB gives each truth value one byte, under a tag that says double.
        double[] values = Element<double>("values", logical && starts.Length > 0 ? starts[^1] : 0);
        return StoredArray.Compressed(rows, columns, starts, indices, values, byColumns: true);
    }

    /// <summary>An element's numbers, which may be stored in a narrower type than the array's class.</summary>
    /// <param name="what">What the numbers are.</param>
    /// <param name="least">If the element is too short for this many numbers of its type, it holds bytes.</param>
    private T[] Element<T>(string what, long least = 0)
        where T : unmanaged, INumberBase<T>
    {
        // An element of at most 4 bytes may share one word between its type and its size.
        long tag = data.Integer(word, "a tag");
        bool small = tag >> 16 != 0;
        long type = tag & 0xFFFF, size = small ? tag >> 16 : data.Integer(word, "a tag");
        (char kind, int width) = type switch
        {
            1 when typeof(T) != typeof(byte) => ('i', 1),
            1 or 2 or 16 => ('u', 1),
            3 or 4 => (type == 3 ? 'i' : 'u', 2),
            5 or 6 => (type == 5 ? 'i' : 'u', 4),
            12 or 13 => (type == 12 ? 'i' : 'u', 8),
            7 or 9 when typeof(T) == typeof(double) => ('f', type == 7 ? 4 : 8),
            _ => throw data.Error($"the {what} have the element type {type}. The file is damaged."),
        };
        (kind, width) = size < least * width ? ('u', 1) : (kind, width);
        if (size % width != 0 || (small && size > 4))
        {
            throw data.Error($"the {what} take {size} bytes, which does not suit their type. The file is damaged.");
        }

        T[] values = data.Numbers<T>(new(kind, width, word.BigEndian), size / width, what);
        data.Skip(small ? 4 - size : Padding(size), "an element's padding");
        return values;
    }

    private static long Padding(long size) => -size & 7;
}

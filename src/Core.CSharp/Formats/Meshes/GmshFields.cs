using System.Buffers.Binary;

namespace Coarsen.Core;

/// <summary>The numbers of a Gmsh file, as text or as binary data of either byte order.</summary>
internal sealed class GmshFields
{
    private readonly Scanner text;
    private readonly bool bigEndian;
    private readonly bool wideSizes;

    /// <summary>Reads the body of $MeshFormat.</summary>
    public GmshFields(Scanner text)
    {
        this.text = text;
        Version = text.Real("the format's version");
        if (Version is not ((>= 2 and < 3) or 4 or 4.1))
        {
            throw text.Error($"version {Version} of Gmsh's format is not supported. Save the mesh with -format msh41 or msh22.");
        }

        IsBinary = text.Integer("the file type", 0, 1) == 1;
        int size = text.Count("the data size");
        wideSizes = size == sizeof(long);
        if (IsBinary && !wideSizes && (size != sizeof(int) || Version < 4))
        {
            throw text.Error($"binary data of size {size} are not supported. Save the mesh as ASCII.");
        }

        text.EndLine();
        if (IsBinary)
        {
            text.Binary = true;
            int one = Int("the byte-order mark");
            bigEndian = one != 1;
            if (bigEndian && BinaryPrimitives.ReverseEndianness(one) != 1)
            {
                throw text.Error($"the file is marked binary, but has no byte-order mark. It may have been saved or copied as text.");
            }
        }
    }

    public double Version { get; }

    public bool IsBinary { get; }

    /// <summary>A C int.</summary>
    [MethodImpl(Jit.Inline)]
    public int Int(string what)
    {
        if (!IsBinary)
        {
            return text.Integer(what, -int.MaxValue, int.MaxValue);
        }

        int value = BinaryPrimitives.ReadInt32LittleEndian(text.Bytes(sizeof(int), what));
        return bigEndian ? BinaryPrimitives.ReverseEndianness(value) : value;
    }

    /// <summary>The number of a node or an element: a size_t from version 4.1 on, and an int before.</summary>
    [MethodImpl(Jit.Inline)]
    public long Tag(string what) => !IsBinary ? text.Integer(what) : BinaryInteger(wideSizes && Version > 4, what);

    /// <summary>A size_t that counts things.</summary>
    public int Count(string what) => text.AsCount(IsBinary ? BinaryInteger(wideSizes, what) : text.Integer(what), what);

    [MethodImpl(Jit.Inline)]
    public double Coordinate() => IsBinary ? BinaryCoordinate() : text.Real("a coordinate");

    /// <summary>Skips numbers of no use here, whatever they are: the bounding box of an empty entity overflows.</summary>
    public void SkipReals(int count, string what)
    {
        for (int k = 0; k < count; k++)
        {
            if (IsBinary)
            {
                text.Bytes(sizeof(double), what);
            }
            else
            {
                int length = text.PeekWord() is [not (byte)'$', ..] word ? word.Length : throw text.Unexpected(what);
                text.Advance(length);
            }
        }
    }

    /// <summary>Ends the line of a node or an element.</summary>
    [MethodImpl(Jit.Inline)]
    public void EndRecord()
    {
        if (!IsBinary)
        {
            text.EndLine();
        }
    }

    [MethodImpl(Jit.Hot)]
    private long BinaryInteger(bool wide, string what)
    {
        if (!wide)
        {
            return Int(what);
        }

        long value = BinaryPrimitives.ReadInt64LittleEndian(text.Bytes(sizeof(long), what));
        return bigEndian ? BinaryPrimitives.ReverseEndianness(value) : value;
    }

    [MethodImpl(Jit.Hot)]
    private double BinaryCoordinate()
    {
        double value = BitConverter.Int64BitsToDouble(BinaryInteger(wide: true, "a coordinate"));
        return double.IsFinite(value) ? value : throw text.Error($"a coordinate must be finite, but is {value}.");
    }
}

using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>A type of number in a VTK or PLY file.</summary>
internal readonly record struct BinaryNumber(int Size, bool IsInteger, bool IsSigned)
{
    private const int LongNumber = 18;

    /// <summary>The type that VTK's XML, legacy VTK or PLY calls by this name, in any case; else null.</summary>
    public static BinaryNumber? Named(string name) => Plain(name) switch
    {
        "int8" or "char" or "signed_char" => new(1, true, true),
        "uint8" or "uchar" or "unsigned_char" => new(1, true, false),
        "int16" or "short" => new(2, true, true),
        "uint16" or "ushort" or "unsigned_short" => new(2, true, false),
        "int32" or "int" or "vtkidtype" => new(4, true, true),
        "uint32" or "uint" or "unsigned_int" => new(4, true, false),
        "int64" or "long" => new(8, true, true),
        "uint64" or "unsigned_long" => new(8, true, false),
        "float32" or "float" => new(4, false, true),
        "float64" or "double" => new(8, false, true),
        _ => null,
    };

    /// <summary>
    /// The next number of a text. One that is no integer may be NaN or infinite, as missing values are.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double Parse(Scanner text, string what)
    {
        if (IsInteger && Size < 8)
        {
            return text.Integer(what);
        }

        // Ids and hashes of 64 bits may be too long for the scanner's integers.
        _ = text.FreeForm ? text.FindWord() : text.AtLineEnd();
        if (IsInteger)
        {
            bool isLong = text.Ahead.Length >= LongNumber
                && !text.Ahead[..LongNumber].ContainsAnyExceptInRange((byte)'-', (byte)'9');
            return isLong ? text.Real(what) : text.Integer(what);
        }

        return text.Ahead is [>= (byte)'A', ..] or [(byte)'-', >= (byte)'A', ..]
            ? NotFinite(text, what)
            : text.Real(what);
    }

    /// <summary>The number that these bytes begin with.</summary>
    [MethodImpl(Jit.Inline)]
    public double Decode(ReadOnlySpan<byte> bytes, bool bigEndian)
    {
        ulong bits = Size switch
        {
            1 => bytes[0],
            2 => MemoryMarshal.Read<ushort>(bytes),
            4 => MemoryMarshal.Read<uint>(bytes),
            _ => MemoryMarshal.Read<ulong>(bytes),
        };
        int spare = 64 - (8 * Size);
        bits = bigEndian == BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(bits) >> spare : bits;
        if (IsInteger)
        {
            return IsSigned ? (long)(bits << spare) >> spare : (double)bits;
        }

        return Size == 4 ? BitConverter.UInt32BitsToSingle((uint)bits) : BitConverter.UInt64BitsToDouble(bits);
    }

    /// <summary>Appends all the numbers in these bytes, which it may overwrite.</summary>
    public void Decode(Span<byte> bytes, bool bigEndian, Growable<double> values) =>
        new NumberFormat(!IsInteger ? 'f' : IsSigned ? 'i' : 'u', Size, bigEndian)
            .Decode(bytes, values.Append(bytes.Length / Size));

    private static string Plain(string name) =>
        name.ToLowerInvariant().Replace("vtktype", "", StringComparison.Ordinal);

    private static double NotFinite(Scanner text, string what)
    {
        ReadOnlySpan<byte> word = text.PeekWord();
        string spelled = Decoding.Text(word);
        if (!Numbers.IsNotFiniteWord(spelled))
        {
            return text.Real(what);
        }

        text.Advance(word.Length);
        return !spelled.Contains("inf", StringComparison.OrdinalIgnoreCase) ? double.NaN
            : spelled[0] == '-' ? double.NegativeInfinity
            : double.PositiveInfinity;
    }
}

using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>How a binary file stores a number.</summary>
/// <param name="Kind">NumPy's letter: 'f' for floating point, 'i' and 'u' for integers, 'b' for truth values.</param>
/// <param name="Size">The bytes of one number.</param>
/// <param name="BigEndian">Whether the most significant byte comes first.</param>
internal readonly record struct NumberFormat(char Kind, int Size, bool BigEndian)
{
    private const int LongBias = 16383;

    public bool IsKnown => (Kind, Size) is ('f', 2 or 4 or 8 or 12 or 16) or ('i' or 'u', 1 or 2 or 4 or 8) or ('b', 1);

    /// <summary>Converts stored numbers, whose bytes it may overwrite. An integer target saturates.</summary>
    public void Decode<T>(Span<byte> bytes, Span<T> values)
        where T : unmanaged, INumberBase<T>
    {
        if (BigEndian == BitConverter.IsLittleEndian)
        {
            ReverseEach(bytes);
        }

        switch (Kind, Size)
        {
            case ('f', 8): Convert<double, T>(bytes, values); break;
            case ('f', 4): Convert<float, T>(bytes, values); break;
            case ('f', 2): Convert<Half, T>(bytes, values); break;
            case ('f', _): ConvertLongDoubles(bytes, values); break;
            case ('i', 8): Convert<long, T>(bytes, values); break;
            case ('i', 4): Convert<int, T>(bytes, values); break;
            case ('i', 2): Convert<short, T>(bytes, values); break;
            case ('i', _): Convert<sbyte, T>(bytes, values); break;
            case (_, 8): Convert<ulong, T>(bytes, values); break;
            case (_, 4): Convert<uint, T>(bytes, values); break;
            case (_, 2): Convert<ushort, T>(bytes, values); break;
            default: Convert<byte, T>(bytes, values); break;
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Convert<TStored, T>(ReadOnlySpan<byte> bytes, Span<T> values)
        where TStored : unmanaged, INumberBase<TStored>
        where T : unmanaged, INumberBase<T>
    {
        if (typeof(TStored) == typeof(T))
        {
            MemoryMarshal.Cast<byte, T>(bytes).CopyTo(values);
            return;
        }

        ReadOnlySpan<TStored> stored = MemoryMarshal.Cast<byte, TStored>(bytes);
        for (int k = 0; k < stored.Length; k++)
        {
            values[k] = T.CreateSaturating(stored[k]);
        }
    }

    private static bool IsInRange(int signAndExponent) => Math.Abs((signAndExponent & 0x7FFF) - LongBias) < 1100;

    private static double Scale(ulong significand, int signAndExponent) =>
        ((signAndExponent & 0x8000) == 0 ? 1 : -1)
        * Math.ScaleB(significand, (signAndExponent & 0x7FFF) - LongBias - 63);

    private static (ulong Low, ulong High) Words(ReadOnlySpan<byte> number) => (
        MemoryMarshal.Read<ulong>(number),
        number.Length == 16 ? MemoryMarshal.Read<ulong>(number[8..]) : MemoryMarshal.Read<uint>(number[8..]));

    /// <summary>
    /// NumPy's longdouble is the 80-bit format of x86 with arbitrary padding, or IEEE binary128, and the file does not
    /// say which. As a rule, only the right one gives numbers in the range of a double.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void ConvertLongDoubles<T>(ReadOnlySpan<byte> bytes, Span<T> values)
        where T : unmanaged, INumberBase<T>
    {
        (bool fitsX86, bool anyX86, bool fitsQuad) = (true, false, Size == 16);
        for (int k = 0; k < values.Length; k++)
        {
            (ulong low, ulong high) = Words(bytes.Slice(k * Size, Size));
            bool normal = (long)low < 0 && IsInRange((int)high);
            (fitsX86, anyX86) = (fitsX86 && (normal || (low == 0 && (high & 0x7FFF) == 0)), anyX86 || normal);
            fitsQuad &= IsInRange((int)(high >> 48)) || (low == 0 && high << 1 == 0);
        }

        for (int k = 0; k < values.Length; k++)
        {
            (ulong low, ulong high) = Words(bytes.Slice(k * Size, Size));
            double value = fitsQuad && !(fitsX86 && anyX86)
                ? Scale((1UL << 63) | (high << 15) | (low >> 49), (int)(high >> 48))
                : (long)low < 0 || (high & 0x7FFF) == 0 ? Scale(low, (int)high)
                : double.NaN;
            values[k] = T.CreateSaturating(value);
        }
    }

    private void ReverseEach(Span<byte> bytes)
    {
        if (Size == 8)
        {
            Span<long> words = MemoryMarshal.Cast<byte, long>(bytes);
            BinaryPrimitives.ReverseEndianness(words, words);
        }
        else if (Size == 4)
        {
            Span<int> words = MemoryMarshal.Cast<byte, int>(bytes);
            BinaryPrimitives.ReverseEndianness(words, words);
        }
        else
        {
            for (int at = 0; Size > 1 && at < bytes.Length; at += Size)
            {
                bytes.Slice(at, Size).Reverse();
            }
        }
    }
}

using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace Coarsen.Core;

/// <summary>Writes NumPy's .npy format, version 1.0.</summary>
internal static class NpyWriter
{
    // The data starts at a multiple of this many bytes.
    private const int Alignment = 64;

    private static readonly byte[] MagicAndVersion = [0x93, .. "NUMPY"u8, 1, 0];

    /// <summary>An array of one dimension.</summary>
    public static void Write(Stream file, double[] vector)
    {
        WriteHeader(file, Invariant($"({vector.Length},)"), byColumns: false);
        WriteValues(file, vector);
    }

    /// <summary>An array of two dimensions, with these columns of one length.</summary>
    public static void Write(Stream file, double[][] columns)
    {
        WriteHeader(file, Invariant($"({columns[0].Length}, {columns.Length})"), byColumns: true);
        Array.ForEach(columns, column => WriteValues(file, column));
    }

    private static void WriteHeader(Stream file, string shape, bool byColumns)
    {
        string type = BitConverter.IsLittleEndian ? "<f8" : ">f8";
        string text = $"{{'descr': '{type}', 'fortran_order': {(byColumns ? "True" : "False")}, 'shape': {shape}, }}";
        int before = MagicAndVersion.Length + sizeof(ushort);
        int length = (Loop.Chunks(before + text.Length + 1, Alignment) * Alignment) - before;
        Span<byte> size = stackalloc byte[sizeof(ushort)];
        BinaryPrimitives.WriteUInt16LittleEndian(size, (ushort)length);
        file.Write(MagicAndVersion);
        file.Write(size);
        file.Write(Encoding.ASCII.GetBytes(text.PadRight(length - 1) + "\n"));
    }

    /// <summary>Writes in pieces, since a span holds less than 2 GiB of bytes.</summary>
    private static void WriteValues(Stream file, ReadOnlySpan<double> values)
    {
        while (!values.IsEmpty)
        {
            int count = Math.Min(values.Length, 1 << 20);
            file.Write(MemoryMarshal.AsBytes(values[..count]));
            values = values[count..];
        }
    }
}

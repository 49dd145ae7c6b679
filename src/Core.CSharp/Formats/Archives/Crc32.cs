using System.Buffers.Binary;

namespace Coarsen.Core;

/// <summary>The checksum of zip archives, by the method of slicing: one table look-up for each of 16 bytes.</summary>
internal static class Crc32
{
    private const uint Polynomial = 0xEDB88320;
    private const int Slices = 16;
    private static readonly uint[] Tables = MakeTables();

    /// <summary>The checksum of earlier data, 0 for none, followed by these bytes.</summary>
    [MethodImpl(Jit.Hot)]
    public static uint Append(uint checksum, ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<uint> tables = Tables.AsSpan(0, 256 * Slices);
        uint crc = ~checksum;
        for (; bytes.Length >= Slices; bytes = bytes[Slices..])
        {
            crc = Slice(tables, 0, BinaryPrimitives.ReadUInt32LittleEndian(bytes[12..]))
                ^ Slice(tables, 4, BinaryPrimitives.ReadUInt32LittleEndian(bytes[8..]))
                ^ Slice(tables, 8, BinaryPrimitives.ReadUInt32LittleEndian(bytes[4..]))
                ^ Slice(tables, 12, BinaryPrimitives.ReadUInt32LittleEndian(bytes) ^ crc);
        }

        foreach (byte next in bytes)
        {
            crc = tables[(byte)(crc ^ next)] ^ (crc >> 8);
        }

        return ~crc;
    }

    /// <summary>The share in the checksum of four bytes that this many more follow.</summary>
    [MethodImpl(Jit.Inline)]
    private static uint Slice(ReadOnlySpan<uint> tables, int following, uint word) =>
        tables[(256 * (following + 3)) + (byte)word] ^ tables[(256 * (following + 2)) + (byte)(word >> 8)]
        ^ tables[(256 * (following + 1)) + (byte)(word >> 16)] ^ tables[(256 * following) + (byte)(word >> 24)];

    private static uint[] MakeTables()
    {
        uint[] tables = new uint[256 * Slices];
        for (int k = 0; k < tables.Length; k++)
        {
            uint crc = k < 256 ? (uint)k : tables[k - 256];
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * Polynomial);
            }

            tables[k] = crc;
        }

        return tables;
    }
}

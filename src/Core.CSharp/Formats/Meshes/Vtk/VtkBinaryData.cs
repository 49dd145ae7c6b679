using System.Buffers;
using System.Buffers.Text;
using System.IO.Compression;

namespace Coarsen.Core;

/// <summary>Reads the binary arrays of a VTK XML file: raw or in base64, and whole or in blocks of zlib.</summary>
/// <remarks>
/// A whole array follows its length in bytes. A compressed one follows the number of its blocks, their size, the size
/// of the last, and the compressed size of each. Writers may pad the base64 between that header and the data.
/// </remarks>
internal sealed class VtkBinaryData(Scanner text, XmlTag file)
{
    private const int Chunk = 3 << 13;
    private static readonly SearchValues<byte> Alphabet =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"u8);

    private readonly bool bigEndian = file["byte_order"].Equals("BigEndian", StringComparison.OrdinalIgnoreCase);
    private readonly byte[] buffer = new byte[Chunk];
    private readonly byte[] group = new byte[3];
    private readonly byte[] packed = new byte[Chunk];
    private Memory<byte> pending;
    private string name = "";

    public bool IsRaw { get; set; }

    /// <summary>The bytes of the file that have been used, which the offsets of appended arrays count.</summary>
    public long Position { get; set; }

    public void Read(RawField array, BinaryNumber type)
    {
        (name, pending) = (array.Name, default);
        if (file["compressor"].Length > 0)
        {
            ReadBlocks(array.Values, type);
            return;
        }

        long size = Size();
        array.Values.Reserve(text.Plausible(Count(size, type), type.Size));
        for (; size > 0; size -= Chunk)
        {
            Span<byte> bytes = buffer.AsSpan(0, (int)Math.Min(size, Chunk));
            Fill(bytes);
            type.Decode(bytes, bigEndian, array.Values);
        }
    }

    /// <summary>Moves on to an appended array.</summary>
    public void SkipTo(long offset, string array)
    {
        if (offset < Position)
        {
            throw text.Error($"the appended array '{array}' has the offset {offset}, within the array before it.");
        }

        while (Position < offset)
        {
            int step = (int)Math.Min(offset - Position, Scanner.LongestWord);
            Position += text.Bytes(step, $"the array '{array}'").Length;
        }
    }

    private void ReadBlocks(Growable<double> values, BinaryNumber type)
    {
        string method = file["compressor"];
        if (!method.Equals("vtkZLibDataCompressor", StringComparison.OrdinalIgnoreCase))
        {
            method = method switch
            {
                "vtkLZ4DataCompressor" => "LZ4",
                "vtkLZMADataCompressor" => "LZMA",
                _ => Decoding.Quote(method),
            };
            const string advice = "Save the file with the compressor ZLib or None, in ParaView or by VTK's "
                + "SetCompressorTypeToZLib. For LZMA, 'meshio binary FILE' does that too.";
            throw file.Error($"data compressed with {method} are not read. {advice}");
        }

        long blocks = Size(), full = Size(), last = Size();
        Growable<long> sizes = new();
        while (sizes.Count < blocks)
        {
            sizes.Add(Size());
        }

        last = last == 0 ? full : last;
        int count = Count(blocks == 0 ? 0 : (long)Math.Min(((blocks - 1.0) * full) + last, 1L << 60), type);
        values.Reserve(text.Plausible(count, 1));
        for (int block = 0, held = 0; block < blocks; block++)
        {
            using var inflater = new ZLibStream(Packed(sizes.Span[block]), CompressionMode.Decompress);
            long left = block + 1 < blocks ? full : last;
            for (int read; left >= 0 && (read = Inflate(inflater, buffer.AsSpan(held))) > 0; left -= read)
            {
                // A number may lie across the end of a block.
                int whole = held + read - ((held + read) % type.Size);
                type.Decode(buffer.AsSpan(0, whole), bigEndian, values);
                held += read - whole;
                buffer.AsSpan(whole, held).CopyTo(buffer);
            }

            if (left != 0)
            {
                throw Damaged($"block {block + 1} does not unpack to the size that it declares");
            }
        }
    }

    private MemoryStream Packed(long size)
    {
        var stream = new MemoryStream(text.Plausible(text.AsCount(size, "the size of a compressed block"), 1));
        for (; size > 0; size -= Chunk)
        {
            Span<byte> part = packed.AsSpan(0, (int)Math.Min(size, Chunk));
            Fill(part);
            stream.Write(part);
        }

        stream.Position = 0;
        return stream;
    }

    private int Inflate(ZLibStream inflater, Span<byte> bytes)
    {
        try
        {
            Setup.ThrowIfCancelled();
            return inflater.Read(bytes);
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw Damaged($"its zlib data do not unpack");
        }
    }

    private int Count(long bytes, BinaryNumber type) => bytes % type.Size == 0
        ? text.AsCount(bytes / type.Size, $"the length of the array '{name}'")
        : throw Damaged($"it declares {bytes} bytes, for numbers of {type.Size}");

    private long Size()
    {
        BinaryNumber header = BinaryNumber.Named(file["header_type"].Length > 0 ? file["header_type"] : "UInt32")
            is { IsInteger: true, Size: >= 4 } type
            ? type with { IsSigned = false }
            : throw file.Error($"header_type must be UInt32 or UInt64, but is {Decoding.Quote(file["header_type"])}.");
        Span<byte> bytes = stackalloc byte[header.Size];
        Fill(bytes);
        return (long)Math.Min(header.Decode(bytes, bigEndian), 1L << 60);
    }

    [MethodImpl(Jit.Hot)]
    private void Fill(Span<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            ReadOnlySpan<byte> ahead = text.Ahead;
            int used = 0, written;
            if (!pending.IsEmpty)
            {
                written = Math.Min(pending.Length, bytes.Length);
                pending.Span[..written].CopyTo(bytes);
                pending = pending[written..];
            }
            else if (IsRaw)
            {
                used = written = ahead.IsEmpty ? throw CutShort() : Math.Min(ahead.Length, bytes.Length);
                ahead[..used].CopyTo(bytes);
            }
            else
            {
                ahead = ahead[..Math.Min(ahead.Length, bytes.Length / 3 * 4)];
                int run = ahead.IndexOfAnyExcept(Alphabet);
                Base64.DecodeFromUtf8(ahead[..((run < 0 ? ahead.Length : run) & ~3)], bytes, out used, out written);
                pending = used == 0 ? DecodeGroup() : default;
            }

            text.Advance(used);
            Position += used;
            bytes = bytes[written..];
        }
    }

    /// <summary>Decodes the next four characters, which may be padded or have blanks among them.</summary>
    private Memory<byte> DecodeGroup()
    {
        int bits = 0, digits = 0;
        for (int count = 0; count < 4; Position++)
        {
            byte next = text.Ahead is [not (byte)'<' and var seen, ..] ? seen : throw CutShort();
            if (next is (byte)'\n' or (byte)'\r' && !text.Binary)
            {
                text.SkipLine();
                continue;
            }

            text.Advance(1);
            if (next > ' ')
            {
                int digit = next switch
                {
                    (byte)'=' when count >= 2 => 0,
                    _ when digits < count || !Alphabet.Contains(next) =>
                        throw Damaged($"{Decoding.Quote([next])} is not base64"),
                    >= (byte)'a' => next - 'a' + 26,
                    >= (byte)'A' => next - 'A',
                    >= (byte)'0' => next - '0' + 52,
                    _ => next == '+' ? 62 : 63,
                };
                (bits, digits, count) = ((bits << 6) | digit, digits + (next == '=' ? 0 : 1), count + 1);
            }
        }

        (group[0], group[1], group[2]) = ((byte)(bits >> 16), (byte)(bits >> 8), (byte)bits);
        return group.AsMemory(0, digits - 1);
    }

    private CoarsenException CutShort() => text.Error(
        $"the array '{name}' holds fewer bytes than it declares. The file is cut short, or header_type is wrong.");

    private CoarsenException Damaged(FormattableString cause) =>
        text.Error($"the array '{name}' is damaged: {Invariant(cause)}. Write the file again.");
}

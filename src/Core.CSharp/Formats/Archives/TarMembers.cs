using System.Formats.Tar;
using System.Text;

namespace Coarsen.Core;

/// <summary>The files in a tar archive: POSIX ustar and pax, GNU's format, or that of Unix V7.</summary>
internal static class TarMembers
{
    private const int Block = 512, MagicAt = 257;

    /// <summary>A header of V7, and GNU's label of a volume, have only their checksum to be known by.</summary>
    public static bool Recognizes(FileHead head) => !head.IsText
        && (head.Bytes.AsSpan(Math.Min(MagicAt, head.Bytes.Length)).StartsWith("ustar")
            || (head.Bytes.Length >= Block && HasChecksum(Encoding.Latin1.GetBytes(head.Bytes[..Block]))));

    /// <summary>Lists the archive in one pass, which also checks any gzip around it.</summary>
    public static List<ArchiveMember> Of(Source source, int startLength)
    {
        var data = new ByteReader(source.OpenBytes(), source.Length);
        using var guarded = new GuardedStream(data);
        using var archive = new TarReader(guarded);
        List<ArchiveMember> members = [];
        while (Next(archive, data) is TarEntry entry)
        {
            (long start, long size) = (data.Position, entry.DataStream?.Length ?? 0);
            guarded.ExpectHeaderAfter(size);
            if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile
                && ArchiveMember.IsOrdinary(entry.Name))
            {
                // A file that was appended replaces the earlier one of its name.
                string name = entry.Name.StartsWith("./", StringComparison.Ordinal) ? entry.Name[2..] : entry.Name;
                members.RemoveAll(earlier => earlier.Name == name);
                ArchiveMember.CheckCount(members.Count + 1);
                var content = new ByteReader(entry.DataStream ?? Stream.Null, 0);
                members.Add(new(name, () => Open(source, start, size))
                {
                    Start = content.AtMost((int)Math.Min(size, startLength)).ToArray(),
                });
            }
        }

        data.Finish();
        return members;
    }

    private static TarEntry? Next(TarReader archive, ByteReader data)
    {
        try
        {
            return archive.GetNextEntry();
        }
        catch (NotSupportedException)
        {
            throw data.Error($"the tar archive holds a sparse file or part of another volume. Unpack it first.");
        }
        catch (Exception fault) when (fault is InvalidDataException or FormatException or OverflowException
            or ArgumentException or InvalidOperationException or EndOfStreamException)
        {
            throw Damaged(data);
        }
    }

    private static Stream Open(Source source, long start, long size)
    {
        var data = new ByteReader(source.OpenBytes(), source.Length);
        data.Skip(start, "the tar archive");
        return data.Window(size, "the tar archive");
    }

    /// <summary>The checksum counts its own field as blanks.</summary>
    private static bool HasChecksum(byte[] header) =>
        Octal(header.AsSpan(148, 8)) == header.Select((code, at) => at is >= 148 and < 156 ? ' ' : (long)code).Sum();

    private static long? Octal(ReadOnlySpan<byte> field) =>
        field.Trim(" \0"u8).ContainsAnyExceptInRange((byte)'0', (byte)'7')
            ? null
            : field.Trim(" \0"u8).ToArray().Aggregate(0L, (number, digit) => (number * 8) + digit - '0');

    private static CoarsenException Damaged(ByteReader data) =>
        data.Error($"the tar data before this are damaged. Copy or download the file again.");

    /// <summary>
    /// Checks each header on its way to TarReader, which allocates whatever size an extended header declares.
    /// </summary>
    private sealed class GuardedStream(ByteReader data) : ForwardStream
    {
        private const int LongestExtension = 1 << 20;
        private long nextHeader;

        public void ExpectHeaderAfter(long size) => nextHeader = data.Position + size + (-size & (Block - 1));

        public override int Read(Span<byte> buffer)
        {
            bool isHeader = data.Position == nextHeader;
            Span<byte> bytes = isHeader
                ? data.Bytes(Math.Min(buffer.Length, Block), "a tar header")
                : data.Bytes(buffer.Length, "a file of the tar archive");
            if (isHeader && bytes.ContainsAnyExcept((byte)0))
            {
                Check(bytes.ToArray());
            }

            bytes.CopyTo(buffer);
            return bytes.Length;
        }

        private void Check(byte[] header)
        {
            if (header.Length < Block || !HasChecksum(header))
            {
                throw Damaged(data);
            }

            if ((char)header[156] is 'x' or 'g' or 'L' or 'K')
            {
                ExpectHeaderAfter(
                    Octal(header.AsSpan(124, 12)) is <= LongestExtension and long size ? size : throw Damaged(data));
            }
        }
    }
}

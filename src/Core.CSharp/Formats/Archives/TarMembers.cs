using System.Formats.Tar;
using System.Text;

namespace Coarsen.Core;

/// <summary>The files in a tar archive: POSIX ustar and pax, GNU's format, or that of Unix V7.</summary>
internal static class TarMembers
{
    private const int Block = 512, TypeAt = 156, MagicAt = 257;
    private static readonly Range Owners = 108..124, Size = 124..136, Checksum = 148..156;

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

    private static bool HasChecksum(Span<byte> header) => Octal(header[Checksum]) == SumOf(header);

    /// <summary>The checksum counts its own field as blanks.</summary>
    private static int SumOf(Span<byte> header) =>
        header.ToArray().Sum(code => code) + header[Checksum].ToArray().Sum(code => ' ' - code);

    private static long? Octal(ReadOnlySpan<byte> field) =>
        field.Trim(" \0"u8).ContainsAnyExceptInRange((byte)'0', (byte)'7')
            ? null
            : field.Trim(" \0"u8).ToArray().Aggregate(0L, (number, digit) => (number * 8) + digit - '0');

    private static CoarsenException Damaged(ByteReader data) =>
        data.Error($"the tar data before this are damaged. Copy or download the file again.");

    /// <summary>Checks each header on its way to TarReader, and takes the owners out of it.</summary>
    /// <remarks>
    /// TarReader allocates whatever size an extended header declares, and refuses the id of a user or a group from 2³¹
    /// on, such as that of "nobody" on macOS.
    /// </remarks>
    private sealed class GuardedStream(ByteReader data) : ForwardStream
    {
        private const int LongestExtension = 1 << 20;
        private long nextHeader;
        private char type;

        public void ExpectHeaderAfter(long size) => nextHeader = data.Position + size + (-size & (Block - 1));

        public override int Read(Span<byte> buffer)
        {
            bool isHeader = data.Position == nextHeader;
            Span<byte> bytes = isHeader
                ? data.Bytes(Math.Min(buffer.Length, Block), "a tar header")
                : data.Bytes(buffer.Length, "a file of the tar archive");
            if (isHeader && bytes.ContainsAnyExcept((byte)0))
            {
                Prepare(bytes);
            }
            else if (type is 'x' or 'g')
            {
                Rename(bytes, " uid="u8);
                Rename(bytes, " gid="u8);
            }

            bytes.CopyTo(buffer);
            return bytes.Length;
        }

        /// <summary>Gives a pax record such as "12 uid=1000" a key in upper case, which means nothing.</summary>
        private static void Rename(Span<byte> records, ReadOnlySpan<byte> key)
        {
            if (records.LastIndexOf(key) is > 0 and int at && char.IsAsciiDigit((char)records[at - 1]))
            {
                Ascii.ToUpperInPlace(records.Slice(at, key.Length), out _);
            }
        }

        private void Prepare(Span<byte> header)
        {
            type = header.Length == Block && HasChecksum(header) ? (char)header[TypeAt] : throw Damaged(data);
            if (type is 'x' or 'g' or 'L' or 'K')
            {
                long? size = Octal(header[Size]);
                ExpectHeaderAfter(size <= LongestExtension ? size.Value : throw Damaged(data));
            }

            header[Owners].Clear();
            Encoding.ASCII.GetBytes(Convert.ToString(SumOf(header), 8).PadLeft(7, '0') + '\0', header[Checksum]);
        }
    }
}

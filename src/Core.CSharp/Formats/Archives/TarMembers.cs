using System.Text;

namespace Coarsen.Core;

/// <summary>The files in a tar archive: POSIX ustar and pax, or GNU's format with its long names.</summary>
/// <remarks>
/// A header of 512 bytes precedes each file. System.Formats.Tar is not used, because it allocates whatever size an
/// extended header declares.
/// </remarks>
internal static class TarMembers
{
    private const int Block = 512, MagicAt = 257, LongestExtension = 1 << 20;

    public static bool Recognizes(FileHead head) =>
        !head.IsText && head.Bytes.AsSpan(Math.Min(MagicAt, head.Bytes.Length)).StartsWith("ustar");

    /// <summary>Lists the archive in one pass, which also checks any gzip around it.</summary>
    public static List<ArchiveMember> Of(Source source, int startLength)
    {
        var data = new ByteReader(source.OpenBytes(), source.Length);
        List<ArchiveMember> members = [];
        Dictionary<string, string> extended = [];
        while (data.Bytes(Block, "a tar header").ToArray() is var header && header.AsSpan().ContainsAnyExcept((byte)0))
        {
            (string name, long size, char type) = ReadHeader(data, header);
            long start = data.Position;
            if (type is 'L' or 'x')
            {
                ReadExtension(data, size, type, extended);
            }
            else if (type is not ('g' or 'K'))
            {
                name = extended.GetValueOrDefault("path", name);
                size = extended.TryGetValue("size", out string? large) ? Number(data, large, radix: 10) : size;
                if (type is '0' or '\0' or '7' && ArchiveMember.IsOrdinary(name))
                {
                    // A file that was appended replaces the earlier one of its name.
                    name = name.StartsWith("./", StringComparison.Ordinal) ? name[2..] : name;
                    members.RemoveAll(earlier => earlier.Name == name);
                    ArchiveMember.CheckCount(members.Count + 1);
                    members.Add(new(name, () => Open(source, start, size))
                    {
                        Start = data.AtMost((int)Math.Min(size, startLength)).ToArray(),
                    });
                }

                extended.Clear();
            }

            data.Skip(start + size + (-size & (Block - 1)) - data.Position, "a file of the tar archive");
        }

        data.Finish();
        return members;
    }

    private static Stream Open(Source source, long start, long size)
    {
        var data = new ByteReader(source.OpenBytes(), source.Length);
        data.Skip(start, "the tar archive");
        return data.Window(size, "the tar archive");
    }

    private static (string Name, long Size, char Type) ReadHeader(ByteReader data, byte[] header)
    {
        string Field(int at, int length) => Decoding.Text(header.AsSpan(at, length)).Split('\0')[0];

        // The checksum counts its own field as blanks.
        long sum = header.Select((code, at) => at is >= 148 and < 156 ? ' ' : (long)code).Sum();
        if (Number(data, Field(148, 8), radix: 8) != sum)
        {
            throw Damaged(data);
        }

        // GNU writes a size of 8 GiB or more in binary, and keeps other data where POSIX has the name's prefix.
        long size = header[124] == 0x80
            ? header[129..136].Aggregate(0L, (number, next) => (number << 8) + next)
            : Number(data, Field(124, 12), radix: 8);
        string prefix = Field(MagicAt, 6) == "ustar" ? Field(345, 155) : "";
        return (prefix.Length > 0 ? $"{prefix}/{Field(0, 100)}" : Field(0, 100), size, (char)header[156]);
    }

    /// <summary>GNU's long name, or pax records such as "20 path=a/long/name", for the next file.</summary>
    private static void ReadExtension(ByteReader data, long size, char type, Dictionary<string, string> extended)
    {
        string text = Encoding.UTF8.GetString(
            size <= LongestExtension ? data.Bytes((int)size, "a tar header") : throw Damaged(data));
        foreach (string line in type == 'L' ? ["0 path=" + text.TrimEnd('\0')] : text.Split('\n'))
        {
            if (line.Split(' ', 2) is [_, string record] && record.Split('=', 2) is [string key, string value])
            {
                extended[key] = value;
            }
        }
    }

    private static long Number(ByteReader data, string digits, int radix) =>
        digits.Trim(' ') is { Length: < 18 } plain && plain.All(digit => digit >= '0' && digit < '0' + radix)
            ? plain.Aggregate(0L, (number, digit) => (number * radix) + digit - '0')
            : throw Damaged(data);

    private static CoarsenException Damaged(ByteReader data) =>
        data.Error($"the tar header that ends here is damaged. Copy or download the file again.");
}

namespace Coarsen.Core;

/// <summary>Chooses a file in a zip or tar archive, and reads it without unpacking it to the disk.</summary>
/// <remarks>
/// The SuiteSparse Matrix Collection ships NAME/NAME.mtx or NAME/NAME.rb, with the right-hand side in NAME_b, the
/// coordinates in NAME_coord, and other arrays in further files whose names begin with NAME_.
/// </remarks>
internal sealed class Archive
{
    private const int StartLength = 1 << 15;
    private readonly Source source;
    private readonly List<Entry> entries;

    private Archive(Source source, List<ArchiveMember> members)
    {
        this.source = source;
        string[] stems = [.. members.Select(StemOf)];
        string? name = members.Where(IsMatrixFile).Select(StemOf).MinBy(stem => stem.Length);
        bool collection = name is not null && (
            Path.GetFileName(Path.GetDirectoryName(name)) == Path.GetFileName(name)
            || stems.All(stem => stem == name || stem.StartsWith(name + "_", StringComparison.Ordinal)));
        entries = members.ConvertAll(member => Describe(member) with
        {
            MeantAs = !collection || !IsMatrixFile(member) ? null
                : StemOf(member) == name ? ArrayUse.Matrix
                : StemOf(member) == name + "_b" ? ArrayUse.Vector
                : StemOf(member) == name + "_coord" ? ArrayUse.Columns
                : null,
        });
    }

    /// <summary>Null for any other file, and for the zip archives that are .npz files or spreadsheets.</summary>
    public static Archive? Open(Source source, FileHead head)
    {
        if (!IsArchive(head))
        {
            return null;
        }

        bool zip = head.Begins(ZipMembers.Signature);
        List<ArchiveMember> members = zip ? ZipMembers.Of(source) : TarMembers.Of(source, StartLength);
        return zip && members.TrueForAll(NpzReader.IsArray) ? null
            : source.IsMember ? throw Require.Error($"an archive within an archive is not read. Unpack the outer one.")
            : new Archive(source, members);
    }

    /// <summary>Runs a reader on the member that the request chooses, with the options that remain for it.</summary>
    public (T Result, string[] Notices) Read<T>(ArrayRequest request, Func<Source, ReadOptions, T> read)
    {
        request = request with { AmongOtherInputs = entries.Exists(entry => entry.IsMeshOrGraph) };

        // A name that is no member's may be that of a variable in the one member that has variables.
        Entry? container = request.Options.Variable is not null && request.Named(entries).Count == 0
            && entries.FindAll(entry => entry.Format?.HasVariables == true) is [Entry only] ? only : null;
        Entry chosen = container ?? request.Choose(entries);
        ReadOptions options = container is null ? request.Options with { Variable = null } : request.Options;
        T result = chosen.Member.Naming(() =>
        {
            if (chosen.Format?.Choice == FileFormat.Triangle)
            {
                throw Require.Error($"a Triangle or TetGen mesh is several files. Unpack the archive first.");
            }

            using var content = new RewindableStream(chosen.Member.Open, source.Length);
            T value = source.ReadMember(chosen.Name, content, member => read(member, options));
            content.Finish();
            return value;
        });
        return (result, [.. request.Notices(entries, chosen)]);
    }

    private static bool IsArchive(FileHead head) =>
        head.Begins(ZipMembers.Signature) ? !ForeignFormats.IsZippedSpreadsheet(head) : TarMembers.Recognizes(head);

    private static bool IsMatrixFile(ArchiveMember member) => Source.ExtensionOf(member.Name) is ".mtx" or ".rb";

    private static string StemOf(ArchiveMember member) =>
        Path.ChangeExtension(Source.IsGzipName(member.Name) ? member.Name[..^3] : member.Name, null);

    private static (long, long)? ShapeOf(Source start, KnownFormat? format)
    {
        if (format?.Choice == FileFormat.Npy)
        {
            return new NpyReader(new ByteReader(start.OpenBytes(), 0)).Shape;
        }

        Scanner text = start.Scan();
        return MatrixMarketReader.FindBanner(text) && new MatrixMarketHeader(text, inOneArray: false) is var header
            ? (header.Rows, header.Columns)
            : null;
    }

    private Entry Describe(ArchiveMember member)
    {
        try
        {
            using Stream content = member.Start is null ? member.Open() : new MemoryStream(member.Start);
            using var first = new MemoryStream(new ByteReader(content, 0).AtMost(StartLength).ToArray());
            return source.ReadMember(member.Name, first, start =>
            {
                var head = new FileHead(start);
                KnownFormat? format = FormatTable.Recognize(head);
                bool table = format is null && head.Rows.Length > 0
                    && (head.HasOnlyNumbers || head.Extension is ".csv" or ".tsv");
                bool data = table || format?.Read is not null || head.Begins(ZipMembers.Signature);
                return new Entry(member, ShapeOf(start, format), format, data);
            });
        }
        catch (Exception fault) when (fault is CoarsenException or InvalidDataException)
        {
            // The fault is reported if the member is chosen, and may only be that its start is too short.
            return new(member, null, null, IsData: true);
        }
    }

    /// <summary>A member. IsData says that its start is that of a format that is read, or of a table.</summary>
    private sealed record Entry(
        ArchiveMember Member, (long Rows, long Columns)? Shape, KnownFormat? Format, bool IsData)
        : Candidate(Member.Name, Shape)
    {
        public bool IsMeshOrGraph => Format is { Read: not null, ReadArray: null };

        public override int RankFor(ArrayUse use) =>
            Shape is (1, 1) ? 2
            : Shape is not null ? base.RankFor(use)
            : !IsData ? 1
            : Format is null ? (use == ArrayUse.Matrix ? 2 : 3)
            : use == ArrayUse.Matrix || Format.HasVariables ? 3
            : 1;
    }
}

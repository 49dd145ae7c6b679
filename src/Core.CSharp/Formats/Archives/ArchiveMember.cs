namespace Coarsen.Core;

/// <summary>A file within a zip or tar archive.</summary>
/// <param name="Name">Its path in the archive.</param>
/// <param name="Open">Opens its content, and ends the use of any member that was opened earlier.</param>
internal sealed record ArchiveMember(string Name, Func<Stream> Open)
{
    private const int MostFiles = 10_000;

    /// <summary>Its first bytes, where listing the archive has passed them.</summary>
    public byte[]? Start { get; init; }

    /// <summary>Whether it is no folder, and none of the hidden files that macOS and others add.</summary>
    public static bool IsOrdinary(string name) =>
        Path.GetFileName(name.Replace('\\', '/')) is [not '.', ..]
        && !name.StartsWith("__MACOSX", StringComparison.Ordinal);

    /// <summary>Refuses an archive with too many files to look into each.</summary>
    public static void CheckCount(int files)
    {
        if (files > MostFiles)
        {
            throw Require.Error($"the archive holds more than the limit of {MostFiles} files. Unpack it first.");
        }
    }

    /// <summary>Runs a reader of the member, and puts the member's name before its error.</summary>
    public T Naming<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (CoarsenException fault)
        {
            throw new CoarsenException($"in {Decoding.Quote(Name, shown: 200)}: {fault.Message}", fault.InnerException);
        }
    }
}

namespace Coarsen.Core;

/// <summary>An open file that can be scanned from its start more than once.</summary>
internal sealed class Source
{
    private readonly Stream file;
    private Stream? content;
    private byte[] firstBytes = [];

    private Source(string path, Stream file)
    {
        Path = path;
        this.file = file;
    }

    public string Path { get; }

    /// <summary>Whether the file lies in an archive, so that <see cref="Path"/> only names it.</summary>
    public bool IsMember { get; private init; }

    /// <summary>The path without a final .gz.</summary>
    public string PlainPath => IsGzipName(Path) ? Path[..^3] : Path;

    /// <summary>The extension before any .gz, in lower case and with its dot.</summary>
    public string Extension => ExtensionOf(Path);

    /// <summary>The bytes that the file takes as it is stored, which may be compressed.</summary>
    public long Length => file.Length;

    /// <summary>The first bytes of the content, once it has been scanned. Binary formats are known by them.</summary>
    public ReadOnlySpan<byte> FirstBytes => firstBytes;

    public static string ExtensionOf(string path) => System.IO.Path.GetExtension(IsGzipName(path) ? path[..^3] : path).ToLowerInvariant();

    public static bool IsGzipName(string path) => path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);

    /// <summary>Runs a reader on a file, and turns every failure into one error that begins with the path.</summary>
    public static T Read<T>(string path, Func<Source, T> read)
    {
        Require.NotNull(path);
        using IDisposable? step = Setup.Begin(SetupStep.Reading);
        try
        {
            using Stream file = Open(path);
            return new Source(path, file).Run(read);
        }
        catch (Exception fault) when (Describe(fault) is string cause)
        {
            throw new CoarsenException($"{path}: {cause}", fault is CoarsenException ? fault.InnerException : fault);
        }
    }

    /// <summary>A scanner at the start of the content. It ends the use of any earlier one.</summary>
    public Scanner Scan()
    {
        content?.Dispose();
        file.Position = 0;
        content = Decoding.Open(file, out firstBytes);
        return new Scanner(content, file.Length);
    }

    /// <summary>The content after any gzip, in its own encoding. It ends the use of any earlier scanner.</summary>
    public Stream OpenBytes()
    {
        content?.Dispose();
        file.Position = 0;
        return content = Decoding.Unzip(file, out firstBytes);
    }

    /// <summary>As <see cref="OpenBytes"/>, for a reader that must seek. Gzipped content is held in memory.</summary>
    public Stream OpenSeekable()
    {
        if (file.CanSeek)
        {
            file.Position = 0;
            if (file.ReadByte() != 0x1F)
            {
                return file;
            }
        }

        var copy = new MemoryStream();
        var bytes = new ByteReader(OpenBytes(), 0);
        while (bytes.AtMost(1 << 16) is { IsEmpty: false } part)
        {
            Arrays.RequireRoom(bytes.Position, 2, "Holding the archive", "Unpack it first.");
            copy.Write(part);
        }

        return copy;
    }

    /// <summary>Runs a reader on a file within this one. Its stream need only be able to return to its start.</summary>
    public T ReadMember<T>(string name, Stream member, Func<Source, T> read) =>
        new Source($"{Path}/{name}", member) { IsMember = true }.Run(read);

    private T Run<T>(Func<Source, T> read)
    {
        try
        {
            return read(this);
        }
        finally
        {
            content?.Dispose();
        }
    }

    private static Stream Open(string path)
    {
        if (path.Length == 0 || path.Contains('\0', StringComparison.Ordinal))
        {
            throw Require.Error($"the path is empty or holds a null character.");
        }

        path = RealPath.Absolute(path);
        if (Directory.Exists(path))
        {
            throw Require.Error($"this is a folder. Name a file in it.");
        }

        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        if (file.CanSeek)
        {
            return file;
        }

        // Telling formats apart can take a second pass, which a pipe does not allow.
        using (file)
        {
            var copy = new MemoryStream();
            file.CopyTo(copy);
            return copy;
        }
    }

    private static string? Describe(Exception fault) => fault switch
    {
        CoarsenException => fault.Message,
        FileNotFoundException or DirectoryNotFoundException => $"there is no such file. The working folder is {Environment.CurrentDirectory}.",
        UnauthorizedAccessException => "there is no permission to read the file.",
        InvalidDataException => "the gzip data are damaged or cut short.",
        IOException => $"the file cannot be read. {fault.Message}",
        OutOfMemoryException => "the content does not fit in this machine's memory.",
        _ => null,
    };
}

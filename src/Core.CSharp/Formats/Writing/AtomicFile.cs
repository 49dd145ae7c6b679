using System.IO.Compression;
using Microsoft.Win32.SafeHandles;

namespace Coarsen.Core;

/// <summary>Writes a file so that its path holds the old content or all of the new. Every writer uses it.</summary>
/// <remarks>A link stays a link. A device, a pipe or an open descriptor is written in place.</remarks>
internal static class AtomicFile
{
    /// <summary>Refuses a path at which no file can be created, and returns the place that its links lead to.</summary>
    public static string CheckPlace(string path) => Guarded(Require.NotNull(path), () =>
    {
        bool malformed = path.Length == 0 || path.Contains('\0', StringComparison.Ordinal);
        string? target = malformed ? null : RealPath.Target(path);
        if (target is null || Path.EndsInDirectorySeparator(target) || Directory.Exists(target))
        {
            throw Require.Error($"'{path}' cannot be written: it is a folder, or no path at all. Name a file.");
        }

        return IsDevice(target) || Directory.Exists(Path.GetDirectoryName(target))
            ? target
            : throw new DirectoryNotFoundException();
    });

    /// <summary>Gzips the content if the path ends in .gz.</summary>
    public static void Write(string path, Action<Stream> write) =>
        WriteEncoded(path, file => Encode(path, file, write));

    /// <summary>
    /// Writes content to a stream as the file at this path holds it. Such pieces may be concatenated.
    /// </summary>
    public static void Encode(string path, Stream destination, Action<Stream> write)
    {
        using Stream? gzip = Source.IsGzipName(path)
            ? new GZipStream(destination, new ZLibCompressionOptions { CompressionLevel = 3 }, leaveOpen: true)
            : null;
        write(gzip ?? destination);
    }

    /// <summary>Stores bytes that <see cref="Encode"/> has made.</summary>
    public static void WriteEncoded(string path, Action<Stream> write)
    {
        string target = CheckPlace(path);
        Guarded(path, () =>
        {
            if (!TryWriteInPlace(RealPath.Absolute(path), target, write))
            {
                FileReplacement.Write(target, write);
            }

            return target;
        });
    }

    private static bool TryWriteInPlace(string path, string target, Action<Stream> write)
    {
        int? descriptor = RealPath.DescriptorOf(target);
        if (descriptor is not null && LinuxFiles.StatusOf(target) is { IsRegular: true })
        {
            WriteToDescriptor(descriptor.Value, write);
            return true;
        }

        bool device = IsDevice(target) || IsDevice(path);
        if (!device && !File.Exists(target))
        {
            return false;
        }

        // Opening the old file also refuses one that is write-protected, which a rename would not.
        using var old = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        if (device || !old.CanSeek)
        {
            write(old);
            return true;
        }

        return false;
    }

    /// <summary>
    /// Continues a file that the shell has opened. Opening it again would overwrite it from its start.
    /// </summary>
    private static void WriteToDescriptor(int descriptor, Action<Stream> write)
    {
        using var file = new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), FileAccess.Write);
        write(file);

        // Asking for the handle flushes the stream and moves the descriptor's offset behind what was written.
        _ = file.SafeFileHandle;
    }

    private static bool IsDevice(string target) => LinuxFiles.StatusOf(target) is { } status
        ? !status.IsRegular
        : target.StartsWith(@"\\.\", StringComparison.Ordinal)
            || Path.GetDirectoryName(target) is "/dev" or "/dev/fd" or "/dev/pts";

    /// <summary>Runs work on the file system, and words its failure as one to write this path.</summary>
    public static T Guarded<T>(string path, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception fault) when (CauseOf(fault) is { } cause)
        {
            throw new CoarsenException($"{path}: the file cannot be written: {cause}", fault);
        }
    }

    private static string? CauseOf(Exception fault) => fault switch
    {
        DirectoryNotFoundException => "its folder does not exist.",
        UnauthorizedAccessException => "there is no permission to write it.",
        IOException => fault.Message,

        // This is how .NET reports EFBIG.
        ArgumentOutOfRangeException { ParamName: "value" } => "it would exceed the limit on the size of files.",
        _ => null,
    };
}

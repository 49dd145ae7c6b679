using System.IO.Compression;

namespace Coarsen.Core;

/// <summary>Writes a file beside its place and then renames it, so that the path holds the old content or all of the new.</summary>
internal static class AtomicFile
{
    public static void CheckPlace(string path)
    {
        Require.NotNull(path);
        if (path.Length == 0 || path.Contains('\0', StringComparison.Ordinal) || Directory.Exists(path))
        {
            throw Require.Error($"'{path}' cannot be written: it is a folder, or no path at all. Name a file.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw Require.Error($"{path}: the file cannot be written: its folder does not exist.");
        }
    }

    /// <summary>Gzips the content if the path ends in .gz.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        CheckPlace(path);
        try
        {
            Replace(new FileInfo(path), file =>
            {
                using Stream? gzip = Source.IsGzipName(path) ? new GZipStream(file, new ZLibCompressionOptions { CompressionLevel = 3 }, leaveOpen: true) : null;
                write(gzip ?? file);
            });
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            string cause = fault switch
            {
                DirectoryNotFoundException => "its folder does not exist.",
                UnauthorizedAccessException => "there is no permission to write it.",
                _ => fault.Message,
            };
            throw new CoarsenException($"{path}: the file cannot be written: {cause}", fault);
        }
    }

    private static void Replace(FileInfo named, Action<Stream> write)
    {
        // A link stays a link. A device or a pipe cannot be replaced, and has no old content to lose.
        string target = named.LinkTarget is null ? named.FullName : named.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        bool device = IsDevice(named.FullName) || IsDevice(target), exists = File.Exists(device ? named.FullName : target);
        if (exists)
        {
            using var old = new FileStream(named.FullName, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
            if (device || !old.CanSeek)
            {
                write(old);
                return;
            }
        }

        string temporary = Path.Combine(Path.GetDirectoryName(target)!, $".coarsen-{Guid.NewGuid():N}.tmp");
        try
        {
            using (var file = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 1 << 16))
            {
                if (exists && !OperatingSystem.IsWindows())
                {
                    File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(target));
                }

                write(file);
                file.Flush(flushToDisk: true);
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    private static bool IsDevice(string path) => Path.GetDirectoryName(path) is "/dev" or "/dev/fd" or "/dev/pts";
}

namespace Coarsen.Core;

/// <summary>Replaces a regular file by writing a temporary one in its folder and renaming that.</summary>
/// <remarks>
/// Where Linux and the file system allow it, the temporary file has no name until it is complete. Then even a process
/// that is killed leaves nothing behind, and a launcher kills all ranks when one of them fails.
/// </remarks>
internal static class FileReplacement
{
    private const int BufferBytes = 1 << 16;
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const UnixFileMode BeforeUmask =
        Private | UnixFileMode.GroupRead | UnixFileMode.GroupWrite | UnixFileMode.OtherRead | UnixFileMode.OtherWrite;

    /// <summary>The target is an absolute path, and no link.</summary>
    public static void Write(string target, Action<Stream> write)
    {
        string folder = Path.GetDirectoryName(target)!;
        string temporary = Path.Combine(folder, $".coarsen-{Guid.NewGuid():N}.tmp");
        try
        {
            using var handle = LinuxFiles.CreateUnnamed(folder, InitialMode(target));
            if (handle is null)
            {
                WriteNamed(temporary, target, write);
            }
            else
            {
                using var file = new FileStream(handle, FileAccess.ReadWrite, BufferBytes);
                Fill(file, target, write);
                if (!LinuxFiles.TryName(handle, temporary))
                {
                    file.Position = 0;
                    WriteNamed(temporary, target, file.CopyTo);
                }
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

    /// <summary>The portable way to make the temporary file.</summary>
    public static void WriteNamed(string temporary, string target, Action<Stream> write)
    {
        FileStreamOptions options = new()
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            Share = FileShare.None,
            BufferSize = BufferBytes,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = InitialMode(target);
        }

        using var file = new FileStream(temporary, options);
        Fill(file, target, write);
    }

    /// <summary>No one else may open the successor of an old file before it has that file's permissions.</summary>
    private static UnixFileMode InitialMode(string target) => File.Exists(target) ? Private : BeforeUmask;

    private static void Fill(FileStream file, string target, Action<Stream> write)
    {
        if (File.Exists(target) && !OperatingSystem.IsWindows())
        {
            LinuxFiles.CopyOwner(target, file.SafeFileHandle);
            File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(target));
        }

        write(file);
        file.Flush(flushToDisk: true);
    }
}

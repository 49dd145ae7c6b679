namespace Coarsen.Core;

/// <summary>Tells whether two paths lead to one file, through symbolic links, hard links or mounts.</summary>
internal static class FileIdentity
{
    /// <summary>Whether both exist and are one file. A path that cannot be resolved leads to no file.</summary>
    public static bool AreSame(string first, string second)
    {
        try
        {
            // Readers let ".." cancel a folder that does not exist, so such a path names a file too.
            (first, second) = (RealPath.Target(RealPath.Absolute(first)), RealPath.Target(RealPath.Absolute(second)));
            return (LinuxFiles.StatusOf(first), LinuxFiles.StatusOf(second)) is ({ } one, { } other)
                ? (one.DeviceMajor, one.DeviceMinor, one.Inode) == (other.DeviceMajor, other.DeviceMinor, other.Inode)
                : LookAlike(first, second);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return false;
        }
    }

    /// <summary>
    /// The portable test, as .NET has no inode numbers. It errs only in taking an exact copy for the file.
    /// </summary>
    public static bool LookAlike(string first, string second)
    {
        FileInfo one = new(first), other = new(second);
        return one.Exists && other.Exists && one.Length == other.Length
            && one.LastWriteTimeUtc == other.LastWriteTimeUtc && one.CreationTimeUtc == other.CreationTimeUtc;
    }
}

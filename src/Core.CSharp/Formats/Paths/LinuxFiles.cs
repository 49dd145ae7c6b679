using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Coarsen.Core;

/// <summary>The file operations of Linux that .NET lacks. Where one is not available, it gives null or false.</summary>
internal static partial class LinuxFiles
{
    private const int WorkingFolder = -100; // AT_FDCWD
    private const int FollowLinks = 0x400; // AT_SYMLINK_FOLLOW
    private const uint BasicFields = 0x7FF; // STATX_BASIC_STATS
    private const uint Unchanged = uint.MaxValue;
    private const string Descriptors = "/proc/self/fd";

    /// <summary>O_TMPFILE | O_CLOEXEC | O_RDWR, whose value depends on the processor.</summary>
    private static int? UnnamedFlags => RuntimeInformation.ProcessArchitecture switch
    {
        Architecture.X64 => 0x490002,
        Architecture.Arm64 => 0x484002,
        _ => null,
    };

    /// <summary>The status of the file that a path leads to.</summary>
    public static Status? StatusOf(string path)
    {
        try
        {
            return OperatingSystem.IsLinux() && Statx(WorkingFolder, path, 0, BasicFields, out Status status) == 0
                ? status
                : null;
        }
        catch (TypeLoadException)
        {
            // The C library is older than statx.
            return null;
        }
    }

    /// <summary>
    /// A file without a name, which vanishes with the process unless <see cref="TryName"/> gives it one.
    /// </summary>
    public static SafeFileHandle? CreateUnnamed(string folder, UnixFileMode mode)
    {
        if (!OperatingSystem.IsLinux() || UnnamedFlags is not int flags || !Directory.Exists(Descriptors))
        {
            return null;
        }

        int descriptor = Open(folder, flags, (int)mode);
        return descriptor < 0 ? null : new SafeFileHandle(descriptor, ownsHandle: true);
    }

    public static bool TryName(SafeFileHandle file, string path) =>
        LinkAt(WorkingFolder, Invariant($"{Descriptors}/{DescriptorOf(file)}"), WorkingFolder, path, FollowLinks) == 0;

    /// <summary>Gives a file another's group and owner, each if this process may do so.</summary>
    public static void CopyOwner(string original, SafeFileHandle file)
    {
        if (StatusOf(original) is { } status)
        {
            _ = ChangeOwner(DescriptorOf(file), Unchanged, status.Group);
            _ = ChangeOwner(DescriptorOf(file), status.Owner, Unchanged);
        }
    }

    private static int DescriptorOf(SafeFileHandle file) => (int)file.DangerousGetHandle();

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint fields, out Status status);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags, int mode);

    [LibraryImport("libc", EntryPoint = "linkat", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int LinkAt(int oldFolder, string oldPath, int newFolder, string newPath, int flags);

    [LibraryImport("libc", EntryPoint = "fchown")]
    private static partial int ChangeOwner(int descriptor, uint owner, uint group);

    /// <summary>The fields of struct statx that are used. Its layout is the same on every processor.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    public readonly struct Status
    {
        [FieldOffset(20)]
        public readonly uint Owner;

        [FieldOffset(24)]
        public readonly uint Group;

        [FieldOffset(28)]
        public readonly ushort Mode;

        [FieldOffset(32)]
        public readonly ulong Inode;

        [FieldOffset(136)]
        public readonly uint DeviceMajor;

        [FieldOffset(140)]
        public readonly uint DeviceMinor;

        public bool IsRegular => (Mode & 0xF000) == 0x8000;
    }
}

using System.Runtime.InteropServices;
using System.Text;

namespace Coarsen.Mpi;

/// <summary>The constants of one of MPI's binary interfaces.</summary>
/// <remarks>
/// Open MPI's handles are the addresses of symbols, MPICH's are 32-bit constants, and those of the MPI 5 standard are
/// constants of a pointer's size. On little-endian 64-bit processors each fits the same register or stack slot, so one
/// signature of a function serves all.
/// </remarks>
internal sealed unsafe record Abi(
    string Name, nint World, nint Byte, nint Double, nint Sum, nint Maximum, int ThreadSerialized)
{
    // This is the largest MPI_MAX_LIBRARY_VERSION_STRING among the interfaces.
    private const int LongestVersion = 8192;
    private const string Known = "Open MPI's, MPICH's and version 1 of the MPI 5 standard's";

    private static readonly Abi Mpich = new("MPICH", 0x44000000, 0x4c00010d, 0x4c00080b, 0x58000003, 0x58000001, 2);
    private static readonly Abi Standard = new("MPI 5 standard ABI", 0x101, 0x247, 0x214, 0x21, 0x23, 2048);

    /// <summary>How the libraries that have MPICH's constants begin their version strings.</summary>
    private static readonly string[] MpichFamily =
        ["MPICH", "MVAPICH", "Intel(R) MPI", "MPI VERSION    : CRAY MPICH", "HPE HMPT", "ParaStation", "Microsoft MPI"];

    /// <summary>The interface of a loaded library, found by calls that MPI allows before it is started.</summary>
    /// <remarks>
    /// Any other is refused, because a library that is given another's handles crashes or misreads them.
    /// </remarks>
    public static Abi Identify(nint library, string file)
    {
        // A library of the standard interface has its maker's version string, and may depend on its maker's symbols.
        int major = -1, minor = -1;
        if (NativeLibrary.TryGetExport(library, "MPI_Abi_get_version", out nint getVersion))
        {
            ((delegate* unmanaged<int*, int*, int>)getVersion)(&major, &minor);
        }

        if (major >= 0)
        {
            return major == 1 ? Standard : throw Unknown(file, Invariant($"version {major}.{minor} of the standard"));
        }

        if (Path.GetFileName(file).Contains("mpi_abi", StringComparison.Ordinal))
        {
            throw Unknown(file, "a draft of the MPI 5 standard");
        }

        if (NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world))
        {
            nint Handle(string name) => MpiLoader.Export(library, file, "ompi_mpi_" + name);
            return new("Open MPI", world, Handle("byte"), Handle("double"), Handle("op_sum"), Handle("op_max"), 2);
        }

        string version = VersionOf(library, file);
        return MpichFamily.Any(name => version.StartsWith(name, StringComparison.Ordinal))
            ? Mpich
            : throw Unknown(file, $"'{version}'");
    }

    /// <summary>The first line of the library's description of itself.</summary>
    private static string VersionOf(nint library, string file)
    {
        nint getVersion = MpiLoader.Export(library, file, "MPI_Get_library_version");
        byte[] text = new byte[LongestVersion + 1];
        int length;
        fixed (byte* start = text)
        {
            ((delegate* unmanaged<byte*, int*, int>)getVersion)(start, &length);
        }

        return Encoding.UTF8.GetString(text, 0, text.AsSpan().IndexOfAny("\0\n"u8)).Trim();
    }

    private static CoarsenException Unknown(string file, string owner) =>
        Require.Error($"{file} has an unknown binary interface (ABI), that of {owner}. The known ones are {Known}.");
}

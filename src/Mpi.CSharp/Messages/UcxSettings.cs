using System.Runtime.InteropServices;

namespace Coarsen.Mpi;

/// <summary>The settings of UCX, which MPI may load, that a .NET process needs. The user's own are kept.</summary>
internal static partial class UcxSettings
{
    /// <summary>Tells UCX to take no signal, and returns those that the user has given it all the same.</summary>
    public static string Apply()
    {
        // To watch memory, UCX overwrites mmap and munmap in place, under any thread that is running them.
        Default("UCX_MEM_EVENTS", "no");
        return Default("UCX_ERROR_SIGNALS", "");
    }

    // .NET keeps a copy of the environment, and native code does not see changes to that.
    private static string Default(string name, string value)
    {
        value = Environment.GetEnvironmentVariable(name) ?? Marshal.PtrToStringUTF8(GetVariable(name)) ?? value;
        _ = SetVariable(name, value, overwrite: 1);
        return value;
    }

    [LibraryImport("libc", EntryPoint = "getenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint GetVariable(string name);

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}

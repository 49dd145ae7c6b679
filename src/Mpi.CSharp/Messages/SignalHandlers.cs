using System.Runtime.InteropServices;

namespace Coarsen.Mpi;

/// <summary>Keeps .NET's handlers of the processor's faults in place while MPI is loaded and started.</summary>
/// <remarks>
/// .NET turns SIGSEGV into a NullReferenceException and SIGFPE into a DivideByZeroException. UCX, which MPICH may link,
/// takes both signals as it is loaded, and so do the PSM drivers. Either exception would then abort the process.
/// </remarks>
internal sealed partial class SignalHandlers : IDisposable
{
    // A struct sigaction is only saved and restored, so its layout does not matter. None is larger than this.
    private const int ActionBytes = 512;

    private readonly List<(int Signal, byte[] Action)> saved = [];

    /// <summary>SIGILL, SIGBUS, SIGFPE and SIGSEGV.</summary>
    private static int[] Faults => [4, OperatingSystem.IsLinux() ? 7 : 10, 8, 11];

    /// <summary>Sets UCX up. Disposing of the result takes back any signal that another library took.</summary>
    /// <remarks>A user who names signals in UCX_ERROR_SIGNALS wants UCX's backtraces, and gets them.</remarks>
    public static SignalHandlers Protect()
    {
        var handlers = new SignalHandlers();
        if (OperatingSystem.IsWindows())
        {
            return handlers;
        }

        foreach (int signal in UcxSettings.Apply().Length == 0 ? Faults : [])
        {
            byte[] action = new byte[ActionBytes];
            if (SignalAction(signal, null, action) == 0)
            {
                handlers.saved.Add((signal, action));
            }
        }

        return handlers;
    }

    public void Dispose()
    {
        foreach ((int signal, byte[] action) in saved)
        {
            _ = SignalAction(signal, action, null);
        }
    }

    [LibraryImport("libc", EntryPoint = "sigaction")]
    private static partial int SignalAction(int signal, [In] byte[]? action, [Out] byte[]? previous);
}

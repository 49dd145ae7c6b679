using System.Runtime.InteropServices;

namespace Coarsen.Mpi;

/// <summary>Finds and starts the library that belongs to the launcher, or the one that COARSEN_MPI names.</summary>
internal static class MpiLoader
{
    private const string Variable = "COARSEN_MPI";
    private static readonly string[] OpenMpiFiles = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] MpichFiles = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];
    private static readonly string[] StandardFiles = ["libmpi_abi.so.1", "libmpi_abi.1.dylib"];

    public static MpiLibrary Load()
    {
        // Starting MPI can set a launcher's variables, so they are read first.
        string? severalRanks = Launcher.EvidenceOfSeveralRanks(Setting);
        using var handlers = SignalHandlers.Protect();
        List<string> failures = [];
        MpiLibrary mpi = BindFirst(failures);
        mpi.Start();
        if (mpi.Size > 1 || severalRanks is null)
        {
            return mpi;
        }

        mpi.End();
        throw new CoarsenException(
            $"The launcher started several ranks ({severalRanks}), but {mpi.File} ({mpi.Name}) sees one, so each "
            + $"would solve alone. Use that library's own launcher, or set {Variable} to the launcher's library. With "
            + "srun, choose the library's protocol: --mpi=pmix or --mpi=pmi2. If the processes are meant to be "
            + "independent, unset that variable." + Listed("These were tried before:", failures));
    }

    public static nint Export(nint library, string file, string name) =>
        NativeLibrary.TryGetExport(library, name, out nint address)
            ? address
            : throw Require.Error($"{file} lacks {name}, so it is not a library of MPI 3 or later.");

    private static MpiLibrary BindFirst(List<string> failures)
    {
        foreach (string file in Candidates())
        {
            try
            {
                return new MpiLibrary(NativeLibrary.Load(file), file);
            }
            catch (CoarsenException refusal)
            {
                failures.Add(refusal.Message);
            }
            catch (Exception fault) when (fault is DllNotFoundException or BadImageFormatException)
            {
                // On Unix, the system loader's own words follow a line of advice from .NET.
                string cause = fault.Message[(fault.Message.IndexOf('\n', StringComparison.Ordinal) + 1)..].Trim();
                failures.Add(cause.Contains(file, StringComparison.Ordinal) ? cause : $"{file}: {cause}");
            }
        }

        throw new CoarsenException(
            "A distributed run needs MPI, and no library could be used. Install Open MPI or MPICH (on Debian: apt "
            + $"install openmpi-bin, or mpich), or set {Variable} to the path of its library."
            + Listed("These were tried:", failures));
    }

    private static IEnumerable<string> Candidates()
    {
        if (Setting(Variable) is { } named)
        {
            return [named];
        }

        string[] native = Setting(Launcher.OpenMpiSize) is not null ? OpenMpiFiles
            : Setting(Launcher.PmiSize) is not null ? MpichFiles
            : [.. OpenMpiFiles, .. MpichFiles];
        return native.Concat(StandardFiles)
            .Where(file => file.EndsWith(".dylib", StringComparison.Ordinal) == OperatingSystem.IsMacOS());
    }

    private static string Listed(string heading, List<string> lines) =>
        lines.Count == 0 ? "" : $" {heading}\n  {string.Join("\n  ", lines)}";

    private static string? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}

using System.Globalization;

namespace Coarsen.Mpi;

/// <summary>What the environment says about the launcher that started this process.</summary>
/// <remarks>
/// A library that cannot talk to the launcher takes each process for a whole run, and reports no error. Variables that
/// describe an allocation, such as SLURM_NTASKS or PBS_NP, are of no use here: a batch script has them too.
/// </remarks>
internal static class Launcher
{
    public const string OpenMpiSize = "OMPI_COMM_WORLD_SIZE";

    /// <summary>Set by the launchers of MPICH and Intel MPI, by srun --mpi=pmi2 and by Flux.</summary>
    public const string PmiSize = "PMI_SIZE";

    private const string SlurmSize = "SLURM_STEP_NUM_TASKS";

    /// <summary>
    /// The number of processes. MPI's launchers come first, as they may run inside a scheduler's step.
    /// </summary>
    private static readonly string[] Sizes =
        [OpenMpiSize, PmiSize, "PMIX_SIZE", "MV2_COMM_WORLD_SIZE", "FLUX_JOB_SIZE", SlurmSize];

    /// <summary>
    /// This process's number, from launchers that give no total: PMIx, PMI, and Cray's PALS and ALPS.
    /// </summary>
    private static readonly string[] Numbers = ["PMIX_RANK", "PMI_RANK", "PMI_ID", "PALS_RANKID", "ALPS_APP_PE"];

    /// <summary>The variable and value which show that several processes were started together, if any does.</summary>
    public static string? EvidenceOfSeveralRanks(Func<string, string?> setting)
    {
        int? Number(string name) =>
            int.TryParse(setting(name), CultureInfo.InvariantCulture, out int value) ? value : null;

        // In "srun -n 4 --pty bash" only task 0 gets the terminal, and the other shells exit at once.
        bool interactive = setting("SLURM_PTY_PORT") is not null && Number("SLURM_PROCID") is null or 0;
        string? size = Sizes.FirstOrDefault(name => Number(name) is not null && !(interactive && name == SlurmSize));
        string? evidence = size is not null && Number(size) > 1
            ? size
            : Numbers.FirstOrDefault(name => Number(name) > 0);
        return evidence is null ? null : $"{evidence}={setting(evidence)}";
    }
}

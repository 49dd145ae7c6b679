namespace Coarsen.Mpi;

/// <summary>The large temporary arrays of a setup's step.</summary>
internal static class Leftovers
{
    // Below this a collection, which in a script also walks the compiler's heap, costs more than the memory is worth.
    private const int FewestEntries = 500_000;

    /// <summary>Frees them for the next step. Each rank's collector believes that it has the whole machine, and would let them pile up.</summary>
    public static void Release(DistributedMatrix worked)
    {
        if (worked.NonZeros >= FewestEntries)
        {
            GC.Collect();
        }
    }
}

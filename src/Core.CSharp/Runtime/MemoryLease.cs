namespace Coarsen.Core;

/// <summary>Memory that a task announces before it allocates, so that only as many tasks run at once as fit.</summary>
/// <remarks>
/// A task that is alone never waits, and one that waits holds no lease, so the tasks cannot block each other for good.
/// A thread must not take a second lease while it has one.
/// </remarks>
internal sealed class MemoryLease : IDisposable
{
    // So little is not worth a lock, on any number of threads.
    private const long Negligible = 1 << 20;

    // One setup may take this share of the memory, and tasks that run at once this share of what was free before them.
    private const double ShareOfFree = 0.6;

    private static readonly object Gate = new();
    private static long leased;
    private static long residentBefore;
    private long held;

    /// <summary>Gives back what this lease has, and waits until this many bytes fit beside the other leases.</summary>
    public void Resize(double bytes)
    {
        Dispose();
        if (bytes < Negligible)
        {
            return;
        }

        // The sum is no single array, so it is counted in units that keep it below the limit on an array's entries.
        const int unit = 1 << 20;
        lock (Gate)
        {
            while (leased > 0 && !Arrays.HasRoom((leased + bytes + (ShareOfFree * residentBefore)) / unit, unit))
            {
                Monitor.Wait(Gate, Setup.Patience);
                Setup.ThrowIfCancelled();
            }

            residentBefore = leased == 0 ? GC.GetTotalMemory(forceFullCollection: false) : residentBefore;
            held = (long)bytes;
            leased += held;
        }
    }

    public void Dispose()
    {
        if (held == 0)
        {
            return;
        }

        lock (Gate)
        {
            leased -= held;
            held = 0;
            Monitor.PulseAll(Gate);
        }
    }
}

using System.Runtime.InteropServices;

namespace Coarsen.Mpi;

/// <summary>The life of a rank: its start, its waits, and the ends that must take the other ranks with it.</summary>
/// <remarks>
/// A rank that exits tells the next one how many operations it took part in. If that one waits in a later operation,
/// it would wait for ever, and ends the run.
/// </remarks>
internal sealed unsafe class Session
{
    private const int FarewellTag = 1;
    private const int FailureCode = 2;
    private const int SpinsBeforeYielding = 20;

    private static readonly Lazy<Session> Started = new(() => new Session(MpiLoader.Load()));

    private readonly Lock gate = new();

    // MPI writes to it at any time until the process ends.
    private readonly long* operationsOfPrevious = (long*)NativeMemory.AllocZeroed(sizeof(long));
    private Func<Exception, int>? reporter;
    private nint farewell;
    private bool previousLeft;
    private long operations;

    private Session(MpiLibrary library)
    {
        Library = library;
        if (SaysFarewell)
        {
            farewell = library.Receive(operationsOfPrevious, sizeof(long), Previous, FarewellTag);
        }

        if (library.StartedHere)
        {
            AppDomain.CurrentDomain.ProcessExit += (_, _) => Leave();
        }
    }

    public static Session Current => Started.Value;

    public MpiLibrary Library { get; }

    private bool SaysFarewell => Library.Size > 1 && Library.StartedHere;

    private int Previous => (Library.Rank + Library.Size - 1) % Library.Size;

    /// <summary>Runs one operation of all ranks. Among several, an exception ends the run, as the others cannot be told of it.</summary>
    public T Run<T>(Func<T> work, Func<Exception, int>? report)
    {
        using DeferredStop? deferred = Library.Size > 1 ? DeferredStop.Begin() : null;
        if (gate.IsHeldByCurrentThread)
        {
            return work();
        }

        if (Library.Size == 1)
        {
            gate.Enter();
        }
        else if (!gate.TryEnter())
        {
            Abort(Require.Error($"Two threads of one rank run distributed work at once. The ranks must take the same steps in the same order, so run one after another."));
        }

        try
        {
            reporter = report;
            Library.RequirePermittedThread();
            if (operations++ == 0)
            {
                ShareMachine();
            }

            // Beginning with a wait for all, no operation gets far without a rank that has left.
            World.Barrier();
            return work();
        }
        catch (Exception fault) when (Library.Size > 1 && fault is not DeferredStop.Agreed)
        {
            Abort(fault);
            throw;
        }
        finally
        {
            gate.Exit();
        }
    }

    /// <summary>Waits for a transfer, and leaves the core to any other process that wants it.</summary>
    [MethodImpl(Jit.Hot)]
    public void Wait(nint request)
    {
        for (uint spins = 1; !Library.Test(ref request); spins++)
        {
            if (spins > SpinsBeforeYielding)
            {
                Thread.Yield();
            }

            if (spins % 64 == 0 && SaysFarewell && PreviousHasLeft() && *operationsOfPrevious < operations)
            {
                throw Deserted();
            }
        }
    }

    /// <summary>
    /// The ranks of one machine divide its memory, and those that may run on the same cores divide these.
    /// </summary>
    private static void ShareMachine()
    {
        const string status = "/proc/self/status";
        string? cores = File.Exists(status)
            ? File.ReadLines(status).FirstOrDefault(line => line.StartsWith("Cpus_allowed", StringComparison.Ordinal))
            : null;
        Arrays.ShareMemory(RanksWithSame(Environment.MachineName));
        Threads.ShareCores(RanksWithSame(Environment.MachineName + cores));
    }

    private static int RanksWithSame(string text)
    {
        ulong hash = text.Aggregate(0UL, (sum, letter) => SeededRandom.Hash(sum + letter));
        return World.AllGather(hash).AsSpan().Count(hash);
    }

    private bool PreviousHasLeft() => previousLeft = previousLeft || Library.Test(ref farewell);

    private CoarsenException Deserted() =>
        Require.Error($"Rank {Previous} has exited while the others wait for it. Every rank must run the same distributed steps; if it failed, its message is above.");

    private void Abort(Exception fault)
    {
        // Most faults strike many ranks at once. The lowest speaks, and its abort ends the others before they do.
        Thread.Sleep(Library.Rank == 0 ? 0 : 1500 + (250 * int.Log2(Library.Rank)));
        int code = FailureCode;
        try
        {
            if (reporter is not null)
            {
                code = reporter(fault);
            }
            else
            {
                Console.Error.WriteLine(Invariant($"Coarsen, rank {Library.Rank}: {(fault is CoarsenException ? fault.Message : fault)}"));
            }

            // The launcher forwards the output, and drops what it has not read when the abort reaches it.
            Thread.Sleep(100);
        }
        finally
        {
            Library.Abort(code);
        }
    }

    private void Leave()
    {
        // An exit in the middle of an operation skips MPI's own end, which makes the launcher end the run.
        if (!gate.TryEnter())
        {
            return;
        }

        if (SaysFarewell)
        {
            long count = operations;
            nint request = Library.Send(&count, sizeof(long), (Library.Rank + 1) % Library.Size, FarewellTag);
            for (bool sent = false; !((sent = sent || Library.Test(ref request)) & PreviousHasLeft());)
            {
                Thread.Sleep(1);
            }
        }

        Library.End();
    }
}

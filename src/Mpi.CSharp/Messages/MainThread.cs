namespace Coarsen.Mpi;

/// <summary>The thread that starts MPI, sleeps, and ends it.</summary>
/// <remarks>
/// The standard wants MPI_Finalize on the thread that called MPI_Init_thread. .NET announces the end of a process on a
/// thread of its own, by when the thread that first needed MPI may be gone.
/// </remarks>
internal sealed class MainThread
{
    // MPI expects the stack of a process's first thread, and other threads get far less on macOS and with musl.
    private const int StackBytes = 8 << 20;

    private readonly TaskCompletionSource started = new(), released = new();
    private readonly Thread thread;

    /// <summary>Returns once the thread has run <paramref name="start"/>, which must not throw.</summary>
    public MainThread(Action start, Action end)
    {
        void Run()
        {
            start();
            started.SetResult();
            released.Task.Wait();
            end();
        }

        thread = new Thread(Run, StackBytes) { IsBackground = true, Name = "Coarsen MPI" };

        // The thread lives as long as the process, and must not keep the scopes of its first caller alive.
        thread.UnsafeStart();
        started.Task.Wait();
    }

    /// <summary>Lets the thread run its last action, and waits for it.</summary>
    public void End()
    {
        released.TrySetResult();
        thread.Join();
    }
}

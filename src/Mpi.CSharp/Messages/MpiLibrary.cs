namespace Coarsen.Mpi;

/// <summary>The few calls of the system's MPI that are needed, for each of its binary interfaces.</summary>
internal sealed unsafe class MpiLibrary
{
    private readonly nint library;
    private readonly Abi abi;
    private readonly delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int> send, receive;
    private readonly delegate* unmanaged<void*, void*, int, nint, nint, nint, nint*, int> reduce;
    private readonly delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int> gather, transpose;
    private readonly delegate* unmanaged<nint*, int*, void*, int> test;
    private nint communicator;
    private MainThread? mainThread;
    private bool mainThreadOnly;

    /// <summary>Binds a loaded library, without starting it.</summary>
    public MpiLibrary(nint library, string file)
    {
        (this.library, File, abi) = (library, file, Abi.Identify(library, file));
        send = (delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        receive = (delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        reduce = (delegate* unmanaged<void*, void*, int, nint, nint, nint, nint*, int>)Export("MPI_Iallreduce");
        gather = (delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int>)Export("MPI_Iallgather");
        transpose = (delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int>)Export("MPI_Ialltoall");
        test = (delegate* unmanaged<nint*, int*, void*, int>)Export("MPI_Test");
    }

    public string File { get; }

    public string Name => abi.Name;

    public int Rank { get; private set; }

    public int Size { get; private set; }

    /// <summary>Whether MPI is ours to end: a program that started it ends it too.</summary>
    public bool StartedHere => mainThread is not null;

    /// <summary>Starts MPI, or joins it if the program has started it.</summary>
    public void Start()
    {
        if (Query("MPI_Initialized") == 0)
        {
            Initialize();
        }
        else
        {
            mainThreadOnly = Query("MPI_Query_thread") < abi.ThreadSerialized;
            RequirePermittedThread();
        }

        // A communicator of our own keeps these messages apart from any that the program sends itself.
        nint copy = 0;
        int rank, size;
        Check(((delegate* unmanaged<nint, nint*, int>)Export("MPI_Comm_dup"))(abi.World, &copy));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(copy, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(copy, &size));
        (communicator, Rank, Size) = (copy, rank, size);
    }

    /// <summary>Refuses a thread that the level of thread support does not allow to call MPI.</summary>
    public void RequirePermittedThread()
    {
        if (mainThreadOnly && Query("MPI_Is_thread_main") == 0)
        {
            throw new CoarsenException(
                "The program started MPI with less than MPI_THREAD_SERIALIZED, so only the thread that started it may "
                + "run distributed work. Use that thread, or ask MPI_Init_thread for MPI_THREAD_SERIALIZED.");
        }
    }

    [MethodImpl(Jit.Hot)]
    public nint Send(void* data, int length, int rank, int tag)
    {
        nint request = 0;
        Check(send(data, length, abi.Byte, rank, tag, communicator, &request));
        return request;
    }

    [MethodImpl(Jit.Hot)]
    public nint Receive(void* data, int length, int rank, int tag)
    {
        nint request = 0;
        Check(receive(data, length, abi.Byte, rank, tag, communicator, &request));
        return request;
    }

    [MethodImpl(Jit.Hot)]
    public nint Reduce(double* own, double* all, int count, bool largest)
    {
        nint request = 0;
        Check(reduce(own, all, count, abi.Double, largest ? abi.Maximum : abi.Sum, communicator, &request));
        return request;
    }

    /// <summary>Every rank gets this many bytes from each: the same ones or, if apart, its own piece.</summary>
    public nint Gather(void* own, void* all, int length, bool apart)
    {
        nint request = 0;
        Check((apart ? transpose : gather)(own, length, abi.Byte, all, length, abi.Byte, communicator, &request));
        return request;
    }

    /// <summary>Advances all transfers, and tells whether this one is complete.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Test(ref nint request)
    {
        nint handle = request;
        int done;
        long* status = stackalloc long[8];
        Check(test(&handle, &done, status));
        request = handle;
        return done != 0;
    }

    public void Abort(int code) => ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(abi.World, code);

    /// <summary>Ends MPI, if it was started here.</summary>
    public void End() => mainThread?.End();

    [MethodImpl(Jit.Inline)]
    private static void Check(int code)
    {
        if (code != 0)
        {
            throw Failure(code);
        }
    }

    private static CoarsenException Failure(int code) => Require.Error($"A call to MPI failed with the error code {code}.");

    private void Initialize()
    {
        var initialize = (delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread");
        var finalize = (delegate* unmanaged<int>)Export("MPI_Finalize");
        int code = 0, granted = 0;
        void Begin()
        {
            int level;
            code = initialize(null, null, abi.ThreadSerialized, &level);
            granted = level;
        }

        mainThread = new MainThread(Begin, () => finalize());
        Check(code);
        if (granted < abi.ThreadSerialized)
        {
            End();
            throw new CoarsenException(
                $"{File} ({Name}) grants only {(granted == 0 ? "MPI_THREAD_SINGLE" : "MPI_THREAD_FUNNELED")}, but "
                + "MPI_THREAD_SERIALIZED is needed. Use a build of MPI that supports threads.");
        }
    }

    /// <summary>Calls a function whose one argument receives an integer.</summary>
    private int Query(string name)
    {
        int value;
        Check(((delegate* unmanaged<int*, int>)Export(name))(&value));
        return value;
    }

    private nint Export(string name) => MpiLoader.Export(library, File, name);
}

using System.Runtime.InteropServices;

namespace Coarsen.Mpi;

/// <summary>The few calls of the system's MPI that are needed, for both of its binary interfaces.</summary>
/// <remarks>
/// Open MPI's handles are the addresses of symbols, and MPICH's are 32-bit constants. On little-endian 64-bit
/// processors either fits the same register or stack slot, so one signature serves both.
/// </remarks>
internal sealed unsafe class MpiLibrary
{
    private const string Variable = "COARSEN_MPI";
    private const int ThreadSerialized = 2;
    private static readonly string[] OpenMpiFiles = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] MpichFiles = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];

    private readonly nint library, bytes, doubles, sum, maximum, world, communicator;
    private readonly delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int> send, receive;
    private readonly delegate* unmanaged<void*, void*, int, nint, nint, nint, nint*, int> reduce;
    private readonly delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int> gather, transpose;
    private readonly delegate* unmanaged<nint*, int*, void*, int> test;

    private MpiLibrary(nint library)
    {
        this.library = library;
        bool open = NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _);
        Name = open ? "Open MPI" : "MPICH";
        (world, bytes, doubles, sum, maximum) = open
            ? (Export("ompi_mpi_comm_world"), Export("ompi_mpi_byte"), Export("ompi_mpi_double"), Export("ompi_mpi_op_sum"), Export("ompi_mpi_op_max"))
            : (0x44000000, 0x4c00010d, 0x4c00080b, 0x58000003, 0x58000001);
        send = (delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        receive = (delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        reduce = (delegate* unmanaged<void*, void*, int, nint, nint, nint, nint*, int>)Export("MPI_Iallreduce");
        gather = (delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int>)Export("MPI_Iallgather");
        transpose = (delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int>)Export("MPI_Ialltoall");
        test = (delegate* unmanaged<nint*, int*, void*, int>)Export("MPI_Test");

        int started, provided, rank, size;
        Check(((delegate* unmanaged<int*, int>)Export("MPI_Initialized"))(&started));
        StartedHere = started == 0;
        if (StartedHere)
        {
            Check(((delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread"))(null, null, ThreadSerialized, &provided));
        }

        // A communicator of our own keeps these messages apart from any that the program sends itself.
        nint copy = 0;
        Check(((delegate* unmanaged<nint, nint*, int>)Export("MPI_Comm_dup"))(world, &copy));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(copy, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(copy, &size));
        (communicator, Rank, Size) = (copy, rank, size);
    }

    public string Name { get; }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Whether MPI is ours to end: a program that started it ends it too.</summary>
    public bool StartedHere { get; }

    /// <summary>Starts the library that belongs to the launcher, or the one that COARSEN_MPI names.</summary>
    public static MpiLibrary Load()
    {
        string? named = Setting(Variable), open = Setting("OMPI_COMM_WORLD_SIZE"), hydra = Setting("PMI_SIZE");
        string[] files = named is not null ? [named] : open is not null ? OpenMpiFiles : hydra is not null ? MpichFiles : [.. OpenMpiFiles, .. MpichFiles];
        foreach (string file in files)
        {
            if (NativeLibrary.TryLoad(file, out nint handle) && NativeLibrary.TryGetExport(handle, "MPI_Iallreduce", out _))
            {
                var mpi = new MpiLibrary(handle);
                return mpi.Size > 1 || (open ?? hydra) is null or "1"
                    ? mpi
                    : throw Require.Error($"The launcher started {open ?? hydra} ranks, but {file} ({mpi.Name}) sees one. Use that library's own launcher, or set {Variable} to the launcher's library.");
            }
        }

        throw Require.Error(
            $"'distribute' needs MPI, and no library was found as {string.Join(" or ", files)}. Install Open MPI or MPICH (on Debian: apt install openmpi-bin, or mpich), or set {Variable} to the path of its library.");
    }

    [MethodImpl(Jit.Hot)]
    public nint Send(void* data, int length, int rank, int tag)
    {
        nint request = 0;
        Check(send(data, length, bytes, rank, tag, communicator, &request));
        return request;
    }

    [MethodImpl(Jit.Hot)]
    public nint Receive(void* data, int length, int rank, int tag)
    {
        nint request = 0;
        Check(receive(data, length, bytes, rank, tag, communicator, &request));
        return request;
    }

    [MethodImpl(Jit.Hot)]
    public nint Reduce(double* own, double* all, int count, bool largest)
    {
        nint request = 0;
        Check(reduce(own, all, count, doubles, largest ? maximum : sum, communicator, &request));
        return request;
    }

    /// <summary>Every rank gets this many bytes from each: the same ones, or with <paramref name="apart"/> its own piece.</summary>
    public nint Gather(void* own, void* all, int length, bool apart)
    {
        nint request = 0;
        Check((apart ? transpose : gather)(own, length, bytes, all, length, bytes, communicator, &request));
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

    public void Abort(int code) => ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(world, code);

    public void End() => ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    private static string? Setting(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    [MethodImpl(Jit.Inline)]
    private static void Check(int code)
    {
        if (code != 0)
        {
            throw Failure(code);
        }
    }

    private static CoarsenException Failure(int code) => Require.Error($"A call to MPI failed with the error code {code}.");

    private nint Export(string name) => NativeLibrary.GetExport(library, name);
}

using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Large arrays that are cheap to fault in, and the guard against setups that outgrow the machine.</summary>
internal static unsafe partial class Arrays
{
    private const nuint HugePage = 2 << 20;
    private const nuint Page = 64 << 10; // The largest base page in use; a multiple of the others.
    private const int AdviseHugePages = 14;
    private static bool canAdvise = OperatingSystem.IsLinux();
    private static int processesOnMachine = 1;

    /// <summary>An array with arbitrary contents, on huge pages where the system offers them.</summary>
    public static T[] Uninitialized<T>(int length, bool pinned = false)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(length, pinned);
        nuint bytes = (nuint)length * (nuint)sizeof(T);
        if (bytes >= HugePage && canAdvise)
        {
            fixed (T* first = array)
            {
                Advise((nuint)first, bytes);
            }
        }

        return array;
    }

    /// <summary>An array filled in parallel with one value.</summary>
    public static T[] Filled<T>(int length, T value)
        where T : unmanaged
    {
        T[] array = Uninitialized<T>(length);
        Loop.Ranges(length, (start, end) => array.AsSpan(start..end).Fill(value), 1 << 18);
        return array;
    }

    /// <summary>A copy made in parallel, which shares the page faults among the threads.</summary>
    public static T[] Copy<T>(ReadOnlySpan<T> source)
        where T : unmanaged
    {
        T[] array = Uninitialized<T>(source.Length);
        Copy(source, array);
        return array;
    }

    public static void Copy<T>(ReadOnlySpan<T> source, Span<T> destination) =>
        Loop.Run(source.Length, 4 * Loop.Grain, new CopyJob<T>(source, destination));

    /// <summary>A longer copy, with arbitrary contents behind the old.</summary>
    public static T[] Resized<T>(T[] array, int length)
        where T : unmanaged
    {
        T[] longer = Uninitialized<T>(length);
        array.CopyTo(longer, 0);
        return longer;
    }

    /// <summary>source[indices[0]], source[indices[1]], ….</summary>
    public static T[] Gather<T>(T[] source, int[] indices)
        where T : unmanaged
    {
        T[] array = Uninitialized<T>(indices.Length);
        Loop.Ranges(indices.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                array[i] = source[indices[i]];
            }
        });
        return array;
    }

    /// <summary>0, 1, …, length − 1.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] Identity(int length)
    {
        int[] array = Uninitialized<int>(length);
        for (int i = 0; i < array.Length; i++)
        {
            array[i] = i;
        }

        return array;
    }

    /// <summary>Turns counts, stored one place to the right, into offsets. Returns the total.</summary>
    [MethodImpl(Jit.Hot)]
    public static int CountsToStarts(Span<int> starts)
    {
        long total = 0;
        starts[0] = 0;
        for (int i = 1; i < starts.Length; i++)
        {
            total += starts[i];
            starts[i] = (int)total;
        }

        return total <= Array.MaxLength
            ? (int)total
            : throw Require.Error($"The problem needs an array of {total} entries, above the limit of {Array.MaxLength}.");
    }

    /// <summary>Makes <see cref="RequireRoom"/> divide the machine's memory among this many processes.</summary>
    public static void ShareMemory(int processes) => processesOnMachine = processes;

    /// <summary>Whether one array of this size fits in this process's share of the memory.</summary>
    public static bool HasRoom(double entries, int bytesPerEntry)
    {
        double bytes = entries * bytesPerEntry;
        return bytes < 1 << 24 || !(entries > Array.MaxLength || bytes > 0.6 * Memory().Share);
    }

    /// <summary>Refuses a setup whose largest array or total size exceeds this process's share of the memory.</summary>
    public static void RequireRoom(double entries, int bytesPerEntry, string what, string remedy)
    {
        const double gibibyte = 1 << 30;
        if (!HasRoom(entries, bytesPerEntry))
        {
            (double own, double share) = Memory();
            double bytes = entries * bytesPerEntry;
            string room = share < own
                ? Invariant($"the {share / gibibyte:0.0#} GiB for each of this machine's {processesOnMachine} ranks")
                : Invariant($"this machine's {own / gibibyte:0.0#} GiB");
            throw new CoarsenException(
                Invariant($"{what} would need about {bytes / gibibyte:0.0#} GiB of memory ({entries:0.0e0} entries); ")
                + Invariant($"the limits are 60% of {room} and {Array.MaxLength} entries. {remedy}"));
        }
    }

    private static (double Own, double Share) Memory()
    {
        // A limit on the heap holds for each process apart, so it is not divided. The collector then tells the size of
        // the machine only by its threshold of high load, which lies at about nine tenths of it.
        GCMemoryInfo memory = GC.GetGCMemoryInfo();
        double own = memory.TotalAvailableMemoryBytes, machine = Math.Max(own, memory.HighMemoryLoadThresholdBytes);
        return (own, processesOnMachine > 1 ? Math.Min(own, machine / processesOnMachine) : own);
    }

    private static void Advise(nuint address, nuint bytes)
    {
        nuint start = (address + Page - 1) & ~(Page - 1);
        try
        {
            // Only a hint: a kernel without huge pages refuses it, and the array works as it is.
            _ = Madvise(start, (address + bytes - start) & ~(Page - 1), AdviseHugePages);
        }
        catch (TypeLoadException)
        {
            canAdvise = false;
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(nuint address, nuint length, int advice);

    private readonly ref struct CopyJob<T>(ReadOnlySpan<T> source, Span<T> destination) : IRangeJob
    {
        private readonly ReadOnlySpan<T> source = source;
        private readonly Span<T> destination = destination;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            source[start..end].CopyTo(destination[start..end]);
            return 0;
        }
    }
}

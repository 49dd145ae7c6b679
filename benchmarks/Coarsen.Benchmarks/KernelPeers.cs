using System.Runtime.InteropServices;

namespace Coarsen.Benchmarks;

/// <summary>The C loops of peers/kernels.c, loaded into this process so that both sides get the same kind of memory.</summary>
internal static partial class KernelPeers
{
    private const string Library = "kernels";

    public static void Compile()
    {
        string source = Path.Combine(Harness.Root, "benchmarks", "peers", "kernels.c"), library = Harness.Scratch("kernels.so");
        Harness.Run("gcc", "-O3", "-march=native", "-fopenmp", "-shared", "-fPIC", source, "-o", library);
        NativeLibrary.SetDllImportResolver(typeof(KernelPeers).Assembly, (name, _, _) => name == Library ? NativeLibrary.Load(library) : 0);
    }

    [LibraryImport(Library, EntryPoint = "triad")]
    public static partial void Triad(int threads, int n, ReadOnlySpan<double> b, ReadOnlySpan<double> c, Span<double> a);

    [LibraryImport(Library, EntryPoint = "product")]
    public static partial void Product(
        int threads, int n, ReadOnlySpan<int> starts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> y);

    [LibraryImport(Library, EntryPoint = "smoothing_step")]
    public static partial void SmoothingStep(
        int threads, int n, ReadOnlySpan<int> starts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values,
        double alpha, double beta, ReadOnlySpan<double> scale, ReadOnlySpan<double> b, ReadOnlySpan<double> x, Span<double> y);
}

using BenchmarkDotNet.Attributes;

namespace Coarsen.Benchmarks;

/// <summary>What BenchmarkDotNet times for <see cref="KernelBenchmark"/>.</summary>
public class KernelCases
{
    private int calls;

    /// <summary>With one copy, a kernel finds a part of its operands in cache; with many in turn, none.</summary>
    [Params(1, KernelBenchmark.ManyCopies)]
    public int Copies { get; set; }

    internal static KernelOperands[] Operands { get; set; } = [];

    private KernelOperands Next => Operands[calls++ % Copies];

    [Benchmark]
    public void Product() => Next.Product();

    [Benchmark]
    public void ProductInC() => Next.ProductInC();

    [Benchmark]
    public void SmoothingStep() => Next.SmoothingStep();

    [Benchmark]
    public void SmoothingStepInC() => Next.SmoothingStepInC();
}

/// <summary>The machine's memory bandwidth, on arrays many times the size of a cache.</summary>
public class TriadCase
{
    internal const int Length = 1 << 25;
    private readonly double[] a = Arrays.Filled(Length, 0.0), b = Arrays.Filled(Length, 1.0), c = Arrays.Filled(Length, 2.0);

    [Benchmark]
    public void Triad() => KernelPeers.Triad(Threads.Count, Length, b, c, a);
}

using Coarsen.Benchmarks;

// Each benchmark runs Coarsen and its peer in turn and prints a Markdown table for the docs.
var benchmarks = new SortedDictionary<string, Action<string[]>>
{
    ["assembly"] = AssemblyBenchmark.Run,
    ["contest"] = ContestBenchmark.Run,
    ["contrast"] = ContrastBenchmark.Run,
    ["convergence"] = ConvergenceBenchmark.Run,
    ["eigen"] = EigenBenchmark.Run,
    ["kernels"] = KernelBenchmark.Run,
    ["meshfiles"] = MeshFileBenchmark.Run,
    ["mpi"] = MpiBenchmark.Run,
    ["partition"] = PartitionBenchmark.Run,
    ["read"] = ReadBenchmark.Run,
    ["read-arrays"] = ReadArraysBenchmark.Run,
    ["scaling"] = ScalingBenchmark.Run,
    ["schwarz"] = SchwarzBenchmark.Run,
    ["spectral"] = SpectralBenchmark.Run,
    ["stepping"] = SteppingBenchmark.Run,
    ["stopping"] = StoppingBenchmark.Run,
};

if (args.Length == 0 || !benchmarks.TryGetValue(args[0], out Action<string[]>? benchmark))
{
    Console.Error.WriteLine($"Usage: dotnet run -c Release --project benchmarks/Coarsen.Benchmarks -- {string.Join(" | ", benchmarks.Keys)}");
    return 2;
}

Console.WriteLine(Harness.Machine);
benchmark(args[1..]);
return 0;

using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using Perfolizer.Horology;

namespace Coarsen.Benchmarks;

/// <summary>The product and the smoothing step against STREAM's triad and a CSR loop in C, and assembly in products.</summary>
/// <remarks>The arguments choose among the meshes; the default is all.</remarks>
internal static class KernelBenchmark
{
    public const int ManyCopies = 8;

    private static readonly OrderedDictionary<string, Func<Mesh>> Meshes = new()
    {
        ["square"] = () => Mesh.UnitSquare(1001),
        ["bracket"] = () => Harness.ScriptMesh("bracket").Refine(4),
        ["cube"] = () => Mesh.UnitCube(101),
    };

    // The vectors that a kernel reads or writes, and how many more it fetches only to overwrite them.
    private static readonly (string Name, int Vectors, int Overwritten)[] Kernels =
        [(nameof(KernelCases.Product), 2, 1), (nameof(KernelCases.SmoothingStep), 5, 0)];

    public static void Run(string[] arguments)
    {
        KernelPeers.Compile();
        foreach (string name in arguments.Length == 0 ? [.. Meshes.Keys] : arguments)
        {
            Measure(name, Meshes.GetValueOrDefault(name)?.Invoke() ?? throw new ArgumentException($"The meshes are {string.Join(", ", Meshes.Keys)}."));
        }
    }

    private static void Measure(string name, Mesh mesh)
    {
        CsrMatrix a = null!;
        (string Name, double Seconds)[] setups =
        [
            ("FromMesh, first call", Harness.Best(1, () => a = LinearSystem.FromMesh(mesh).Matrix)),
            ("FromMesh", Harness.Best(8, () => LinearSystem.FromMesh(mesh))),
            ("Assembly", Harness.Best(8, () => SystemDraft.Of(mesh, new Diffusion(), new SystemOptions()))),
        ];
        KernelCases.Operands = [.. Enumerable.Range(0, ManyCopies).Select(_ => new KernelOperands(a))];

        // Of the triads before and after the kernels, the faster one is the yardstick.
        double before = Fastest<TriadCase>().Values.Single();
        Dictionary<(string Method, int? Copies), double> seconds = Fastest<KernelCases>();
        double triadArray = sizeof(double) * (double)TriadCase.Length / Math.Min(before, Fastest<TriadCase>().Values.Single());
        KernelCases.Operands = [];

        Console.WriteLine($"\n{name}: {a}, {(double)a.Operator.Bytes / a.NonZeros:0.0} bytes each; triad {3 * triadArray / 1e9:0.0} GB/s");
        Harness.Header("Kernel", "Copies", "MB", "ms", "GB/s", "Of triad", "With write-allocate", "C, ms", "C / Coarsen");
        foreach ((string kernel, int vectors, int overwritten) in Kernels)
        {
            double vector = sizeof(double) * (double)a.RowCount, bytes = a.Operator.Bytes + (vectors * vector);
            foreach (int copies in (int[])[ManyCopies, 1])
            {
                double ours = seconds[(kernel, copies)], peer = seconds[(kernel + "InC", copies)];
                double share = bytes / ours / (3 * triadArray), strictShare = (bytes + (overwritten * vector)) / ours / (4 * triadArray);
                Harness.Row(
                    kernel, $"{copies}", $"{bytes / 1e6:0}", $"{ours * 1e3:0.00}", $"{bytes / ours / 1e9:0.0}",
                    $"{100 * share:0}%", $"{100 * strictShare:0}%", $"{peer * 1e3:0.00}", $"{peer / ours:0.00}");
            }
        }

        double product = seconds[(nameof(KernelCases.Product), 1)];
        Harness.Header("Setup", "ms", "In products");
        foreach ((string setup, double time) in setups)
        {
            Harness.Row(setup, $"{time * 1e3:0}", $"{time / product:0}");
        }
    }

    /// <summary>Each case's time in its fastest iteration, as STREAM reports it, in seconds.</summary>
    private static Dictionary<(string Method, int? Copies), double> Fastest<TCases>()
    {
        Job job = Job.ShortRun
            .WithToolchain(InProcessNoEmitToolchain.Instance)
            .WithIterationTime(TimeInterval.FromMilliseconds(50))
            .WithIterationCount(20)
            .WithUnrollFactor(1)
            .WithEvaluateOverhead(false);
        ManualConfig config = ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance).WithArtifactsPath(Harness.Scratch("kernels"));
        return BenchmarkRunner.Run<TCases>(config).Reports.ToDictionary(
            report => (report.BenchmarkCase.Descriptor.WorkloadMethod.Name, (int?)report.BenchmarkCase.Parameters[nameof(KernelCases.Copies)]),
            report => 1e-9 * (report.ResultStatistics ?? throw new InvalidOperationException($"{report.BenchmarkCase} failed: see the log in {config.ArtifactsPath}.")).Min);
    }
}

using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Coarsen.Mpi;

namespace Coarsen.Benchmarks;

/// <summary>What one process, or the ranks of one run, measure of auto on the unit cube.</summary>
/// <param name="Assembly">Seconds from nothing to the checked system, in the best run.</param>
/// <param name="Method">Seconds from there to the solution.</param>
/// <param name="Iterations">Those of conjugate gradients.</param>
/// <param name="AddedBytes">The largest rise of a process's resident memory in its first run, over that after a small problem.</param>
/// <param name="Sent">The messages, bytes and reductions of one iteration on rank 0, which holds a part of every level.</param>
internal sealed record MpiRank(double Assembly, double Method, int Iterations, double AddedBytes, double[] Sent)
{
    /// <summary>Measures, and prints one line of JSON.</summary>
    public static void Run(bool distributed, int runs, int[] cells)
    {
        Func<int[], MpiRank> solve = distributed ? OnRanks : InOneProcess;
        solve([20, 20, 20]);
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        File.WriteAllText("/proc/self/clear_refs", "5");
        long before = Memory("VmRSS:");
        MpiRank best = solve(cells);
        double added = Memory("VmHWM:") - before;
        for (int run = 1; run < runs; run++)
        {
            GC.Collect();
            best = solve(cells) is var next && next.Assembly + next.Method < best.Assembly + best.Method ? next : best;
        }

        best = best with { AddedBytes = distributed ? Ranks.Together(() => World.Max(added)) : added };
        if (!distributed || Ranks.Rank == 0)
        {
            Console.WriteLine(JsonSerializer.Serialize(best));
        }
    }

    private static double[] SizesOf(int[] cells) => [.. cells.Select(count => (double)count / cells.Max())];

    private static MpiRank InOneProcess(int[] cells)
    {
        var clock = Stopwatch.StartNew();
        var system = LinearSystem.FromMesh(Mesh.UnitCube(cells[0]));
        double assembly = clock.Elapsed.TotalSeconds;
        int iterations = Converged(Auto.Create(system).Solve());
        return new MpiRank(assembly, clock.Elapsed.TotalSeconds - assembly, iterations, 0, []);
    }

    private static MpiRank OnRanks(int[] cells)
    {
        Stopwatch clock = Ranks.Together(Stopwatch.StartNew);
        var system = DistributedSystem.FromGrid(cells, SizesOf(cells));
        double assembly = clock.Elapsed.TotalSeconds;
        DistributedPreconditioner method = DistributedMultigrid.Auto(system);
        List<Traffic> counts = [];
        int iterations = Converged(method.Solve(null, new SolveOptions { Callback = (_, _) => counts.Add(Ranks.Traffic) }).Figures);
        double[] sent = [counts[2].Messages - counts[1].Messages, counts[2].Bytes - counts[1].Bytes, counts[2].Reductions - counts[1].Reductions];
        return new MpiRank(assembly, clock.Elapsed.TotalSeconds - assembly, iterations, 0, sent);
    }

    private static int Converged(Solution solution) => solution.Status == SolveStatus.Converged ? solution.Iterations : throw new InvalidOperationException(solution.ToString());

    private static long Memory(string field) =>
        1024 * long.Parse(File.ReadLines("/proc/self/status").First(line => line.StartsWith(field, StringComparison.Ordinal))[field.Length..^2], CultureInfo.InvariantCulture);
}

using System.Diagnostics;
using System.Text.Json;
using Coarsen.Mpi;

namespace Coarsen.Benchmarks;

/// <summary>The best call of auto on a matrix of the contest, from CSR arrays in a local order.</summary>
internal sealed record MpiMatrix(double Setup, double Solve, int Iterations)
{
    private const int Calls = 4;

    /// <summary>Prints the figures as JSON, for one process or for ranks that each give their own rows.</summary>
    public static void Run(bool onRanks, string path)
    {
        (CsrMatrix a, SystemOptions options) = (RawFiles.Matrix(path), RawFiles.Options(path));
        var ordered = LinearSystem.FromMatrix(a, options);
        (a, int[] order) = (ordered.Matrix, ordered.Order ?? Arrays.Identity(a.RowCount));
        (int rank, int ranks, int size) = onRanks ? (Ranks.Rank, Ranks.Count, options.BlockSize) : (0, 1, 1);
        int FirstRow(int of) => (int)((long)a.RowCount / size * of / ranks) * size;
        (int first, int end) = (FirstRow(rank), FirstRow(rank + 1));
        int[] starts = Array.ConvertAll(a.Starts[first..(end + 1)], start => start - a.Starts[first]);
        long[] columns = Array.ConvertAll(a.Indices[a.Starts[first]..a.Starts[end]], column => (long)column);
        double[] values = a.Entries[a.Starts[first]..a.Starts[end]];
        options = options with
        {
            NearNullspace = [.. options.NearNullspace.Select(mode => Arrays.Gather(mode, order[first..end]))],
        };

        Func<Solution> SetUp()
        {
            if (onRanks)
            {
                var system = DistributedSystem.FromLocalRows(starts, columns, values, options);
                DistributedPreconditioner spread = DistributedMultigrid.Auto(system);
                return () => spread.Solve().Figures;
            }

            var copy = CsrMatrix.FromCsr(a.RowCount, starts, a.Indices, values);
            Preconditioner method = Auto.Create(LinearSystem.FromMatrix(copy, options));
            return () => method.Solve();
        }

        MpiMatrix best = Enumerable.Range(0, Calls).Select(_ =>
        {
            GC.Collect();
            var clock = Stopwatch.StartNew();
            Func<Solution> solve = SetUp();
            (double setup, int iterations) = (clock.Elapsed.TotalSeconds, solve().Iterations);
            return new MpiMatrix(setup, clock.Elapsed.TotalSeconds - setup, iterations);
        }).MinBy(call => call.Setup + call.Solve)!;
        if (rank == 0)
        {
            Console.WriteLine(JsonSerializer.Serialize(best));
        }
    }
}

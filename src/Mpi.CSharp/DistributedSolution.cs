namespace Coarsen.Mpi;

/// <summary>The result of a distributed solve: figures that are the same on every rank, and this rank's part of x.</summary>
public sealed class DistributedSolution
{
    private readonly long[] rows;
    private readonly long size;
    private readonly int firstRow;

    internal DistributedSolution(Solution figures, long[] rows, double[] values, long size, int firstRow) =>
        (Figures, this.rows, Values, this.size, this.firstRow) = (figures, rows, values, size, firstRow);

    /// <summary>The status, the residuals, the energy and the slowest rank's times. Its X is empty.</summary>
    public Solution Figures { get; }

    /// <summary>The 0-based input rows or nodes that this rank holds, fixed ones included. Each is on one rank.</summary>
    public IReadOnlyList<long> Rows => Array.AsReadOnly(rows);

    /// <summary>The value of each of <see cref="Rows"/>.</summary>
    public double[] Values { get; }

    /// <summary>Refuses, before a long solve, a path whose extension or folder would make <see cref="Write"/> fail.</summary>
    public static void CheckPath(string path) => SolutionSlices.FormatOf(path);

    /// <summary>The whole solution in the input's order, on every rank. Every rank calls it.</summary>
    public double[] Gather() => Ranks.Together(() =>
    {
        Arrays.RequireRoom(size, 24, "The whole solution", "Write it to a file, or use each rank's own part.");
        return World.Whole([.. rows.Zip(Values)], size);
    });

    /// <summary>
    /// Writes one file as the extension says: .mtx, .csv or .txt, perhaps with .gz. Every rank calls it.
    /// </summary>
    public void Write(string path) => Ranks.Together(() =>
    {
        SolutionSlices.Write(path, size, rows, Values, firstRow);
        return path;
    });

    /// <inheritdoc/>
    public override string ToString() => Figures.ToString();
}

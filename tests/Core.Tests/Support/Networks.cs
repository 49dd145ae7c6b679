global using Entry = (int Row, int Column, double Value);

namespace Coarsen.Core.Tests;

/// <summary>Laplacians of grids and paths, as entries that a test can change before it makes the matrix.</summary>
internal static class Networks
{
    /// <summary>The edges of an m × m grid, whose first and last m vertices are two opposite sides.</summary>
    public static (int From, int To)[] Grid(int m) =>
    [
        .. Enumerable.Range(0, m * (m - 1)).Select(vertex => (vertex, vertex + m)),
        .. Enumerable.Range(0, m * m).Where(vertex => vertex % m < m - 1).Select(vertex => (vertex, vertex + 1)),
    ];

    public static (int From, int To)[] Path(int n) =>
        [.. Enumerable.Range(1, n - 1).Select(vertex => (vertex - 1, vertex))];

    /// <summary>Each entry once. The weight is asked for once to an edge, in order.</summary>
    public static Entry[] Laplacian(IEnumerable<(int From, int To)> edges, Func<int, int, double> weight)
    {
        Entry[] terms = [.. edges.SelectMany(edge =>
        {
            (int i, int j, double w) = (edge.From, edge.To, weight(edge.From, edge.To));
            return new Entry[] { (i, i, w), (j, j, w), (i, j, -w), (j, i, -w) };
        })];
        return [.. Dense.Entries(Matrix(terms))];
    }

    public static CsrMatrix Matrix(IEnumerable<Entry> entries)
    {
        Entry[] all = [.. entries];
        int n = all.Max(entry => entry.Row) + 1;
        return CsrMatrix.FromTriplets(
            n, n, [.. all.Select(e => e.Row)], [.. all.Select(e => e.Column)], [.. all.Select(e => e.Value)]);
    }

    /// <summary>The system whose rows take these values, imposed in one of the ways that other programs use.</summary>
    /// <param name="laplacian">The matrix before anything is fixed.</param>
    /// <param name="load">Its right-hand side.</param>
    /// <param name="values">The value of each row, or null for a free one.</param>
    /// <param name="penalty">What a fixed row's diagonal gains; 0 for an identity row instead.</param>
    /// <param name="keepColumns">Whether the columns of identity rows stay in place.</param>
    public static (CsrMatrix A, double[] B) Impose(
        Entry[] laplacian, double[] load, double?[] values, double penalty, bool keepColumns)
    {
        double[] b = [.. load];
        List<Entry> entries = [];
        foreach (Entry entry in laplacian.Where(entry => penalty > 0 || values[entry.Row] is null))
        {
            if (penalty == 0 && !keepColumns && values[entry.Column] is double value)
            {
                b[entry.Row] -= entry.Value * value;
            }
            else
            {
                entries.Add(entry);
            }
        }

        for (int row = 0; row < b.Length; row++)
        {
            if (values[row] is double value)
            {
                entries.Add((row, row, penalty > 0 ? penalty : 1));
                b[row] = penalty > 0 ? b[row] + (penalty * value) : value;
            }
        }

        return (Matrix(entries), b);
    }

    public static double[] ZeroMean(double[] values)
    {
        double mean = values.Average();
        return [.. values.Select(value => value - mean)];
    }
}

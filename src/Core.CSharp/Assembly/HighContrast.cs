using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>
/// Laplacians with a stiff part that hangs on weights so weak that the rounding of its diagonal rivals them.
/// </summary>
/// <remarks>
/// The iteration multiplies such a matrix as a <see cref="DifferenceMatrix"/>, and preconditioners are built from it
/// with a trace of its diagonal added, which outweighs the rounding of their Galerkin products and factors.
/// </remarks>
internal static class HighContrast
{
    /// <summary>
    /// The share of its diagonal that the matrix of the preconditioners gains: enough for a factor to keep its pivots.
    /// </summary>
    private const double Shift = 1e-14;

    // The usual product loses most digits of x where a diagonal entry of one part, or the diagonals of all parts
    // together, outweigh their links by this much. Below the least contrast of the weights, no part is looked for.
    private const double StiffEntry = 1e11;
    private const double StiffParts = 1e12;
    private const double LeastContrast = 2e8;

    /// <summary>Whether the matrix is such a Laplacian. All processes call it together.</summary>
    /// <param name="a">The symmetric matrix.</param>
    /// <param name="rows">How many of its rows are held here.</param>
    /// <param name="grounding">
    /// For a graph, the weight that ties each row to the fixed vertices; otherwise null.
    /// </param>
    /// <param name="all">Completes maxima over all rows.</param>
    public static bool Holds(CsrMatrix a, int rows, double[]? grounding, RowSpace all)
    {
        double weakestTie =
            grounding?.Where(weight => weight > 0).DefaultIfEmpty(double.MaxValue).Min() ?? double.MaxValue;
        double weakest = -all.CompleteMaximum(-Math.Min(a.Scales.SmallestEntry, weakestTie));
        double largestDiagonal = all.CompleteMaximum(rows == 0 ? 0 : Math.Pow(a.Scales.EquilibrationRange.Lowest, -2));
        return largestDiagonal / LeastContrast > 4 * weakest
            && all.CompleteMaximum(StrongestCoupling(a, rows)) / LeastContrast > weakest
            && all.CompleteMaximum(RowSums.AreLaplacian(a, rows) ? 0 : 1) == 0
            && all.CompleteMaximum(HasWeakLink(a, rows, grounding ?? Grounding(a, rows, _ => false)) ? 1 : 0) == 1;
    }

    /// <summary>
    /// The row sums, with 0 for a floating row and for a sum that is only the rounding of its diagonal.
    /// </summary>
    public static double[] Grounding(CsrMatrix a, int rows, Func<int, bool> floats)
    {
        double[] sums = Arrays.Uninitialized<double>(rows);
        Loop.Ranges(rows, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                ReadOnlySpan<double> values = a.ValuesOf(row);
                double sum = RowSums.Of(values).Sum;
                double diagonal = Diagonals.PlaceOf(a, row) is >= 0 and int k ? a.Entries[k] : 0;
                sums[row] = floats(row) || sum <= values.Length * RoundingModel.Epsilon * diagonal ? 0 : sum;
            }
        });
        return sums;
    }

    /// <summary>The matrix with <see cref="Shift"/> of its diagonal added.</summary>
    [MethodImpl(Jit.Hot)]
    public static CsrMatrix Shifted(CsrMatrix a)
    {
        double[] entries = Arrays.Copy<double>(a.Entries);
        for (int row = 0; row < a.RowCount; row++)
        {
            if (Diagonals.PlaceOf(a, row) is >= 0 and int place)
            {
                entries[place] *= 1 + Shift;
            }
        }

        return new CsrMatrix(a.ColumnCount, a.Starts, a.Indices, entries);
    }

    /// <summary>For each unknown of a graph, the sum of the weights of its edges to fixed vertices.</summary>
    [MethodImpl(Jit.Hot)]
    public static double[] Grounding(Graph graph, Numbering numbering)
    {
        double[] sums = new double[numbering.Unknowns];
        for (int edge = 0; numbering.Unknowns < numbering.Size && edge < graph.EdgeCount; edge++)
        {
            int first = numbering.UnknownOf[graph.Ends[2 * edge]];
            int second = numbering.UnknownOf[graph.Ends[(2 * edge) + 1]];
            if (first < 0 != second < 0)
            {
                sums[Math.Max(first, second)] += graph.Weights[edge];
            }
        }

        return sums;
    }

    /// <summary>
    /// Joins the rows along ever weaker edges, until one edge joins two parts that are both far stiffer than it.
    /// </summary>
    /// <remarks>
    /// The fixed rows are one more part, of infinite stiffness. Ghost rows count with their diagonals.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    private static bool HasWeakLink(CsrMatrix a, int rows, double[] grounding)
    {
        int ground = a.RowCount;
        double[] stiffness = [.. Diagonals.Of(a), double.PositiveInfinity], volume = [.. stiffness];
        int[] parent = Arrays.Identity(ground + 1);

        // Edges above this weight can be no weak link, and all together add little. They are joined in any order.
        double harmless = 100 * TensorPrimitives.Sum<double>(volume.AsSpan(0, ground)) / StiffParts;
        List<(int First, int Second, double Weight)> edges = [];
        for (int row = 0; row < rows; row++)
        {
            int root = Components.Find(parent, row);
            for (int k = a.Starts[row + 1] - 1; k >= a.Starts[row] && a.Indices[k] > row; k--)
            {
                if (-a.Entries[k] > harmless)
                {
                    root = Join(root, Components.Find(parent, a.Indices[k]), parent, stiffness, volume);
                }
                else if (a.Entries[k] < 0)
                {
                    edges.Add((row, a.Indices[k], -a.Entries[k]));
                }
            }

            if (grounding[row] > 0)
            {
                edges.Add((row, ground, grounding[row]));
            }
        }

        // Sorting by the binary exponent is enough, and takes linear time.
        const int exponents = 2100, highest = 1024;
        var sorted = IndexLists.Group([.. edges.Select(edge => highest - Math.ILogB(edge.Weight))], exponents);
        double hanging = 0;
        foreach (int index in sorted.Items)
        {
            (int first, int second, double weight) = edges[index];
            (first, second) = (Components.Find(parent, first), Components.Find(parent, second));
            if (first == second)
            {
                continue;
            }

            hanging += Math.Min(volume[first], volume[second]) / weight;
            if (Math.Min(stiffness[first], stiffness[second]) / StiffEntry > weight || hanging > StiffParts)
            {
                return true;
            }

            Join(first, second, parent, stiffness, volume);
        }

        return false;
    }

    /// <summary>Joins two parts by their roots, and returns the root of the whole.</summary>
    [MethodImpl(Jit.Inline)]
    private static int Join(int first, int second, int[] parent, double[] stiffness, double[] volume)
    {
        if (first != second)
        {
            (first, second) = (Math.Min(first, second), Math.Max(first, second));
            (parent[second], stiffness[first]) = (first, double.MaxNative(stiffness[first], stiffness[second]));
            volume[first] += volume[second];
        }

        return first;
    }

    private static double StrongestCoupling(CsrMatrix a, int rows) => Loop.Map(
        a.Starts[rows], (start, end) => -TensorPrimitives.Min<double>(a.Entries.AsSpan(start..end)), 16 * Loop.Grain)
        .DefaultIfEmpty().Max();
}

namespace Coarsen.Core;

/// <summary>Gauss–Jordan elimination with complete pivoting, in place, on a few short rows.</summary>
internal sealed class Echelon(double[][] rows)
{
    /// <summary>The column of each pivot. The rows that have one come first, in this order.</summary>
    public List<int> Pivots { get; } = [];

    /// <summary>A basis of the vectors that the rows take to zero, within a share of their largest entry.</summary>
    public static double[][] NullBasis(IEnumerable<double[]> constraints, int columns, double share)
    {
        double[][] rows = [.. constraints.Select(row => row.ToArray())];
        var form = new Echelon(rows);
        form.Reduce(0, columns, share * form.Largest(0, columns).Size);
        return [.. Enumerable.Range(0, columns).Except(form.Pivots).Select(free =>
        {
            double[] vector = new double[columns];
            vector[free] = 1;
            for (int k = 0; k < form.Pivots.Count; k++)
            {
                vector[form.Pivots[k]] = -rows[k][free];
            }

            return vector;
        })];
    }

    /// <summary>Takes pivots from a range of columns, for as long as they exceed the tolerance.</summary>
    public void Reduce(int first, int count, double tolerance)
    {
        while (Largest(first, count) is var (best, column, size) && size > tolerance)
        {
            Setup.ThrowIfCancelled();
            double[] pivot = rows[best];
            (rows[best], rows[Pivots.Count]) = (rows[Pivots.Count], pivot);
            System.Numerics.Tensors.TensorPrimitives.Divide(pivot, pivot[column], pivot);
            foreach (double[] row in rows.Where(row => row != pivot && row[column] != 0))
            {
                DenseVectors.AddScaled(-row[column], pivot, row);
            }

            Pivots.Add(column);
        }
    }

    [MethodImpl(Jit.Hot)]
    private (int Row, int Column, double Size) Largest(int first, int count)
    {
        (int Row, int Column, double Size) best = default;
        for (int row = Pivots.Count; row < rows.Length; row++)
        {
            for (int column = first; column < first + count; column++)
            {
                best = Math.Abs(rows[row][column]) > best.Size ? (row, column, Math.Abs(rows[row][column])) : best;
            }
        }

        return best;
    }
}

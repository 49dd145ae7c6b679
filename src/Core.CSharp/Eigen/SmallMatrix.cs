namespace Coarsen.Core;

/// <summary>A dense matrix of the size of a search basis, stored column after column.</summary>
/// <remarks>Math.NET's products would run on threads of its own, outside the team and its cancellation.</remarks>
internal sealed class SmallMatrix(int rows, int columns, double[] entries)
{
    public SmallMatrix(int rows, int columns)
        : this(rows, columns, new double[checked(rows * columns)])
    {
    }

    public int Rows => rows;

    public int Columns => columns;

    public double[] Entries => entries;

    public ref double this[int row, int column]
    {
        [MethodImpl(Jit.Inline)]
        get => ref entries[(column * rows) + row];
    }

    public static SmallMatrix Identity(int size)
    {
        var identity = new SmallMatrix(size, size);
        for (int i = 0; i < size; i++)
        {
            identity[i, i] = 1;
        }

        return identity;
    }

    [MethodImpl(Jit.Inline)]
    public Span<double> Column(int column) => entries.AsSpan(column * rows, rows);

    /// <summary>A copy of these columns.</summary>
    public SmallMatrix Select(IEnumerable<int> chosen)
    {
        int[] list = [.. chosen];
        var result = new SmallMatrix(rows, list.Length);
        for (int j = 0; j < list.Length; j++)
        {
            Column(list[j]).CopyTo(result.Column(j));
        }

        return result;
    }

    /// <summary>A copy of the first rows and columns.</summary>
    public SmallMatrix Leading(int size)
    {
        var result = new SmallMatrix(size, size);
        for (int j = 0; j < size; j++)
        {
            Column(j)[..size].CopyTo(result.Column(j));
        }

        return result;
    }

    /// <summary>This matrix times another.</summary>
    public SmallMatrix Times(SmallMatrix right)
    {
        var result = new SmallMatrix(rows, right.Columns);
        DenseBlocks.Combine(entries, rows, columns, right.Entries, result.Entries);
        return result;
    }

    /// <summary>CᵀGC for this symmetric matrix G.</summary>
    [MethodImpl(Jit.Hot)]
    public SmallMatrix Congruent(SmallMatrix c)
    {
        SmallMatrix images = Times(c), result = new(c.Columns, c.Columns);
        for (int j = 0; j < c.Columns; j++)
        {
            Setup.ThrowIfCancelled();
            for (int i = 0; i <= j; i++)
            {
                result[i, j] = result[j, i] = DenseVectors.Dot(c.Column(i), images.Column(j));
            }
        }

        return result;
    }
}

using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Coarsen.Core;

/// <summary>A single-precision matrix with four places to a row, in any order. The unused ones come last, with column 0 and value 0.</summary>
/// <remarks>It is written without counting first, and read without a branch.</remarks>
internal sealed class Ellpack : TiledMatrix<float>
{
    public const int Width = GroupSums.Width;

    public Ellpack(int rows, int columns)
        : base(rows, columns)
    {
        Arrays.RequireRoom((double)Width * rows, 16, "The prolongator", "Use fewer unknowns to a process.");
        (Indices, Entries) = (Arrays.Uninitialized<int>(Width * rows), Arrays.Uninitialized<float>(Width * rows));
        Cut(Width * (long)rows, 1);
    }

    /// <summary>The first rows of another, over the same arrays, with a number of columns that covers them.</summary>
    public Ellpack(Ellpack whole, int rows, int columns)
        : base(rows, columns)
    {
        (Indices, Entries) = (whole.Indices, whole.Entries);
        Cut(Width * (long)rows, 1);
    }

    public int[] Indices { get; }

    public float[] Entries { get; }

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> ColumnsOf(int row) =>
        Indices.AsSpan(Width * row, Width - Vector128.Count(Vector128.Create<float>(Entries.AsSpan(Width * row)), 0f));

    public PlainRows<float> Transpose()
    {
        (IndexLists lists, float[] values) = Transposition.Of(Rows, null, Indices, Entries, Columns);
        return new PlainRows<float>(Rows, lists, values);
    }

    public CsrMatrix ToCsr() => RowBuilder.Accumulate(Rows, Columns, () => [MethodImpl(Jit.Hot)] (row, sums) =>
    {
        for (int k = Width * row; k < Width * (row + 1); k++)
        {
            if (Entries[k] != 0)
            {
                sums.Add(Indices[k], Entries[k]);
            }
        }
    });

    [MethodImpl(Jit.Hot)]
    protected override unsafe void Multiply(int tile, int lanes, ReadOnlySpan<float> vector, Span<float> product)
    {
        if (vector.IsEmpty)
        {
            product.Clear();
            return;
        }

        fixed (int* indices = &Indices[Width * FirstRow(tile)])
        fixed (float* entries = &Entries[Width * FirstRow(tile)], x = vector, result = product)
        {
            uint* j = (uint*)indices;
            float* p = entries, y = result, end = result + product.Length;
            for (; Avx.IsSupported && lanes == 1 && y + 8 <= end; y += 8, j += 8 * Width, p += 8 * Width)
            {
                // The horizontal sums leave the even rows in the lower half, and the odd rows in the upper.
                Vector256<float> sums = Avx.HorizontalAdd(FourRows(p, j, x), FourRows(p + 16, j + 16, x));
                Vector256.Shuffle(sums, Vector256.Create(0, 4, 1, 5, 2, 6, 3, 7)).Store(y);
            }

            for (; lanes == 1 && y < end; y++, j += Width, p += Width)
            {
                *y = (p[0] * x[j[0]]) + (p[1] * x[j[1]]) + ((p[2] * x[j[2]]) + (p[3] * x[j[3]]));
            }

            var rows = (Vector256<float>*)x;
            for (; y < end; y += Multivector.Width, j += Width, p += Width)
            {
                ((p[0] * rows[j[0]]) + (p[1] * rows[j[1]]) + ((p[2] * rows[j[2]]) + (p[3] * rows[j[3]]))).Store(y);
            }
        }
    }

    /// <summary>The terms of four rows, summed in pairs.</summary>
    [MethodImpl(Jit.Inline)]
    private static unsafe Vector256<float> FourRows(float* p, uint* j, float* x)
    {
        Prefetch.Ahead(p);
        Prefetch.Ahead(j);
        return Avx.HorizontalAdd(Vector256.Load(p) * Gather.At(x, j), Vector256.Load(p + 8) * Gather.At(x, j + 8));
    }
}

namespace Coarsen.Core;

/// <summary>Eight vectors interleaved row by row, in a rented buffer. A block of vectors is a list of panels.</summary>
internal readonly struct VectorPanel : IDisposable
{
    public const int Width = Multivector.Width;

    /// <summary>The rows that a kernel takes at once. The buffer is padded with zeros to a multiple of this.</summary>
    public const int RowStep = 4;

    private readonly Rented<double> buffer;

    public VectorPanel(int rows)
    {
        (Rows, buffer) = (rows, Pool.Rent<double>(Loop.Chunks(rows, RowStep) * RowStep * Width));
        Padded[(rows * Width)..].Clear();
    }

    public int Rows { get; }

    public Span<double> Span => Padded[..(Rows * Width)];

    public Span<double> Padded => buffer.Span;

    /// <summary>The panels that hold this many vectors.</summary>
    public static int CountFor(int vectors) => Loop.Chunks(vectors, Width);

    public static VectorPanel[] Rent(int count, int rows) =>
        [.. Enumerable.Range(0, count).Select(_ => new VectorPanel(rows))];

    /// <summary>A copy of one of the vectors.</summary>
    public double[] Vector(int lane)
    {
        double[] vector = Arrays.Uninitialized<double>(Rows);
        Multivector.Extract<double>(Span, lane, Width, vector);
        return vector;
    }

    public void Dispose() => buffer.Dispose();
}

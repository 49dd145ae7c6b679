namespace Coarsen.Core;

/// <summary>A user's operator, called with a zeroed result and checked after each call.</summary>
internal sealed class UserOperator : SingleVectorOperator
{
    private readonly string title;
    private readonly ILinearOperator inner;

    /// <param name="title">How a message begins that names the operator.</param>
    /// <param name="inner">The user's operator.</param>
    /// <param name="size">The rows and columns that it must have.</param>
    public UserOperator(string title, ILinearOperator inner, int size)
        : base(size)
    {
        (this.title, this.inner) = (title, inner);
        if (inner.RowCount != size || inner.ColumnCount != size)
        {
            string given = Invariant($"{inner.RowCount} × {inner.ColumnCount}");
            throw Place.Start(Invariant($"{title} has the wrong size: {given}, where {size} × {size} is needed."));
        }
    }

    protected override void ApplyOne(ReadOnlySpan<double> x, Span<double> y)
    {
        y.Clear();
        try
        {
            inner.Apply(x, y);
        }
        catch (Exception fault) when (Place.IsFailure(fault))
        {
            string sizes = fault is IndexOutOfRangeException or ArgumentException
                ? Invariant($" Check its size: it is called with two vectors of {Rows} entries.")
                : "";
            throw Place.Start($"{title} threw {fault.GetType().Name}: {fault.Message.TrimEnd('.')}.{sizes}", fault);
        }

        // An argument that is not finite is the fault of whatever made it, and ends the solve there.
        if (FirstNotFinite(y) is >= 0 and int entry && FirstNotFinite(x) < 0)
        {
            throw Place.Start(Invariant(
                $"{title} returned {y[entry]} in entry {entry} (counting from 0). Its results must be finite."));
        }
    }

    [MethodImpl(Jit.Hot)]
    private static int FirstNotFinite(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                return i;
            }
        }

        return -1;
    }
}

/// <summary>
/// A function on two arrays as an operator. The arrays are kept for later calls, one pair to a caller.
/// </summary>
internal sealed class ArrayFunction(int size, Action<double[], double[]> apply) : ILinearOperator
{
    private readonly Stack<(double[] Argument, double[] Result)> idle = [];
    private readonly Lock gate = new();

    public int RowCount => size;

    public int ColumnCount => size;

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        (double[] Argument, double[] Result) arrays;
        lock (gate)
        {
            arrays = idle.Count > 0 ? idle.Pop() : (new double[size], new double[size]);
        }

        x.CopyTo(arrays.Argument);
        Array.Clear(arrays.Result);
        apply(arrays.Argument, arrays.Result);
        arrays.Result.CopyTo(y);
        lock (gate)
        {
            idle.Push(arrays);
        }
    }
}

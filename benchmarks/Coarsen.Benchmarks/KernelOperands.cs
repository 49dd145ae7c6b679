using System.Numerics.Tensors;

namespace Coarsen.Benchmarks;

/// <summary>A private copy of a matrix and its vectors, with each kernel in Coarsen's form and in C.</summary>
internal sealed class KernelOperands
{
    private const double Alpha = 1.2;
    private const double Beta = 1.6;
    private readonly CsrMatrix a;
    private readonly Rented<double> scale, b, x, y;

    public KernelOperands(CsrMatrix matrix)
    {
        a = new CsrMatrix(matrix.ColumnCount, Arrays.Copy(matrix.RowStarts), Arrays.Copy(matrix.Columns), Arrays.Copy(matrix.Values));
        var random = new SeededRandom(1);
        (scale, b, x, y) = (RandomVector(), RandomVector(), RandomVector(), RandomVector());
        RequireAgreement(Product, ProductInC);
        RequireAgreement(SmoothingStep, SmoothingStepInC);

        Rented<double> RandomVector()
        {
            Rented<double> vector = Pool.Rent<double>(matrix.RowCount);
            foreach (ref double entry in vector.Span)
            {
                entry = random.NextDouble();
            }

            return vector;
        }
    }

    public void Product() => a.Multiply(x.Span, y.Span);

    public void ProductInC() => KernelPeers.Product(Threads.Count, a.RowCount, a.RowStarts, a.Columns, a.Values, x.Span, y.Span);

    /// <summary>An inner step of <see cref="PolynomialIteration{T}"/>, which overwrites the iterate before last.</summary>
    public void SmoothingStep() => a.Operator.Pass(
        -Beta,
        x.Span,
        new Update<double>(y.Span) { Rhs = new(Beta, b.Span), Scale = scale.Span, First = new(Alpha, x.Span), Second = new(1 - Alpha, y.Span) });

    public void SmoothingStepInC() =>
        KernelPeers.SmoothingStep(Threads.Count, a.RowCount, a.RowStarts, a.Columns, a.Values, Alpha, Beta, scale.Span, b.Span, x.Span, y.Span);

    private void RequireAgreement(Action ours, Action peer)
    {
        double[] expected = Result(peer);
        if (!(TensorPrimitives.Distance<double>(Result(ours), expected) <= 1e-13 * TensorPrimitives.Norm<double>(expected)))
        {
            throw new InvalidOperationException($"{ours.Method.Name} and its peer give different vectors.");
        }
    }

    private double[] Result(Action kernel)
    {
        b.Span.CopyTo(y.Span);
        kernel();
        return y.Span.ToArray();
    }
}

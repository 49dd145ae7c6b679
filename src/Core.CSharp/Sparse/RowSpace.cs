namespace Coarsen.Core;

/// <summary>Completes sums and maxima over the rows held here to ones over all rows. In one process they are complete already.</summary>
internal class RowSpace
{
    public static RowSpace Local { get; } = new();

    /// <summary>Whether completing a sum takes messages, so that two sums are best completed at once.</summary>
    public virtual bool IsShared => false;

    /// <summary>Which part of the rows is held here, so that each part of a random vector has its own seed.</summary>
    public virtual int Part => 0;

    public virtual void CompleteSums(Span<double> sums)
    {
    }

    public virtual double CompleteMaximum(double maximum) => maximum;

    /// <summary>Whether something holds on any process.</summary>
    public bool Any(bool here) => CompleteMaximum(here ? 1 : 0) > 0;

    [MethodImpl(Jit.Hot)]
    public double CompleteSum(double sum)
    {
        CompleteSums(new Span<double>(ref sum));
        return sum;
    }

    [MethodImpl(Jit.Hot)]
    public double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double sum = 0;
        KrylovKernels.Dot(x, y, new Span<double>(ref sum));
        return CompleteSum(sum);
    }

    /// <summary>The power of two that brings the largest entry near 1, so that no square overflows; 1 for a zero vector.</summary>
    public double Normalizer(ReadOnlySpan<double> x)
    {
        double largest = 0;
        MaximumNorm.Of(x, this, new Span<double>(ref largest));
        return Normalizer(largest);
    }

    /// <summary>The power of two that brings this magnitude near 1; 1 for zero.</summary>
    public static double Normalizer(double largest) =>
        largest == 0 ? 1 : Math.ScaleB(1, Math.Clamp(-Math.ILogB(largest), -1000, 1000));

    /// <summary>‖factor · x‖.</summary>
    public double Norm(ReadOnlySpan<double> x, double factor)
    {
        using var scaled = Pool.Rent<double>(x.Length);
        return Math.Sqrt(CompleteSum(new Update<double>(scaled.Span) { First = new(factor, x), DotWith = scaled.Span }.Run()));
    }
}

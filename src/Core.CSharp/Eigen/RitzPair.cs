using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>The measures of an approximate eigenpair with xᵀMx = 1. Row i of Ax is rounded by about εdᵢ|xᵢ|.</summary>
/// <param name="Value">The Rayleigh quotient θ.</param>
/// <param name="Residual">‖Ax − θMx‖, in the norm of diag(M)⁻¹.</param>
/// <param name="Floor">The same norm of the rows' rounding errors.</param>
/// <param name="Resolution">εΣdᵢxᵢ²: the error of θ if those errors all have one sign.</param>
/// <param name="Noise">The error of θ if they are independent.</param>
internal readonly record struct RitzPair(double Value, double Residual, double Floor, double Resolution, double Noise)
{
    private const int Width = VectorPanel.Width;
    private const int Sums = 4 * Width;

    /// <summary>Measures the first pairs of a panel, and replaces AX by the residuals AX − MXΘ.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Measure(
        Pencil pencil, VectorPanel x, VectorPanel ax, VectorPanel mx, ReadOnlySpan<double> values, Span<RitzPair> pairs)
    {
        const double epsilon = RoundingModel.Epsilon;
        int grain = TallKernels.GrainFor(x.Rows), tasks = Loop.Chunks(x.Rows, grain);
        using var partial = Pool.Rent<double>(tasks * Sums);
        Loop.Run(x.Rows, grain, new Job(pencil, (x, ax, mx), values, grain, partial.Span));
        Span<double> sums = partial.Span[..Sums];
        for (int task = 1; task < tasks; task++)
        {
            DenseVectors.AddScaled(1, partial.Span.Slice(task * Sums, Sums), sums);
        }

        for (int lane = 0; lane < pairs.Length; lane++)
        {
            pairs[lane] = new(
                values[lane],
                Residual: Math.Sqrt(sums[lane]),
                Floor: epsilon * Math.Sqrt(sums[Width + lane]),
                Resolution: epsilon * sums[(2 * Width) + lane],
                Noise: epsilon * Math.Sqrt(sums[(3 * Width) + lane]));
        }
    }

    private readonly ref struct Job(
        Pencil pencil,
        (VectorPanel X, VectorPanel AX, VectorPanel MX) panels,
        ReadOnlySpan<double> values,
        int grain,
        Span<double> partial) : IRangeJob
    {
        private readonly ReadOnlySpan<double> values = values;
        private readonly Span<double> partial = partial;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Span<Vector256<double>> x = Halves(panels.X.Span), ax = Halves(panels.AX.Span), mx = Halves(panels.MX.Span);
            Span<Vector256<double>> sums = Halves(partial.Slice(start / grain * Sums, Sums));
            ReadOnlySpan<double> sizes = pencil.RowSizes, weights = pencil.InverseMasses;
            Vector256<double> lowValues = Vector256.Create(values), highValues = Vector256.Create(values[4..]);
            FourSums low = default, high = default;
            for (int row = start, i = 2 * start; row < end; row++, i += 2)
            {
                Vector256<double> size = Vector256.Create(sizes[row]), weight = Vector256.Create(weights[row]);
                low.Add(ax[i] -= lowValues * mx[i], x[i], size, weight);
                high.Add(ax[i + 1] -= highValues * mx[i + 1], x[i + 1], size, weight);
            }

            low.Store(sums);
            high.Store(sums[1..]);
            return 0;
        }

        [MethodImpl(Jit.Inline)]
        private static Span<Vector256<double>> Halves(Span<double> rows) =>
            MemoryMarshal.Cast<double, Vector256<double>>(rows);
    }

    /// <summary>The sums behind the measures, for half of a panel.</summary>
    private struct FourSums
    {
        private Vector256<double> residual;
        private Vector256<double> floor;
        private Vector256<double> resolution;
        private Vector256<double> noise;

        [MethodImpl(Jit.Inline)]
        public void Add(Vector256<double> r, Vector256<double> x, Vector256<double> size, Vector256<double> weight)
        {
            Vector256<double> force = size * x, energy = force * x;
            residual += weight * r * r;
            floor += weight * force * force;
            resolution += energy;
            noise += energy * energy;
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Store(Span<Vector256<double>> sums) =>
            (sums[0], sums[2], sums[4], sums[6]) = (residual, floor, resolution, noise);
    }
}

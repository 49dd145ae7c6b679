using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Coarsen.Core;

/// <summary>The two dense products of tall, thin blocks: the Gram matrix SᵀY, and the combination SC.</summary>
/// <remarks>
/// Both pass once over memory, in tiles of rows that stay in the cache. Their inner loops keep a 4 × 8 part of the
/// result in eight SIMD registers, which is enough to hide the latency of a fused multiply-add.
/// </remarks>
internal static partial class TallKernels
{
    private const int Width = VectorPanel.Width;
    private const int Square = Width * Width;
    private const int TileRows = 32;
    private const int Tile = TileRows * Width;

    // Each task of a reduction has its own partial sums, so their number is limited.
    private const int MostTasks = 64;

    /// <summary>The rows to a task of a reduction. They do not depend on the number of threads.</summary>
    public static int GrainFor(int rows) => TileRows * Math.Max(16, Loop.Chunks(rows, MostTasks * TileRows));

    /// <summary>Writes the rows and columns of the symmetric SᵀKS that belong to some panels of S.</summary>
    /// <param name="basis">The panels of S.</param>
    /// <param name="first">The first of those panels.</param>
    /// <param name="images">K times each of them.</param>
    /// <param name="gram">The matrix. Its other entries stay as they are.</param>
    [MethodImpl(Jit.Hot)]
    public static void Gram(
        ReadOnlySpan<VectorPanel> basis, int first, ReadOnlySpan<VectorPanel> images, SmallMatrix gram)
    {
        int rows = RowsOf(basis, images), grain = GrainFor(rows), tasks = Loop.Chunks(rows, grain);
        int size = basis.Length * images.Length * Square;
        using var partial = Pool.Rent<double>(checked(tasks * size));
        Loop.Run(rows, grain, new GramJob(basis, first, images, grain, partial.Span));
        Span<double> sums = partial.Span[..size];
        for (int task = 1; task < tasks; task++)
        {
            DenseVectors.AddScaled(1, partial.Span.Slice(task * size, size), sums);
        }

        for (int pair = 0; pair * Square < size; pair++)
        {
            (int image, int left) = Math.DivRem(pair, basis.Length);
            for (int entry = 0; entry < Square && !IsMirrored(left - first, image); entry++)
            {
                int i = (left * Width) + (entry / Width), j = ((first + image) * Width) + (entry % Width);
                gram[i, j] = gram[j, i] = sums[(pair * Square) + entry];
            }
        }
    }

    /// <summary>Whether symmetry gives the product of one of the multiplied panels with the image of another.</summary>
    [MethodImpl(Jit.Inline)]
    private static bool IsMirrored(int panel, int image) => panel >= 0 && panel < image;

    /// <summary>The padded number of rows, which all panels must share.</summary>
    private static int RowsOf(ReadOnlySpan<VectorPanel> basis, ReadOnlySpan<VectorPanel> others)
    {
        for (int panel = 0; panel < basis.Length + others.Length; panel++)
        {
            int rows = (panel < basis.Length ? basis[panel] : others[panel - basis.Length]).Rows;
            Require.Length(rows, basis[0].Rows, "A panel");
        }

        return basis[0].Padded.Length / Width;
    }

    /// <summary>Adds the products of four vectors of the left panel with the eight of the right.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static unsafe void AddProducts(double* left, double* right, double* end, double* sums, double* next)
    {
        Eight first = new(sums), second = new(sums + 8), third = new(sums + 16), fourth = new(sums + 24);
        for (; right < end; left += Width, right += Width, next += Width)
        {
            Prefetch.At(next);
            var row = new Eight(right);
            first.Add(left, row);
            second.Add(left + 1, row);
            third.Add(left + 2, row);
            fourth.Add(left + 3, row);
        }

        first.Store(sums);
        second.Store(sums + 8);
        third.Store(sums + 16);
        fourth.Store(sums + 24);
    }

    private unsafe struct Eight(double* values)
    {
        private Vector256<double> low = Vector256.Load(values);
        private Vector256<double> high = Vector256.Load(values + 4);

        [MethodImpl(Jit.Inline)]
        public void Add(double* factor, Eight row)
        {
            // The portable form loads and then shuffles, on a port that the multiplications need.
            var factors = Avx.IsSupported ? Avx.BroadcastScalarToVector256(factor) : Vector256.Create(*factor);
            low = Vector256.MultiplyAddEstimate(factors, row.low, low);
            high = Vector256.MultiplyAddEstimate(factors, row.high, high);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Store(double* target)
        {
            low.Store(target);
            high.Store(target + 4);
        }
    }

    private readonly ref struct GramJob(
        ReadOnlySpan<VectorPanel> basis, int first, ReadOnlySpan<VectorPanel> images, int grain, Span<double> partial)
        : IRangeJob
    {
        private readonly ReadOnlySpan<VectorPanel> basis = basis;
        private readonly ReadOnlySpan<VectorPanel> images = images;
        private readonly Span<double> partial = partial;

        [MethodImpl(Jit.Hot)]
        public unsafe double Run(int start, int end)
        {
            int size = basis.Length * images.Length * Square;
            Span<double> own = partial.Slice(start / grain * size, size);
            own.Clear();
            for (int row = start; row < end; row += TileRows)
            {
                Setup.ThrowIfCancelled();
                int length = Math.Min(TileRows, end - row) * Width;
                for (int image = 0, place = 0; image < images.Length; image++)
                {
                    for (int panel = 0; panel < basis.Length; panel++, place += Square)
                    {
                        if (IsMirrored(panel - first, image))
                        {
                            continue;
                        }

                        fixed (double* left = &basis[panel].Padded[row * Width], sums = &own[place])
                        fixed (double* right = &images[image].Padded[row * Width])
                        {
                            AddProducts(left, right, right + length, sums, left + Tile);
                            AddProducts(left + 4, right, right + length, sums + (Square / 2), right + Tile);
                        }
                    }
                }
            }

            return 0;
        }
    }
}

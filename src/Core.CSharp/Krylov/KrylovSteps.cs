namespace Coarsen.Core;

/// <summary>A few steps of flexible conjugate gradients from zero, as a nonlinear approximation of A⁻¹.</summary>
/// <remarks>
/// The directions pⱼ = Σᵢ cⱼᵢzᵢ are A-orthogonal to all earlier ones, but are never formed. Only zⱼ = Brⱼ and Azⱼ are
/// kept, and Gram–Schmidt runs on their inner products. Beside B and A, a step then takes one pass for its inner
/// products, one reduction, and one pass to update the residual or, at the end, to form the result.
/// </remarks>
/// <param name="a">The matrix.</param>
/// <param name="b">The preconditioner of the steps, which may be nonlinear itself.</param>
/// <param name="steps">The number of steps, at least 1.</param>
/// <param name="rows">Completes the inner products.</param>
internal sealed class KrylovSteps(MatrixOperator<double> a, Operator<double> b, int steps, RowSpace rows)
    : Operator<double>(a.Rows, a.Rows)
{
    // Inner products within this factor of 1 leave room for all later steps.
    private const double SafeRange = 1e60;

    // Once rᵀBr has fallen by this factor, the residual is rounding and further steps would only amplify it.
    private const double Solved = 1e-28;

    // A direction that keeps less of its energy than this lies in the span of the earlier ones.
    private const double Dependent = 1e-13;

    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        int lanes = Multivector.WidthOf(x.Length, Rows);
        Span<double> scales = stackalloc double[lanes];
        if (TryRun(x, y, lanes, scales))
        {
            return;
        }

        using var scaled = Pool.Rent<double>(x.Length);
        KrylovKernels.Scale(scales, x, scaled.Span);
        TryRun(scaled.Span, y, lanes, default);
        foreach (ref double scale in scales)
        {
            scale = 1 / scale;
        }

        KrylovKernels.Scale(scales, y, y);
    }

    /// <summary>Runs the steps, unless the first shows that the right-hand side must be scaled.</summary>
    /// <remarks>It then sets the scales and returns false. Without room for scales it always runs.</remarks>
    [MethodImpl(Jit.Hot)]
    private bool TryRun(ReadOnlySpan<double> rhs, Span<double> y, int lanes, Span<double> scales)
    {
        using KrylovBasis z = new(steps, rhs.Length, lanes), az = new(steps, rhs.Length, lanes);
        using var scalars = Pool.Rent<double>(checked((steps + 5) * (steps + 1) * lanes));
        var gram = new GramSchmidt(scalars.Span, steps, lanes);
        ReadOnlySpan<double> r = rhs;
        for (int step = 0; ; step++)
        {
            b.Apply(r, z[step]);
            a.Apply(z[step], az[step]);
            Span<double> sums = gram.Sums[..((step + 2) * lanes)];
            az.Dots(z[step], r, sums);
            rows.CompleteSums(sums);
            if (step == 0 && !scales.IsEmpty && FindScales(rhs, sums, scales))
            {
                return false;
            }

            bool moves = false;
            for (int lane = 0; lane < lanes; lane++)
            {
                moves |= gram.Add(step, lane);
            }

            if (step + 1 == steps || !moves)
            {
                z.Combine(default, gram.Solution[..((step + 1) * lanes)], y);
                return true;
            }

            // The result is written last, so until then its place holds the residual.
            az.Combine(r, gram.Descent[..((step + 1) * lanes)], y);
            r = y;
        }
    }

    /// <summary>The power of two that brings each lane into the safe range. Returns whether any needs one.</summary>
    [MethodImpl(Jit.Hot)]
    private bool FindScales(ReadOnlySpan<double> rhs, ReadOnlySpan<double> sums, Span<double> scales)
    {
        bool measured = false, needed = false;
        for (int lane = 0; lane < scales.Length; lane++)
        {
            bool isSafe = IsSafe(sums[lane]) && IsSafe(sums[scales.Length + lane]);
            if (!isSafe && !measured)
            {
                MaximumNorm.Of(rhs, rows, scales);
                scales[..lane].Fill(1);
                measured = true;
            }

            scales[lane] = isSafe ? 1 : RowSpace.Normalizer(scales[lane]);
            needed |= scales[lane] != 1;
        }

        return needed;
    }

    private static bool IsSafe(double product) => Math.Abs(product) is > 1 / SafeRange and < SafeRange;

    /// <summary>The scalars of the steps, interleaved like the vectors.</summary>
    private readonly ref struct GramSchmidt
    {
        private readonly int steps;
        private readonly int lanes;
        private readonly Span<double> firstProducts;
        private readonly Span<double> energies;
        private readonly Span<double> directions;

        public GramSchmidt(Span<double> room, int steps, int lanes)
        {
            int part = (steps + 1) * lanes;
            (this.steps, this.lanes) = (steps, lanes);
            Sums = room[..part];
            Solution = room.Slice(part, part);
            Descent = room.Slice(2 * part, part);
            firstProducts = room.Slice(3 * part, part);
            energies = room.Slice(4 * part, part);
            directions = room[(5 * part)..];
        }

        /// <summary>The input of step j: zⱼᵀAzᵢ for i ≤ j, and then zⱼᵀrⱼ.</summary>
        public Span<double> Sums { get; }

        /// <summary>The weights of the zᵢ in the iterate.</summary>
        public Span<double> Solution { get; }

        /// <summary>The weights of the Azᵢ in the last step's change of the residual.</summary>
        public Span<double> Descent { get; }

        /// <summary>Takes one lane's step, and returns whether that lane has moved.</summary>
        [MethodImpl(Jit.Hot)]
        public bool Add(int step, int lane)
        {
            double whole = Sums[(step * lanes) + lane], product = Sums[((step + 1) * lanes) + lane], energy = whole;
            Span<double> own = directions[((step * steps * lanes) + lane)..];
            for (int i = 0; i <= step; i++)
            {
                own[i * lanes] = i == step ? 1 : 0;
            }

            for (int earlier = 0; earlier < step; earlier++)
            {
                ReadOnlySpan<double> other = directions[((earlier * steps * lanes) + lane)..];
                double coupling = 0, otherEnergy = energies[(earlier * lanes) + lane];
                for (int i = 0; i <= earlier; i++)
                {
                    coupling += other[i * lanes] * Sums[(i * lanes) + lane];
                }

                double share = otherEnergy > 0 ? coupling / otherEnergy : 0;
                energy -= share * coupling;
                for (int i = 0; i <= earlier; i++)
                {
                    own[i * lanes] -= share * other[i * lanes];
                }
            }

            // Both comparisons are false for NaN, which so reaches the result.
            firstProducts[lane] = step == 0 ? Math.Abs(product) : firstProducts[lane];
            bool rests = double.IsFinite(whole)
                && (Math.Abs(product) <= Solved * firstProducts[lane] || energy <= Dependent * Math.Abs(whole));
            double length = rests ? 0 : product / energy;
            (energies[(step * lanes) + lane], Solution[(step * lanes) + lane]) = (rests ? 0 : energy, 0);
            for (int i = 0; i <= step; i++)
            {
                Descent[(i * lanes) + lane] = -length * own[i * lanes];
                Solution[(i * lanes) + lane] += length * own[i * lanes];
            }

            return !rests;
        }
    }
}

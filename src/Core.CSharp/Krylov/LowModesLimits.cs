namespace Coarsen.Core;

/// <summary>The sizes of the eigenproblems that <see cref="LowModes"/> takes, each alone on the machine.</summary>
internal static class LowModesLimits
{
    public const int LargestDense = 3000;

    /// <summary>The iteration holds three blocks of doubles.</summary>
    public const int BytesPerBlockEntry = 3 * sizeof(double);

    private const string Remedy = "Lower θ, or use more agglomerates.";
    private const string FactorRemedy = "Use more agglomerates.";

    public static int FirstWidth(int kept) => kept + 4 + (kept / 2);

    /// <summary>Whether a block of this width is iterated. A wider one is left to the dense solver.</summary>
    public static bool IsThin(int rows, int width) => 3L * width < rows;

    /// <summary>Refuses a problem that is clearly too large, before a factorisation counts its vectors.</summary>
    public static void Screen(CsrMatrix a, double threshold, int fewest, int most)
    {
        int n = a.RowCount;
        int Kept(int below) => Math.Min(n, Math.Clamp(below, fewest, most));
        for (int steps = 8; steps <= 128; steps *= 4)
        {
            (int low, int high) = EigenvalueCount.Below(a, threshold, steps);
            int widest = FirstWidth(Kept(high));
            if (IsThin(n, widest) && Arrays.HasRoom((double)n * widest, BytesPerBlockEntry))
            {
                break;
            }

            RequireWidth(n, FirstWidth(Kept(low)), Invariant($"at least {Kept(low)}"));
        }

        FactorSample.RequireRoom([a], "Even by a low estimate, its factorisation", FactorRemedy);
    }

    public static void RequireFactor(Supernodes structure) =>
        Arrays.RequireRoom(structure.Entries, sizeof(double), "Its factorisation", FactorRemedy);

    /// <summary>Refuses a block that the memory cannot hold, or that is too wide for a matrix of this size.</summary>
    public static void RequireWidth(int rows, int width, string kept)
    {
        if (IsThin(rows, width))
        {
            Arrays.RequireRoom((double)rows * width, BytesPerBlockEntry, $"A block for {kept} eigenvectors", Remedy);
        }
        else if (rows > LargestDense)
        {
            throw new CoarsenException(
                Invariant($"Finding {kept} of its {rows} eigenvectors takes a dense solver, ")
                + Invariant($"whose limit is {LargestDense} rows. {Remedy}"));
        }
    }
}

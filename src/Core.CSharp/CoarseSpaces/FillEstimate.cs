namespace Coarsen.Core;

/// <summary>What smoothing will cost, from the growth of a seeded sample of basis functions, before anything is allocated.</summary>
/// <param name="Prolongator">The entries of the smoothed P.</param>
/// <param name="Coarse">The entries of PᵀAP.</param>
/// <param name="Work">The multiplications of the sparse products that make the two.</param>
internal readonly record struct FillEstimate(double Prolongator, double Coarse, double Work)
{
    private const int Samples = 12;

    /// <summary>The restriction is the tentative prolongator's transpose.</summary>
    [MethodImpl(Jit.Hot)]
    public static FillEstimate Of(CsrMatrix a, CsrMatrix tentative, CsrMatrix restriction, int degree)
    {
        var around = new Neighbourhood(a);
        var random = new SeededRandom(1);
        int columns = restriction.RowCount;
        double support = 0, grown = 0, coupled = 0;
        for (int sample = 0; sample < Samples; sample++)
        {
            List<int> rows = around.Grow(restriction.ColumnsOf(random.Next(columns)), 0);
            for (int step = 0; step < degree; step++)
            {
                grown += around.Extend(1).Count;
            }

            support += rows.Count;
            var met = new HashSet<int>();
            foreach (int row in around.Extend(degree + 1))
            {
                foreach (int column in tentative.ColumnsOf(row))
                {
                    met.Add(column);
                }
            }

            coupled += met.Count;
        }

        double each = (double)columns / Samples, entries = support * each, rowLength = (double)a.NonZeros / a.RowCount;
        return new FillEstimate(entries, coupled * each, (((grown * each) + entries) * (rowLength + 6)) + (entries * entries / a.RowCount));
    }
}

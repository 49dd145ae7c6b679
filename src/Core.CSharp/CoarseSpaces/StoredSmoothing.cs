namespace Coarsen.Core;

/// <summary>Smooths a prolongator as a sparse matrix: each step of a recurrence is one fused sparse product.</summary>
internal static class StoredSmoothing
{
    public const string Remedy = "Lower the degree ν of the prolongator's smoother or the number of aggregates, or set a drop tolerance.";

    public static CsrMatrix Apply(CsrMatrix prolongator, IEnumerable<BoundSmoother> smoothers, RowFilter? filter)
    {
        using IDisposable? smoothing = Setup.Begin(SetupStep.Smoothing);
        foreach (BoundSmoother smoother in smoothers)
        {
            foreach (Recurrence factor in smoother.Factors)
            {
                CsrMatrix previous = prolongator;
                foreach (RecurrenceStep step in factor.Steps)
                {
                    (previous, prolongator) = (prolongator, Step(smoother, step, prolongator, previous, filter));
                }
            }
        }

        return prolongator;
    }

    private static CsrMatrix Step(BoundSmoother smoother, RecurrenceStep step, CsrMatrix current, CsrMatrix previous, RowFilter? filter)
    {
        [MethodImpl(Jit.Hot)]
        void AddRow(int row, RowAccumulator sums)
        {
            sums.AddProduct(smoother.Matrix.ColumnsOf(row), smoother.Matrix.ValuesOf(row), -step.Beta * smoother.Scale[row], current);
            sums.Add(step.Alpha, current, row);
            if (step.Alpha != 1)
            {
                sums.Add(1 - step.Alpha, previous, row);
            }
        }

        return filter is null
            ? RowBuilder.AccumulateGuarded(current.RowCount, current.ColumnCount, () => AddRow, "The smoothed prolongator", Remedy)
            : RowBuilder.Accumulate(current.RowCount, current.ColumnCount, () => AddRow, filter.Apply);
    }
}

namespace Coarsen.Core;

/// <summary>A level's matrix that one process holds whole.</summary>
internal sealed class WholeMatrix(CsrMatrix a) : AssembledMatrix
{
    private SlicedMatrix<float>? single;
    private SliceLayout? layout;

    public override int RowCount => a.RowCount;

    public override MatrixSize Size => new(a.RowCount, a.NonZeros);

    public override CsrMatrix Local => a;

    public override MatrixOperator<double> Operator => a.Operator;

    public override MatrixOperator<float> InSingle => LazyInitializer.EnsureInitialized(
        ref single, () => new SlicedMatrix<float>(a, a.Scales.Equilibration, a.Scales.Equilibration, layout));

    /// <summary>A level of one process, whose entries are needed.</summary>
    public static WholeMatrix Of(LevelMatrix level) => level as WholeMatrix ?? throw MatrixFree.NeedsEntries();

    public override (double[] Own, double Lowest, double Highest) Equilibration() =>
        (a.Scales.Equilibration, a.Scales.EquilibrationRange.Lowest, a.Scales.EquilibrationRange.Highest);

    public override Operator<double>? Factor(string what, string remedy) => LdlFactor.OfSemidefinite(a, what, remedy);

    public override AssembledMatrix With(CsrMatrix local) => new WholeMatrix(local) { NearNullspace = NearNullspace };

    [MethodImpl(Jit.Hot)]
    public override RowSets ComponentsWhere(Func<int, bool> passes)
    {
        (int[] labels, int count) = Components.Of(a.Pattern);
        int[] number = new int[count];
        for (int row = 0, passing = count; row < labels.Length && passing > 0; row++)
        {
            if (number[labels[row]] == 0 && !passes(row))
            {
                number[labels[row]] = -1;
                passing--;
            }
        }

        int found = 0;
        foreach (ref int entry in number.AsSpan())
        {
            entry = entry < 0 ? -1 : found++;
        }

        return new RowSets(IndexLists.Group(Arrays.Gather(number, labels), found));
    }

    /// <summary>Whether an earlier matrix has the same pattern. If so, its SIMD layout is used again.</summary>
    public bool TakesPatternOf(WholeMatrix earlier)
    {
        bool same = earlier.Local.Pattern.SameAs(a.Pattern);
        layout ??= same ? earlier.single?.Layout : null;
        return same;
    }
}

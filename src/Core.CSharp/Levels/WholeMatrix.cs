namespace Coarsen.Core;

/// <summary>A level's matrix that one process holds whole.</summary>
internal sealed class WholeMatrix(CsrMatrix a) : LevelMatrix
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

    /// <summary>Whether an earlier matrix has the same pattern. If so, its SIMD layout is used again.</summary>
    public bool TakesPatternOf(WholeMatrix earlier)
    {
        bool same = earlier.Local.Pattern.SameAs(a.Pattern);
        layout ??= same ? earlier.single?.Layout : null;
        return same;
    }
}

using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>A level's matrix that one process holds whole.</summary>
/// <remarks>It is given in compressed rows or in dense blocks, and the other form is made when first needed.</remarks>
internal sealed class WholeMatrix : AssembledMatrix
{
    // A matrix with fewer entries stays in the cache as floats, which are quicker to multiply there.
    private const int FewestInFixedPoint = 1 << 18;

    private readonly BlockMatrix<double>? givenBlocks;
    private readonly MatrixSize size;
    private CsrMatrix? rows;
    private Tuple<BlockMatrix<double>?>? blocks;
    private BlockPattern? blockPattern;
    private MatrixOperator<float>? single;
    private SliceLayout? layout;

    public WholeMatrix(CsrMatrix a) => (rows, size) = (a, new(a.RowCount, a.NonZeros));

    public WholeMatrix(BlockMatrix<double> a) => (givenBlocks, size) = (a, new(a.Rows, a.Pattern.CountEntries()));

    public override int RowCount => (int)size.Unknowns;

    public override MatrixSize Size => size;

    public override CsrMatrix Local =>
        rows ?? LazyInitializer.EnsureInitialized(ref rows, () => BlockConversion.ToCsr(givenBlocks!));

    /// <summary>The matrix in dense blocks; null unless the nodes of its near-nullspace suit them.</summary>
    public BlockMatrix<double>? Blocks => givenBlocks ?? (NearNullspace?.NodeOf is null
        ? null
        : LazyInitializer.EnsureInitialized(ref blocks, () => new(ToBlocks())).Item1);

    public override WholeMatrix? InBlocks => Blocks is null ? null : this;

    /// <summary>The scales of a matrix that has <see cref="Blocks"/>.</summary>
    public BlockScales BlockScales => field ??= new(Blocks!);

    /// <summary>The inverses of the diagonal blocks of a matrix that has <see cref="Blocks"/>.</summary>
    public double[] InverseBlocks => field ??= NodeDiagonal.Inverse(Blocks!);

    public override double[] Diagonal =>
        givenBlocks is null ? base.Diagonal : Arrays.Copy<double>(BlockScales.Diagonal);

    public override double[] WeightedL1 => givenBlocks is null
        ? base.WeightedL1
        : Array.ConvertAll(BlockScales.Equilibration, scale => scale > 0 ? 1 / scale / scale : 0);

    public override MatrixOperator<double> Operator => givenBlocks ?? (MatrixOperator<double>)Local.Operator;

    public override MatrixOperator<float> InSingle => LazyInitializer.EnsureInitialized(ref single, ToSingle);

    /// <summary>A level of one process, whose entries are needed.</summary>
    public static WholeMatrix Of(LevelMatrix level) => level as WholeMatrix ?? throw MatrixFree.NeedsEntries();

    public override (double[] Own, double Lowest, double Highest) Equilibration() => givenBlocks is null
        ? (Local.Scales.Equilibration, Local.Scales.EquilibrationRange.Lowest, Local.Scales.EquilibrationRange.Highest)
        : (BlockScales.Equilibration, BlockScales.EquilibrationRange.Lowest, BlockScales.EquilibrationRange.Highest);

    public override Operator<double>? Factor(string what, string remedy) =>
        LdlFactor.OfSemidefinite(Local, what, remedy);

    public override AssembledMatrix With(CsrMatrix local) => new WholeMatrix(local) { NearNullspace = NearNullspace };

    [MethodImpl(Jit.Hot)]
    public override RowSets ComponentsWhere(Func<int, bool> passes)
    {
        (int[] labels, int count) = Components.Of(Local.Pattern);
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
        if (givenBlocks is not null && earlier.givenBlocks is not null)
        {
            return givenBlocks.Pattern == earlier.givenBlocks.Pattern;
        }

        bool same = earlier.Local.Pattern.SameAs(Local.Pattern);
        layout ??= same ? earlier.layout : null;
        blockPattern ??= same ? earlier.blocks?.Item1?.Pattern : null;
        return same;
    }

    private BlockMatrix<double>? ToBlocks()
    {
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Storage);
        int[] nodeOf = NearNullspace!.NodeOf!;
        BlockPattern? pattern = NodeLayout.Of(nodeOf) is not { } nodes ? null
            : blockPattern?.Rows.SameAs(nodes) == true ? blockPattern
            : BlockConversion.PatternOf(Local, nodes, nodeOf);
        return pattern is null ? null : BlockConversion.FromCsr(Local, pattern);
    }

    private MatrixOperator<float> ToSingle()
    {
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Storage);
        double[] scale = Equilibration().Own;
        if (Blocks is { } a)
        {
            return BlockConversion.Scaled(a, scale);
        }

        if (StencilMatrix<float>.Of(Local, scale) is { } stencils)
        {
            return stencils;
        }

        // Fixed point keeps the energy of the constant alone, and only where no large couplings cancel.
        layout ??= new SliceLayout(Local.Pattern, Local.ColumnCount, Vector256<float>.Count);
        bool isShort = Local.NonZeros >= FewestInFixedPoint && NearNullspace is null && Local.Sample.IsDiffusion;
        return (isShort ? FixedPointMatrix.Of(Local, scale, layout) : null)
            ?? (MatrixOperator<float>)new SlicedMatrix<float>(Local, scale, scale, layout);
    }
}

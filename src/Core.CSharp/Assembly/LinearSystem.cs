using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>An immutable symmetric positive definite system, checked and renumbered, with a default right-hand side.</summary>
/// <remarks>A Laplacian may be singular: on each component where nothing is fixed, the solution has zero mean.
/// So may a free elastic body whose rigid-body modes are the near-nullspace: its solution has no part in them.</remarks>
public sealed partial class LinearSystem
{
    internal const string NoUnknowns =
        "The problem has no unknowns: every node or row is fixed, or lies in no element, so there is nothing to solve.";

    private const string NoRotations =
        "No rotations were found in the matrix, so the coarse spaces hold only the translations. Give the rigid-body "
        + "modes as the near-nullspace.";

    private readonly Conditioning? conditioning;
    private readonly Lazy<RoundingModel>? rounding;

    internal LinearSystem(SystemDraft draft, SystemOptions options, long started, LinearSystem? like = null)
    {
        using var clock = new PhaseClock(SetupPhase.Checks, started);
        (options, equation, Motions) = (draft.Options ?? options, draft.Equation, draft.Motions);
        var system = CheckedDraft.Of(draft, options, like);
        (draft, Order, DetectedBlockSize) = (system.Draft, system.Order, system.DetectedBlockSize);
        (Numbering, Mesh, Graph, Elements, Options) =
            (draft.Numbering, draft.Mesh, draft.Graph, draft.Elements, options);
        Loads = new(this, draft.Constraints, draft.Load);
        Func<NullSpace?>? known = Motions is not { } motions
            ? null
            : () => motions.NullSpaceOn(motions.RowsOf(Mesh!, Numbering.Inputs()), RowSpace.Local);
        conditioning = new Conditioning(system.Matrix(options) with { KnownNullSpace = known }, options.BlockSize);
        Level = conditioning.Pinned;
        Level.SystemOr(() => this);
        string? rotations = like is not null || RotationRecovery.AddTo(Level, options) ? null : NoRotations;
        string? singular = NullSpace is null ? null : equation?.NoticeIfSingular;
        string?[] own = [.. draft.Notices, singular, conditioning.Notice, Unknowns == 0 ? NoUnknowns : rotations];
        IEnumerable<string> ofInput = [.. Mesh?.Notices ?? Graph?.Notices ?? [], .. Motions?.Notices ?? []];
        Notices = [.. ofInput.Union(own.OfType<string>())];
        SetupCost = clock.Stop();
    }

    /// <summary>The system of a level, with b = 1. It is taken as it is: neither checked nor renumbered.</summary>
    private LinearSystem(LevelMatrix level, SystemOptions options)
    {
        (Level, Options, Numbering, Notices) = (level, options, new Numbering(level.RowCount, null), []);
        Loads = new(this, new Constraints(), null);
        rounding = Once.Later(() => level.Rounding());
    }

    /// <summary>The input's number of rows, nodes or vertices: the length of a solution.</summary>
    public int Size => Numbering.Size;

    /// <summary>The rows that are not fixed.</summary>
    public int Unknowns => Numbering.Unknowns;

    /// <summary>The stored entries of the matrix over the unknowns; 0 if it is matrix-free.</summary>
    public int NonZeros => HasEntries ? Matrix.NonZeros : 0;

    /// <summary>
    /// Whether the matrix is stored. Otherwise the system is matrix-free, and only its product is known.
    /// </summary>
    public bool HasEntries => Level is not MatrixFree;

    /// <summary>The mesh that the system was assembled on, if any.</summary>
    public Mesh? Mesh { get; }

    /// <summary>The graph whose Laplacian this is, if any.</summary>
    public Graph? Graph { get; }

    /// <summary>What the user should know about how the input was taken.</summary>
    public IReadOnlyList<string> Notices { get; }

    /// <summary>The matrix in the internal order.</summary>
    internal CsrMatrix Matrix => (conditioning?.Matrix ?? Level).Local;

    /// <summary>What preconditioners are built from: the matrix, made exactly symmetric and pinned where it floats.</summary>
    internal CsrMatrix Pinned => Level.Local;

    /// <summary>That matrix, or the matrix-free operator, as the finest level of a method.</summary>
    internal LevelMatrix Level { get; }

    internal Numbering Numbering { get; }

    /// <summary>For each unknown, its place among the unknowns in the input's order; null where that is its own.</summary>
    internal int[]? Order { get; }

    internal NullSpace? NullSpace => conditioning?.NullSpace;

    /// <summary>
    /// What iterations multiply by, where the plain product with the matrix would round too much; else null.
    /// </summary>
    internal MatrixOperator<double>? Product => HasEntries ? conditioning?.Product : Level.Operator;

    /// <summary>
    /// The unknowns to a node that the pattern shows, if the system came as a bare matrix; otherwise 1.
    /// </summary>
    internal int DetectedBlockSize { get; } = 1;

    /// <summary>For a graph, the weight that ties each unknown to the fixed vertices; otherwise null.</summary>
    internal double[]? Grounding => conditioning?.Grounding;

    internal RoundingModel Rounding => conditioning?.Rounding ?? rounding!.Value;

    internal Loads Loads { get; }

    internal ElementSet? Elements { get; }

    internal SystemOptions Options { get; }

    internal NearNullspace? NearNullspace => Level.NearNullspace;

    internal Cost SetupCost { get; } = new(default, default);

    internal TimeSpan SetupTime => SetupCost.Time;

    /// <summary>The system of a matrix, with b = 1. Identity rows whose columns were left in place become fixed values.</summary>
    public static LinearSystem FromMatrix(CsrMatrix matrix, SystemOptions? options = null) =>
        Create(options, known => SystemDraft.Of(Require.NotNull(matrix), known));

    /// <summary>Assembles a diffusion equation on a mesh.</summary>
    public static LinearSystem FromMesh(Mesh mesh, Diffusion? equation = null, SystemOptions? options = null) =>
        Create(options, known => SystemDraft.Of(Require.NotNull(mesh), equation ?? new Diffusion(), known));

    /// <summary>The Laplacian of a graph, with b = 1. Where nothing is fixed, a component's first vertex takes the outflow.</summary>
    public static LinearSystem FromGraph(Graph graph, SystemOptions? options = null) =>
        Create(options, known => SystemDraft.Of(new EdgeElements(Require.NotNull(graph)), known) with { Graph = graph });

    /// <summary>The sum of the user's own element matrices, over this many rows, with b = 1.</summary>
    public static LinearSystem FromElements(int rowCount, IEnumerable<ElementMatrix> elements, SystemOptions? options = null) =>
        Create(options, known => SystemDraft.Of(ElementMatrix.Store(Require.AtLeast(rowCount, 1, "The number of rows"), elements, known.BlockSize), known));

    /// <summary>A matrix-free system, with b = 1. The operator must be symmetric positive definite.</summary>
    /// <remarks>Before the first solve it is applied to ten test vectors, to check it and to learn its scale.</remarks>
    public static LinearSystem FromOperator(ILinearOperator a)
    {
        int size = Require.AtLeast(Require.NotNull(a).RowCount, 1, "The number of rows of the operator");
        return Of(new MatrixFree(new UserOperator("The operator of the matrix-free problem", a, size)));
    }

    /// <summary>A matrix-free system, with b = 1. The function gets x and a zeroed y, and writes y = Ax.</summary>
    public static LinearSystem FromFunction(int size, Action<double[], double[]> multiply) =>
        FromOperator(new ArrayFunction(size, Require.NotNull(multiply)));

    /// <summary>The 0-based input rows that are unknowns, ascending.</summary>
    public int[] GetUnknownRows() => InInputOrder(Numbering.Inputs());

    /// <summary>The matrix over the unknowns, in the input's order.</summary>
    public CsrMatrix GetMatrix() => Order is null ? Matrix : Submatrices.Principal(Matrix, Submatrices.Positions(Order, Unknowns));

    /// <summary>
    /// The reduced right-hand side: the default load or the load b, with the fixed values moved over.
    /// </summary>
    /// <remarks>It is over the unknowns in the input's order, and belongs with <see cref="GetMatrix"/>.</remarks>
    public double[] GetRightHandSide(double[]? b = null) => InInputOrder(RightHandSide(b).Values);

    /// <inheritdoc/>
    public override string ToString() => HasEntries
        ? Invariant($"linear system, {Unknowns} unknowns, {NonZeros} nonzeros")
        : Invariant($"linear system, {Unknowns} unknowns, matrix-free");

    /// <summary>A copy of an array over the unknowns, taken from the internal order to the input's.</summary>
    internal T[] InInputOrder<T>(T[] values)
        where T : unmanaged => Order is null ? [.. values] : Arrays.Gather(values, Submatrices.Positions(Order, Unknowns));

    /// <summary>A product with the matrix that needs no further copy of it, beside a cycle on this level.</summary>
    internal MatrixOperator<double> UnslicedProduct(LevelMatrix level) =>
        level is WholeMatrix { Blocks: { } blocks } && level.Local == Matrix ? blocks
            : Matrix.Stencils ?? (MatrixOperator<double>)Matrix.Unsliced;

    internal RightHandSide RightHandSide(double[]? b) => Loads.Reduce(b);

    /// <summary>One value to an input row: the unknowns', the fixed ones, and those of higher-order nodes from their corners.</summary>
    internal double[] ToSolution(double[] unknowns, double[]? fixedValues)
    {
        double[] values = Numbering.ToInput(unknowns, fixedValues);
        if (HigherOrderRows is { } weights)
        {
            weights.Operator.AddTo(Arrays.Copy<double>(values), values, values);
        }

        return values;
    }

    /// <summary>The first row, in the input's order, of the floating component that holds an unknown.</summary>
    internal string NameOfComponent(int unknown)
    {
        IEnumerable<int[]> components =
            Enumerable.Range(0, NullSpace!.Members.Count).Select(k => NullSpace.Members[k].ToArray());
        return NameOf(components.First(members => members.Contains(unknown)).MinBy(Numbering.InputOf));
    }

    /// <summary>An unknown as a message names it.</summary>
    internal string NameOf(int unknown)
    {
        int row = Numbering.InputOf(unknown), first = Options.FirstRow;
        return Mesh is not null ? Invariant($"the node at {Mesh.Positions[row / Components]}")
            : Graph?.Ids is not null ? $"vertex '{Graph.Ids[row]}'"
            : Invariant($"{(Graph is null ? "row" : "vertex")} {row + first} (counting from {first})");
    }

    private static LinearSystem Create(SystemOptions? options, Func<SystemOptions, SystemDraft> draft)
    {
        long started = Stopwatch.GetTimestamp();
        options ??= new SystemOptions();
        using IDisposable? step = Setup.Begin(SetupStep.Assembly);
        return new LinearSystem(draft(options), options, started);
    }
}

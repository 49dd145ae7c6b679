using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>An immutable symmetric positive definite system, checked and renumbered, with a default right-hand side.</summary>
/// <remarks>A Laplacian may be singular: on each component where nothing is fixed, the solution has zero mean.
/// So may a free elastic body whose rigid-body modes are the near-nullspace: its solution has no part in them.</remarks>
public sealed class LinearSystem
{
    internal const string NoUnknowns =
        "The problem has no unknowns: every node or row is fixed, or lies in no element, so there is nothing to solve.";

    internal LinearSystem(SystemDraft draft, SystemOptions options, long started, LinearSystem? like = null)
    {
        var checks = new MatrixChecks(options.CountRowsFromOne ? 1 : 0);
        MatrixSurvey survey = draft.Survey ?? MatrixSurvey.Of(draft.Matrix);
        CsrMatrix? symmetric = survey.Asymmetry == 0 ? null : checks.Symmetrize(draft.Matrix, draft.Numbering);
        if (survey.FirstNotPositive != int.MaxValue)
        {
            throw checks.BadDiagonal(draft.Matrix, survey.FirstNotPositive, draft.Numbering);
        }

        (Matrix, Numbering) = (draft.Matrix, draft.Numbering);
        (Constraints constraints, double[]? load) = (draft.Constraints, draft.Load);
        Order = like?.Unknowns == Unknowns ? like.Order : LocalityOrdering.For((symmetric ?? Matrix).Pattern);
        if (Order is not null)
        {
            (Matrix, Numbering, constraints) = (Submatrices.Principal(Matrix, Order), Numbering.Reordered(Order), constraints.Reordered(Order));
            symmetric = symmetric is null ? null : Submatrices.Principal(symmetric, Order);
            load = load is null ? null : Arrays.Gather(load, Order);
        }

        symmetric ??= Matrix;
        bool mayFloat = survey.MayFloat && (Order is null || MatrixSurvey.AnyMayFloat(symmetric));
        RoundedLaplacian? rounded = mayFloat && draft.Elements is null && !options.ExactEntries
            ? RoundedLaplacian.Restore(Matrix, symmetric, ComponentTest(symmetric), RowSpace.Local)
            : null;
        if (rounded is not null)
        {
            Matrix = symmetric = rounded.Rows;
        }

        if (symmetric.Scales.LargestCoupling > 1 + 1e-9)
        {
            checks.RequireMinors(symmetric, Numbering, symmetric.Scales.InverseRoots);
        }

        (Mesh, Graph, Elements, Options) = (draft.Mesh, draft.Graph, draft.Elements, options);
        Loads = new(this, constraints, load);
        NearNullspace = NearNullspace.Of(options, Numbering);
        Grounding = Graph is null ? null : HighContrast.Grounding(Graph, Numbering);
        NullSpace =
            mayFloat ? NullSpace.Find(symmetric, NearNullspace, options.BlockSize, rounded?.Precision ?? 0, Grounding) : null;
        Pinned = NullSpace?.Pin(symmetric) ?? symmetric;
        if (HighContrast.Holds(symmetric, Unknowns, Grounding, RowSpace.Local))
        {
            bool[]? floats = NullSpace?.Mark(Unknowns);
            double[] sums = Grounding ?? HighContrast.Grounding(symmetric, Unknowns, row => floats?[row] == true);
            (Product, Pinned) = (new DifferenceMatrix(symmetric, sums), HighContrast.Shifted(Pinned));
        }
        else if (NullSpace is { IsApproximate: true })
        {
            Product = new ProjectedMatrix(Matrix.Operator, NullSpace);
        }

        Rounding = new(symmetric, symmetric.Scales.Equilibration, symmetric.Scales.EquilibrationRange, () => IsSemidefinite)
        {
            HasExactWeights = Graph is not null && Product is DifferenceMatrix,
        };
        string?[] own = [rounded?.Notice, Unknowns == 0 ? NoUnknowns : null];
        Notices = [.. Mesh?.Notices ?? Graph?.Notices ?? [], .. own.OfType<string>()];
        SetupTime = Stopwatch.GetElapsedTime(started);
    }

    /// <summary>The input's number of rows, nodes or vertices: the length of a solution.</summary>
    public int Size => Numbering.Size;

    /// <summary>The rows that are not fixed.</summary>
    public int Unknowns => Matrix.RowCount;

    /// <summary>The stored entries of the matrix over the unknowns.</summary>
    public int NonZeros => Matrix.NonZeros;

    /// <summary>The mesh that the system was assembled on, if any.</summary>
    public Mesh? Mesh { get; }

    /// <summary>The graph whose Laplacian this is, if any.</summary>
    public Graph? Graph { get; }

    /// <summary>What the user should know about how the input was taken.</summary>
    public IReadOnlyList<string> Notices { get; }

    /// <summary>The matrix in the internal order.</summary>
    internal CsrMatrix Matrix { get; }

    /// <summary>What preconditioners are built from: the matrix, made exactly symmetric and pinned where it floats.</summary>
    internal CsrMatrix Pinned { get; }

    internal Numbering Numbering { get; }

    /// <summary>For each unknown, its place among the unknowns in the input's order; null where that is its own.</summary>
    internal int[]? Order { get; }

    internal NullSpace? NullSpace { get; }

    /// <summary>
    /// What iterations multiply by, where the plain product with the matrix would round too much; else null.
    /// </summary>
    internal MatrixOperator<double>? Product { get; }

    /// <summary>For a graph, the weight that ties each unknown to the fixed vertices; otherwise null.</summary>
    internal double[]? Grounding { get; }

    internal RoundingModel Rounding { get; }

    internal Loads Loads { get; }

    /// <summary>Whether the matrix is semidefinite by its making or by its signs, whatever rounding suggests.</summary>
    internal bool IsSemidefinite => Mesh is not null || RowSums.AreLaplacian(Matrix, Unknowns);

    internal ElementSet? Elements { get; }

    internal SystemOptions Options { get; }

    internal NearNullspace? NearNullspace { get; }

    internal TimeSpan SetupTime { get; }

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
    public override string ToString() => Invariant($"linear system, {Unknowns} unknowns, {NonZeros} nonzeros");

    /// <summary>A copy of an array over the unknowns, taken from the internal order to the input's.</summary>
    internal T[] InInputOrder<T>(T[] values)
        where T : unmanaged => Order is null ? [.. values] : Arrays.Gather(values, Submatrices.Positions(Order, Unknowns));

    /// <summary>The system of another matrix, with this one's options and internal order.</summary>
    internal LinearSystem WithMatrix(CsrMatrix matrix)
    {
        long started = Stopwatch.GetTimestamp();
        return Require.NotNull(matrix).RowCount == Size
            ? new LinearSystem(SystemDraft.Of(matrix, Options), Options, started, this)
            : throw Require.Error($"An update needs the same unknowns, but the new matrix has {matrix.RowCount} rows and the old input {Size}. Build a new preconditioner.");
    }

    internal void RequireSameUnknowns(LinearSystem other)
    {
        if (!Numbering.SameAs(other.Numbering))
        {
            string what = other.Size != Size || other.Unknowns != Unknowns
                ? Invariant($"{other.Unknowns} unknowns in {other.Size} rows, and the old one {Unknowns} in {Size}")
                : "another pattern or other fixed rows";
            throw Require.Error($"An update needs the same unknowns and pattern, but the new system has {what}. Build a new preconditioner.");
        }
    }

    internal RightHandSide RightHandSide(double[]? b) => Loads.Reduce(b);

    /// <summary>One value to an input row: the unknowns', the fixed ones, and those of higher-order nodes from their corners.</summary>
    internal double[] ToSolution(double[] unknowns, double[]? fixedValues)
    {
        double[] values = Numbering.ToInput(unknowns, fixedValues);
        if (Mesh?.HigherOrderNodes is { } weights)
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
        int row = Numbering.InputOf(unknown), first = Options.CountRowsFromOne ? 1 : 0;
        return Mesh is not null ? Invariant($"the node at {Mesh.Positions[row]}")
            : Graph?.Ids is not null ? $"vertex '{Graph.Ids[row]}'"
            : Invariant($"{(Graph is null ? "row" : "vertex")} {row + first} (counting from {first})");
    }

    private static Func<Func<int, bool>, bool[]> ComponentTest(CsrMatrix a) =>
        test => Array.ConvertAll(NullSpace.ComponentsWhere(a, test).Labels, label => label >= 0);

    private static LinearSystem Create(SystemOptions? options, Func<SystemOptions, SystemDraft> draft)
    {
        long started = Stopwatch.GetTimestamp();
        options ??= new SystemOptions();
        using IDisposable? step = Setup.Begin(SetupStep.Assembly);
        return new LinearSystem(draft(options), options, started);
    }
}

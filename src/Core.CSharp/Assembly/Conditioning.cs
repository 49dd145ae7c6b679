namespace Coarsen.Core;

/// <summary>Finds what is singular or ill-conditioned in a matrix, and makes the forms that solves use of it.</summary>
internal sealed class Conditioning
{
    public Conditioning(CheckedDraft system, SystemOptions options)
    {
        (SystemDraft draft, CsrMatrix symmetric, _, bool mayFloat) = system;
        int unknowns = symmetric.RowCount;
        RoundedLaplacian? rounded = mayFloat && draft.Elements is null && !options.ExactEntries
            ? RoundedLaplacian.Restore(draft.Matrix, symmetric, ComponentTest(symmetric), RowSpace.Local)
            : null;
        (Matrix, symmetric, Notice) = (rounded?.Rows ?? draft.Matrix, rounded?.Rows ?? symmetric, rounded?.Notice);
        if (symmetric.Scales.LargestCoupling > 1 + 1e-9)
        {
            var checks = new MatrixChecks(options.CountRowsFromOne ? 1 : 0);
            checks.RequireMinors(symmetric, draft.Numbering, symmetric.Scales.InverseRoots);
        }

        NearNullspace = NearNullspace.Of(options, draft.Numbering);
        Grounding = draft.Graph is null ? null : HighContrast.Grounding(draft.Graph, draft.Numbering);
        NullSpace = mayFloat
            ? NullSpace.Find(symmetric, NearNullspace, options.BlockSize, rounded?.Precision ?? 0, Grounding)
            : null;
        Pinned = NullSpace?.Pin(symmetric) ?? symmetric;
        if (HighContrast.Holds(symmetric, unknowns, Grounding, RowSpace.Local))
        {
            bool[]? floats = NullSpace?.Mark(unknowns);
            double[] sums = Grounding ?? HighContrast.Grounding(symmetric, unknowns, row => floats?[row] == true);
            (Product, Pinned) = (new DifferenceMatrix(symmetric, sums), HighContrast.Shifted(Pinned));
        }
        else if (NullSpace is { IsApproximate: true })
        {
            Product = new ProjectedMatrix(Matrix.Operator, NullSpace);
        }

        // A matrix is semidefinite by its making or by its signs, whatever rounding suggests.
        bool isAssembled = draft.Mesh is not null;
        bool IsSemidefinite() => isAssembled || RowSums.AreLaplacian(Matrix, unknowns);
        Rounding = new(symmetric, symmetric.Scales.Equilibration, symmetric.Scales.EquilibrationRange, IsSemidefinite)
        {
            HasExactWeights = draft.Graph is not null && Product is DifferenceMatrix,
        };
    }

    /// <summary>The matrix, with its row sums put back to zero if it is singular and was saved with few digits.</summary>
    public CsrMatrix Matrix { get; }

    /// <summary>What preconditioners are built from: the matrix, exactly symmetric and pinned where it floats.</summary>
    public CsrMatrix Pinned { get; }

    /// <summary>What iterations multiply by, where the plain product would round too much; otherwise null.</summary>
    public MatrixOperator<double>? Product { get; }

    public NearNullspace? NearNullspace { get; }

    public NullSpace? NullSpace { get; }

    /// <summary>For a graph, the weight that ties each unknown to the fixed vertices; otherwise null.</summary>
    public double[]? Grounding { get; }

    public RoundingModel Rounding { get; }

    public string? Notice { get; }

    private static Func<Func<int, bool>, bool[]> ComponentTest(CsrMatrix a) =>
        test => Array.ConvertAll(NullSpace.ComponentsWhere(a, test).Labels, label => label >= 0);
}

namespace Coarsen.Core;

/// <summary>A matrix whose symmetry and diagonal are checked, with what is known of how it was made.</summary>
/// <param name="Given">The matrix with its near-nullspace.</param>
/// <param name="Symmetric">The same, made exactly symmetric.</param>
/// <param name="MayFloat">Whether some component may have nothing fixed.</param>
/// <param name="Checks">The checks that name its rows.</param>
internal sealed record CheckedMatrix(
    AssembledMatrix Given, AssembledMatrix Symmetric, bool MayFloat, MatrixChecks Checks)
{
    /// <summary>Whether the entries cannot have been rounded when they were saved.</summary>
    public bool IsExact { get; init; }

    /// <summary>Whether the matrix is semidefinite by its making.</summary>
    public bool IsSemidefinite { get; init; }

    /// <summary>For a graph, the weight that ties each unknown to the fixed vertices; otherwise null.</summary>
    public double[]? Grounding { get; init; }

    /// <summary>The relative rounding error of entries whose row sums have been put back to zero already.</summary>
    public double Precision { get; init; }

    /// <summary>Makes the nullspace, where the input tells it and it need not be sought; else null.</summary>
    public Func<NullSpace?>? KnownNullSpace { get; init; }
}

/// <summary>Finds what is singular or ill-conditioned in a matrix, and makes the forms that solves use of it.</summary>
/// <remarks>Where the matrix is spread over processes, all of them make this together.</remarks>
internal sealed class Conditioning
{
    /// <summary>Takes a coarse level as it is: it is definite because the finest level is.</summary>
    public Conditioning(AssembledMatrix level) => (Matrix, Pinned, Rounding) = (level, level, level.Rounding());

    public Conditioning(CheckedMatrix system, int blockSize)
    {
        (AssembledMatrix given, AssembledMatrix a, bool mayFloat, MatrixChecks checks) = system;
        (int rows, RowSpace all, Grounding) = (a.RowCount, a.RowSpace, system.Grounding);
        RoundedLaplacian? rounded = mayFloat && !system.IsExact ? RoundedLaplacian.Restore(given.OwnRows, a) : null;
        a = rounded is null ? a : a.With(rounded.Rows);
        (Matrix, Notice) = (rounded is null ? given : a, rounded?.Notice);
        checks.RequireMinors(a);
        NullSpace = system.KnownNullSpace is { } known ? known()
            : mayFloat ? NullSpace.Find(a, blockSize, rounded?.Precision ?? system.Precision, Grounding)
            : null;
        Pinned = NullSpace is null ? a : a.With(NullSpace.Pin(a.Local));
        bool highContrast = HighContrast.Holds(a.Local, rows, Grounding, all);
        if (highContrast)
        {
            bool[]? floats = NullSpace?.Mark(rows);
            double[] sums = Grounding ?? HighContrast.Grounding(a.Local, rows, row => floats?[row] == true);
            Product = a.OverGhosts(new DifferenceMatrix(a.Local, sums));
            Pinned = Pinned.With(HighContrast.Shifted(Pinned.Local));
        }
        else if (NullSpace is { IsApproximate: true })
        {
            Product = new ProjectedMatrix(Matrix.Operator, NullSpace);
        }

        // A matrix is semidefinite by its making or by its signs, whatever rounding suggests.
        bool byMaking = system.IsSemidefinite;
        bool IsSemidefinite() => byMaking || !all.Any(!RowSums.AreLaplacian(Matrix.Local, rows));
        (double[] scale, double lowest, double highest) = a.Equilibration();
        Rounding = new(a.Local, scale, (lowest, highest), IsSemidefinite)
        {
            HasExactWeights = highContrast && Grounding is not null,
        };
    }

    /// <summary>The matrix, with its row sums put back to zero if it is singular and has few digits.</summary>
    public AssembledMatrix Matrix { get; }

    /// <summary>What preconditioners are built from: exactly symmetric, and pinned where it floats.</summary>
    public AssembledMatrix Pinned { get; }

    /// <summary>What iterations multiply by, where the plain product would round too much; otherwise null.</summary>
    public MatrixOperator<double>? Product { get; }

    public NullSpace? NullSpace { get; }

    /// <summary>For a graph, the weight that ties each unknown to the fixed vertices; otherwise null.</summary>
    public double[]? Grounding { get; }

    public RoundingModel Rounding { get; }

    public string? Notice { get; }
}

namespace Coarsen.Core;

/// <summary>The matrices of Ax = λMx in the internal order, on the complement of the known null vectors.</summary>
/// <remarks>A matrix of extreme size is scaled by a power of two, which keeps squares in range.</remarks>
internal sealed class Pencil
{
    private const double Moderate = 1e20;

    // The contrasts of the rows from which the start is smoothed, and from which products are taken in differences.
    private const double Stiff = 1e4, VeryStiff = 1e6;

    private readonly MatrixOperator<double> stiffness;
    private readonly MatrixOperator<double>? mass;
    private readonly NullProjection? projection;
    private readonly RoundingModel rounding;

    public Pencil(LinearSystem system, MatrixOperator<double> a, CsrMatrix? m)
    {
        (mass, rounding, Rows) = (m?.Unsliced, system.Rounding, system.Unknowns);
        projection = system.NullSpace is { } nullSpace ? new(nullSpace, Rows, m) : null;
        double[] sizes = Array.ConvertAll(rounding.Equilibration, scale => scale > 0 ? 1 / scale / scale : 0);
        double[] masses = m is null ? Arrays.Filled(Rows, 1.0) : Diagonals.Of(m);
        (StiffnessScale, MassScale) = (Normalize(sizes), Normalize(masses));
        (RowSizes, InverseMasses) = (sizes, Diagonals.Invert(masses));
        HasStiffRows = Contrast(RowSizes, InverseMasses) > Stiff;
        stiffness = system.Product is null && rounding.Contrast > VeryStiff ? InDifferences(system) ?? a : a;
        IsInDifferences = stiffness is DifferenceMatrix;
        MayHideNullVectors = system.Mesh is null && system.Graph is null && !IsInDifferences;
    }

    public int Rows { get; }

    /// <summary>The number of known null vectors.</summary>
    public int NullVectors => projection?.Count ?? 0;

    /// <summary>The dimension of their complement.</summary>
    public int Dimension => Rows - NullVectors;

    /// <summary>False if M is the identity.</summary>
    public bool HasMass => mass is not null;

    /// <summary>The factor by which A exceeds the system's matrix.</summary>
    public double StiffnessScale { get; }

    /// <summary>The factor by which M exceeds the user's mass matrix.</summary>
    public double MassScale { get; }

    /// <summary>The weighted ℓ1 diagonal of A, which says how much each row of a product is rounded.</summary>
    public double[] RowSizes { get; }

    /// <summary>The reciprocals of M's diagonal.</summary>
    public double[] InverseMasses { get; }

    /// <summary>Whether some rows are far stiffer than others, for their mass.</summary>
    public bool HasStiffRows { get; }

    /// <summary>Whether A is multiplied in differences, so that large entries do not cancel in xᵀAx.</summary>
    public bool IsInDifferences { get; }

    /// <summary>Whether A may have more null vectors than are known. A mesh or a graph tells all of its own.</summary>
    public bool MayHideNullVectors { get; }

    /// <summary>Whether only rounding can make A look indefinite.</summary>
    public bool IsSemidefinite => rounding.IsSemidefinite();

    public static void RequireModes(int count, int unknowns, int nullVectors)
    {
        if (count > unknowns - nullVectors)
        {
            string less = nullVectors == 0 ? "" : Invariant($", less {nullVectors} for the null vectors left out");
            throw new CoarsenException(
                Invariant($"The number of eigenmodes is {count}, but the problem has only {unknowns - nullVectors}: ")
                + Invariant($"one to each of its {unknowns} unknowns{less}. Ask for fewer."));
        }
    }

    /// <summary>An eigenvalue in the user's units.</summary>
    public double Unscaled(double value) => Math.ScaleB(value, Math.ILogB(MassScale) - Math.ILogB(StiffnessScale));

    /// <summary>Writes AX to the first panels of the room, and returns those.</summary>
    public ReadOnlySpan<VectorPanel> Stiffness(ReadOnlySpan<VectorPanel> x, ReadOnlySpan<VectorPanel> room) =>
        Multiply(stiffness, StiffnessScale, x, room);

    /// <summary>MX, which is X itself if M is the identity, and otherwise lies in the room.</summary>
    public ReadOnlySpan<VectorPanel> Mass(ReadOnlySpan<VectorPanel> x, ReadOnlySpan<VectorPanel> room) =>
        mass is null ? x : Multiply(mass, MassScale, x, room);

    /// <summary>Makes the vectors M-orthogonal to the known null vectors.</summary>
    public void Project(ReadOnlySpan<VectorPanel> x)
    {
        foreach (VectorPanel panel in x)
        {
            projection?.Project(panel.Span);
        }
    }

    private static ReadOnlySpan<VectorPanel> Multiply(
        MatrixOperator<double> matrix, double scale, ReadOnlySpan<VectorPanel> x, ReadOnlySpan<VectorPanel> room)
    {
        for (int panel = 0; panel < x.Length; panel++)
        {
            matrix.Pass(scale, x[panel].Span, new Update<double>(room[panel].Span));
        }

        return room[..x.Length];
    }

    /// <summary>The matrix of a diffusion or a network in differences; null for any other.</summary>
    /// <remarks>Rounding harms xᵀAx at a lower contrast than it harms a solve.</remarks>
    private static DifferenceMatrix? InDifferences(LinearSystem system)
    {
        CsrMatrix a = system.Matrix;
        if (system.Diffusion is null && !RowSums.AreLaplacian(a, a.RowCount))
        {
            return null;
        }

        bool[]? floats = system.NullSpace?.Mark(a.RowCount);
        double SumOf(int row)
        {
            ReadOnlySpan<double> values = a.ValuesOf(row);
            double sum = RowSums.Of(values).Sum, noise = values.Length * RoundingModel.Epsilon * RowSums.Size(values);
            return floats?[row] == true || Math.Abs(sum) <= noise ? 0 : sum;
        }

        return new(a, system.Grounding ?? [.. Enumerable.Range(0, a.RowCount).Select(SumOf)]);
    }

    /// <summary>The largest ratio between two rows' dᵢ/mᵢᵢ. Empty rows do not count.</summary>
    [MethodImpl(Jit.Hot)]
    private static double Contrast(double[] sizes, double[] inverseMasses)
    {
        (double lowest, double highest) = (double.PositiveInfinity, 0);
        for (int row = 0; row < sizes.Length; row++)
        {
            double ratio = sizes[row] * inverseMasses[row];
            (lowest, highest) = (ratio > 0 ? Math.Min(lowest, ratio) : lowest, Math.Max(highest, ratio));
        }

        return highest / lowest;
    }

    /// <summary>Scales a diagonal of extreme size to about 1, and returns the factor.</summary>
    private static double Normalize(double[] diagonal)
    {
        double factor = RowSpace.Local.Normalizer(diagonal);
        if (factor is > 1 / Moderate and < Moderate)
        {
            return 1;
        }

        KrylovKernels.Scale([factor], diagonal, diagonal);
        return factor;
    }
}

using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>The matrices of a time step, in the internal order of the steady system.</summary>
internal sealed class StepMatrices
{
    public StepMatrices(LinearSystem steady, Transient transient)
    {
        long started = Stopwatch.GetTimestamp();
        using IDisposable? step = Setup.Begin(SetupStep.Assembly);
        int[] rows = steady.GetUnknownRows();
        ElementSet? elements = steady.Diffusion is null ? null : new CapacityElements(steady.Mesh!, transient);
        CsrMatrix given = elements is not null ? OverAllRows(elements) : OwnMass(steady, transient);
        CsrMatrix mass = given.RowCount == rows.Length ? given : Submatrices.Principal(given, rows);
        Mass = steady.Order is null ? mass : Submatrices.Principal(mass, steady.Order);
        bool valuesMove = elements is null ? transient.Load is not null : transient.Dirichlet.Count > 0;
        if (valuesMove && given.RowCount != rows.Length)
        {
            MassCoupling = Coupling(steady, given, row => steady.Numbering.UnknownOf[row] < 0);
        }

        if (!steady.HasEntries)
        {
            Shifted = LinearSystem.Of(new MatrixFree(new ShiftedProduct(steady.Product!, transient.Shift, Mass)));
            return;
        }

        CsrMatrix sum = SparseProducts.Add(1, steady.GetMatrix(), transient.Shift, mass);
        if (sum.Values.ContainsAnyExceptInRange(double.MinValue, double.MaxValue))
        {
            throw Require.Error($"The time step {transient.TimeStep} is so short that M/Δt overflows. Rescale time.");
        }

        var numbering = new Numbering(steady.Size, rows.Length == steady.Size ? null : rows);
        var draft = new SystemDraft(sum, numbering)
        {
            Mesh = steady.Mesh,
            Elements = elements is not null && steady.Elements is MaterialElements stiffness
                ? new ShiftedElements(stiffness, transient.Shift, elements)
                : null,
        };
        Shifted = new LinearSystem(draft, steady.Options with { ExactEntries = true }, started, like: steady);
        if (Shifted.NullSpace is { Members.Count: > 0 } floating)
        {
            throw new CoarsenException(
                Invariant($"The time step {transient.TimeStep} is so long that M/Δt is lost in the rounding of K, and ")
                + $"nothing is fixed in the part that holds {steady.NameOf(floating.Members[0][0])}. "
                + "Take a shorter step, or solve the steady problem.");
        }
    }

    /// <summary>The system of K + σM, which every step solves.</summary>
    public LinearSystem Shifted { get; }

    public CsrMatrix Mass { get; }

    /// <summary>M from the fixed rows to the unknowns, if the fixed values may change; otherwise null.</summary>
    public CsrMatrix? MassCoupling { get; }

    /// <summary>The sum of element matrices, with no row left out.</summary>
    public static CsrMatrix OverAllRows(ElementSet elements) =>
        new Assembler(elements, Arrays.Identity(elements.RowCount), elements.RowCount, null).Matrix;

    /// <summary>The unknowns' rows of a matrix over all rows, with its entries in the chosen columns alone.</summary>
    public static CsrMatrix Coupling(LinearSystem system, CsrMatrix whole, Func<int, bool> isChosen)
    {
        int[] columns = [.. Enumerable.Range(0, system.Size).Select(row => isChosen(row) ? row : -1)];
        return Submatrices.Select(whole, system.Numbering.Inputs(), columns, columns.Length);
    }

    /// <summary>The user's matrix, lumped on request, or the identity. It is in the input's order.</summary>
    private static CsrMatrix OwnMass(LinearSystem system, Transient transient)
    {
        if (transient.Mass is not { } mass)
        {
            return Diagonals.ToMatrix(Arrays.Filled(system.Unknowns, 1.0));
        }

        if (transient.LumpedMass && mass.RowCount == mass.ColumnCount)
        {
            double[] sums = new double[mass.RowCount];
            mass.Unsliced.Apply(Arrays.Filled(sums.Length, 1.0), sums);
            mass = Diagonals.ToMatrix(sums);
        }

        // It must pass the same checks as the mass matrix of an eigenproblem.
        MassMatrix.Of(system, new EigenOptions { Mass = mass });
        return mass;
    }

    /// <summary>K + σM for a K that is known only by its product.</summary>
    private sealed class ShiftedProduct(Operator<double> stiffness, double shift, CsrMatrix mass)
        : Operator<double>(mass.RowCount, mass.RowCount)
    {
        public override void Apply(ReadOnlySpan<double> x, Span<double> y)
        {
            stiffness.Apply(x, y);
            mass.Operator.Pass(shift, x, new Update<double>(y) { First = new(1, y) });
        }
    }
}

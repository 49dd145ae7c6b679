using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>A supernodal LDLᵀ factorisation without pivoting. As an operator it is the matrix's inverse.</summary>
/// <remarks>
/// CSparse supplies the ordering. Its own Cholesky refuses semidefinite coarse matrices, gives no inertia, and keeps
/// one work vector to a factor, so that two solves cannot share it.
/// </remarks>
internal sealed class LdlFactor : SingleVectorOperator
{
    // A pivot that has cancelled to this fraction of its diagonal entry is rounding noise.
    private const double Noise = 1e-14;
    private const int ParallelHeight = 256;
    private const double WorkPerReport = 1e6;

    private readonly Supernodes structure;
    private readonly double[] values;

    /// <summary>Factors A + diag(shift). A pivot that is zero to rounding is dropped: its unknown is solved as 0.</summary>
    public LdlFactor(CsrMatrix a, Supernodes structure, ReadOnlySpan<double> shift = default)
        : base(a.RowCount)
    {
        this.structure = structure;
        using IDisposable? step = Setup.Begin(SetupStep.Factorisation, structure.PanelWork);
        values = Arrays.Filled(checked((int)structure.Entries + PanelKernels.Slack), 0.0);
        using Rented<int> panelOf = Pool.Rent<int>(Rows), places = Pool.Rent<int>(Rows);
        using var noise = Pool.Rent<double>(Rows);
        Scatter(a, shift, panelOf.Span, places.Span, noise.Span);
        double unreported = 0;
        foreach (Panel panel in structure.Panels)
        {
            FactorPanel(panel, noise.Span);
            UpdateAncestors(panel, panelOf.Span, places.Span);
            for (int c = 0; c < panel.Width; c++)
            {
                ref double pivot = ref values[panel.Origin(c) + c];
                pivot = pivot == 0 ? 0 : 1 / pivot;
            }

            unreported += panel.Work;
            if (unreported > WorkPerReport)
            {
                Setup.Advance(SetupStep.Factorisation, unreported);
                unreported = 0;
            }
        }

        Setup.Advance(SetupStep.Factorisation, unreported);
    }

    /// <summary>By Sylvester's law of inertia, the number of negative eigenvalues.</summary>
    public int NegativePivots { get; private set; }

    public int DroppedPivots { get; private set; }

    /// <summary>The columns of L one after another, each with the entry of D⁻¹ in place of its leading 1.</summary>
    public ReadOnlySpan<double> Values => values.AsSpan(0, (int)structure.Entries);

    /// <summary>As the other overload, but first refuses a factor that would outgrow the memory.</summary>
    public static LdlFactor? OfSemidefinite(CsrMatrix a, string what, string remedy)
    {
        FactorSample.RequireRoom([a], $"{what}, even by a low estimate,", remedy);
        var structure = new Supernodes(a);
        Arrays.RequireRoom(structure.Entries, sizeof(double), what, remedy);
        return OfSemidefinite(a, structure);
    }

    /// <summary>The inverse of a positive semidefinite matrix, or null if it is indefinite beyond rounding.</summary>
    public static LdlFactor? OfSemidefinite(CsrMatrix a, Supernodes structure)
    {
        var factor = new LdlFactor(a, structure);
        if (factor.NegativePivots == 0)
        {
            return factor;
        }

        // Nearly dependent coarse vectors leave pivots that rounding makes negative; a slight shift tells those apart.
        double[] shift = Diagonals.Of(a);
        TensorPrimitives.Multiply(shift, 1e-11, shift);
        factor = new LdlFactor(a, structure, shift);
        return factor.NegativePivots == 0 ? factor : null;
    }

    [MethodImpl(Jit.Hot)]
    protected override void ApplyOne(ReadOnlySpan<double> x, Span<double> y)
    {
        using var rented = Pool.Rent<double>(Rows + structure.TallestPanel + PanelKernels.Slack);
        Span<double> work = rented.Span;
        int[] order = structure.Order;
        for (int j = 0; j < order.Length; j++)
        {
            work[j] = x[order[j]];
        }

        PanelKernels.Solve(structure, values, work[..Rows], work[Rows..]);
        for (int j = 0; j < order.Length; j++)
        {
            y[order[j]] = work[j];
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Scatter(CsrMatrix a, ReadOnlySpan<double> shift, Span<int> panelOf, Span<int> places, Span<double> noise)
    {
        for (int index = 0; index < structure.Panels.Length; index++)
        {
            Panel panel = structure.Panels[index];
            for (int i = 0; i < panel.Height; i++)
            {
                places[structure.Rows[panel.RowStart + i]] = i;
            }

            for (int c = 0; c < panel.Width; c++)
            {
                int j = panel.First + c, row = structure.Order[j], origin = panel.Origin(c);
                for (int k = a.Starts[row]; k < a.Starts[row + 1]; k++)
                {
                    int i = structure.Position[a.Indices[k]];
                    if (i >= j)
                    {
                        values[origin + places[i]] = a.Entries[k];
                    }
                }

                values[origin + c] += shift.IsEmpty ? 0 : shift[row];
                noise[j] = Noise * Math.Abs(values[origin + c]);
                panelOf[j] = index;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FactorPanel(Panel panel, ReadOnlySpan<double> noise)
    {
        for (int c = 0; c < panel.Width; c++)
        {
            Span<double> column = values.AsSpan(panel.Origin(c) + c, panel.Height - c);
            double pivot = column[0];
            if (!(Math.Abs(pivot) > noise[panel.First + c]))
            {
                column.Clear();
                DroppedPivots++;
                continue;
            }

            NegativePivots += pivot < 0 ? 1 : 0;
            for (int later = c + 1; later < panel.Width; later++)
            {
                DenseVectors.AddScaled(-column[later - c] / pivot, column[(later - c)..], values.AsSpan(panel.Origin(later) + later));
            }

            double inverse = 1 / pivot;
            foreach (ref double entry in column[1..])
            {
                entry *= inverse;
            }
        }
    }

    /// <summary>Each ancestor's update is a task of its own, and they touch different columns.</summary>
    [MethodImpl(Jit.Hot)]
    private void UpdateAncestors(Panel panel, ReadOnlySpan<int> panelOf, Span<int> places)
    {
        if (panel.Height < ParallelHeight)
        {
            new AncestorUpdates(this, panel, panelOf).Run(panel.Width, panel.Height, places);
        }
        else
        {
            Loop.Run(panel.Height - panel.Width, Supernodes.WidestPanel, new AncestorUpdates(this, panel, panelOf));
        }
    }

    private readonly ref struct AncestorUpdates(LdlFactor factor, Panel source, ReadOnlySpan<int> panelOf) : IRangeJob
    {
        private readonly ReadOnlySpan<int> panelOf = panelOf;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            using var places = Pool.Rent<int>(source.Height);
            Run(source.Width + start, source.Width + end, places.Span);
            return 0;
        }

        /// <summary>Updates the columns that are the source's rows from start to end.</summary>
        [MethodImpl(Jit.Hot)]
        public void Run(int start, int end, Span<int> places)
        {
            ReadOnlySpan<int> rows = factor.structure.Rows.AsSpan(source.RowStart, source.Height);
            for (int first = start, next; first < end; first = next)
            {
                Panel target = factor.structure.Panels[panelOf[rows[first]]];
                for (next = first + 1; next < end && rows[next] < target.First + target.Width; next++)
                {
                }

                ReadOnlySpan<int> targetRows = factor.structure.Rows.AsSpan(target.RowStart, target.Height);
                for (int i = first, place = rows[first] - target.First; i < rows.Length; i++, place++)
                {
                    if (targetRows[place] != rows[i])
                    {
                        place += targetRows[place..].IndexOf(rows[i]);
                    }

                    places[i - first] = place;
                }

                PanelKernels.Eliminate(factor.values, source, first, next, target, places);
            }
        }
    }
}

namespace Coarsen.Core;

/// <summary>Knyazev's locally optimal block preconditioned conjugate gradients, for the lowest eigenpairs.</summary>
internal sealed class Lobpcg : IDisposable
{
    // Each null vector that only the iteration finds takes a column of the block.
    private const int MostNullVectors = 200;

    private readonly Pencil pencil;
    private readonly Operator<double> inverse;
    private readonly int count;
    private readonly EigenOptions options;
    private readonly PanelSolver solver;
    private SearchBasis basis;

    public Lobpcg(Pencil pencil, SolveDriver driver, int count, EigenOptions options)
    {
        Pencil.RequireModes(count, pencil.Rows, pencil.NullVectors);
        (this.pencil, this.count, this.options) = (pencil, count, options);
        (inverse, solver) = (driver.Moderated.Operator, new(driver, pencil, options));
        basis = new(pencil, WidthFor(count));
        Test = new(pencil, count, basis.Width, options.Tolerance);
    }

    public EigenTest Test { get; private set; }

    /// <summary>The largest relative residual at the start and after each iteration.</summary>
    public List<double> History { get; } = [];

    public SolveStatus Run()
    {
        basis.Start(solver, null);
        for (int iteration = 0; ; iteration++)
        {
            Measure(iteration);
            History.Add(Test.Largest);
            if (iteration > 0)
            {
                options.Callback?.Invoke(iteration, History[^1]);
            }

            SolveStatus? status = options.Cancellation.IsCancellationRequested ? SolveStatus.Cancelled
                : Test.HasFinished ? Verdict()
                : iteration >= options.MaxIterations ? SolveStatus.IterationLimit
                : basis.Step(inverse, Test.ActivePanels()) ? null
                : SolveStatus.Diverged;
            if (status is not null)
            {
                return status.Value;
            }
        }
    }

    /// <summary>A Ritz vector over the unknowns, in the internal order.</summary>
    public double[] Vector(int column) => basis.Vector(column);

    public void Dispose() => basis.Dispose();

    /// <summary>The status once every pair has met its tolerance or stopped improving.</summary>
    private SolveStatus Verdict()
    {
        foreach (IGrouping<int, int> panel in Test.Unproven().GroupBy(column => column / VectorPanel.Width))
        {
            // The solve must resolve a part of the residual that is as small as the tolerance, beside its rounding.
            double tolerance = Math.Clamp(options.Tolerance / panel.Max(Test.RelativeResidual), 1e-10, 1e-4);
            double[] energies = solver.Energies(basis.Residuals[panel.Key], tolerance, History.Count);
            foreach (int column in panel)
            {
                Test.NoteEnergy(column, energies[column % VectorPanel.Width]);
            }
        }

        return options.Cancellation.IsCancellationRequested ? SolveStatus.Cancelled
            : !Test.AcceptsAll ? SolveStatus.Stagnated
            : solver.IsStartDoubtful ? SolveStatus.IterationLimit
            : SolveStatus.Converged;
    }

    /// <summary>The pairs and their guards in full panels, or the whole space if [X P W] would nearly fill it.</summary>
    private int WidthFor(int pairs)
    {
        long width = (long)VectorPanel.Width * VectorPanel.CountFor(pairs + Math.Max(2, pairs / 8));
        return 4 * width < pencil.Dimension ? (int)width : pencil.Dimension;
    }

    /// <summary>Measures the pairs, and widens the block if null vectors have taken the places of its guards.</summary>
    private void Measure(int iteration)
    {
        while (true)
        {
            basis.Measure(Test.Pairs);
            Test.Observe(iteration);
            int found = Test.NullVectors;
            Pencil.RequireModes(count, pencil.Rows, pencil.NullVectors + found);
            if (WidthFor(count + found) <= basis.Width)
            {
                return;
            }

            if (found > MostNullVectors)
            {
                throw new CoarsenException(
                    Invariant($"The matrix has more than {MostNullVectors} null vectors that its row sums and its ")
                    + "near-nullspace do not show. Give it as a graph or an assembled Laplacian, or add a multiple of "
                    + "the mass matrix to it.");
            }

            var wider = new SearchBasis(pencil, WidthFor(count + found + (found / 2)));
            using SearchBasis narrower = basis;
            basis = wider;
            basis.Start(solver, narrower);
            Test = new(pencil, count, basis.Width, options.Tolerance);
        }
    }
}

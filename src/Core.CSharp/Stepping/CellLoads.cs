namespace Coarsen.Core;

/// <summary>The load ∫ f(t) φᵢ over elements or boundary faces, by the quadrature of the steady assembly.</summary>
/// <remarks>
/// Each cell writes the shares of its corners, and each unknown then sums its shares in their order. So both passes are
/// parallel, and give the same bits on any number of threads.
/// </remarks>
internal sealed class CellLoads
{
    private readonly Mesh mesh;
    private readonly IndexLists cells;
    private readonly Func<double, Point, double> function;
    private readonly Func<bool, int, CellRule> rule;
    private readonly string name;
    private readonly int[] nodeOfUnknown;
    private readonly IndexLists sharesOfNodes;

    // These two are null for faces.
    private readonly DiffusionElements? elements;
    private readonly double[]? measures;

    /// <param name="system">A system on a mesh.</param>
    /// <param name="faces">The faces, or null for all elements.</param>
    /// <param name="rule">Chooses the quadrature for a cell that is a volume or not, by its corners.</param>
    /// <param name="function">The source or the flux.</param>
    /// <param name="name">What a message calls it.</param>
    public CellLoads(
        LinearSystem system,
        IndexLists? faces,
        Func<bool, int, CellRule> rule,
        Func<double, Point, double> function,
        string name)
    {
        (mesh, this.rule, this.function, this.name) = (system.Mesh!, rule, function, name);
        (cells, nodeOfUnknown) = (faces ?? mesh.Elements, system.Numbering.Inputs());
        sharesOfNodes = IndexLists.Group(cells.Items, mesh.NodeCount);
        if (faces is null)
        {
            elements = new DiffusionElements(mesh, new CoefficientValues([1], null), null);
            measures = Measures(elements);
        }
    }

    /// <summary>The state of one run, which holds the time that its function is called with.</summary>
    public Evaluator NewEvaluator() => new(this);

    private static double[] Measures(ElementSet elements)
    {
        double[] measures = Arrays.Uninitialized<double>(elements.Count);
        Loop.Ranges(elements.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            Span<double> matrix = stackalloc double[64], load = stackalloc double[8];
            for (int element = start; element < end; element++)
            {
                int corners = elements.Rows[element].Length;
                elements.Compute(element, matrix, load[..corners]);
                measures[element] = corners * load[0];
            }
        });
        return measures;
    }

    [MethodImpl(Jit.Hot)]
    private void Integrate(int cell, Func<Point, double> f, Span<double> shares)
    {
        ReadOnlySpan<int> corners = cells[cell];
        if (elements is not null && corners.Length == mesh.Dimension + 1)
        {
            elements.SimplexLoad(corners, measures![cell], f, shares);
            return;
        }

        shares.Clear();
        bool isVolume = elements is not null && mesh.Dimension == 3;
        new CellQuadrature(mesh.Positions, corners, rule(isVolume, corners.Length)).AddLoad(f, name, shares);
    }

    internal sealed class Evaluator
    {
        private readonly CellLoads loads;
        private readonly Func<Point, double> now;
        private double time;

        public Evaluator(CellLoads loads) => (this.loads, now) = (loads, point => loads.function(time, point));

        /// <summary>Adds the load at a time to a vector over the unknowns.</summary>
        public void AddTo(double at, Span<double> load)
        {
            time = at;
            using var shares = Pool.Rent<double>(loads.cells.Items.Length);
            Loop.Run(loads.cells.Count, Loop.Grain / 4, new ShareJob(loads, now, shares.Span));
            Loop.Run(load.Length, Loop.Grain, new SumJob(loads, shares.Span, load));
        }
    }

    private readonly ref struct ShareJob(CellLoads loads, Func<Point, double> f, Span<double> shares) : IRangeJob
    {
        private readonly Span<double> shares = shares;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            int[] starts = loads.cells.Starts;
            for (int cell = start; cell < end; cell++)
            {
                loads.Integrate(cell, f, shares[starts[cell]..starts[cell + 1]]);
            }

            return 0;
        }
    }

    private readonly ref struct SumJob(CellLoads loads, ReadOnlySpan<double> shares, Span<double> load) : IRangeJob
    {
        private readonly ReadOnlySpan<double> shares = shares;
        private readonly Span<double> load = load;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            for (int unknown = start; unknown < end; unknown++)
            {
                double sum = load[unknown];
                foreach (int place in loads.sharesOfNodes[loads.nodeOfUnknown[unknown]])
                {
                    sum += shares[place];
                }

                load[unknown] = sum;
            }

            return 0;
        }
    }
}

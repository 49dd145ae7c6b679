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
    private readonly double[]? cornerMeasures;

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
            cornerMeasures = CornerMeasures(elements);
        }
    }

    /// <summary>The state of one run, which holds the time that its function is called with.</summary>
    public Evaluator NewEvaluator() => new(this);

    /// <summary>The share of a simplex's measure that each of its corners has.</summary>
    private static double[] CornerMeasures(ElementSet elements)
    {
        double[] measures = Arrays.Uninitialized<double>(elements.Count);
        Loop.Ranges(elements.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            Span<double> matrix = stackalloc double[64], load = stackalloc double[8];
            for (int element = start; element < end; element++)
            {
                int corners = elements.Rows[element].Length;
                elements.Compute(element, matrix, load[..corners]);
                measures[element] = load[0];
            }
        });
        return measures;
    }

    /// <summary>Writes the shares of a range of cells. The function of a point is that of this time.</summary>
    /// <remarks>
    /// A simplex has the rule of <see cref="DiffusionElements.SimplexLoad"/>, with its constants and its check taken
    /// out of the loop, since a source that depends on time can cost more than the solve.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    private void Integrate(int start, int end, double time, Func<Point, double> now, Span<double> allShares)
    {
        ReadOnlySpan<Point> points = mesh.Positions;
        (int[] starts, int[] nodes, Func<double, Point, double> f) = (cells.Starts, cells.Items, function);
        int simplex = cornerMeasures is null ? 0 : mesh.Dimension + 1;
        double far = (1 - (1 / Math.Sqrt(simplex + 1))) / simplex, extra = 1 - (simplex * far);
        for (int cell = start; cell < end; cell++)
        {
            ReadOnlySpan<int> corners = nodes.AsSpan(starts[cell], starts[cell + 1] - starts[cell]);
            Span<double> shares = allShares.Slice(starts[cell], corners.Length);
            double total = double.NaN;
            if (corners.Length == simplex)
            {
                double x = 0, y = 0, z = 0;
                foreach (int node in corners)
                {
                    (x, y, z) = (x + points[node].X, y + points[node].Y, z + points[node].Z);
                }

                (x, y, z, total) = (far * x, far * y, far * z, 0);
                for (int i = 0; i < shares.Length; i++)
                {
                    ref readonly Point p = ref points[corners[i]];
                    total += shares[i] = f(time, new(x + (extra * p.X), y + (extra * p.Y), z + (extra * p.Z)));
                }

                double measure = cornerMeasures![cell];
                foreach (ref double share in shares)
                {
                    share = measure * ((far * total) + (extra * share));
                }
            }

            if (!double.IsFinite(total))
            {
                IntegrateChecked(cell, corners.Length == simplex, now, shares);
            }
        }
    }

    /// <summary>The way of the steady assembly, which takes any cell and names a value that is not finite.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private void IntegrateChecked(int cell, bool isSimplex, Func<Point, double> f, Span<double> shares)
    {
        ReadOnlySpan<int> corners = cells[cell];
        if (isSimplex)
        {
            elements!.SimplexLoad(corners, corners.Length * cornerMeasures![cell], f, shares);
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
            Loop.Run(loads.cells.Count, Loop.Grain / 4, new ShareJob(loads, at, now, shares.Span));
            Loop.Run(load.Length, Loop.Grain, new SumJob(loads, shares.Span, load));
        }
    }

    private readonly ref struct ShareJob(CellLoads loads, double time, Func<Point, double> now, Span<double> shares)
        : IRangeJob
    {
        private readonly Span<double> shares = shares;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            loads.Integrate(start, end, time, now, shares);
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
            (IndexLists places, int[] nodes) = (loads.sharesOfNodes, loads.nodeOfUnknown);
            for (int unknown = start; unknown < end; unknown++)
            {
                double sum = load[unknown];
                foreach (int place in places[nodes[unknown]])
                {
                    sum += shares[place];
                }

                load[unknown] = sum;
            }

            return 0;
        }
    }
}

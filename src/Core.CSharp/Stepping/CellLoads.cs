namespace Coarsen.Core;

/// <summary>The load ∫ f(t) φᵢ over elements or boundary faces, by the quadrature of the steady assembly.</summary>
/// <remarks>
/// Each batch of cells sums its load in slots of its own, one to each node that it touches. Each unknown then sums its
/// slots in their order. So both passes are parallel, and give the same bits on any number of threads.
/// </remarks>
internal sealed class CellLoads
{
    private const int Batch = Loop.Grain;
    private const int MostCorners = 8;

    // The quadrature points of this many simplices are made before the function is called at them.
    private const int Tile = 64;

    private readonly Mesh mesh;
    private readonly IndexLists cells;
    private readonly Func<double, Point, double> function;
    private readonly Func<bool, int, CellRule> rule;
    private readonly string name;
    private readonly int[] nodeOfUnknown;
    private readonly int[] slotOfCorner;
    private readonly int[] nodeOfSlot;
    private readonly int[] firstSlots;
    private readonly IndexLists slotsOfNodes;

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
        (slotOfCorner, nodeOfSlot, firstSlots) = Slots(cells, mesh.NodeCount);
        slotsOfNodes = IndexLists.Group(nodeOfSlot, mesh.NodeCount);
        if (faces is null)
        {
            elements = new DiffusionElements(mesh, new CoefficientValues([1], null), null);
            cornerMeasures = CornerMeasures(elements);
        }
    }

    /// <summary>The state of one run, which holds the time that its function is called with.</summary>
    public Evaluator NewEvaluator() => new(this);

    [MethodImpl(Jit.Hot)]
    private static (int[] OfCorner, int[] Nodes, int[] Firsts) Slots(IndexLists cells, int nodeCount)
    {
        int[] slots = Arrays.Uninitialized<int>(cells.Items.Length), latest = Arrays.Filled(nodeCount, -1);
        int[] firsts = new int[Loop.Chunks(cells.Count, Batch) + 1];
        List<int> nodes = new(nodeCount);
        for (int batch = 0, corner = 0; batch + 1 < firsts.Length; firsts[++batch] = nodes.Count)
        {
            for (int end = cells.Starts[Math.Min(cells.Count, (batch + 1) * Batch)]; corner < end; corner++)
            {
                int node = cells.Items[corner];
                if (latest[node] < firsts[batch])
                {
                    latest[node] = nodes.Count;
                    nodes.Add(node);
                }

                slots[corner] = latest[node];
            }
        }

        return (slots, [.. nodes], firsts);
    }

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

    /// <summary>Writes the slots of a batch of cells. The function of a point is that of this time.</summary>
    [MethodImpl(Jit.Hot)]
    private void Integrate(int start, int end, double time, Func<Point, double> now, Span<double> sums)
    {
        int simplex = elements is null ? 0 : mesh.Dimension + 1;
        sums[firstSlots[start / Batch]..firstSlots[(start / Batch) + 1]].Clear();
        for (int cell = start, next; cell < end; cell = next)
        {
            next = cell;
            while (next < Math.Min(end, cell + Tile) && cells.Starts[next + 1] - cells.Starts[next] == simplex)
            {
                next++;
            }

            if (next == cell || !TileOf(cell, next).TryAddLoad(function, time, sums))
            {
                for (next = Math.Max(next, cell + 1); cell < next; cell++)
                {
                    IntegrateChecked(cell, now, sums);
                }
            }
        }
    }

    private SimplexTile TileOf(int start, int end) => new(
        mesh.Positions,
        nodeOfSlot,
        slotOfCorner.AsSpan(cells.Starts[start]..cells.Starts[end]),
        cornerMeasures.AsSpan(start..end));

    /// <summary>The way of the steady assembly, which takes any cell and names a value that is not finite.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private void IntegrateChecked(int cell, Func<Point, double> f, Span<double> sums)
    {
        ReadOnlySpan<int> corners = cells[cell];
        Span<double> shares = stackalloc double[MostCorners];
        shares = shares[..corners.Length];
        shares.Clear();
        if (elements is not null && corners.Length == mesh.Dimension + 1)
        {
            elements.SimplexLoad(corners, corners.Length * cornerMeasures![cell], f, shares);
        }
        else
        {
            bool isVolume = elements is not null && mesh.Dimension == 3;
            new CellQuadrature(mesh.Positions, corners, rule(isVolume, corners.Length)).AddLoad(f, name, shares);
        }

        for (int corner = 0; corner < shares.Length; corner++)
        {
            sums[slotOfCorner[cells.Starts[cell] + corner]] += shares[corner];
        }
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
            using var shares = Pool.Rent<double>(loads.nodeOfSlot.Length);
            Loop.Run(loads.cells.Count, Batch, new ShareJob(loads, at, now, shares.Span));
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
            (IndexLists places, int[] nodes) = (loads.slotsOfNodes, loads.nodeOfUnknown);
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

namespace Coarsen.Core;

/// <summary>The spectral tentative prolongator of Hu, Vassilevski and Xu: local eigenvectors in place of constants.</summary>
internal sealed class SpectralTentative(LocalProblems problems, int[] firstColumn, SpectralTentative.Rules rules) : Tentative
{
    private const int Samples = 4;

    // Above this ratio, a node that stays with a poor owner can cost more than the smoothing makes up for.
    private const double HarmfulRatio = 1000;

    // The operations that a coarse level's eigenproblems may always take: about half a second, or a few times the finest level's.
    private const double SmallWork = 2e9;
    private const double WorkPerUnknown = 1e5;

    public int AgglomerateCount => problems.Count;

    public static Timed<(SpectralTentative Space, string[] Notices)> Create(Aggregates aggregates, double theta, SpectralOptions options)
    {
        LinearSystem system = aggregates.System;
        Timed<int[]> parts = aggregates.OfElements ?? aggregates.OfRows;
        Timed<(SpectralTentative, string[])> made = Timed.Run(() =>
        {
            var groups = IndexLists.Group(parts.Value, Labels.Count(parts.Value));
            int blockSize = system.Options.BlockSize;
            LocalProblems problems = system.Elements is { } elements
                ? new ElementProblems(elements, system.Numbering.UnknownOf, groups)
                : new MatrixProblems(system.Pinned, groups, blockSize > 1 ? system.Numbering.Inputs() : null, blockSize);
            (int[] labels, string[] notices) = system.Elements is null ? (parts.Value, []) : RowLabels(aggregates, groups, options);
            var rules = new Rules(theta, options, system.Options.NearNullspace.Count > 0, Math.Max(SmallWork, WorkPerUnknown * system.Unknowns));
            return (Create(system.Pinned, problems, labels, system.NearNullspace, rules, aggregates.NumberOf), notices);
        });
        return made with { Time = parts.Time + made.Time };
    }

    /// <summary>Each agglomerate becomes an element, with the matrix P̂ᵀA_T P̂ over the coarse rows that it touches.</summary>
    /// <remarks>Where the new eigenproblems would be dear, and dearer than a factor of the coarse matrix, the level is left as it is.</remarks>
    public override Tentative Next(CsrMatrix coarse, double ratio)
    {
        int[][] rows = new int[problems.Count][];
        double[][] matrices = new double[problems.Count][];
        Loop.Each(
            problems.Count,
            () => Tuple.Create(problems.NewScratch(), Arrays.Filled(Prolongator.ColumnCount, -1)),
            (agglomerate, scratch) => (rows[agglomerate], matrices[agglomerate]) = CoarseElement(problems.Build(agglomerate, scratch.Item1), scratch.Item2));
        var elements = new StoredElements(IndexLists.Join(rows), Prolongator.ColumnCount, matrices, 1);
        int count = Fewer(elements.Count, ratio);
        int[] parts = GraphPartitioner.Partition(MeshGraphs.Dual(elements.Rows, elements.RowCount, 1), count), identity = Arrays.Identity(elements.RowCount);
        var groups = IndexLists.Group(parts, count);
        var next = new ElementProblems(elements, identity, groups);
        double[] work = new double[count];
        Loop.Each(count, next.NewScratch, (agglomerate, scratch) => work[agglomerate] = LocalBasis.Work(next.Build(agglomerate, scratch).Matrix, rules.Theta, rules.Options));
        if (work.Sum() > rules.Budget && work.Sum() > new Supernodes(coarse).Work)
        {
            return base.Next(coarse, ratio);
        }

        int[] labels = NodeOwners.Of(elements, identity, groups, Arrays.Gather(parts, Owners(firstColumn)), null).Labels;
        return Create(coarse, next, labels, CoarseNearNullspace, rules, agglomerate => agglomerate);
    }

    /// <summary>The user's numbers of the elements decide where a shared node goes, unless the options say otherwise.</summary>
    private static (int[] Labels, string[] Notices) RowLabels(Aggregates aggregates, IndexLists groups, SpectralOptions options)
    {
        (ElementSet elements, Numbering numbering) = (aggregates.System.Elements!, aggregates.System.Numbering);
        int[] lowest = Agglomeration.RowLabels(elements, numbering, aggregates.OfElements!.Value.Value);
        var owners = NodeOwners.Of(elements, numbering.UnknownOf, groups, lowest, aggregates.System.NearNullspace?.NodeOf);
        return options.StiffestOwner || !aggregates.HasUsersElements ? (owners.Labels, [])
            : owners.WorstRatio <= HarmfulRatio ? (lowest, [])
            : (lowest, [Invariant($"Shared nodes joined the lowest-numbered agglomerate, though at some of them another is over {HarmfulRatio} times stiffer. If the method is slow, give the spectral space the option StiffestOwner.")]);
    }

    private static SpectralTentative Create(CsrMatrix a, LocalProblems problems, int[] labels, NearNullspace? modes, Rules rules, Func<int, int> numberOf)
    {
        var aggregates = IndexLists.Group(labels, problems.Count);
        modes ??= NearNullspace.Constant(labels.Length);
        using IDisposable? step = Setup.Begin(SetupStep.Eigenproblems, aggregates.Items.Length);
        Screen(problems, aggregates, rules, numberOf);
        var bases = new LocalBasis[problems.Count];
        void Solve(int[] chosen) => Loop.Each(chosen.Length, NewScratch, (index, scratch) =>
        {
            int agglomerate = chosen[index];
            int[] rows = aggregates[agglomerate].ToArray(), placeOf = scratch.Item2;
            LocalProblem local = problems.Build(agglomerate, scratch.Item1);
            for (int i = 0; i < local.Unknowns.Length; i++)
            {
                placeOf[local.Unknowns[i]] = i;
            }

            try
            {
                double[] extra = rules.KeepsModes ? [.. Enumerable.Range(0, modes.Count).SelectMany(mode => rows.Select(row => modes[row][mode]))] : [];
                bases[agglomerate] = rows.Length == 0
                    ? new LocalBasis([], double.PositiveInfinity)
                    : LocalBasis.Of(local.Matrix, Arrays.Gather(placeOf, rows), extra, rules.Theta, rules.Options).Decoupled(Submatrices.Principal(a, rows, scratch.Item3));
            }
            catch (Exception fault) when (fault is CoarsenException or MathNet.Numerics.NonConvergenceException)
            {
                throw Failed(numberOf(agglomerate), local, fault);
            }

            Setup.Advance(SetupStep.Eigenproblems, rows.Length);
        });
        Tuple<int[], int[], int[]> NewScratch() =>
            Tuple.Create(problems.NewScratch(), new int[labels.Length], Arrays.Filled(labels.Length, -1));

        // A few agglomerates go first, so that a space that is too large in all is refused before the rest is solved.
        int samples = problems.Count >= 4 * Samples ? Samples : 0;
        int[] sample = [.. Enumerable.Range(0, samples).Select(k => (int)((k + 0.5) * problems.Count / samples))];
        Solve(sample);
        RequireRoomForAll(sample.Select(k => (aggregates[k].Length, bases[k].Columns.Length)), problems.Count);
        Solve([.. Enumerable.Range(0, problems.Count).Except(sample)]);

        (CsrMatrix prolongator, int[] firstColumn) = FromBlocks(labels.Length, aggregates, [.. bases.Select(basis => basis.Columns)]);
        (double Value, int Index) weakest = bases.Select((basis, index) => (basis.FirstRejected, index)).DefaultIfEmpty((double.PositiveInfinity, 0)).Min();
        return new SpectralTentative(problems, firstColumn, rules)
        {
            Prolongator = prolongator,
            AggregateOf = labels,
            CoarseNearNullspace = Restrict(modes, prolongator),
            Weakest = double.IsFinite(weakest.Value) ? (weakest.Value, numberOf(weakest.Index)) : null,
        };
    }

    /// <summary>Looks at the large agglomerates before any is solved, so that no refusal waits for a solve.</summary>
    private static void Screen(LocalProblems problems, IndexLists aggregates, Rules rules, Func<int, int> numberOf)
    {
        // An agglomerate holds its aggregate and the rim around it, which in a volume can be as many rows again.
        int[] large = [.. Enumerable.Range(0, problems.Count)
            .Where(agglomerate => 2 * aggregates[agglomerate].Length > LowModesLimits.LargestDense)];
        Loop.Each(large.Length, problems.NewScratch, (index, scratch) =>
        {
            LocalProblem local = problems.Sketch(large[index], scratch);
            try
            {
                LocalBasis.Screen(local.Matrix, rules.Theta, rules.Options);
            }
            catch (Exception fault) when (fault is CoarsenException or MathNet.Numerics.NonConvergenceException)
            {
                throw Failed(numberOf(large[index]), local, fault);
            }
        });
    }

    /// <summary>
    /// Refuses a space whose prolongator and coarse matrix would not fit, were all bases as small as these.
    /// </summary>
    private static void RequireRoomForAll(IEnumerable<(int Rows, int Entries)> sample, int agglomerates)
    {
        // A basis is stored in the prolongator and in its transpose, and has a dense block with at least one neighbour.
        double least = sample
            .Select(basis => (2.0 * basis.Entries) + Math.Pow(basis.Entries / Math.Max(1.0, basis.Rows), 2))
            .DefaultIfEmpty().Min();
        Arrays.RequireRoom(
            least * agglomerates / 3,
            3 * (sizeof(double) + sizeof(int)),
            "The spectral space and its coarse matrix",
            "Lower the threshold θ, or bound the vectors to an agglomerate.");
    }

    private static CoarsenException Failed(int agglomerate, LocalProblem local, Exception fault) => new(
        Invariant($"The local eigenproblem of agglomerate {agglomerate}, with {local.Unknowns.Length} unknowns, ")
        + $"failed. {fault.Message}",
        fault);

    /// <summary>P̂ᵀ times each mode: its coordinates, as P̂ is orthonormal.</summary>
    [MethodImpl(Jit.Hot)]
    private static NearNullspace Restrict(NearNullspace modes, CsrMatrix p)
    {
        double[] values = new double[p.ColumnCount * modes.Count];
        for (int row = 0; row < p.RowCount; row++)
        {
            for (int k = p.Starts[row]; k < p.Starts[row + 1]; k++)
            {
                DenseVectors.AddScaled(p.Entries[k], modes[row], values.AsSpan(p.Indices[k] * modes.Count));
            }
        }

        return new NearNullspace(modes.Count, values, null);
    }

    [MethodImpl(Jit.Hot)]
    private (int[] Rows, double[] Matrix) CoarseElement(LocalProblem local, int[] columnOf)
    {
        var touched = new List<int>();
        foreach (int row in local.Unknowns)
        {
            foreach (int column in Prolongator.ColumnsOf(row))
            {
                if (columnOf[column] < 0)
                {
                    columnOf[column] = touched.Count;
                    touched.Add(column);
                }
            }
        }

        int size = touched.Count;
        CsrMatrix p = Submatrices.Select(Prolongator, local.Unknowns, columnOf, size);
        touched.ForEach(column => columnOf[column] = -1);

        // A trace of the diagonal outweighs the rounding that could make the product indefinite.
        CsrMatrix product = SparseProducts.Add(1, local.Matrix, 1e-13, Diagonals.ToMatrix(Diagonals.Of(local.Matrix))).Galerkin(p);
        double[] matrix = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int k = product.Starts[i]; k < product.Starts[i + 1] && product.Indices[k] <= i; k++)
            {
                matrix[(i * size) + product.Indices[k]] = matrix[(product.Indices[k] * size) + i] = product.Entries[k];
            }
        }

        return ([.. touched], matrix);
    }

    /// <summary>What holds on every level. The budget is the operations that a coarse level's eigenproblems may take.</summary>
    internal sealed record Rules(double Theta, SpectralOptions Options, bool KeepsModes, double Budget);
}

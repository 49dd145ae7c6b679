namespace Coarsen.Core;

/// <summary>The spectral tentative prolongator of Hu, Vassilevski and Xu: local eigenvectors in place of constants.</summary>
internal sealed class SpectralTentative(LocalProblems problems, int[] firstColumn, double theta, SpectralOptions options, bool keepsModes) : Tentative
{
    /// <summary>The smallest rejected λ/λmax, whose reciprocal bounds the approximation constant, and its agglomerate.</summary>
    public (double Value, int Agglomerate)? Weakest { get; private init; }

    public int AgglomerateCount => problems.Count;

    public static Timed<SpectralTentative> Create(Aggregates aggregates, double theta, SpectralOptions options)
    {
        LinearSystem system = aggregates.System;
        Timed<int[]> parts = aggregates.OfElements ?? aggregates.OfRows;
        Timed<SpectralTentative> made = Timed.Run(() =>
        {
            var groups = IndexLists.Group(parts.Value, Labels.Count(parts.Value));
            int blockSize = system.Options.BlockSize;
            (LocalProblems problems, int[] labels) = system.Elements is { } elements
                ? (new ElementProblems(elements, system.Numbering.UnknownOf, groups), Agglomeration.RowLabels(elements, system.Numbering, parts.Value))
                : ((LocalProblems)new MatrixProblems(system.Definite, groups, blockSize > 1 ? system.Numbering.Inputs() : null, blockSize), parts.Value);
            return Create(system.Definite, problems, labels, system.Modes, system.Options.NearNullspace.Count > 0, theta, options);
        });
        return made with { Time = parts.Time + made.Time };
    }

    /// <summary>Each agglomerate becomes an element, with the matrix P̂ᵀA_T P̂ over the coarse rows that it touches.</summary>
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
        int[] parts = GraphPartitioner.Partition(MeshGraphs.Dual(elements.Rows, elements.RowCount, 1), count);
        var next = new ElementProblems(elements, Arrays.Identity(elements.RowCount), IndexLists.Group(parts, count));
        return Create(coarse, next, Arrays.Gather(parts, Owners(firstColumn)), CoarseModes, keepsModes, theta, options);
    }

    private static SpectralTentative Create(CsrMatrix a, LocalProblems problems, int[] labels, Modes? modes, bool keepsModes, double theta, SpectralOptions options)
    {
        var aggregates = IndexLists.Group(labels, problems.Count);
        modes ??= Modes.Constant(labels.Length);
        var bases = new LocalBasis[problems.Count];
        Loop.Each(problems.Count, () => Tuple.Create(problems.NewScratch(), new int[labels.Length], Arrays.Filled(labels.Length, -1)), (agglomerate, scratch) =>
        {
            int[] rows = aggregates[agglomerate].ToArray(), placeOf = scratch.Item2;
            LocalProblem local = problems.Build(agglomerate, scratch.Item1);
            for (int i = 0; i < local.Unknowns.Length; i++)
            {
                placeOf[local.Unknowns[i]] = i;
            }

            try
            {
                double[] extra = keepsModes ? [.. Enumerable.Range(0, modes.Count).SelectMany(mode => rows.Select(row => modes[row][mode]))] : [];
                bases[agglomerate] = rows.Length == 0
                    ? new LocalBasis([], double.PositiveInfinity)
                    : LocalBasis.Of(local.Matrix, Arrays.Gather(placeOf, rows), extra, theta, options).Decoupled(Submatrices.Principal(a, rows, scratch.Item3));
            }
            catch (Exception fault) when (fault is CoarsenException or MathNet.Numerics.NonConvergenceException)
            {
                throw new CoarsenException(Invariant($"The local eigenproblem of agglomerate {agglomerate}, with {local.Unknowns.Length} unknowns, failed. {fault.Message}"), fault);
            }
        });

        (CsrMatrix prolongator, int[] firstColumn) = FromBlocks(labels.Length, aggregates, [.. bases.Select(basis => basis.Columns)]);
        (double Value, int) weakest = bases.Select((basis, index) => (basis.FirstRejected, index)).DefaultIfEmpty((double.PositiveInfinity, 0)).Min();
        return new SpectralTentative(problems, firstColumn, theta, options, keepsModes)
        {
            Prolongator = prolongator,
            AggregateOf = labels,
            CoarseModes = Restrict(modes, prolongator),
            Weakest = double.IsFinite(weakest.Value) ? weakest : null,
        };
    }

    /// <summary>P̂ᵀ times each mode: its coordinates, as P̂ is orthonormal.</summary>
    [MethodImpl(Jit.Hot)]
    private static Modes Restrict(Modes modes, CsrMatrix p)
    {
        double[] values = new double[p.ColumnCount * modes.Count];
        for (int row = 0; row < p.RowCount; row++)
        {
            for (int k = p.Starts[row]; k < p.Starts[row + 1]; k++)
            {
                DenseVectors.AddScaled(p.Entries[k], modes[row], values.AsSpan(p.Indices[k] * modes.Count));
            }
        }

        return new Modes(modes.Count, values, null);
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
}

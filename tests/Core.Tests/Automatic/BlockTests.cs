using Coarsen.Core.Tests.Methods;
using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class BlockTests
{
    private static readonly Relaxation OnNodes = Relaxation.FourthKind(2, RelaxationScaling.NodeBlocks);

    public static MatrixTheoryData<int, int> Shapes => new([2, 3, 6], [2, 3, 6]);

    [Theory]
    [MemberData(nameof(Shapes))]
    public void ProductsEqualPlainLoops(int height, int width)
    {
        var random = new SeededRandom(1);
        NodeLayout Ragged(int count, int size)
        {
            int[] starts = [0, .. Enumerable.Range(0, count).Select(node => size - (node % 3 == 0 ? 1 : 0))];
            Arrays.CountsToStarts(starts);
            return new(starts, size);
        }

        (NodeLayout rows, NodeLayout columns) = (Ragged(151, height), Ragged(40, width));
        var pattern = new BlockPattern(rows, columns, IndexLists.Join([.. Enumerable.Range(0, rows.Count).Select(node =>
            Enumerable.Range(0, columns.Count).Where(_ => random.Next(40) < node % 9).ToArray())]));
        (BlockMatrix<double> a, BlockMatrix<float> single) = (new(pattern), new(pattern));
        Matrix<double> dense = Matrix<double>.Build.Dense(rows.Rows, columns.Rows);
        for (int node = 0, place = 0; node < rows.Count; node++)
        {
            foreach (int other in pattern.Nodes[node])
            {
                for (int k = 0; k < pattern.Area; k++, place++)
                {
                    bool isPadding = k % height >= rows.RowsOf(node) || k / height >= columns.RowsOf(other);
                    a.Values[place] = single.Values[place] = isPadding ? 0 : (float)random.NextDouble();
                    if (!isPadding)
                    {
                        dense[rows.Starts[node] + (k % height), columns.Starts[other] + (k / height)] = a.Values[place];
                    }
                }
            }
        }

        CsrMatrix csr = BlockConversion.ToCsr(a);
        Assert.Equal(dense, Dense.Of(csr));
        foreach (int lanes in new[] { 1, Multivector.Width })
        {
            double[] x = Dense.RandomVector(a.Columns * lanes, 5), y = new double[a.Rows * lanes];
            float[] rounded = new float[y.Length];
            a.Apply(x, y);
            single.Apply(Array.ConvertAll(x, value => (float)value), rounded);
            Dense.AssertClose(Dense.Multiply(csr, x, lanes), y, 1e-14);
            Dense.AssertClose(y, rounded.Select(value => (double)value), 1e-5);
        }
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(2, 3)]
    [InlineData(3, 2)]
    [InlineData(3, 3)]
    [InlineData(3, 5)]
    [InlineData(3, 6)]
    public void TheCoarseMatrixIsTheDenseGalerkinProductAndHoldsTheModes(int dimension, int modes)
    {
        LinearSystem system = OnRollers(dimension == 2 ? Mesh.UnitSquare(12) : Mesh.UnitCube(6), modes);
        CoarseSpace plain = CoarseSpace.FromAggregates(Aggregates.ByStrength(system, 0.2));
        CoarseSpace space = plain.Smooth(ProlongatorSmoother.FilteredJacobi);
        Assert.IsType<BlockTransfer>(space.Level.Transfer);
        Matrix<double> a = Dense.Of(system.GetMatrix()), p = Dense.Of(space.GetProlongator());
        Dense.AssertClose(p.TransposeThisAndMultiply(a * p), Dense.Of(space.GetCoarseMatrix()), 1e-12);

        // Whatever was dropped, P takes the coarse modes to those that the whole Jacobi step gives.
        NearNullspace coarse = space.Tentative.CoarseNearNullspace!;
        Matrix<double> r = Matrix<double>.Build.DenseOfRowMajor(space.Size, modes, coarse.Values);
        Matrix<double> fine = Dense.Of(plain.GetProlongator()) * r;
        Dense.AssertClose(fine - (0.7 * DiagonalBlocks(system).Solve(a * fine)), p * r, 1e-11);
    }

    [Fact]
    public void AggregatesOnWhichTheModesAreDependentArePadded()
    {
        Mesh mesh = Mesh.UnitCube(4);
        LinearSystem system = OnRollers(mesh, 6);
        int[] parts =
            [.. Enumerable.Range(0, system.Size).Select(row => row / 3 % 7 == 0 ? 1000 + (row / 3) : row / 9)];
        Aggregation rule = Aggregation.ByStrength(0.2);
        int[] labels = system.Numbering.ToUnknowns(parts, "parts");
        Labels.Compact(labels);
        var tentative = AggregationTentative.Create(labels, system.NearNullspace, rule);
        Transfer transfer = tentative.Smooth(system.Level, new([ProlongatorSmoother.FilteredJacobi]));
        Assert.IsType<BlockTransfer>(transfer);
        Assert.True(tentative.Size < 6 * Labels.Count(labels));
        Matrix<double> p = Dense.Of(transfer.InDouble.Prolong);
        Assert.Equal(p.Transpose(), Dense.Of(transfer.InDouble.Restrict));
        Dense.AssertClose(p.Transpose() * Dense.Of(system.Pinned) * p, Dense.Of(transfer.Coarse.Operator), 1e-12);
        Dense.AssertClose(Diagonals.WeightedL1(transfer.Coarse.Local), transfer.Coarse.WeightedL1, 1e-12);
    }

    [Fact]
    public void TheScalingIsTheInverseOfTheDiagonalBlocksOverTheirLargestEigenvalue()
    {
        LinearSystem system = OnRollers(Mesh.UnitCube(4), 6);
        Matrix<double> a = Dense.Of(system.GetMatrix()), d = DiagonalBlocks(system);
        Relaxation step = Relaxation.Jacobi(1, RelaxationScaling.NodeBlocks);
        Matrix<double> m = Dense.Of(Preconditioner.Relax(system, step).Inverse);
        double bound = 1 / (m * d)[0, 0];
        Dense.AssertClose(d.Inverse() / bound, m, 1e-12);
        Assert.InRange(bound / d.Solve(a).Evd().EigenValues.Max(value => value.Real), 1, 1.051);

        CoarseSpace space = Space(system);
        Matrix<double> exact = Dense.Of(Multigrid.TwoGrid(space, OnNodes).Inverse);
        Dense.AssertClose(exact, Dense.Of(Multigrid.TwoGrid(space.InSinglePrecision(), OnNodes).Inverse), 1e-4);
    }

    [Fact]
    public void AutoSolvesUpdatesAndKeepsItsBitsOnAnyThreads()
    {
        Mesh mesh = Mesh.UnitCube(12);
        LinearSystem held = OnRollers(mesh, 6);
        CsrMatrix a = Models.Elastic(mesh).GetMatrix();
        double[] Solve(int threads)
        {
            using IDisposable scope = Threads.Use(threads);
            return Auto.Create(LinearSystem.FromMatrix(a)).Solve().X;
        }

        Assert.Equal(Solve(1), Solve(3));
        Assert.InRange(Models.Iterations(Auto.Create(held)), 1, 25);

        Preconditioner bare = Auto.Create(LinearSystem.FromMatrix(a));
        Assert.Equal(3, bare.Describe().Choice!.DetectedBlockSize);
        Assert.True(bare.Describe().Choice!.FindsRotations);
        LinearSystem told = LinearSystem.FromMatrix(a, new() { BlockSize = 3, FindRotations = true });
        Assert.Equal(Multigrid.Create(Space(told).InSinglePrecision(), Cycle.V, OnNodes).Solve().X, bare.Solve().X);

        CsrMatrix doubled = SparseProducts.Add(1, a, 1, a);
        Preconditioner updated = bare.Update(doubled).Update(doubled);
        Assert.InRange(Models.Iterations(updated) - Models.Iterations(bare), -1, 1);
        Dense.AssertClose(bare.Solve().X, updated.Solve().X.Select(value => 2 * value), 1e-6);
    }

    [Fact]
    public void TheBlockSizeIsFoundInThePattern()
    {
        static int Detected(LinearSystem system) => LinearSystem.FromMatrix(system.GetMatrix()).DetectedBlockSize;
        Assert.Equal(2, Detected(Models.Elastic(Mesh.UnitSquare(29))));
        Assert.Equal(3, Detected(Models.Elastic(Mesh.UnitCube(7))));
        Assert.Equal(1, Detected(LinearSystem.FromMesh(Mesh.UnitSquare(31))));
        Assert.Equal(1, Detected(LinearSystem.FromMesh(Mesh.UnitCube(13))));
    }

    [Fact]
    public void TheOrderKeepsNodesWhole() =>
        Assert.Equal([3, 4, 0, 1, 2, 5], NodeDetection.KeepTogether([4, 1, 5, 0, 3, 2], [0, 1, 2, 3, 5, 7], 3));

    private static CoarseSpace Space(LinearSystem system) =>
        CoarseSpace.FromAggregates(Aggregates.ByStrength(system, 0.2)).Smooth(ProlongatorSmoother.FilteredJacobi);

    /// <summary>
    /// A body whose sides through the origin slide in their planes, with the first of its rigid-body modes.
    /// </summary>
    private static LinearSystem OnRollers(Mesh mesh, int modes)
    {
        int d = mesh.Dimension, size = d * mesh.NodeCount;
        return LinearSystem.FromElements(size, Models.ElasticElements(mesh), new()
        {
            BlockSize = d,
            FixedRows =
                [.. Enumerable.Range(0, size).Where(row => mesh.Coordinates[(3 * (row / d)) + (row % d)] < 1e-9)],
            NearNullspace = Models.RigidModes(mesh)[..modes],
        });
    }

    private static Matrix<double> DiagonalBlocks(LinearSystem system)
    {
        int[] nodeOf = [.. system.GetUnknownRows().Select(row => row / system.Options.BlockSize)];
        return Dense.Of(system.GetMatrix()).MapIndexed((i, j, value) => nodeOf[i] == nodeOf[j] ? value : 0);
    }
}

namespace Coarsen.Core.Tests;

public class AwkwardEigenmodesTests
{
    [Fact]
    public void FirstModeOfAGraphIsItsFiedlerVector()
    {
        const int n = 300;
        EigenSolution modes = Auto.Create(GraphOf(n, Networks.Path(n))).Eigenmodes(3);

        Modes.AssertValues([Modes.Wave(1, n), Modes.Wave(2, n), Modes.Wave(3, n)], modes);
        Dense.AssertClose(
            Enumerable.Range(0, n).Select(i => Math.Sqrt(2.0 / n) * Math.Cos(Math.PI * (i + 0.5) / n)),
            modes.Vectors[0],
            1e-6);
        Assert.Equal(1, modes.NullVectors);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1000)]
    public void LeavesOutThousandsOfComponents(int pairs)
    {
        // Two paths, lone edges, and isolated vertices.
        (int, int)[] edges =
        [
            .. Networks.Path(23).Where(edge => edge.To != 11),
            .. Enumerable.Range(0, pairs).Select(pair => (30 + (2 * pair), 31 + (2 * pair))),
        ];
        EigenSolution modes = Auto.Create(GraphOf(2500, edges)).Eigenmodes(3);

        Modes.AssertValues([Modes.Wave(1, 12), Modes.Wave(1, 11), Modes.Wave(2, 12)], modes);
        Modes.AssertVectors(modes);
        Assert.Equal(2500 - 21 - pairs, modes.NullVectors);
    }

    [Fact]
    public void NullVectorsDoNotCountAsModes()
    {
        Preconditioner b = Auto.Create(GraphOf(6, Networks.Path(5)));

        Modes.AssertValues(Enumerable.Range(1, 4).Select(j => Modes.Wave(j, 5)), b.Eigenmodes(4));
        Assert.Contains("less 2 for the null vectors", Assert.Throws<CoarsenException>(() => b.Eigenmodes(5)).Message);
    }

    [Fact]
    public void TheMassMayCoupleComponents()
    {
        LinearSystem system = GraphOf(90, [.. Networks.Path(90).Where(edge => edge.To is not (20 or 55))]);
        CsrMatrix mass = SparseProducts.Add(-1, Modes.Box(90), 6, Diagonals.ToMatrix(Arrays.Filled(90, 1.0)));

        EigenSolution modes = Auto.Create(system).Eigenmodes(4, new() { Mass = mass });

        Modes.AssertValues(Modes.DenseValues(system.GetMatrix(), mass).Skip(3), modes);
        Modes.AssertVectors(modes, mass);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(11)]
    public void FindsTheNullVectorsOfAMatrixFreeOperator(int paths)
    {
        const int n = 15;
        CsrMatrix a = GraphOf(n * paths, [.. Networks.Path(n * paths).Where(edge => edge.To % n != 0)]).GetMatrix();
        var free = LinearSystem.FromFunction(a.RowCount, (x, y) => a.Multiply(x, y));

        EigenSolution modes = Preconditioner.Unpreconditioned(free).Eigenmodes(2);

        Modes.AssertValues([Modes.Wave(1, n), Modes.Wave(paths == 1 ? 2 : 1, n)], modes);
        Assert.Equal(paths, modes.NullVectors);
    }

    [Fact]
    public void FindsTheNullVectorOfANormalizedLaplacian()
    {
        CsrMatrix laplacian = GraphOf(100, Networks.Grid(10)).GetMatrix();
        double[] scale = Diagonals.InverseRoots(Diagonals.Of(laplacian));
        CsrMatrix a = Diagonals.Scaled(laplacian, scale, scale);

        EigenSolution modes = Auto.Create(LinearSystem.FromMatrix(a)).Eigenmodes(4);

        Modes.AssertValues(Modes.DenseValues(a).Skip(1), modes);
    }

    [Theory]
    [InlineData(1e150, 1)]
    [InlineData(1e-150, 1)]
    [InlineData(2e11, 1e-9)]
    [InlineData(1e-100, 1e150)]
    public void UnitsDoNotMatter(double stiffness, double density)
    {
        var system = LinearSystem.FromMatrix(Modes.Times(stiffness, Modes.Box(18, 18)));
        CsrMatrix mass = Diagonals.ToMatrix(Arrays.Filled(18 * 18, density));

        EigenSolution modes = Auto.Create(system).Eigenmodes(3, new() { Mass = mass });

        Modes.AssertValues(Modes.BoxValues(18, 18).Select(value => value * stiffness / density), modes);
        Modes.AssertVectors(modes, mass);
    }

    [Theory]
    [InlineData(20, 1e30)]
    [InlineData(600, 1e12)]
    [InlineData(600, 1e30)]
    public void PenaltiesActAsFixedRows(int n, double penalty)
    {
        CsrMatrix a = Networks.Matrix([.. Dense.Entries(Modes.Box(n + 2)), (0, 0, penalty), (n + 1, n + 1, penalty)]);

        Modes.AssertValues(Modes.BoxValues(n), Auto.Create(LinearSystem.FromMatrix(a)).Eigenmodes(4));
    }

    [Fact]
    public void RowsMayBeScaledOverSixteenOrders()
    {
        const int n = 300;
        double[] d = [.. Dense.RandomVector(n, 2).Select(value => Math.Pow(1e8, value))];
        var system = LinearSystem.FromMatrix(Diagonals.Scaled(Modes.Box(n), d, d));
        CsrMatrix mass = Diagonals.ToMatrix([.. d.Select(value => value * value)]);

        Modes.AssertValues(Modes.BoxValues(n), Preconditioner.Direct(system).Eigenmodes(4, new() { Mass = mass }));
    }

    [Fact]
    public void ASmootherMissesNoModeOfAStiffPart()
    {
        // The lowest mode is the constant on a stiff path, which Jacobi's iteration cannot find by itself.
        CsrMatrix a = Networks.Matrix(
        [
            .. Networks.Laplacian(Networks.Path(40), (_, _) => 1e6),
            .. Enumerable.Range(0, 140).Select(i => (i, i, i < 40 ? 0.01 : 0.02 * (i - 39))),
        ]);

        EigenSolution modes = Preconditioner.Relax(LinearSystem.FromMatrix(a), Relaxation.Jacobi(1)).Eigenmodes(2);

        Modes.AssertValues([0.01, 0.02], modes, 1e-7);
    }

    [Theory]
    [InlineData(1e-8)]
    [InlineData(1e-14)]
    public void AWeakLinkIsNoNullVector(double weak)
    {
        const int n = 40;
        (int From, int To)[] edges = Networks.Path(2 * n);
        LinearSystem system = GraphOf(2 * n, edges, [.. edges.Select(edge => edge.To == n ? weak : 1)]);

        EigenSolution modes = Auto.Create(system).Eigenmodes(3);

        Modes.AssertValues([2 * weak / n, Modes.Wave(1, n), Modes.Wave(1, n)], modes, 1e-6);
    }

    [Fact]
    public void FindsOneValueJustBelowAHugeCluster()
    {
        int[] rows = [.. Enumerable.Range(0, 5000)];
        double[] diagonal = [.. rows.Select(row => row == 170 ? 99.999 : 100)];
        var system = LinearSystem.FromMatrix(CsrMatrix.FromTriplets(5000, 5000, rows, rows, diagonal));
        EigenSolution modes = Auto.Create(system).Eigenmodes(1);
        Assert.Equal(SolveStatus.Converged, modes.Status);
        Assert.Equal(99.999, modes.Values[0], 1e-8);
    }

    [Fact]
    public void EqualAndDiagonalMatricesConverge()
    {
        double[] diagonal = [.. Enumerable.Range(0, 200).Select(i => 1.0 + (i / 50))];

        EigenSolution modes = Auto.Create(LinearSystem.FromMatrix(Diagonals.ToMatrix(diagonal))).Eigenmodes(7);

        Modes.AssertValues(diagonal, modes);
        Modes.AssertVectors(modes);
    }

    [Theory]
    [InlineData(700, SolveStatus.Converged)]
    [InlineData(5000, SolveStatus.Stagnated)]
    public void ABeamAtTheRoundingFloorIsRightOrSaysSo(int n, SolveStatus status)
    {
        // The square of the second difference is a simply supported beam, whose condition number is about n⁴/6.
        CsrMatrix second = Modes.Box(n);
        EigenSolution modes = Preconditioner.Direct(LinearSystem.FromMatrix(second.Multiply(second))).Eigenmodes(2);

        Assert.Equal(status, modes.Status);
        Assert.InRange(modes.Iterations, 1, 25);
        Assert.Contains("Rounding", Assert.Single(modes.Notices));
        Assert.Equal(1, modes.Values[0] / Math.Pow(Modes.Wave(1, n + 1), 2), n < 1000 ? 1e-6 : 1e-2);
    }

    [Fact]
    public void AToleranceBelowRoundingStagnatesSoon()
    {
        Preconditioner b = Auto.Create(LinearSystem.FromMatrix(Modes.Box(15, 15)));

        EigenSolution modes = b.Eigenmodes(3, new() { Tolerance = 0 });

        Assert.Equal(SolveStatus.Stagnated, modes.Status);
        Assert.InRange(modes.Iterations, 1, 60);
        Assert.Contains("can be met", Assert.Single(modes.Notices));
        Dense.AssertClose(Modes.BoxValues(15, 15)[..3], modes.Values, 1e-13);
    }

    private static LinearSystem GraphOf(int n, (int From, int To)[] edges, double[]? weights = null) =>
        LinearSystem.FromGraph(
            Graph.FromEdges(n, [.. edges.Select(e => e.From)], [.. edges.Select(e => e.To)], weights));
}

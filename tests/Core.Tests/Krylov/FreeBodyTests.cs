using Coarsen.Core.Tests.Methods;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Coarsen.Core.Tests;

public sealed class FreeBodyTests
{
    [Theory]
    [InlineData(2, 7, 1)]
    [InlineData(2, 5, 2)]
    [InlineData(3, 3, 1)]
    public void TheSolutionIsThePseudoInversesAndSoIsTheSpectrum(int dimension, int cells, int bodies)
    {
        LinearSystem system = Free(Box(dimension, cells), bodies);
        Matrix<double> a = Dense.Of(system.GetMatrix());
        Evd<double> evd = a.Evd(Symmetricity.Symmetric);
        int rigid = bodies * dimension * (dimension + 1) / 2;
        Matrix<double> range = evd.EigenVectors.SubMatrix(0, a.RowCount, rigid, a.RowCount - rigid);
        Vector<double> positive = evd.EigenValues.Real().SubVector(rigid, a.RowCount - rigid), b = CreateVector.Dense(Dense.RandomVector(system.Size, 1));

        Preconditioner method = TwoGrid(system, 4);
        Solution solution = method.Solve([.. b], new SolveOptions { ProjectRightHandSide = true, Tolerance = 1e-12 });
        Dense.AssertClose(range * range.TransposeThisAndMultiply(b).PointwiseDivide(positive), solution.X, 1e-9);

        Matrix<double> root = range * CreateMatrix.DiagonalOfDiagonalVector(positive.PointwiseSqrt()), applied = root.Clone();
        double[] z = new double[system.Size];
        for (int column = 0; column < root.ColumnCount; column++)
        {
            method.Apply(root.Column(column).ToArray(), z);
            applied.SetColumn(column, z);
        }

        Vector<double> spectrum = root.TransposeThisAndMultiply(applied).Evd(Symmetricity.Symmetric).EigenValues.Real();
        Assert.Equal(spectrum.Maximum() / spectrum.Minimum(), method.ConditionNumber(), 1e-3);
    }

    [Theory]
    [InlineData(2, 30)]
    [InlineData(3, 7)]
    public void ALoadThatIsBalancedToTenDigitsSolves(int dimension, int cells)
    {
        LinearSystem system = Free(Box(dimension, cells), 1);
        double[] b = Pull(system, dimension * cells);
        b[0] *= 1 + 1e-10;
        Assert.All([Auto.Create(system), TwoGrid(system, 12)], method =>
            Assert.InRange(Dense.Residual(system.GetMatrix(), b, method.Solve(b, new SolveOptions { MaxIterations = 30 }).X), 0, 1e-8));
    }

    [Fact]
    public void ANetMomentIsBlamedOnTheLoad()
    {
        LinearSystem system = Free(Box(2, 8), 1);
        double[] couple = new double[system.Size];
        (couple[1], couple[17]) = (-1, 1);
        Assert.Contains("moment", Assert.Throws<CoarsenException>(() => Auto.Create(system).Solve(couple)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(2, 33)]
    [InlineData(3, 9)]
    public void WithoutItsModesAnExactlyBalancedLoadSolves(int dimension, int cells)
    {
        LinearSystem system = Free(Box(dimension, cells), 1, withModes: false);
        double[] b = Pull(system, dimension * cells);
        foreach (int count in new[] { 10, 14, 20, 26 })
        {
            CoarseSpace space = CoarseSpace.Spectral(Aggregates.Into(system, count), 0.003).Smooth(ProlongatorSmoother.Chebyshev(3));
            Solution solution = Multigrid.Create(space, Cycle.W, Relaxation.Chebyshev(3)).Solve(b, new SolveOptions { MaxIterations = 30 });
            Assert.InRange(Dense.Residual(system.GetMatrix(), b, solution.X), 0, 1e-8);
        }
    }

    [Fact]
    public void WithoutItsModesABreakdownAsksForThem()
    {
        LinearSystem system = Free(Box(2, 20), 1, withModes: false);
        double[] couple = new double[system.Size];
        (couple[1], couple[41]) = (-1, 1);
        Assert.Contains("rigid-body modes", Assert.Throws<CoarsenException>(() => TwoGrid(system, 6).Solve(couple)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AModeOfLowEnergyIsNoNullVector()
    {
        const int count = 20_000;
        Graph path = Models.GraphOf(count, Enumerable.Range(1, count - 1).Select(vertex => (vertex - 1, vertex)));
        double[] cosine = [.. Enumerable.Range(0, count).Select(vertex => Math.Cos(Math.PI * (vertex + 0.5) / count))];
        var system = LinearSystem.FromGraph(path, new SystemOptions { NearNullspace = [Arrays.Filled(count, 1.0), cosine] });
        double eigenvalue = Math.Pow(2 * Math.Sin(Math.PI / (2 * count)), 2);
        Dense.AssertClose(cosine.Select(entry => entry / eigenvalue), Auto.Create(system).Solve(cosine, new SolveOptions { Tolerance = 1e-6 }).X, 1e-6);
    }

    private static Mesh Box(int dimension, int cells) => dimension == 2 ? Mesh.UnitSquare(cells) : Mesh.UnitCube(cells);

    private static Preconditioner TwoGrid(LinearSystem system, int count) =>
        Multigrid.TwoGrid(CoarseSpace.Spectral(Aggregates.Into(system, count), 0.01).Smooth(ProlongatorSmoother.Chebyshev(2)), Relaxation.Chebyshev(2));

    /// <summary>Opposite forces along the edge from the first row to this one.</summary>
    private static double[] Pull(LinearSystem system, int row)
    {
        double[] b = new double[system.Size];
        (b[0], b[row]) = (-1, 1);
        return b;
    }

    /// <summary>Copies of the mesh that do not touch, under one set of rigid-body modes.</summary>
    private static LinearSystem Free(Mesh mesh, int bodies, bool withModes = true)
    {
        int d = mesh.Dimension, each = d * mesh.NodeCount;
        IEnumerable<ElementMatrix> elements = Enumerable.Range(0, bodies).SelectMany(body =>
            Models.ElasticElements(mesh).Select(element => element with { Rows = Array.ConvertAll(element.Rows, row => row + (body * each)) }));
        double[][] modes = Enumerable.Range(0, bodies).Select(body => Models.RigidModes(mesh, 2 * body)).Aggregate((left, right) => [.. left.Zip(right, (u, v) => u.Concat(v).ToArray())]);
        return LinearSystem.FromElements(bodies * each, elements, new SystemOptions { BlockSize = d, NearNullspace = withModes ? modes : [] });
    }
}

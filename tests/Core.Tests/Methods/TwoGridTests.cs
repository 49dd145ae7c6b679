using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.Methods.DenseModel;

namespace Coarsen.Core.Tests.Methods;

public sealed class TwoGridTests
{
    [Theory]
    [InlineData("square", RelaxationScaling.WeightedL1)]
    [InlineData("elastic", RelaxationScaling.WeightedL1)]
    [InlineData("graph", RelaxationScaling.Diagonal)]
    [InlineData("elastic", RelaxationScaling.Diagonal)]
    [InlineData("matrix", RelaxationScaling.Identity)]
    [InlineData("square", RelaxationScaling.SymmetricGaussSeidel)]
    public void EachRelaxationEqualsItsFormula(string kind, RelaxationScaling scaling)
    {
        CoarseSpace space = CoarseSpace.Spectral(Aggregates.Into(Models.Small(kind), 4), 0.03).Smooth(ProlongatorSmoother.Chebyshev(2));
        Matrix<double> a = Dense(space.System.GetMatrix()), coarse = Correction(a, Dense(space.GetProlongator()));
        Matrix<double> d = scaling switch
        {
            RelaxationScaling.WeightedL1 => WeightedL1(a),
            RelaxationScaling.Diagonal => Diagonal(a.Diagonal()),
            RelaxationScaling.Identity => Identity(a.RowCount),
            _ => a.LowerTriangle() * Diagonal(a.Diagonal()).Inverse() * a.UpperTriangle(),
        };

        // One Jacobi step from zero is D⁻¹/b, which shows the b that was estimated.
        double[] unit = Identity(a.RowCount).Column(0).ToArray(), step = new double[unit.Length];
        Relaxation.Jacobi(1, scaling).Bind(new WholeMatrix(space.System.GetMatrix())).Apply(unit, step);
        double b = d.Inverse()[0, 0] / step[0];
        bool estimated = scaling is RelaxationScaling.Diagonal or RelaxationScaling.Identity;
        Assert.InRange(estimated ? b / Eigenpairs(a, d).Values[^1] : b, 1 - 1e-12, estimated ? 1.05 : 1 + 1e-12);

        void Check(Relaxation relaxation, Func<double, double> error) =>
            AssertIs(Sandwich(a, OfError(a, Function(error, a, b * d)), coarse), Multigrid.TwoGrid(space, relaxation), 1e-8);
        Check(Relaxation.Chebyshev(1, scaling), t => ChebyshevLike(1, t));
        Check(Relaxation.Jacobi(3, scaling), t => Math.Pow(1 - t, 3));
        Check(Relaxation.FourthKind(3, scaling), t => FourthKind(3, t));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(12)]
    public void EveryFormOfTheProlongatorGivesTheSameMethod(int degree)
    {
        CoarseSpace tentative = CoarseSpace.Spectral(Aggregates.Into(LinearSystem.FromGraph(Models.ScaleFree(200, 1), new SystemOptions { FixedRows = [0] }), 12), 0.02);
        CoarseSpace space = tentative.Smooth(ProlongatorSmoother.Chebyshev(degree));
        Matrix<double> a = Dense(space.System.GetMatrix()), d = WeightedL1(a), p = Function(t => FourthKind(degree, t), a, d) * Dense(tentative.GetProlongator());
        AssertClose(p.Transpose() * a * p, Dense(space.GetCoarseMatrix()));
        AssertIs(Sandwich(a, OfError(a, Function(t => ChebyshevLike(2, t), a, d)), Correction(a, p)), Multigrid.TwoGrid(space, Relaxation.Chebyshev(2)), 1e-8);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void DroppingKeepsTheConstantAndTamesAScaleFreeGraph(bool spectral)
    {
        var aggregates = Aggregates.Into(LinearSystem.FromGraph(Models.ScaleFree(6000, 2)), 600);
        CoarseSpace tentative = spectral ? CoarseSpace.Spectral(aggregates, 0.01) : CoarseSpace.FromAggregates(aggregates);
        CoarseSpace full = tentative.Smooth(ProlongatorSmoother.Chebyshev(3)), dropped = full.WithDropTolerance(0.2);
        AssertSameImage(tentative, full, dropped, [.. Enumerable.Repeat(1.0, 6000)]);
        Preconditioner before = Multigrid.TwoGrid(full, Relaxation.Chebyshev(1)), after = Multigrid.TwoGrid(dropped, Relaxation.Chebyshev(1));
        Assert.InRange(dropped.GetProlongator().NonZeros, 1, full.GetProlongator().NonZeros / 10);
        Assert.InRange(after.Describe().OperatorComplexity, 1, 0.5 * before.Describe().OperatorComplexity);
        Assert.InRange(Models.Iterations(after), 1, 1.5 * Models.Iterations(before));
    }

    [Fact]
    public void DroppingKeepsSeveralModesAtOnce()
    {
        Mesh mesh = Mesh.UnitSquare(20);
        double[][] modes = [.. Enumerable.Range(0, 3).Select(axis => Enumerable.Range(0, mesh.NodeCount).Select(node => axis == 2 ? 1 : mesh.Coordinates[(3 * node) + axis]).ToArray())];
        var system = LinearSystem.FromMesh(mesh, null, new SystemOptions { NearNullspace = modes });
        CoarseSpace tentative = CoarseSpace.FromAggregates(Aggregates.Into(system, 25)), full = tentative.Smooth(ProlongatorSmoother.Chebyshev(4)), dropped = full.WithDropTolerance(0.1);
        Assert.True(dropped.GetProlongator().NonZeros < 0.8 * full.GetProlongator().NonZeros);
        Assert.All(modes, mode => AssertSameImage(tentative, full, dropped, [.. system.GetUnknownRows().Select(row => mode[row])]));
    }

    [Theory]
    [InlineData("I", "S2", 4, 350)]
    [InlineData("I", "S2", 6, 350)]
    [InlineData("II", "S", 2, 439)]
    [InlineData("III", "S", 6, 502)]
    [InlineData("III", "Z", 2, 502)]
    public void ASampleOfThePublishedTablesHolds(string table, string prolongator, int degree, int publishedSize)
    {
        LinearSystem system = table == "III"
            ? LinearSystem.FromGraph(InputFile.ReadGraph(Outside.Shared("data/graphs/opte_2003_1069524880.txt")), new SystemOptions { FixedRows = [.. Enumerable.Range(0, 356)] })
            : Models.Checkerboard(table == "I" ? Models.Unstructured("square").Refine(4) : Models.Unstructured("cube").Refine(3), 1e6);
        var tentative = CoarseSpace.Spectral(Aggregates.Into(system, table switch { "I" => 200, "II" => 400, _ => 143 }), table == "III" ? 0.004 : 0.003);
        Assert.InRange(tentative.Size, 0.8 * publishedSize, 1.2 * publishedSize);

        Func<int, ProlongatorSmoother> smoother = prolongator switch { "S2" => ProlongatorSmoother.ChebyshevSquared, "S" => ProlongatorSmoother.Chebyshev, _ => ProlongatorSmoother.Jacobi };
        CoarseSpace space = tentative.Smooth(smoother(degree));
        (int Degree, double Rho)[] published = [.. File.ReadLines(Path.Combine(Outside.Root, "scripts", "tables", "two-grid.csv"))
            .Where(line => line.StartsWith($"{table},{prolongator},{degree},", StringComparison.Ordinal)).Select(line => line.Split(','))
            .Select(cells => (int.Parse(cells[3], CultureInfo.InvariantCulture), double.Parse(cells[6], CultureInfo.InvariantCulture)))];
        double[] rates = Array.ConvertAll(published, row => Multigrid.TwoGrid(space, Relaxation.Chebyshev(row.Degree)).ConvergenceFactor());
        Assert.All(published, (row, i) => Assert.InRange(1 - rates[i], 0.85 * (1 - row.Rho), 1));
        Assert.All(published, (row, i) => Assert.True(table != "I" || Math.Abs((rates[i] / row.Rho) - 1) <= 0.3));
        Assert.True(rates[0] > rates[1] && rates[1] > rates[2]);
        Assert.True(Multigrid.TwoGrid(tentative.Smooth(smoother(degree + 2)), Relaxation.Chebyshev(published[0].Degree)).ConvergenceFactor() < rates[0]);
    }

    /// <summary>The coarse vector that stands for the mode is prolonged alike with and without dropping.</summary>
    private static void AssertSameImage(CoarseSpace tentative, CoarseSpace full, CoarseSpace dropped, double[] mode)
    {
        CsrMatrix r = tentative.GetProlongator().Transpose();
        double[] coarse = new double[r.RowCount], before = new double[mode.Length], after = new double[mode.Length];
        r.Multiply(mode, coarse);
        coarse = [.. coarse.Select((value, j) => value / r.ValuesOf(j).ToArray().Sum(entry => entry * entry))];
        full.GetProlongator().Multiply(coarse, before);
        dropped.GetProlongator().Multiply(coarse, after);
        Assert.Equal(before, after, (p, q) => Math.Abs(p - q) < 1e-9);
    }
}

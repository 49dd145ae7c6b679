using Coarsen.Core.Tests.Methods;
using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class RootNodeTests
{
    [Theory]
    [InlineData(20)]
    [InlineData(27)]
    [InlineData(35)]
    public void AutoTakesFewIterationsOnRotatedAnisotropy(double degrees)
    {
        CsrMatrix a = Bilinear(230, degrees, 1e-3);
        double[] x = Dense.RandomVector(a.RowCount, 1);
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(a));
        Assert.Equal(AutoMethod.RootNode, method.Describe().Choice!.Method);
        Assert.Contains("smooth MinimalEnergy", method.Describe().ChosenStages, StringComparison.Ordinal);
        Assert.InRange(Models.Iterations(method), 1, 24);
        Solution solution = method.Solve(Dense.Multiply(a, x), new SolveOptions { Tolerance = 1e-12 });
        Dense.AssertClose(Vector<double>.Build.Dense(x), solution.X, 1e-8);
    }

    [Fact]
    public void AutoFollowsADirectionThatVariesOnTriangles()
    {
        var waves = Coefficient.TensorFunction(point => Tensor(40 * Math.Sin(9 * point.X), 1e-3));
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(230), new Diffusion { Coefficient = waves });
        Preconditioner method = Auto.Create(system);
        Assert.Equal(AutoMethod.RootNode, method.Describe().Choice!.Method);
        Assert.InRange(Models.Iterations(method), 1, 30);
    }

    [Theory]
    [InlineData(27, 0.05)]
    [InlineData(0, 1 / 3.0)]
    public void MildAnisotropyKeepsTheCheaperSetup(double degrees, double epsilon) =>
        Assert.False(Auto.NeedsRoots(LinearSystem.FromMatrix(Bilinear(230, degrees, epsilon)).Level));

    [Fact]
    public void EachAggregateHasARootAndConstantsAreInterpolated()
    {
        const int side = 24;
        CsrMatrix a = Bilinear(side, 27, 1e-3);
        CoarseSpace space = Space(LinearSystem.FromMatrix(a));
        Matrix<double> p = Dense.Of(space.GetProlongator());
        int[] labels = space.GetAggregates();
        Assert.All(Enumerable.Range(0, space.Size), column => Assert.Contains(
            Enumerable.Range(0, a.RowCount),
            row => labels[row] == column && p[row, column] == 1 && p.Row(row).L1Norm() == 1));
        Assert.All(
            Enumerable.Range(0, a.RowCount).Where(row => row % side is > 1 and < 22 && row / side is > 1 and < 22),
            row => Assert.Equal(1, p.Row(row).Sum(), 1e-6));
        Dense.AssertClose(p.Transpose() * Dense.Of(a) * p, Dense.Of(space.GetCoarseMatrix()), 1e-13);
    }

    [Fact]
    public void AnyNumberOfThreadsGivesTheSameBits()
    {
        CsrMatrix a = Bilinear(270, 31, 1e-3);
        double[] On(int threads)
        {
            using IDisposable scope = Threads.Use(threads);
            return Auto.Create(LinearSystem.FromMatrix(a)).Solve().X;
        }

        Assert.Equal(On(1), On(5));
    }

    [Fact]
    public void AnUpdateSolvesTheNewMatrix()
    {
        CsrMatrix later = Bilinear(60, 29, 2e-3);
        double[] x = Dense.RandomVector(later.RowCount, 2);
        Solution solution = VCycle(Space(LinearSystem.FromMatrix(Bilinear(60, 27, 1e-3))))
            .Update(later)
            .Solve(Dense.Multiply(later, x), new SolveOptions { Tolerance = 1e-12 });
        Assert.InRange(solution.Iterations, 1, 30);
        Dense.AssertClose(Vector<double>.Build.Dense(x), solution.X, 1e-9);
    }

    [Fact]
    public void JumpsHubsAndDroppingCostFewIterations()
    {
        LinearSystem jumps = Models.Checkerboard(Models.Unstructured("square").Refine(2), 1e6);
        Assert.InRange(Models.Iterations(VCycle(Space(jumps))), 1, 20);
        Assert.InRange(Models.Iterations(VCycle(Space(jumps).WithDropTolerance(0.1))), 1, 25);

        var held = new SystemOptions { FixedRows = [.. Enumerable.Range(0, 200).Select(k => 100 * k)] };
        Preconditioner onHubs = VCycle(Space(LinearSystem.FromGraph(Models.ScaleFree(20_000, 3), held)));
        Assert.InRange(onHubs.Describe().OperatorComplexity, 1, 3);
        Assert.InRange(Models.Iterations(onHubs), 1, 25);
    }

    [Fact]
    public void OtherBasisFunctionsAreRefused()
    {
        Models.AssertRefused(() => VCycle(Space(Models.Small("elastic"))), "MinimalEnergy", "one constant");
        CoarseSpace twice = Space(Models.Small("square")).Smooth(ProlongatorSmoother.MinimalEnergy);
        Models.AssertRefused(() => VCycle(twice), "MinimalEnergy", "first");
    }

    private static CoarseSpace Space(LinearSystem system) =>
        CoarseSpace.FromAggregates(Aggregates.ByStrength(system, 0.5)).Smooth(ProlongatorSmoother.MinimalEnergy);

    private static Preconditioner VCycle(CoarseSpace space) =>
        Multigrid.Create(space.InSinglePrecision(), Cycle.V, Relaxation.FourthKind(2));

    /// <summary>ddᵀ + εI, for the direction d at an angle to the x axis.</summary>
    private static SymmetricTensor Tensor(double degrees, double epsilon)
    {
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(degrees));
        return new SymmetricTensor((cos * cos) + epsilon, (sin * sin) + epsilon, 0, cos * sin);
    }

    /// <summary>Bilinear elements for that tensor, on the inner nodes of a square grid.</summary>
    internal static CsrMatrix Bilinear(int side, double degrees, double epsilon)
    {
        SymmetricTensor tensor = Tensor(degrees, epsilon);
        double[] stiffness = [-1, 2, -1], mass = [1 / 6.0, 4 / 6.0, 1 / 6.0];
        List<int> starts = [0], columns = [];
        List<double> values = [];
        for (int row = 0; row < side * side; row++)
        {
            for (int k = 0; k < 9; k++)
            {
                (int i, int j) = (k % 3, k / 3);
                (int x, int y) = ((row % side) + i - 1, (row / side) + j - 1);
                if (x >= 0 && x < side && y >= 0 && y < side)
                {
                    columns.Add(x + (side * y));
                    values.Add((tensor.Xx * stiffness[i] * mass[j]) + (tensor.Yy * mass[i] * stiffness[j])
                        - (tensor.Xy * (i - 1) * (j - 1) / 2));
                }
            }

            starts.Add(columns.Count);
        }

        return CsrMatrix.FromCsr(side * side, [.. starts], [.. columns], [.. values]);
    }
}

using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class RelaxFirstTests
{
    private const int Large = 51_000;

    private static readonly SolveOptions Tight = new() { Tolerance = 1e-10 };

    [Fact]
    public void TheL1ScalingIsItsDenseFormulaInBothPrecisions()
    {
        CsrMatrix a = Shifted(Networks.Grid(7), edge => 1 + (edge % 5), row => 0.1 * (row % 3));
        Matrix<double> expected = Matrix<double>.Build.DenseOfDiagonalVector(1 / Dense.Of(a).RowAbsoluteSums());
        var step = Relaxation.Jacobi(1, RelaxationScaling.L1);
        Dense.AssertClose(expected, Dense.Of(Leaves.Relax(new WholeMatrix(a), step).Operator), 1e-14);
        Dense.AssertClose(expected, Dense.Of(Leaves.Relax(new WholeMatrix(a), step, inSingle: true).Operator), 1e-6);
    }

    [Theory]
    [InlineData(1.0, 0)]
    [InlineData(1e-5, 1)]
    public void TheMethodIsSetUpOnceAndOnlyIfNeeded(double shift, int expectedSetups)
    {
        CsrMatrix a = Shifted(Networks.Path(400), _ => 1, _ => shift);
        int setups = 0;
        var method = Preconditioner.RelaxFirst(LinearSystem.FromMatrix(a), Relaxation.FourthKind(4), 12, system =>
        {
            setups++;
            return Preconditioner.Direct(system);
        });
        double[] b = Dense.RandomVector(400, 1);
        Solution first = method.Solve(b, Tight), second = method.Solve(b, Tight);

        Assert.Equal(SolveStatus.Converged, first.Status);
        Dense.AssertClose(RefinedSolve.Of(a, b), first.X, 1e-8);
        Assert.Equal(expectedSetups, setups);
        Assert.InRange(first.Iterations, expectedSetups == 0 ? 1 : 13, expectedSetups == 0 ? 12 : 14);
        Assert.Equal(first.X, second.X);
    }

    [Fact]
    public void EveryKindOfSolveEscalates()
    {
        CsrMatrix a = Shifted(Networks.Path(400), _ => 1, _ => 1e-5);
        Preconditioner method = BeforeDirect(a);
        double[][] loads = [new double[400], .. Enumerable.Range(1, 5).Select(seed => Dense.RandomVector(400, seed))];
        Solution[] solutions =
        [
            .. method.SolveMany(loads, Tight).Skip(1),
            method.Solve(loads[1], Tight with { Method = KrylovMethod.Gmres() }),
            method.Solve(loads[2], Tight with { Method = KrylovMethod.FlexibleConjugateGradients }),
            method.Iterate(loads[3], Tight),
        ];

        foreach ((int index, Solution solution) in solutions.Index())
        {
            Assert.Equal(SolveStatus.Converged, solution.Status);
            Assert.InRange(solution.Iterations, 4, 6);
            Dense.AssertClose(RefinedSolve.Of(a, loads[1 + (index % 5)]), solution.X, 1e-8);
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void TheIterationLimitHoldsAndSetsNothingUp(int limit)
    {
        var system = LinearSystem.FromMatrix(Shifted(Networks.Path(400), _ => 1, _ => 1e-5));
        Solution solution = Preconditioner.RelaxFirst(system, Relaxation.Jacobi(1), 3, _ => throw new IOException())
            .Solve(null, new() { MaxIterations = limit });
        Assert.Equal((SolveStatus.IterationLimit, limit), (solution.Status, solution.Iterations));
    }

    [Fact]
    public void AnythingButASolveTakesTheMethod()
    {
        CsrMatrix a = Shifted(Networks.Path(50), _ => 1, _ => 1e-3);
        CsrMatrix next = Shifted(Networks.Path(50), _ => 3, _ => 1e-3);
        Preconditioner method = BeforeDirect(a);
        double[] b = Dense.RandomVector(50, 1), z = new double[50];

        method.Apply(b, z);
        Dense.AssertClose(RefinedSolve.Of(a, b), z, 1e-10);
        Assert.Equal(1, method.ConditionNumber(), 1e-6);
        Assert.Equal(2, (method + method).Spectrum().Lowest, 1e-6);
        Dense.AssertClose(RefinedSolve.Of(next, b), method.Update(next).Solve(b, Tight).X, 1e-8);
    }

    [Fact]
    public void AFailureOfTheMethodNamesItsSlot()
    {
        var system = LinearSystem.FromMatrix(Shifted(Networks.Path(400), _ => 1, _ => 1e-5));
        var method = Preconditioner.RelaxFirst(system, Relaxation.Jacobi(1), 3, _ => throw new IOException("Full"));
        Assert.Contains("relaxFirst", Assert.Throws<CoarsenException>(() => method.Solve()).Message);
        Assert.Throws<CoarsenException>(() => Preconditioner.RelaxFirst(system, Relaxation.Jacobi(1), 0, Auto.Create));
    }

    [Theory]
    [InlineData("time step", true, false)]
    [InlineData("random graph", true, false)]
    [InlineData("random graph with a long loop", true, true)]
    [InlineData("random graph with a faint edge", false, false)]
    [InlineData("time step with a massless row", false, false)]
    [InlineData("long time step", false, false)]
    public void AutoStartsWithAPolynomialWhereTheSystemLooksEasy(string name, bool isEasy, bool escalates)
    {
        var random = new Random(1);
        (int, int)[] graph = [.. Enumerable.Range(1, Large - 1).SelectMany(v => Enumerable.Range(0, 3)
            .Select(_ => (random.Next(v), v))).Distinct()];

        // The search starts from the leaf, and the sample misses the far part of the loop.
        (int, int)[] loop = [(0, Large), .. Enumerable.Range(Large + 2, 130).Select(v => (v - 1, v))];
        loop = [.. loop, (1, Large + 1), (2, Large + 131)];
        CsrMatrix a = name switch
        {
            "time step" => Shifted(Networks.Grid(226), _ => 1, _ => 0.1),
            "long time step" => Shifted(Networks.Grid(226), _ => 1, _ => 1e-3),
            "time step with a massless row" => Shifted(Networks.Grid(226), _ => 1, row => row == 77 ? 0 : 0.1),
            "random graph" => Shifted(graph, _ => 1, row => row % 500 == 0 ? 1 : 0),
            "random graph with a long loop" =>
                Shifted([.. graph, .. loop], _ => 1, row => row % 500 == 7 && row < Large ? 1 : 0),
            _ => Shifted(graph, edge => edge == 9 ? 1e-7 : 1, row => row % 500 == 0 ? 1 : 0),
        };
        double[] truth = Dense.RandomVector(a.RowCount, 2);
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(a));
        Solution solution = method.Solve(Dense.Multiply(a, truth), Tight);

        AutoChoice choice = method.Describe().Choice!;
        Assert.Equal(isEasy, choice.Method == AutoMethod.RelaxationFirst);
        Assert.Equal(escalates, isEasy && solution.Iterations > choice.Iterations);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Dense.AssertClose(truth, solution.X, 1e-7);
    }

    [Theory]
    [InlineData("faint ground")]
    [InlineData("tiny shift")]
    [InlineData("faint bridge")]
    public void AModeThatTheResidualHidesIsNotMissed(string name)
    {
        const int Half = 3000;
        var random = new Random(1);
        (int, int)[] Cluster(int first) => [.. Enumerable.Range(1, Half - 1).SelectMany(v => Enumerable.Range(0, 3)
            .Select(_ => (first + random.Next(v), first + v))).Distinct()];
        CsrMatrix a = name switch
        {
            "faint ground" => Shifted(Cluster(0), _ => 1, row => row == 77 ? 1e-5 : 0),
            "tiny shift" => Shifted(Cluster(0), _ => 1, _ => 1e-8),
            _ => Shifted(
                [(5, Half), .. Cluster(0), .. Cluster(Half)], edge => edge == 0 ? 1e-5 : 1, row => row < Half ? 1 : 0),
        };
        double[] truth = [.. Dense.RandomVector(a.RowCount, 2).Select(entry => entry + 0.1)];
        double[] b = Dense.Multiply(a, truth), guess = [.. truth.Select((entry, row) => entry + (row / Half))];
        var relaxation = Relaxation.FourthKind(6, RelaxationScaling.L1);
        var method = Preconditioner.RelaxFirst(LinearSystem.FromMatrix(a), relaxation, 25, Auto.Create);
        Solution[] solutions =
        [
            method.Solve(b),
            method.Solve(b, new() { InitialGuess = guess }),
            method.Solve(b, new() { Method = KrylovMethod.Gmres() }),
            method.SolveMany([new double[b.Length], b, b, b])[2],
        ];

        foreach (Solution solution in solutions)
        {
            Assert.Equal(SolveStatus.Converged, solution.Status);
            Dense.AssertClose(truth, solution.X, 2e-6);
        }
    }

    [Fact]
    public void ASolvesTokenCancelsTheSetupOfTheMethod()
    {
        using var source = new CancellationTokenSource();
        var system = LinearSystem.FromMatrix(Shifted(Networks.Path(400), _ => 1, _ => 1e-5));
        int finished = 0;
        var method = Preconditioner.RelaxFirst(system, Relaxation.Jacobi(1), 3, level =>
        {
            source.Cancel();
            Preconditioner direct = Preconditioner.Direct(level);
            finished++;
            return direct;
        });

        Solution cancelled = method.Solve(null, new() { Cancellation = source.Token });
        Assert.Equal((SolveStatus.Cancelled, 3, 0), (cancelled.Status, cancelled.Iterations, finished));
        Assert.Equal(SolveStatus.Converged, method.Solve().Status);
    }

    private static Preconditioner BeforeDirect(CsrMatrix a) =>
        Preconditioner.RelaxFirst(LinearSystem.FromMatrix(a), Relaxation.FourthKind(2), 3, Preconditioner.Direct);

    /// <summary>A graph's Laplacian plus a diagonal.</summary>
    private static CsrMatrix Shifted((int From, int To)[] edges, Func<int, double> weight, Func<int, double> shift)
    {
        int count = edges.Max(edge => Math.Max(edge.From, edge.To)) + 1, next = 0;
        return Networks.Matrix(Networks.Laplacian(edges, (_, _) => weight(next++))
            .Concat(Enumerable.Range(0, count).Select(row => (row, row, shift(row)))));
    }
}

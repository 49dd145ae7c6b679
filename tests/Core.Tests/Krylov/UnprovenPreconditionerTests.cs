using static Coarsen.Core.Tests.ComposedSamples;

namespace Coarsen.Core.Tests;

/// <summary>A preconditioner that may be anything is refused or checked, and never gives a wrong Converged.</summary>
public class UnprovenPreconditionerTests
{
    private const int Side = 16;
    private static readonly LinearSystem Model = LinearSystem.FromMesh(Mesh.UnitSquare(Side));

    [Theory]
    [InlineData("restricted", "not symmetric, because of restricted", "Use gmres")]
    [InlineData("one-sided", "not symmetric, because of inTurn", "Use gmres")]
    [InlineData("steps", "nonlinear, because of krylovSteps 2", "Use fcg")]
    [InlineData("coarse", "is singular", "fcg or gmres")]
    [InlineData("negative", "The preconditioner is not positive definite", "use gmres")]
    public void PcgBlamesThePreconditionerAndNamesTheVerb(string name, string reason, string advice)
    {
        Preconditioner method = Create(name, Model);
        double[] b = Arrays.Filled(Model.Size, 1.0);
        Action[] solves = [() => method.Solve(), () => method.SolveMany([b, b, b, b]), () => method.Solve(b, b)];
        Assert.All(solves, solve =>
        {
            string message = Assert.Throws<CoarsenException>(solve).Message;
            Assert.Contains(reason, message);
            Assert.Contains(advice, message);
        });
    }

    [Theory]
    [InlineData(8)]
    [InlineData(400)]
    public void TheProbeFindsWhatAFunctionHidesAtAnySize(int cells)
    {
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(cells));
        Preconditioner cycle = Auto.Create(system), jacobi = Preconditioner.Relax(system, Relaxation.Jacobi(1));
        string Refusal(Preconditioner b) => Assert.Throws<CoarsenException>(() => Hidden(b).Solve()).Message;
        Preconditioner oneSided = Preconditioner.InTurn(jacobi, cycle);
        Assert.Contains("not symmetric, because of ofFunction \"hidden\"", Refusal(oneSided));
        Assert.Contains("is nonlinear", Refusal(jacobi.KrylovSteps(cells < 10 ? 4 : 12)));

        var single = Preconditioner.FromFunction(system, "float32", (r, z) =>
        {
            cycle.Apply([.. r.Select(value => (double)(float)value)], z);
            z.Select(value => (double)(float)value).ToArray().CopyTo(z, 0);
        });
        Assert.Equal(SolveStatus.Converged, single.Solve().Status);
    }

    [Fact]
    public void TheProbesRunOnce()
    {
        int calls = 0;
        var counted = Preconditioner.FromFunction(Model, "counted", (r, z) => r.CopyTo(z, 0 * calls++));
        int iterations = counted.Solve().Iterations, first = calls;
        counted.Solve();
        Assert.Equal(6, first - (calls - first));
        Assert.InRange(calls - first - iterations, 2, 3);
    }

    [Fact]
    public void AnIndefiniteMatrixIsStillBlamedUnderAFunction()
    {
        Entry[] entries = [.. Networks.Laplacian(Networks.Grid(Side), (_, _) => 1), (0, 0, 1), (100, 100, -2.9)];
        CsrMatrix a = Networks.Matrix(entries);
        Preconditioner method = Hidden(Preconditioner.Unpreconditioned(MatrixFree(a)));
        Assert.All(["pcg", "fcg"], verb => Assert.StartsWith(
            "The matrix is not positive definite",
            Assert.Throws<CoarsenException>(() => method.Solve(null, By(verb))).Message));
    }

    [Theory]
    [InlineData("fcg")]
    [InlineData("gmres")]
    public void ASingularPreconditionerSolvesOnlyWithinItsRange(string verb)
    {
        Preconditioner coarse = Create("coarse", Model);
        double[] inRange = Dense.RandomVector(Model.Unknowns, 1);
        coarse.Apply(inRange, inRange);
        Solution reached = coarse.Solve(Dense.Multiply(Model.GetMatrix(), inRange), By(verb));
        Assert.Equal(SolveStatus.Converged, reached.Status);
        Dense.AssertClose(inRange, Model.GetUnknownRows().Select(row => reached.X[row]), 1e-12);

        Solution missed = coarse.Solve(null, By(verb));
        Assert.Equal(SolveStatus.Stagnated, missed.Status);
        Assert.InRange(missed.Iterations, 1, 100);
        Assert.Contains("preconditioner is singular", missed.Notices.Single());

        // This one sees the penalised rows alone, and so removes nearly all of the residual.
        (CsrMatrix a, double[] b) = Plates(1, 1e20);
        var blind = Preconditioner.FromFunction(LinearSystem.FromMatrix(a), "blind", (r, z) =>
            r.Select((value, row) => a[row, row] > 1e10 ? value / a[row, row] : 0).ToArray().CopyTo(z, 0));
        Solution wrong = blind.Solve(b, By(verb));
        Assert.Equal((SolveStatus.Stagnated, 1), (wrong.Status, wrong.ErrorEstimate));
        Assert.InRange(wrong.Residual, 0, 1e-8);
    }

    [Theory]
    [MemberData(nameof(KrylovMethodTests.Pairs), MemberType = typeof(KrylovMethodTests))]
    public void HeavyRowsNeverHideAnError(string verb, string name)
    {
        (double, double)[] kinds = [(1, 1e3), (1, 1e6), (1, 1e12), (1, 1e30), (1e-11, 0)];
        foreach ((double unit, double penalty) in kinds)
        {
            (CsrMatrix a, double[] b) = Plates(unit, penalty);
            double[] truth = RefinedSolve.Of(a, b), guess = [.. truth.Select((x, row) => row < Side ? x : 0)];
            Preconditioner method = Create(name, LinearSystem.FromMatrix(a));
            SolveOptions options = By(verb) with { MaxIterations = 1000 };
            Solution[] solutions =
            [
                method.Solve(b, options),
                method.Solve(b, options with { InitialGuess = guess }),
                method.ApplyTo(MatrixFree(a)).Solve(b, options),
            ];
            Assert.All(solutions, solution =>
            {
                // The identity may fail on such rows, as long as it says so.
                Assert.True(solution.Status == SolveStatus.Converged || name == "identity", $"{penalty}: {solution}");
                double allowed = solution.Status == SolveStatus.Converged ? 3e-6 : 10 * solution.ErrorEstimate;
                Dense.AssertClose(truth, solution.X, allowed);
            });
        }
    }

    [Theory]
    [InlineData("pcg", "own")]
    [InlineData("fcg", "steps")]
    [InlineData("gmres", "auto")]
    [InlineData("gmres", "restricted")]
    [InlineData("fcg", "coarse")]
    public void WhateverConvergesOnARandomlyScaledSystemIsRight(string verb, string name)
    {
        int converged = 0;
        for (int seed = 0; seed < 60; seed++)
        {
            (CsrMatrix a, double[] b, _) = ErrorEstimateTests.RandomlyScaled(seed);
            Solution solution =
                Create(name, LinearSystem.FromMatrix(a)).Solve(b, By(verb) with { MaxIterations = 500 });
            double error = RefinedSolve.Error(RefinedSolve.Of(a, b), solution.X);
            Assert.True(
                error <= 1e-5 || solution.Status != SolveStatus.Converged, $"Seed {seed}: {error}, {solution}.");
            converged += solution.Status == SolveStatus.Converged ? 1 : 0;
        }

        Assert.True(converged >= 40 || name == "coarse", $"Only {converged} have converged.");
    }

    /// <summary>A grid whose first side is held at 1 and whose last side at 0.</summary>
    private static (CsrMatrix A, double[] B) Plates(double unit, double penalty) => Networks.Impose(
        Networks.Laplacian(Networks.Grid(Side), (i, j) => unit * (1 + ((i + j) % 3))),
        new double[Side * Side],
        [.. Enumerable.Range(0, Side * Side)
            .Select(row => row < Side ? 1 : row / Side == Side - 1 ? 0 : (double?)null)],
        penalty,
        keepColumns: false);
}

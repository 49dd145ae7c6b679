using Coarsen.Core.Tests.Methods;

namespace Coarsen.Core.Tests.Composition;

/// <summary>What the user gives is in the input's order, also where a system is solved in another.</summary>
public sealed class OrderTests
{
    private static readonly CsrMatrix A = Shuffled(Models.Diffusing(Mesh.UnitSquare(300)).GetMatrix());
    private static readonly LinearSystem Renumbered = LinearSystem.FromMatrix(A);
    private static readonly double[] Truth = [.. Enumerable.Range(0, A.RowCount).Select(i => Math.Sin(i))];

    [Fact]
    public void AFunctionAndABasisSeeTheInputsOrder()
    {
        Assert.NotNull(Renumbered.Order);
        AssertSame(Times(A, Truth), Times(Preconditioner.FromOperator(Renumbered, "A", A), Truth));

        // A space that holds the error corrects it exactly.
        int[] rows = [.. Enumerable.Range(0, A.RowCount)];
        var basis = CsrMatrix.FromTriplets(A.RowCount, 2, rows, [.. rows.Select(row => row % 2)], Truth);
        AssertSame(Truth, Times(CoarseSpace.FromBasis(Renumbered, basis).Correction(), Times(A, Truth)));
    }

    [Fact]
    public void ALocalMethodSeesItsRowsInTheInputsOrder()
    {
        var halves = Subdomains.FromParts(Renumbered, [.. Enumerable.Range(0, A.RowCount).Select(row => row % 2)]);
        var ramp = LocalSolver.FromMethod(block => Preconditioner.FromFunction(block, "ramp", (r, z) =>
            Array.ForEach([.. Enumerable.Range(0, r.Length)], i => z[i] = i * r[i])));
        double[] expected = [.. Truth.Select((value, row) => row / 2 * value)];
        AssertSame(expected, Times(new SchwarzSolver(halves, ramp).OneLevel(), Truth));
        AssertSame(expected, Times(new SchwarzSolver(halves.WithOverlap(0), ramp).Restricted(), Truth));
    }

    [Fact]
    public void AnOperatorWithoutASolutionIsNotBlamedOnRounding()
    {
        CsrMatrix path = LinearSystem.FromGraph(Models.GraphOf(30, Enumerable.Range(0, 29).Select(i => (i, i + 1))))
            .GetMatrix();
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(path)).ApplyTo(LinearSystem.FromOperator(path));
        Assert.All([KrylovMethod.FlexibleConjugateGradients, KrylovMethod.Gmres()], krylov =>
        {
            Solution solution = method.Solve(null, new SolveOptions { Method = krylov });
            Assert.NotEqual(SolveStatus.Converged, solution.Status);
            Assert.DoesNotContain("as good as", string.Concat(solution.Notices), StringComparison.Ordinal);
        });
    }

    [Fact]
    public void AMatrixFreeSystemIsSolvedUnderAnAssembledPreconditioner()
    {
        var free = LinearSystem.FromOperator(A);
        Preconditioner assembled = Auto.Create(Renumbered);
        double[] b = Times(A, Truth);
        Solution[] solutions = [assembled.ApplyTo(free).Solve(b), .. assembled.ApplyTo(free).SolveMany([b, b, b, b])];
        Assert.All(solutions, solution =>
        {
            Assert.Equal(SolveStatus.Converged, solution.Status);
            Assert.InRange(solution.Iterations, 1, assembled.Solve(b).Iterations + 3);
            AssertSame(Truth, solution.X, 1e-5);
        });
    }

    [Fact]
    public void TermsInTwoOrdersAreCombinedAndUpdated()
    {
        // A level's system keeps the order of its matrix.
        var plain = LinearSystem.Of(new WholeMatrix(A));
        Preconditioner Jacobi(LinearSystem system) => Preconditioner.Relax(system, Relaxation.Jacobi(2));
        double[] once = Times(Jacobi(Renumbered), Truth);
        Preconditioner sum = Jacobi(Renumbered) + Jacobi(plain);
        AssertSame([.. once.Select(value => 2 * value)], Times(sum, Truth));
        var doubled =
            CsrMatrix.FromCsr(A.RowCount, A.RowStarts, A.Columns, [.. A.Values.ToArray().Select(value => 2 * value)]);
        AssertSame(once, Times(sum.Update(doubled), Truth));
    }

    [Fact]
    public void AMatrixFreeSystemSaysWhatNeedsEntries()
    {
        var free = LinearSystem.FromOperator(A);
        Func<object>[] attempts =
        [
            () => Auto.Create(free),
            () => Preconditioner.Direct(free),
            () => Preconditioner.Relax(free, Relaxation.Jacobi(1)),
            () => new SchwarzSolver(Subdomains.Create(free, 1)),
            () => Subdomains.Create(free, 4),
            () => CoarseSpace.FromBasis(free, A),
            free.GetMatrix,
        ];
        Assert.All(attempts, attempt => Models.AssertRefused(attempt, "needs the entries", "matrix-free", "applyTo"));
    }

    [Fact]
    public void ABadOperatorIsRefused()
    {
        static Solution Solve(Action<double[], double[]> multiply) =>
            Preconditioner.Unpreconditioned(LinearSystem.FromFunction(5000, multiply)).Solve();

        static void Upwind(double[] x, double[] y)
        {
            for (int i = 0; i < x.Length; i++)
            {
                y[i] = (2.1 * x[i]) - (i > 0 ? 1.1 * x[i - 1] : 0) - (i + 1 < x.Length ? x[i + 1] : 0);
            }
        }

        Models.AssertRefused(() => Solve(Upwind), "not symmetric");
        Models.AssertRefused(
            () => Solve((_, y) => y[7] = double.PositiveInfinity), "matrix-free problem returned", "entry 7");
    }

    private static CsrMatrix Shuffled(CsrMatrix a)
    {
        int[] order = [.. Enumerable.Range(0, a.RowCount)];
        new Random(1).Shuffle(order);
        return Submatrices.Principal(a, order);
    }

    private static double[] Times(ILinearOperator a, double[] x)
    {
        double[] y = new double[a.RowCount];
        a.Apply(x, y);
        return y;
    }

    private static void AssertSame(double[] expected, double[] actual, double tolerance = 1e-10) => Assert.InRange(
        expected.Zip(actual, (first, second) => Math.Abs(first - second)).Max(), 0, tolerance * expected.Max(Math.Abs));
}

using Coarsen.Core.Tests.Methods;
using static Coarsen.Core.Tests.Methods.DenseModel;

namespace Coarsen.Core.Tests.Composition;

/// <summary>Updates, shared work, descriptions and errors of methods that hold other methods.</summary>
public sealed class SlotTests
{
    private static readonly LinearSystem Square = Models.Small("square");

    [Fact]
    public void AnUpdateEqualsANewSetupOnTheSameAggregates()
    {
        static Preconditioner Method(LinearSystem system)
        {
            static Preconditioner Jacobi(LinearSystem level)
            {
                CsrMatrix a = level.GetMatrix();
                return Preconditioner.FromFunction(level, "Jacobi", (r, z) =>
                    Array.ForEach([.. Enumerable.Range(0, r.Length)], i => z[i] = r[i] / a[i, i]));
            }

            var boxes = Subdomains.Create(system, 9, 1);
            var space = CoarseSpace.FromAggregates(Aggregates.Within(boxes, 1));
            var schwarz = new SchwarzSolver(boxes, LocalSolver.FromMethod(Preconditioner.Direct));
            Preconditioner nested =
                space.WithCoarseSolver(level => Preconditioner.Direct(level).Scaled(0.5)).Correction();
            return Preconditioner.InTurn(schwarz.Restricted(), nested + space.WithCoarseSolver(Jacobi).Correction())
                + schwarz.Multiplicative(space);
        }

        LinearSystem other = Models.Checkerboard(Mesh.UnitSquare(10), 100);
        AssertClose(Dense(Method(other)), Dense(Method(Square).Update(other)), 1e-12);
    }

    [Fact]
    public void AMethodThatOccursTwiceIsSetUpOnceAndUpdatedOnce()
    {
        int calls = 0;
        CoarseSpace space = Space(Square).WithCoarseSolver(level =>
        {
            calls++;
            return Preconditioner.Direct(level).ApplyTo(level);
        });
        var smoother = Preconditioner.Relax(Square, Relaxation.Jacobi(1));
        var method = Preconditioner.InTurn(space.Correction(), smoother, space.Correction());
        Assert.Equal(1, calls);
        MethodTree tree = method.Describe().Tree;
        Assert.Equal(tree.Children[0].SetupTime + tree.Children[1].SetupTime, tree.SetupTime);
        method.Update(Models.Checkerboard(Mesh.UnitSquare(10), 3));
        Assert.Equal(2, calls);
    }

    [Fact]
    public void AnUpdateSaysThatItKeepsAFunction()
    {
        Preconditioner method = Preconditioner.FromFunction(Square, "copy", (r, z) => r.CopyTo(z, 0)).Scaled(2);
        Assert.Empty(method.Describe().Notices);
        string notice = Assert.Single(method.Update(Square).Update(Square).Describe().Notices);
        Assert.Contains("kept the operator of ofFunction \"copy\"", notice, StringComparison.Ordinal);
    }

    [Fact]
    public void RepeatingASingularTermDoesNotRaiseItsRank()
    {
        Preconditioner c = CoarseSpace.FromAggregates(Aggregates.Into(Square, 49)).Correction();
        Models.AssertRefused(() => (c + c + c).Solve(), "singular");
        Models.AssertRefused(() => Preconditioner.InTurn(c, c).Solve(), "singular");
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(6)]
    public void GmresSolvesASystemWhoseRowsAreScaledWidely(int exponent)
    {
        double[] scale = [.. Enumerable.Range(0, 81).Select(i => Math.Pow(10, exponent * Math.Sin(i * i)))];
        CsrMatrix a = Diagonals.Scaled(Square.GetMatrix(), scale, scale);
        double[] truth = RefinedSolve.Of(a, Arrays.Filled(81, 1.0));
        double[] x = Auto.Create(LinearSystem.FromMatrix(a)).Solve(null, new() { Method = KrylovMethod.Gmres() }).X;
        Assert.InRange(truth.Zip(x, (exact, found) => Math.Abs(exact - found)).Max() / truth.Max(), 0, 1e-5);
    }

    [Fact]
    public void TheTreeHasTheSizesOfAllLevels()
    {
        static Preconditioner TwoLevel(LinearSystem system, int count, Func<LinearSystem, Preconditioner> coarse)
        {
            var parts = Subdomains.Create(system, count);
            return new SchwarzSolver(parts)
                .Additive(CoarseSpace.FromAggregates(Aggregates.Within(parts, 1)).WithCoarseSolver(coarse));
        }

        var system = LinearSystem.FromMesh(Mesh.UnitSquare(33));
        Description description = TwoLevel(system, 64, level => TwoLevel(level, 4, Preconditioner.Direct)).Describe();
        Assert.Equal([1024, 64, 4], description.Levels.Select(level => level.Unknowns));
        Assert.Equal(["oneLevel", "coarseCorrection"], description.Tree.Children.Select(child => child.Name));
        MethodTree middle = description.Tree.Children[1].Children[0];
        Assert.Equal(
            ("coarseSolver", "additive", 64, 288), (middle.Slot, middle.Name, middle.Unknowns, middle.NonZeros));
        Assert.Contains(
            "\n          coarseSolver: direct, 4 unknowns", description.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void AutoSaysWhatItChoseAsData()
    {
        AutoChoice choice = Auto.Create(Square).Update(Square).Describe().Choice!;
        Assert.Equal(
            (AutoMethod.SmoothedAggregation, 0.2, true), (choice.Method, choice.Threshold, choice.IsSinglePrecision));
        Assert.Null(Preconditioner.Direct(Square).Describe().Choice);
    }

    [Fact]
    public void AFailingFunctionIsNamedWithItsPlace()
    {
        static Preconditioner Nested(Action<double[], double[]> apply) =>
            Preconditioner.Relax(Square, Relaxation.Jacobi(1))
            + Space(Square).WithCoarseSolver(level => Preconditioner.FromFunction(level, "mine", apply).Scaled(2))
                .Correction();

        const string place = "sum > term 2: coarseCorrection > coarseSolver: scaled 2 > ofFunction \"mine\".";
        Models.AssertRefused(
            () => Nested((_, z) => z[3] = double.NaN).Solve(), "\"mine\" returned NaN in entry 3", place);
        Models.AssertRefused(() => Nested((r, z) => z[r.Length] = 1).Solve(), "Check its size", "9 entries", place);
        var cause = new FormatException("No luck.");
        var error = Assert.Throws<CoarsenException>(() => Nested((_, _) => throw cause).Solve());
        Assert.Same(cause, error.InnerException);
        Assert.EndsWith($"threw FormatException: No luck. Its place in the method: {place}", error.Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void AFailureInASubdomainNamesTheSubdomain()
    {
        var schwarz = new SchwarzSolver(
            Subdomains.Create(Square, 4),
            LocalSolver.FromMethod(
                block => Preconditioner.FromFunction(block, "mine", (r, z) => z[0] = r.Length == 16 ? double.NaN : 0)));
        Models.AssertRefused(
            () => schwarz.OneLevel().Solve(), "oneLevel > localMethod of subdomain 3: ofFunction \"mine\"");
    }

    [Fact]
    public void AResultForAnotherMatrixIsRefused()
    {
        LinearSystem other = Models.Checkerboard(Mesh.UnitSquare(10), 100);
        Models.AssertRefused(
            () => Space(Square).WithCoarseSolver(_ => Preconditioner.Direct(Square)).Correction(),
            "wrong size: 81 unknowns, where 9 are needed",
            "coarseSolver on 9 unknowns");
        Models.AssertRefused(
            () => Preconditioner.Direct(Square) + Preconditioner.Direct(other), "another matrix", "applyTo");
        Models.AssertRefused(
            () => Preconditioner.FromOperator(Square, "P", Space(Square).GetProlongator()), "\"P\"", "81 × 9");
        Models.AssertRefused(() => CoarseSpace.FromBasis(Square, Space(Square).GetProlongator().Transpose()), "9 × 81");
        Models.AssertRefused(() => Preconditioner.Direct(Square).ApplyTo(Models.Small("cube")), "same size");
    }

    [Theory]
    [InlineData("coarseSolver")]
    [InlineData("localMethod")]
    [InlineData("twoGridBy")]
    [InlineData("slowly")]
    public void ARecursionThatDoesNotCoarsenIsStopped(string slot)
    {
        Preconditioner Recursive(LinearSystem system) => slot switch
        {
            "localMethod" =>
                new SchwarzSolver(Subdomains.Create(system, 2, 100), LocalSolver.FromMethod(Recursive)).OneLevel(),
            "twoGridBy" => Multigrid.TwoGridBy(Space(system), Recursive),
            _ => CoarseSpace.FromAggregates(Aggregates.FromParts(
                system, [.. Enumerable.Range(0, system.Unknowns)
                    .Select(row => slot == "slowly" ? Math.Max(1, row) : row)]))
                .WithCoarseSolver(Recursive).Correction(),
        };

        Models.AssertRefused(() => Recursive(Square), "The recursion does not coarsen", "direct");
    }

    [Fact]
    public void LongChainsDoNotOverflowTheStack()
    {
        var one = Preconditioner.Unpreconditioned(Square);
        AssertClose(1000 * Identity(81), Dense(Enumerable.Repeat(one, 1000).Aggregate((sum, term) => sum + term)));
        Models.AssertRefused(() => Enumerable.Range(0, 1000).Aggregate(one, (b, _) => b.Scaled(1)), "nested more than");
    }

    private static CoarseSpace Space(LinearSystem system) => CoarseSpace.FromAggregates(Aggregates.Into(system, 9));
}

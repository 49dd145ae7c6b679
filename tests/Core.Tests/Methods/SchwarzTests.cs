using static Coarsen.Core.Tests.Methods.Models;

namespace Coarsen.Core.Tests.Methods;

public sealed class SchwarzTests
{
    [Theory]
    [InlineData(2, 64, 1.01)]
    [InlineData(3, 8, 1.1)]
    public void OnlyTheOneLevelMethodSuffersFromMoreSubdomains(int dimension, int mostStrips, double mostGrowth)
    {
        const int cellsEach = 4;
        double[][] kappas = [.. new[] { 3 * mostStrips / 4, mostStrips }.Select(strips =>
        {
            Mesh mesh = dimension == 2 ? Mesh.UnitSquare(cellsEach * strips) : Mesh.UnitCube(cellsEach * strips);
            var subdomains = Subdomains.Create(LinearSystem.FromMesh(mesh), (int)Math.Pow(strips, dimension));
            CoarseSpace plain = CoarseSpace.FromAggregates(Aggregates.Within(subdomains, 1)), grid = CoarseSpace.FromGrid(subdomains);
            var schwarz = new SchwarzSolver(subdomains);
            Preconditioner[] methods = [schwarz.OneLevel(), schwarz.Additive(plain), schwarz.Hybrid(plain), schwarz.Multiplicative(plain), schwarz.Additive(grid)];
            return Array.ConvertAll(methods, method => method.ConditionNumber());
        })];

        // Without a coarse space, κ grows as 1/H², which here is by 16/9.
        double[] growth = [.. kappas[1].Zip(kappas[0], (after, before) => after / before)];
        Assert.Equal(16.0 / 9, growth[0], 0.03);
        Assert.All(growth[1..], ratio => Assert.InRange(ratio, 0.99, mostGrowth));
    }

    [Fact]
    public void HybridSolvesEveryPublicMesh()
    {
        string[] files = [.. Directory.GetFiles(Outside.Shared("data/meshes")).Where(path => Path.GetExtension(path) != ".ele")];
        Assert.NotEmpty(files);
        Assert.All(files, path =>
        {
            var subdomains = Subdomains.Create(LinearSystem.FromMesh(InputFile.Read(path).Mesh!), 16, 1);
            CoarseSpace space = CoarseSpace.FromAggregates(Aggregates.Within(subdomains, 2)).Smooth(ProlongatorSmoother.Richardson(1));
            Assert.InRange(Iterations(new SchwarzSolver(subdomains).Hybrid(space)), 1, 100);
        });
    }

    [Theory]
    [InlineData(0, 1, 0)]
    [InlineData(2, 2, 3)]
    public void TheFourLengthsVaryIndependently(int overlap, int perSide, int steps)
    {
        // 32 lines of unknowns make four strips of 8.
        const double h = 1.0 / 33;
        var subdomains = Subdomains.Create(LinearSystem.FromMesh(Mesh.UnitSquare(33)), 16, overlap);
        CoarseSpace space = CoarseSpace.FromAggregates(Aggregates.Within(subdomains, perSide)).Smooth(ProlongatorSmoother.Richardson(steps));
        Description description = new SchwarzSolver(subdomains).Additive(space).Describe();
        SchwarzGeometry geometry = description.Geometry!;
        Assert.Equal((16, 16 * perSide * perSide), (description.Subdomains, description.CoarseSize));
        Assert.Equal(8 * h, geometry.SubdomainSize, 1e-12);
        Assert.Equal(((2 * overlap) + 1) * h, geometry.SubdomainOverlap, 1e-12);
        Assert.Equal(8 * h / perSide, geometry.AggregateSize!.Value, 1e-12);
        Assert.Equal(((2 * steps) + 1) * h, geometry.AggregateOverlap!.Value, 1e-12);
        Assert.Equal((1 + (8.0 / perSide / ((2 * steps) + 1))) * (1 + (8.0 / ((2 * overlap) + 1))), geometry.BoundFactor!.Value, 1e-9);
    }

    [Fact]
    public void GeometryIsReportedOnlyWhereThereIsSome()
    {
        var boxes = Subdomains.Create(Small("cube"), 8);
        SchwarzGeometry grid = new SchwarzSolver(boxes).Hybrid(CoarseSpace.FromGrid(boxes)).Describe().Geometry!;
        Assert.Equal((0.5, 0.5), (grid.AggregateSize, grid.AggregateOverlap));
        Assert.Equal(1.0 / 6, grid.MeshSize, 1e-12);
        Assert.Null(new SchwarzSolver(boxes).OneLevel().Describe().Geometry!.BoundFactor);
        Assert.Null(new SchwarzSolver(Subdomains.Create(Small("graph"), 4)).OneLevel().Describe().Geometry);
    }

    [Theory]
    [InlineData("square")]
    [InlineData("matrix")]
    [InlineData("graph")]
    public void DecoupledAggregatesStayInsideTheirSubdomains(string kind)
    {
        var subdomains = Subdomains.Create(Small(kind), 4);
        int[] owners = subdomains.GetParts(), labels = CoarseSpace.FromAggregates(Aggregates.Within(subdomains, 2)).GetAggregates();
        (int Aggregate, int Subdomain)[] pairs = [.. labels.Zip(owners).Where(pair => pair.First >= 0).Distinct()];
        Assert.Equal(16, pairs.Length);
        Assert.Distinct(pairs.Select(pair => pair.Aggregate));
    }

    [Fact]
    public void ThreadsAndBlockSolvesChangeNothing()
    {
        Preconditioner Build() => new SchwarzSolver(Subdomains.Create(Diffusing(Mesh.UnitSquare(90)), 49, 1)).OneLevel();
        double[] On(int threads)
        {
            using IDisposable scope = Threads.Use(threads);
            return Build().Solve().X;
        }

        double[] x = On(1);
        Assert.Equal(x, On(3));
        Preconditioner method = Build();
        Assert.All(method.SolveMany(Enumerable.Repeat(method.System.GetRightHandSide(), 4)), many => Assert.Equal(x, many.X, (p, q) => Math.Abs(p - q) < 1e-8));
    }

    [Fact]
    public void WhatMakesNoSenseIsRefusedWithWhatToUse()
    {
        LinearSystem square = Small("square");
        AssertRefused(() => CoarseSpace.FromGrid(Subdomains.Create(Small("matrix"), 4)), "needs a mesh", "aggregate");
        AssertRefused(() => CoarseSpace.FromGrid(Subdomains.Create(Small("graph"), 4)), "needs a mesh", "aggregate");
        AssertRefused(() => CoarseSpace.FromGrid(Subdomains.Create(Diffusing(Unstructured("square")), 4)), "refine", "aggregate");
        Assert.All([1, 5, 9], count => AssertRefused(() => CoarseSpace.FromGrid(Subdomains.Create(square, count)), "do not fit", "divides 10"));
        AssertRefused(() => new SchwarzSolver(Subdomains.Create(square, 4)).Hybrid(CoarseSpace.FromAggregates(Aggregates.Into(Small("square"), 4))), "different systems");
        AssertRefused(() => Subdomains.Create(square, 4, -1), "overlap", "at least 0");
        AssertRefused(() => Subdomains.FromParts(square, [0, 1]), "wrong length");
        AssertRefused(() => Aggregates.Within(Subdomains.Create(square, 4), 0), "χ", "at least 1");
        AssertRefused(() => ProlongatorSmoother.DampedRichardson(1, 0), "ω", "positive");
    }
}

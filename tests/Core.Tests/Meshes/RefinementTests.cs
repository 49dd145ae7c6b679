namespace Coarsen.Core.Tests;

public class RefinementTests
{
    [Theory]
    [MemberData(nameof(SampleMeshes.Shapes), MemberType = typeof(SampleMeshes))]
    public void ChildrenFillTheirParentsAndConform(string shape)
    {
        Mesh coarse = SampleMeshes.Create(shape, 2), fine = coarse.Refine(2);
        Assert.Equal(coarse.Points, fine.Points[..coarse.Points.Length]);
        Assert.Equal(fine.NodeCount, fine.Positions.ToArray().Distinct().Count());
        Assert.Equal(fine.NodeCount, fine.Elements.Items.Distinct().Count());
        Lineage lineage = fine.Lineage!;
        for (int parent = 0; parent < lineage.Parent.ElementCount; parent++)
        {
            IEnumerable<int> children = Enumerable.Range(lineage.FirstChild[parent], lineage.FirstChild[parent + 1] - lineage.FirstChild[parent]);
            Assert.Equal(Measure(lineage.Parent, parent), children.Sum(child => Measure(fine, child)), 1e-15);
            Assert.All(children, child => Assert.InRange(Measure(fine, child) / Measure(lineage.Parent, parent), 0.06, 0.26));
        }

        foreach (var copies in SampleMeshes.Faces(fine).GroupBy(Name))
        {
            bool outer = Enumerable.Range(0, fine.Dimension).Any(axis => OnPlane(fine, copies.First(), axis, 0) || OnPlane(fine, copies.First(), axis, 1));
            Assert.Equal(outer ? 1 : 2, copies.Count());
        }
    }

    [Theory]
    [MemberData(nameof(SampleMeshes.Shapes), MemberType = typeof(SampleMeshes))]
    public void RegionsAndBoundariesAreInherited(string shape)
    {
        Mesh fine = SampleMeshes.Create(shape, 2).Refine(2);
        Assert.Equal(["west", "east", "left", "right"], fine.RegionNames.Concat(fine.BoundaryNames));
        for (int side = 0; side < 2; side++)
        {
            Assert.Equal(Enumerable.Range(0, fine.ElementCount).Where(cell => (int)(2 * fine.Centroid(cell).X) == side), fine.Regions[side].Members);
            AssertSameFaces(SampleMeshes.Faces(fine).Where(face => OnPlane(fine, face, 0, side)), fine.Boundaries[side].Members);
        }
    }

    [Theory]
    [MemberData(nameof(SampleMeshes.Shapes), MemberType = typeof(SampleMeshes))]
    public void BoundaryFacesAreThoseThatOccurOnce(string shape)
    {
        // Holes in the mesh make inner faces whose corners all lie on the boundary.
        Mesh whole = SampleMeshes.Create(shape, 4);
        AssertBoundary(whole);
        AssertBoundary(SampleMeshes.Of(whole.Dimension, whole.Positions.ToArray(), [.. SampleMeshes.Lists(whole.Elements).Where((_, cell) => cell % 7 != 0)]));
    }

    [Fact]
    public void BoundaryFacesAreFoundInParallelAndWhereThreeSheetsMeet()
    {
        using var scope = Threads.Use(3);
        AssertBoundary(Mesh.UnitSquare(130));
        AssertBoundary(SampleMeshes.Of(2, [new(0, 0, 0), new(0, 0, 1), new(1, 0, 0), new(0, 1, 0), new(-1, 0, 0)], [0, 1, 2], [0, 1, 3], [1, 0, 4]));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void StructuredMeshesNameTheirSidesAndRefineIntoFinerOnes(int dimension)
    {
        Mesh Structured(int n) => dimension == 2 ? Mesh.UnitSquare(n) : Mesh.UnitCube(n);
        static IEnumerable<(double, double, double)> Centroids(Mesh mesh) =>
            Enumerable.Range(0, mesh.ElementCount).Select(mesh.Centroid).Select(p => (p.X, p.Y, p.Z)).Order();
        Mesh refined = Structured(2).Refine(2);
        Assert.Equal(Centroids(Structured(8)), Centroids(refined));
        for (int side = 0; side < 2 * dimension; side++)
        {
            AssertSameFaces(SampleMeshes.Faces(refined).Where(face => OnPlane(refined, face, side / 2, side % 2)), refined.Boundaries[side].Members);
        }
    }

    [Fact]
    public void QuadrilateralsWithTwoCommonEdgesGetACentreEach()
    {
        Point[] points = [new(0, 0, 0), new(1, 1, 0), new(0.5, 0.5, 0), new(1, 0, 0), new(0, 1, 0)];
        Mesh fine = SampleMeshes.Of(2, points, [0, 3, 1, 2], [0, 2, 1, 4]).Refine();
        Assert.Equal(5 + 6 + 2, fine.NodeCount);
        Assert.Equal(1, Enumerable.Range(0, 8).Sum(cell => Measure(fine, cell)), 1e-15);

        Mesh extruded = SampleMeshes.Of(3, [.. points, .. points.Select(p => p with { Z = 1 })], [0, 3, 1, 2, 5, 8, 6, 7], [0, 2, 1, 4, 5, 7, 6, 9]);
        Assert.Contains("cannot be refined near", Assert.Throws<CoarsenException>(() => extruded.Refine()).Message);
    }

    private static string Name(int[] face) => string.Join(' ', face.Order());

    private static bool OnPlane(Mesh mesh, int[] face, int axis, double at) => face.All(node => mesh.Positions[node][axis] == at);

    private static void AssertSameFaces(IEnumerable<int[]> expected, IndexLists actual) =>
        Assert.Equal(expected.Select(Name).Order(), SampleMeshes.Lists(actual).Select(Name).Order());

    private static void AssertBoundary(Mesh mesh) =>
        AssertSameFaces(SampleMeshes.Faces(mesh).GroupBy(Name).Where(copies => copies.Count() == 1).Select(copies => copies.First()), BoundaryFaces.Of(mesh));

    /// <summary>By the divergence theorem, for a cell with plane faces.</summary>
    private static double Measure(Mesh mesh, int cell) => Math.Abs(SampleMeshes.Faces(mesh.Dimension, mesh.NodesOf(cell).ToArray()).Sum(face =>
    {
        Point[] p = [.. face.Select(node => mesh.Positions[node])];
        return p.Length == 2 ? p[0].Cross(p[1]).Z / 2 : Enumerable.Range(1, p.Length - 2).Sum(k => p[0].Dot(p[k].Cross(p[k + 1])) / 6);
    }));
}

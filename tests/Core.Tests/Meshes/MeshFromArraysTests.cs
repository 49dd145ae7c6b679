namespace Coarsen.Core.Tests;

public class MeshFromArraysTests : MeshReaderTest
{
    private static readonly Point[] Cube =
        [new(0, 0, 0), new(1, 0, 0), new(1, 1, 0), new(0, 1, 0), new(0, 0, 1), new(1, 0, 1), new(1, 1, 1),
            new(0, 1, 1)];

    private static Mesh Square => Mesh.Create(Cube[..4], [[0, 1, 2], [0, 2, 3]]);

    [Fact]
    public void TheDimensionIsInferred()
    {
        Point[] twisted = [.. Cube[..7], new(0.2, 1.3, 1.1)];
        Assert.Equal(2, Square.Dimension);
        Assert.Equal(2, Mesh.Create(Cube, [[0, 1, 6, 7]]).Dimension);
        Assert.Equal(2, Mesh.Create(twisted, [[0, 1, 2, 3], [3, 2, 6, 7], [0, 3, 7, 4]]).Dimension);
        Assert.Equal(2, Mesh.Create(twisted, [[3, 2, 6, 7]], 2).Dimension);
        Assert.Equal(3, Mesh.Create(Cube, [[0, 1, 3, 4]]).Dimension);
        Assert.Equal(3, Mesh.Create(Cube, [[0, 1, 3, 4], [1, 3, 4, 6]]).Dimension);
        Assert.Equal(3, Mesh.Create(Cube, [[0, 1, 2, 3, 4, 5, 6, 7]]).Dimension);
    }

    [Fact]
    public void AMeshFromArraysSolvesAsTheOriginal()
    {
        Mesh cube = Mesh.UnitCube(3);
        int[][] elements = [.. Enumerable.Range(0, cube.ElementCount).Select(e => cube.NodesOf(e).ToArray())];
        Mesh mesh = Mesh.Create(cube.Positions.ToArray(), elements)
            .WithBoundary("listed", cube.FacesOfBoundary("left")).WithBoundary("chosen", p => p.X < 1e-9)
            .WithRegion("all", _ => true).WithRegion("low", p => p.Z < 0.5);
        double[] expected = Solve(cube.Refine(), "left");
        AssertSame(expected, Solve(mesh.Refine(), "listed"));
        AssertSame(expected, Solve(mesh.Refine(), "chosen"));
        Assert.Equal((16, 18), (mesh.NodesOfBoundary("chosen").Length, mesh.FacesOfBoundary("chosen").Length));
        Assert.Equal(("low", "all"), (mesh.RegionOf(0), mesh.RegionOf(cube.ElementCount - 1)));
        Assert.Null(cube.RegionOf(0));
    }

    [Fact]
    public void CellFieldsPassThroughRefinements()
    {
        Mesh mesh = Square.WithCellField("k", [2, 3]).Refine().WithCellField("c", [0, 1, 2, 3, 4, 5, 6, 7]).Refine();
        Assert.Equal(["k", "c"], mesh.CellFieldNames);
        Assert.Equal(Enumerable.Range(0, 32).Select(e => 2.0 + (e / 16)), mesh.CellField("k"));
        Assert.Equal(Enumerable.Range(0, 32).Select(e => (double)(e / 4)), mesh.CellField("c"));
    }

    [Fact]
    public void FaultsAreNamed()
    {
        static void Fails(Func<object> make, string cause) =>
            Assert.Contains(cause, Assert.Throws<CoarsenException>(make).Message, StringComparison.Ordinal);
        Fails(() => Mesh.Create(Cube, []), "no elements");
        Fails(() => Mesh.Create(Cube, [[6, 7, 8]]), "subtract 1");
        Fails(() => Mesh.Create(Cube, [[0, 1]]), "1D");
        Fails(() => Mesh.Create(Cube, [[0, 1, 2], null!]), "Element 1");
        Fails(() => Mesh.Create(Cube, [[0, 1, 2], [2, 0, 1]]), "Elements 0 and 1");
        Fails(() => Mesh.Create(Cube, [[0, 1, 3, 4], [1, 3, 4, 6], [0, 1, 3]]), "name faces as a boundary");
        Fails(() => Mesh.Create([default, default, new(double.NaN, 0, 0)], [[0, 1, 2]]), "Node 2");
        Fails(() => Square.WithRegion("a", [2]), "element 2");
        Fails(() => Square.WithBoundary("a", [[1, 3]]), "not an edge");
        Fails(() => Square.WithBoundary("a", p => p.X > 2), "No boundary node");
        Fails(() => Square.WithCellField("k", [1]), "wrong length");
        Fails(() => Square.WithCellField("k", [1, 2]).CellField("c"), "fields are: k");
    }
}

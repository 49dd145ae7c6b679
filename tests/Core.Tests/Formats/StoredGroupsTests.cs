namespace Coarsen.Core.Tests;

/// <summary>A model can be solved again from the VTU file that Coarsen wrote of it.</summary>
public class StoredGroupsTests : MeshReaderTest
{
    private static readonly Mesh Square = Mesh.UnitSquare(2).WithRegion("steel", [0, 1, 2]).WithRegion("weld", [0]);

    [Fact]
    public void BoundariesComeBackOnEveryShapeOfElement()
    {
        Mesh mesh = Load(VtkFile("mixed.msh")).Refine(), again = Load(Written(mesh));
        Assert.Equal(mesh.BoundaryNames, again.BoundaryNames);
        Assert.Equal(mesh.FacesOfBoundary("5"), again.FacesOfBoundary("surface 5"));
        AssertSame(Solve(mesh, "5"), Solve(again, "5"));
    }

    [Fact]
    public void OverlappingSetsKeepAllTheirNames()
    {
        Mesh mesh = Parse(MeshSamples.Assembly), again = Load(Written(Load(Written(mesh))));
        Assert.Equal(mesh.RegionNames.Order(), again.RegionNames.Order());
        Assert.All(
            mesh.RegionNames.Append("STEEL"),
            name => Assert.Equal(mesh.ElementsOfRegion(name), again.ElementsOfRegion(name)));
        Assert.Equal(mesh.FacesOfBoundary("Top"), again.FacesOfBoundary("top"));
        AssertSame(Solve(mesh.Refine(), "foot"), Solve(again.Refine(), "foot"));
    }

    [Fact]
    public void ElementsInNoRegionStaySo()
    {
        Mesh again = Load(Written(Square));
        Assert.Equal(["steel", "weld"], again.RegionNames);
        Assert.Equal([0, 1, 2], again.ElementsOfRegion("steel"));
        Assert.Equal([0], again.ElementsOfRegion("region=2"));
        Assert.Null(again.RegionOf(7));
        Assert.Equal([3, 4, 5, 6, 7], again.ElementsOfRegion("-1"));
    }

    [Fact]
    public void TheGroupsOfOtherCellsAreNotUsed()
    {
        // A filter that reorders the cells, or edits their regions, passes the field data on.
        string FieldData(string text) => text[..text.IndexOf("<Piece", StringComparison.Ordinal)];
        Mesh WithStaleData(Mesh other)
        {
            string text = File.ReadAllText(Written(other));
            return Parse(Swap(text, FieldData(text), FieldData(File.ReadAllText(Written(Square)))));
        }

        int[][] reversed = [.. Enumerable.Range(0, 8).Select(element => Square.NodesOf(7 - element).ToArray())];
        Mesh reordered = WithStaleData(Mesh.Create(Square.Positions.ToArray(), reversed));
        Assert.Empty(reordered.BoundaryNames);
        AssertNotice(reordered.Notices, "coarsen:boundaries", "not used");
        Mesh edited = WithStaleData(Square.WithRegion("weld", [7]));
        Assert.Equal([7], edited.ElementsOfRegion("weld"));
        Assert.Equal(Square.BoundaryNames, edited.BoundaryNames);
        AssertNotice(edited.Notices, "coarsen:regions", "not used");
    }

    private string Written(Mesh mesh)
    {
        var system = LinearSystem.FromMesh(mesh);
        OutputFile.WriteSolution(PathOf("u.vtu"), system, new double[system.Size]);
        return PathOf("u.vtu");
    }
}

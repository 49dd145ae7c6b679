using System.Runtime.InteropServices;
using System.Xml.Linq;

namespace Coarsen.Core.Tests;

public class VtuOrientationTests : FileTest
{
    [Theory]
    [MemberData(nameof(SampleMeshes.Shapes), MemberType = typeof(SampleMeshes))]
    public void CellsOfBothOrientationsAreWrittenPositive(string shape)
    {
        Mesh mesh = SampleMeshes.Create(shape, 4, jitter: 0.2);
        AssertFillsTheUnitBox(mesh);
        AssertFillsTheUnitBox(mesh.Refine(2));
    }

    [Fact]
    public void StructuredMeshesAreWrittenPositive()
    {
        AssertFillsTheUnitBox(Mesh.UnitSquare(3));
        AssertFillsTheUnitBox(Mesh.UnitCube(3));
        AssertFillsTheUnitBox(Mesh.UnitCube(2).Refine());
    }

    [Fact]
    public void ACurvedSurfaceKeepsItsSides()
    {
        Point[] points = [new(0, 0, 0), new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];
        Mesh shell = SampleMeshes.Of(2, points, [0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]);
        Assert.Equal(SampleMeshes.Lists(shell.Elements), Written(shell));
    }

    /// <summary>
    /// The signed measure of a cell, by the divergence theorem over faces whose normals point outwards.
    /// </summary>
    private static double Measure(Mesh mesh, int[] cell)
    {
        // The triangles of VTK's wedge turn the other way than those of Gmsh's prism.
        int[] corners = cell.Length == 6 ? [cell[0], cell[2], cell[1], cell[3], cell[5], cell[4]] : cell;
        return SampleMeshes.Faces(mesh.Dimension, corners).Sum(face =>
        {
            Point[] p = [.. face.Select(node => mesh.Positions[node])];
            Point centre = p.Aggregate((a, b) => a.Plus(b)).Times(1.0 / p.Length);
            return p.Length == 2
                ? p[0].Cross(p[1]).Z / 2
                : p.Select((corner, k) => corner.Cross(p[(k + 1) % p.Length]).Dot(centre) / 6).Sum();
        });
    }

    private void AssertFillsTheUnitBox(Mesh mesh)
    {
        int[] before = [.. mesh.Elements.Items];
        int[][] cells = Written(mesh);
        double[] measures = [.. cells.Select(cell => Measure(mesh, cell))];
        Assert.True(measures.Min() > 0);
        Assert.Equal(1, measures.Sum(), 1e-11);
        Assert.True(SampleMeshes.Lists(mesh.Elements).Zip(cells)
            .All(pair => pair.First.Order().SequenceEqual(pair.Second.Order())));
        Assert.Equal(before, mesh.Elements.Items);
    }

    private int[][] Written(Mesh mesh)
    {
        Dictionary<string, double[]> none = [];
        OutputFile.WriteVtu(PathOf("a.vtu"), mesh, none, none);
        XDocument file = XDocument.Parse(File.ReadAllText(PathOf("a.vtu")));
        int[] Integers(string name)
        {
            XElement array = file.Descendants("DataArray").Single(item => (string?)item.Attribute("Name") == name);
            return MemoryMarshal.Cast<byte, int>(Convert.FromBase64String(array.Value).AsSpan(sizeof(long))).ToArray();
        }

        return [.. SampleMeshes.Lists(new IndexLists([0, .. Integers("offsets")], Integers("connectivity")))];
    }
}

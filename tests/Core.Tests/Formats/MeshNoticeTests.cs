namespace Coarsen.Core.Tests;

/// <summary>What a mesh file holds and the mesh does not.</summary>
public class MeshNoticeTests : FileTest
{
    private const string Tetrahedron = "MeshVersionFormatted 2\nDimension 3\nVertices 7\n0 0 0 0\n1 0 0 0\n0 1 0 0\n"
        + "0 0 1 0\n5 0 0 0\n6 0 0 0\n5 1 0 0\nTetrahedra 1\n1 2 3 4 1\n";

    [Theory]
    [InlineData(Samples.Gmsh2 + "$Periodic\n1\n1 2 4\n1\n2 1\n$EndPeriodic\n", "periodic links")]
    [InlineData(Samples.Gmsh2 + "$NodeData\n1\n\"T\"\n0\n3\n0\n1\n1\n1 20\n$EndNodeData\n", "$NodeData")]
    [InlineData(Samples.Gmsh2 + "$ElementData\n0\n0\n3\n0\n1\n1\n2 20\n$EndElementData\n", "$ElementData")]
    [InlineData(Samples.Gmsh4, "$Unknown")]
    [InlineData(Samples.Medit, "'Corners'")]
    [InlineData(Tetrahedron, "3 of the 7 nodes are in no element")]
    [InlineData(Tetrahedron, "prisms and pyramids")]
    [InlineData(Tetrahedron + "Triangles 2\n5 6 7 1\n1 2 3 1\nEdges 1\n4 5 2\n", "1 surface element and 1 line")]
    public void WhatIsLeftOutIsNamed(string text, string phrase) =>
        Assert.Contains(
            LinearSystem.FromMesh(InputFile.Read(Save(text)).Mesh!).Notices, notice => notice.Contains(phrase));

    [Theory]
    [InlineData(Samples.Gmsh2)]
    [InlineData(Samples.Gmsh2 + "$Periodic\n0\n$EndPeriodic\n$Comments\nnote\n$EndComments\n")]
    public void AWholeMeshNeedsNoNotice(string text) => Assert.Empty(InputFile.Read(Save(text)).Mesh!.Notices);

    [Fact]
    public void PartitionsAndAttributesAreNamed()
    {
        string partitioned = Samples.Gmsh2.Replace("3 2 2 6 2 ", "3 2 4 6 2 1 2 ");
        Assert.Contains("partition", Assert.Single(InputFile.Read(Save(partitioned)).Mesh!.Notices));
        Save(Samples.Nodes, "a.node");
        Assert.Contains("1 attribute", Assert.Single(InputFile.Read(Save(Samples.Triangles, "a.ele")).Mesh!.Notices));
    }

    [Theory]
    [InlineData("Edges 1\n1 2 1\n", "1D meshes are not supported")]
    [InlineData("Quadrilaterals 1\n1 2 3 1 2 3 1 2 1\n", "8-node quadrilaterals are not read")]
    public void CellsThatAreNotReadAreNamed(string cells, string phrase) =>
        Refused(
            Save("MeshVersionFormatted 2\nDimension 2\nVertices 3\n0 0 0\n1 0 0\n0 1 0\n" + cells),
            InputFile.Read,
            phrase);
}

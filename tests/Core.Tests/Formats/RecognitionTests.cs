using System.Text;

namespace Coarsen.Core.Tests;

/// <summary>Formats that are not read are named by their content, and nothing else is taken for one of them.</summary>
public class RecognitionTests : FileTest
{
    [Theory]
    [InlineData("lc = 0.1;\nPoint (1) = {0, 0, 0, lc};\n", ".geo", "gmsh -3")]
    [InlineData("PK\u0003\u0004\0\0[Content_Types].xml", "spreadsheet", "CSV")]
    [InlineData("MATLAB 7.3 MAT-file, Platform\0\u0002IM", "MATLAB 7.3", "-v7")]
    [InlineData("\u0089HDF\r\n\u001A\n\0", "HDF5", "h5py")]
    [InlineData("Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 2.)\n", "PETSc", "binary:A.dat")]
    [InlineData("% Size = 1 1\nzzz = zeros(1,3);\nzzz = [\n1 1 2.0\n];\n", "MATLAB script", "Triplets")]
    [InlineData("# name: r\n# type: double_range\n# base, limit, increment\n1 3 1\n", "Octave", "sparse(A)")]
    [InlineData("(0,0) 2\n(0,1) -1\n", "deal.II", "Triplets")]
    [InlineData("<?xml version='1.0'?>\n<graphml xmlns='x'>\n", "GraphML", "read_graphml")]
    [InlineData("Creator \"x\"\ngraph\n[\nnode [\nid 0\n", "GML", "read_gml")]
    [InlineData("*Vertices 2\n*Edges\n1 2\n", "Pajek", "read_pajek")]
    [InlineData("graph G {\na -- b\n}\n", "DOT", "read_dot")]
    [InlineData("#x.py\n# GMT Wed\n# \n0 1\n1 2\n2\n", "adjacency list", "read_adjlist")]
    [InlineData("(0, 0) (1, 0) {}\n(0, 0) (0, 1) {}\n", "spaces", "delimiter")]
    [InlineData("{\n \"nodes\": [\n", "JSON", "CSV")]
    [InlineData("[[1, 2],\n[2, 3]]\n", "JSON", "CSV")]
    [InlineData("| a | b |\n|---|---|\n| 1 | 2 |\n", "Markdown", "CSV")]
    [InlineData("version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n", "Git LFS", "git lfs pull")]
    [InlineData("<!DOCTYPE html>\n<html lang=en>\n", "HTML", "raw file")]
    public void AFormatThatIsNotReadIsNamed(string content, string name, string advice)
    {
        byte[] bytes = Encoding.Latin1.GetBytes(content);
        Assert.All([bytes, Gzip(bytes)], file =>
        {
            Refused(Save(file), InputFile.Read, name, advice);
            Refused(Save(file), InputFile.ReadGraph, name);
            Refused(Save(file), InputFile.ReadVector, name, "no vector");
            Refused(Save(file), InputFile.ReadPartition, name);
        });
    }

    [Theory]
    [InlineData("name: test\nsize: 3\nkind: graph\n")]
    [InlineData("alpha = 1\nbeta = 2\n")]
    [InlineData("Hello World\nthis is some text\nand here is more of it\nend\n")]
    [InlineData("one\ntwo\nthree\n")]
    public void OtherTextIsNoFaultyEdgeList(string text) =>
        Refused(Save(text), InputFile.Read, "not recognised", "Matrix Market");

    [Theory]
    [InlineData("p q 3\nq v 1\n", "p,q,v: 0-1*3 1-2")]
    [InlineData("v f\nf o\no v\n", "v,f,o: 0-1 1-2 2-0")]
    [InlineData("graph solid\nsolid ply\n", "graph,solid,ply: 0-1 1-2")]
    [InlineData("<a> <b>\n<b> <c>\n", "<a>,<b>,<c>: 0-1 1-2")]
    [InlineData("(0, 0)\t(0, 1)\n(0, 1)\t(1, 1)\n", "(0, 0),(0, 1),(1, 1): 0-1 1-2")]
    [InlineData("# name: E\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 2 3\n", "1,2,3: 0-1 1-2")]
    [InlineData("1 2 3\n2 3 1\n3 1 2\n", "1,2,3: 0-1*3 1-2 2-0*2")]
    public void AnEdgeListIsNoOtherFormatWhateverItsName(string text, string expected) =>
        Assert.All(
            ["a", "a.net", "a.json", "a.obj"], name => Assert.Equal(expected, Show(InputFile.Read(Save(text, name)))));

    [Fact]
    public void TheExtensionNamesWhatTheContentDoesNot()
    {
        Refused(Save("3 1 3\n0.5 0 1\n1 0 1\n0 1 1\n1 2 3 0\n", "a.msh"), InputFile.Read, "FreeFEM");
        Refused(Save("1 1\n1 1 2 3 7\n", "a.1.face"), InputFile.Read, ".ele");
        Refused(
            Save("# name: a\n# type: scalar\n1\n# name: b\n# type: scalar\n2\n"),
            InputFile.ReadVector,
            "'a' (1 × 1) and 'b'");
    }

    [Theory]
    [InlineData("4 4\n1 3\n0 2\n1 3\n0 2\n", "out of range")]
    [InlineData("5 5\n2 5\n1 3\n2 4\n", "fewer")]
    [InlineData("4 4\n2 4\n1 3\n2 4\n1 2\n", "does not list")]
    public void AFaultyMetisFileIsNoEdgeList(string text, string cause) =>
        Refused(Save(text, "a.graph"), InputFile.Read, "METIS", cause);

    [Fact]
    public void AdviceIsWordedByTheCaller()
    {
        var options = new ReadOptions { Wording = choice => $"<{choice.Format}>" };
        Refused(Save("2 1 0\n1 4 1\n0 1 2\n"), path => InputFile.ReadWith(path, options), "<Dense>", "<EdgeList>");
    }
}

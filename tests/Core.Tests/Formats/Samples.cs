using System.Text;

namespace Coarsen.Core.Tests;

/// <summary>A small file of each format. The meshes are all one square of two triangles.</summary>
internal static class Samples
{
    public const string Coordinate = "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 4\n1 1 2.5\n2 1 -1e0\n2 2 12.\n3 3 1.D+03\n";

    public const string Gmsh2 = """
        $MeshFormat
        2.2 0 8
        $EndMeshFormat
        $PhysicalNames
        2
        1 1 "7"
        2 1 "5"
        $EndPhysicalNames
        $Nodes
        4
        1 0 0 0
        2 1.5 0 0
        3 1 1 0
        4 0 1 0
        $EndNodes
        $Elements
        3
        1 1 2 1 1 1 2
        2 2 2 1 1 1 2 3
        3 2 2 6 2 1 3 4
        $EndElements

        """;

    public const string Gmsh4 = """
        $MeshFormat
        4.1 0 8
        $EndMeshFormat
        $Entities
        0 1 2 0
        1 0 0 0 1 0 0 1 -7 0
        1 0 0 0 1 1 0 1 5 1 1
        2 0 0 0 1 1 0 1 6 0
        $EndEntities
        $Nodes
        2 4 3 90
        1 1 1 2
        90
        3
        0 0 0 0
        1.5 0 0 1
        2 1 0 2
        7
        5
        1 1 0
        0 1 0
        $EndNodes
        $Unknown
        $Nodes
        $EndUnknown
        $Elements
        3 3 1 3
        1 1 1 1
        1 90 3
        2 1 2 1
        2 90 3 7
        2 2 2 1
        3 90 7 5
        $EndElements

        """;

    public const string Medit = "MeshVersionFormatted 2\nDimension\n2\n# note\nVertices 4\n0 0 7\n1.5 0 7\n1 1 0\n0 1 0\nCorners\n1\n1\n"
        + "Edges\n2\n1 2 7\n2 3 0\nTriangles\n2\n1 2 3 5\n1 3 4 6\nEnd\n";

    public const string Nodes = "# note\n4 2 1 1\n1 0 0 0.5 7\n2 1.5 0 0.5 7\n3 1 1 0.5 0 # note\n4 0 1 0.5 0\n";
    public const string Triangles = "2 3 1\n1 1 2 3 5\n2 1 3 4 6.0\n";
    public const string Segments = "0 2 0 1\n2 1\n1 1 2 7\n2 2 3 0\n0\n";
    public const string Square = "0 1 2, 0 2 3 | 5: 0; 6: 1 | 7: 0 1 @ 0 0 0 1.5 0 0 1 1 0 0 1 0";

    public const string HarwellBoeing = """
        A title                                                                 KEY
                     4             1             1             2             0
        RSA                        3             3             4             0
        (4I1)           (4I1)           (1P,2D10.3)
        1345
        1223
         2.500D+00-1.000D+00
         1.200D+01 1.000D+03

        """;

    /// <summary>Each text file by its name, and what it holds.</summary>
    public static readonly Dictionary<string, (string Text, string Holds)> Texts = new()
    {
        ["coordinate.mtx"] = (Coordinate, "2.5 -1 0; -1 12 0; 0 0 1000"),
        ["array.mtx"] = ("%%MatrixMarket matrix array integer general\n2 3\n1\n2\n3\n4\n5\n6\n", "1 3 5; 2 4 6"),
        ["pattern.mtx"] = ("%%MatrixMarket matrix coordinate pattern general\n4 4 4\n1 2\n2 1\n3 3\n3 1\n", "4: 0-1 2-0"),
        ["matrix.rsa"] = (HarwellBoeing, "2.5 -1 0; -1 12 0; 0 0 1000"),
        ["elements.rb"] = ("title\n3 1 1 1\nrse 3 2 4 6\n(3I2) (4I2) (6F4.1)\n 1 3 5\n 1 2 3 2\n 1.0-1.0 1.0 2.0-2.0 2.0\n", "1 -1 0; -1 3 -2; 0 -2 2"),
        ["two.msh"] = (Gmsh2, Square),
        ["four.msh"] = (Gmsh4, Square),
        ["medit.mesh"] = (Medit, Square),
        ["square.node"] = (Nodes, Square),
        ["square.ele"] = (Triangles, Square),
        ["metis.graph"] = ("% note\n4 3 011\n1 2 5 3 1\n1 1 5 3 2\n1 1 1 2 2\n1\n", "4: 0-1*5 0-2 1-2*2"),
        ["edges.txt"] = ("# note\n10 3\n3 7\n7 3\n7 10\n", "3,7,10: 2-0 0-1 1-2"),
        ["edges.csv"] = ("source,target,weight\n1,2,0.5\n\"2\",3,2e0\n", "1,2,3: 0-1*0.5 1-2*2"),
    };

    /// <summary>The square as binary Gmsh, with a size_t of <paramref name="size"/> bytes in version 4.</summary>
    public static byte[] BinaryGmsh(int version, bool bigEndian, int size = 8)
    {
        List<byte> file = [];
        void Text(string text) => file.AddRange(Encoding.ASCII.GetBytes(text));
        void Put(IEnumerable<byte[]> numbers) => file.AddRange(numbers.SelectMany(bytes => bigEndian == BitConverter.IsLittleEndian ? Enumerable.Reverse(bytes) : bytes));
        void Ints(params int[] values) => Put(values.Select(BitConverter.GetBytes));
        void Sizes(params int[] values) => Put(values.Select(value => size == 8 ? BitConverter.GetBytes((long)value) : BitConverter.GetBytes(value)));
        void Reals(params double[] values) => Put(values.Select(BitConverter.GetBytes));
        double[] points = [0, 0, 0, 1.5, 0, 0, 1, 1, 0, 0, 1, 0];
        (int Dimension, int Group, int[] Nodes)[] cells = [(1, 7, [1, 2]), (2, 5, [1, 2, 3]), (2, 6, [1, 3, 4])];
        Text($"$MeshFormat\n{(version == 2 ? "2.2" : "4.1")} 1 {size}\n");
        Ints(1);
        Text("\n$EndMeshFormat\n");
        if (version == 2)
        {
            Text("$Nodes\n4\n");
            for (int node = 0; node < 4; node++)
            {
                Ints(node + 1);
                Reals(points[(3 * node)..((3 * node) + 3)]);
            }

            Text("\n$EndNodes\n$Elements\n3\n");
            Array.ForEach(cells, cell => Ints([cell.Dimension, 1, 2, cell.Group, cell.Group, 1, .. cell.Nodes]));
        }
        else
        {
            Text("$Entities\n");
            Sizes(0, 1, 2, 0);
            foreach ((_, int group, _) in cells)
            {
                Ints(group);
                Reals(new double[6]);
                Sizes(1);
                Ints(group);
                Sizes(0);
            }

            Text("\n$EndEntities\n$Nodes\n");
            Sizes(1, 4, 1, 4);
            Ints(2, 5, 0);
            Sizes(4, 1, 2, 3, 4);
            Reals(points);
            Text("\n$EndNodes\n$Elements\n");
            Sizes(3, 3, 5, 7);
            foreach ((int dimension, int group, int[] nodes) in cells)
            {
                Ints(dimension, group, dimension);
                Sizes([1, group, .. nodes]);
            }
        }

        Text("\n$EndElements\n");
        return [.. file];
    }
}

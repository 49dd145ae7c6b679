namespace Coarsen.Core;

/// <summary>Reads Medit's ASCII format, as Mmg, FreeFEM, TetGen and Gmsh write it. References become groups.</summary>
internal static class MeditReader
{
    public const string Format = "Medit";

    public static bool Recognizes(Scanner text) => text.Sees("MeshVersionFormatted");

    public static Mesh Read(Scanner text)
    {
        text.FreeForm = true;
        text.UseComments("#"u8);
        var mesh = new MeshDraft { ZeroIsUnmarked = true };
        int dimension = 0;
        for (string keyword = text.Keyword(); keyword is not ("" or "end"); keyword = text.Keyword())
        {
            if (keyword == "dimension")
            {
                dimension = text.Integer("the dimension", 2, 3);
            }
            else if (keyword == "vertices")
            {
                ReadVertices(text, mesh, dimension > 0 ? dimension : throw text.Error($"the vertices come before the keyword Dimension."));
            }
            else if (CellsOf(keyword) is (CellShape shape, int order))
            {
                ReadCells(text, mesh, shape, order);
            }
            else
            {
                while (text.PeekWord() is { Length: > 0 and int length } && !AtKeyword(text))
                {
                    text.Advance(length);
                }
            }

            if (text.FindWord() && !AtKeyword(text))
            {
                throw text.Unexpected("a keyword", " The section holds more entries than it declares.");
            }
        }

        return mesh.Finish();
    }

    private static bool AtKeyword(Scanner text) => char.IsAsciiLetter((char)text.Ahead[0]);

    /// <summary>The cells of a keyword such as Triangles or TetrahedraP2; null for any other.</summary>
    private static (CellShape Shape, int Order)? CellsOf(string keyword)
    {
        (string name, int order) = keyword is [.. var stem, 'p' or 'q', >= '1' and <= '4' and var digit] ? (stem, digit - '0') : (keyword, 1);
        CellShape? shape = name switch
        {
            "edges" => CellShape.Line,
            "triangles" => CellShape.Triangle,
            "quadrilaterals" or "quadrangles" => CellShape.Quadrilateral,
            "tetrahedra" or "tetraedra" => CellShape.Tetrahedron,
            "pyramids" => CellShape.Pyramid,
            "prisms" or "pentahedra" => CellShape.Prism,
            "hexahedra" or "hexaedra" => CellShape.Hexahedron,
            _ => null,
        };
        return shape is null ? null : (shape, order);
    }

    [MethodImpl(Jit.Hot)]
    private static void ReadVertices(Scanner text, MeshDraft mesh, int dimension)
    {
        int count = text.Count("the number of vertices");
        mesh.Points.Reserve(3L * text.Plausible(count, 8));
        for (int k = 0; k < count; k++)
        {
            text.FindWord();
            mesh.ReadPoint(text, dimension);
            mesh.MarkNode(Reference(text));
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void ReadCells(Scanner text, MeshDraft mesh, CellShape shape, int order)
    {
        int count = text.Count("the number of elements");

        // Gmsh writes second-order quadrilaterals and hexahedra under the keywords of the first order.
        text.FindWord();
        CellType type = order == 1 && CellType.Of(shape, 2) is var second && text.WordsOnLine() == second.NodeCount + 1 ? second : CellType.Of(shape, order);
        CellList cells = mesh.Cells[type.Dimension];
        cells.Reserve(text, type, count);
        Span<int> nodes = new int[type.NodeCount];
        int nodeCount = mesh.NodeCount;
        for (int k = 0; k < count; k++)
        {
            text.FindWord();
            foreach (ref int node in nodes)
            {
                node = text.Integer("a vertex of an element", 1, nodeCount) - 1;
            }

            cells.Add(type, nodes, cells.Count + 1);
            cells.Label(Reference(text));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static int Reference(Scanner text) => text.Integer("a reference", -int.MaxValue, int.MaxValue);
}

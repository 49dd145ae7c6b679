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
        List<string> unused = [];
        while (text.FindWord() && !text.Sees("End"))
        {
            string spelled = Decoding.Quote(text.PeekWord()), keyword = text.Keyword();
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
            else if (SkipSection(text) && keyword != "meshversionformatted")
            {
                unused.Add(spelled);
            }

            if (text.FindWord() && !AtKeyword(text))
            {
                throw text.Unexpected("a keyword", " The section holds more entries than it declares.");
            }
        }

        if (unused.Count > 0)
        {
            mesh.Notices.Add($"These sections of the Medit file are not used: {Phrases.List(unused.Distinct())}.");
        }

        const string cause =
            " Gmsh 4.8 leaves prisms and pyramids out of .mesh files: if it wrote this one, save as .msh.";
        return mesh.Finish(looseNodes: dimension == 3 ? cause : "");
    }

    /// <summary>Moves to the next keyword. False where the section is empty.</summary>
    private static bool SkipSection(Scanner text)
    {
        bool holdsData = false;
        while (text.PeekWord() is { Length: > 0 and int length } && !AtKeyword(text))
        {
            holdsData = holdsData || !text.Sees("0");
            text.Advance(length);
        }

        return holdsData;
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

        text.FindWord();
        CellType type = order == 1 && count > 0 ? TypeByWidth(text, shape) : CellType.Of(shape, order);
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

    /// <summary>Gmsh writes cells of the second order under the keywords of the first.</summary>
    private static CellType TypeByWidth(Scanner text, CellShape shape)
    {
        int nodes = text.WordsOnLine() - 1;
        if ((shape == CellShape.Quadrilateral && nodes == 8) || (shape == CellShape.Hexahedron && nodes == 20))
        {
            string cells = nodes == 8 ? "8-node quadrilaterals" : "20-node hexahedra";
            const string advice = "Save the mesh as Gmsh's .msh, or with Mesh.SecondOrderIncomplete = 0.";
            throw text.Error($"{cells} are not read from a Medit file, whose format has no such cell. {advice}");
        }

        CellType second = CellType.Of(shape, 2);
        return nodes == second.NodeCount ? second : CellType.Of(shape);
    }

    [MethodImpl(Jit.Inline)]
    private static int Reference(Scanner text) => text.Integer("a reference", -int.MaxValue, int.MaxValue);
}

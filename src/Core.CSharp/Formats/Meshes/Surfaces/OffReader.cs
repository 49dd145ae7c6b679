using System.Text.RegularExpressions;

namespace Coarsen.Core;

/// <summary>Reads Geomview's OFF format as text: a keyword, the counts, the vertices and the polygons.</summary>
internal static partial class OffReader
{
    /// <summary>The keyword stands alone or before the counts, which ModelNet's files join to it.</summary>
    public static bool Recognizes(FileHead head) => head.Begins("OFF BINARY")
        || (head.Rows.Length > 1 && Keyword().Match(head.FirstRow) is { Success: true } keyword
            && Counts().IsMatch($"{head.FirstRow[keyword.Length..].Split('#')[0]} {string.Join(' ', head.Rows[1])}"));

    [MethodImpl(Jit.Hot)]
    public static (Mesh, string) Read(Source source)
    {
        Scanner text = source.Scan();
        text.UseComments("#"u8);
        int dimension = ReadKeyword(text);
        text.FindWord();
        int vertices = text.Count("the number of vertices"), faces = text.Count("the number of faces");
        _ = text.AtLineEnd() ? 0 : text.Integer("the number of edges");
        text.EndLine();
        var mesh = new RawMesh(firstCell: 0);
        bool extras = false;
        mesh.Points.Reserve(3L * text.Plausible(vertices, 6));
        for (int vertex = 0; vertex < vertices; vertex++)
        {
            text.FindRecord(vertex, vertices, "vertices");
            mesh.Draft.ReadPoint(text, dimension);
            extras |= SkipNumbers(text);
        }

        for (int face = 0; face < faces; face++)
        {
            text.FindRecord(face, faces, "faces");
            for (int left = text.Integer("the number of a face's vertices", 1, int.MaxValue); left > 0; left--)
            {
                mesh.Nodes.Add(text.Integer("a vertex of a face", 0, vertices - 1));
            }

            mesh.EndCell(VtkCells.Polygon);
            extras |= SkipNumbers(text);
        }

        text.EndRecords(faces, "faces");
        mesh.Unused.AddRange(extras ? ["the colours, normals or other numbers after a vertex or a face"] : []);
        return (mesh.Finish(), "OFF");
    }

    /// <summary>Reads the keyword, if there is one, and returns the number of coordinates.</summary>
    private static int ReadKeyword(Scanner text)
    {
        text.FindWord();
        Match keyword = Keyword().Match(Decoding.Text(text.PeekWord()));
        text.Advance(keyword.Length);
        if (text.Sees("BINARY") || keyword.Groups["four"].Success)
        {
            const string advice = "Save the surface as text with three coordinates, or as PLY.";
            throw text.Error($"{(text.Sees("BINARY") ? "binary" : "four-dimensional")} OFF is not read. {advice}");
        }

        return keyword.Groups["any"].Success && text.FindWord() ? text.Integer("the dimension", 2, 3) : 3;
    }

    [MethodImpl(Jit.Inline)]
    private static bool SkipNumbers(Scanner text)
    {
        bool any = false;
        for (; !text.AtLineEnd(); any = true)
        {
            text.Real("a colour or a normal");
        }

        text.SkipLine();
        return any;
    }

    [GeneratedRegex("^(ST)?[Cc]?N?(?<four>4)?(?<any>n)?(?i:OFF)", RegexOptions.CultureInvariant)]
    private static partial Regex Keyword();

    [GeneratedRegex(@"^\s*([0-9]+ +[0-9]+ +[-0-9]|[0-9]+ [0-9]+$|[0-9]$)")]
    private static partial Regex Counts();
}

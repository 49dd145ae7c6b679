namespace Coarsen.Core;

/// <summary>
/// Reads the polygons, lines and points of a Wavefront OBJ file. Objects, groups and materials name them.
/// </summary>
internal sealed class ObjReader(Scanner text)
{
    private static readonly string[] Keywords =
        ["v", "vn", "vt", "vp", "f", "l", "p", "o", "g", "s", "mtllib", "usemtl"];
    private readonly RawMesh mesh = new(firstCell: 1);
    private readonly Dictionary<string, Growable<int>[]> setsByKeyword = [];
    private Growable<int>[] sets = [];
    private (long Number, long Line) highest;

    /// <summary>Every row begins with a keyword, or the name says OBJ, and vertices have three coordinates.</summary>
    public static bool Recognizes(FileHead head) =>
        head.Rows.Any(row => row is ["v" or "V", _, _, _, ..] && row[1..4].All(MeshFormats.IsReal))
        && (head.Extension == ".obj" || head.Rows.Where((_, k) => k == 0 || head.Rows[k - 1][^1][^1] != '\\')
            .All(row => Keywords.Contains(row[0].TrimEnd('\x1A').ToLowerInvariant())));

    public static (Mesh, string) Read(Source source) => (new ObjReader(source.Scan()).ReadAll(), "OBJ");

    [MethodImpl(Jit.Hot)]
    private Mesh ReadAll()
    {
        // The slash and the backslash end a number, as the mark of a comment does.
        text.UseComments("#/\\"u8);
        bool normals = false, colours = false;
        for (; text.FindWord(); text.SkipLine())
        {
            ReadOnlySpan<byte> word = text.PeekWord();
            int letter = word.Length == 1 ? word[0] | ' ' : 0;
            if (letter == 'v')
            {
                text.Advance(1);
                foreach (ref double coordinate in mesh.Points.Append(3))
                {
                    HasField();
                    coordinate = text.Real("a coordinate");
                }

                colours |= SkipFields();
            }
            else if (letter is 'f' or 'l' or 'p')
            {
                text.Advance(1);
                ReadCell(letter == 'f' ? VtkCells.Polygon : letter == 'l' ? VtkCells.Lines : VtkCells.Vertices);
            }
            else if (word is [(byte)'v' or (byte)'V', (byte)'n' or (byte)'t' or (byte)'N' or (byte)'T'])
            {
                normals = true;
                SkipContinuations();
            }
            else
            {
                ReadStatement();
            }
        }

        if (highest.Number > mesh.Draft.NodeCount)
        {
            throw Scanner.Error(
                highest.Line,
                $"vertex {highest.Number} is out of range: the file has {mesh.Draft.NodeCount} vertices.");
        }

        mesh.Unused.AddRange(normals ? ["normals and texture coordinates"] : []);
        mesh.Unused.AddRange(colours ? ["the weights or colours of the vertices"] : []);
        return mesh.Finish();
    }

    /// <summary>Moves to the next field, which a backslash may have put on the next line.</summary>
    [MethodImpl(Jit.Inline)]
    private bool HasField()
    {
        while (text.AtLineEnd())
        {
            if (text.Ahead is not [(byte)'\\', ..])
            {
                return false;
            }

            text.SkipLine();
        }

        return true;
    }

    [MethodImpl(Jit.Inline)]
    private bool SkipFields()
    {
        bool any = false;
        while (HasField())
        {
            text.Real("a number");
            any = true;
        }

        return any;
    }

    [MethodImpl(Jit.Hot)]
    private void ReadCell(byte type)
    {
        int count = 0, known = mesh.Draft.NodeCount;
        for (; HasField(); count++)
        {
            // A negative number counts back from the last vertex so far.
            int number = text.Integer("a vertex", -known, int.MaxValue);
            if (number == 0)
            {
                throw text.Error($"a vertex is out of range: it is 0, but OBJ counts the vertices from 1.");
            }

            highest = number > highest.Number ? (number, text.Line) : highest;
            mesh.Nodes.Add(number < 0 ? known + number : number - 1);
            if (text.Ahead is [(byte)'/', ..] ahead)
            {
                int length = ahead.IndexOfAnyExceptInRange((byte)'-', (byte)'9');
                text.Advance(length < 0 ? ahead.Length : length);
            }
        }

        int least = type == VtkCells.Polygon ? 3 : type == VtkCells.Lines ? 2 : 1;
        if (count < least || text.Ahead is [(byte)'/', ..])
        {
            throw text.Error($"expected at least {least} vertices, each such as 7 or 7/2/3, but found {count}.");
        }

        foreach (Growable<int> set in sets)
        {
            set.Add(mesh.CellCount);
        }

        mesh.EndCell(type);
    }

    private void ReadStatement()
    {
        string keyword = text.Keyword();
        if (keyword is "o" or "g" or "usemtl")
        {
            string rest = Decoding.Text(text.RestOfLine).Split(" #")[0].Trim();
            string[] names = keyword == "g" ? rest.Split([' ', '\t']) : [rest];
            setsByKeyword[keyword] = [.. names.Where(name => name.Length > 0).Select(mesh.SetNamed)];
            sets = [.. setsByKeyword.Values.SelectMany(named => named).Distinct()];
        }
        else if (keyword is "surf" or "call")
        {
            string what = keyword == "surf" ? "free-form surfaces" : "calls of other files";
            throw text.Error($"{what} are not read. Export the model as one file of polygons.");
        }
        else if (!char.IsAsciiLetter(keyword[0]) || keyword.Any(c => !char.IsAsciiLetterOrDigit(c) && c != '_')
            || (keyword.Length > 1 && keyword[0] is 'v' or 'f' && char.IsAsciiDigit(keyword[1])))
        {
            throw text.Error($"expected a keyword such as v or f, but found {Decoding.Quote(keyword)}.");
        }
        else if (keyword != "s")
        {
            mesh.LeaveOut($"the statements {Decoding.Quote(keyword)}");
        }

        SkipContinuations();
    }

    private void SkipContinuations()
    {
        while (text.RestOfLine.TrimEnd(" \t"u8) is [.., (byte)'\\'])
        {
            text.SkipLine();
        }
    }
}

using System.Text;

namespace Coarsen.Core;

/// <summary>Reads the data lines of an Abaqus file, whose fields end at commas. Each call reads one record.</summary>
internal static class AbaqusLines
{
    private const int MostOnALine = 16;

    /// <summary>Moves to the next line that is not empty or a comment. False at the end of the file.</summary>
    [MethodImpl(Jit.Inline)]
    public static bool Find(Scanner text)
    {
        while ((text.AtLineEnd() && text.Ahead is [not (byte)',', ..]) || text.Ahead is [(byte)'*', (byte)'*', ..])
        {
            text.SkipLine();
        }

        return !text.AtEnd;
    }

    /// <summary>Reads a node. True if the line holds more, which is the direction of a normal.</summary>
    [MethodImpl(Jit.Hot)]
    public static bool ReadNode(
        Scanner text, AbaqusCells cells, bool cylindrical, AbaqusSystem? system, AbaqusMembers? set)
    {
        long number = text.Integer("the number of a node");
        cells.NodeNumbers.Add(number);
        set?.Numbers.Add(number);
        Comma(text);
        Span<double> xyz = cells.Points.Append(3);
        ReadReals(text, xyz, "a coordinate");
        if (cylindrical)
        {
            (double sine, double cosine) = double.SinCosPi(xyz[1] / 180);
            (xyz[0], xyz[1]) = (xyz[0] * cosine, xyz[0] * sine);
        }

        if (system is not null)
        {
            (xyz[0], xyz[1], xyz[2]) = system.ToGlobal(new(xyz[0], xyz[1], xyz[2]));
        }

        bool more = !text.AtLineEnd();
        ReadReals(text, stackalloc double[3], "the direction of a normal");
        text.EndLine();
        return more;
    }

    /// <summary>Fills the values from a line. A field that is empty or absent is 0.</summary>
    [MethodImpl(Jit.Inline)]
    public static void ReadReals(Scanner text, scoped Span<double> values, string what)
    {
        foreach (ref double value in values)
        {
            value = text.AtLineEnd() ? 0 : text.Real(what);
            Comma(text);
        }
    }

    [MethodImpl(Jit.Hot)]
    public static void ReadElement(
        Scanner text, AbaqusCells cells, AbaqusElementType type, int place, AbaqusMembers? set)
    {
        long number = text.Integer("the number of an element");
        cells.ElementNumbers.Add(number);
        cells.Types.Add(place);
        set?.Numbers.Add(number);
        bool comma = Comma(text);
        for (int count = 0, onLine = 1; type.Shape is not null; onLine = 0)
        {
            for (; !text.AtLineEnd(); count++, onLine++)
            {
                cells.Nodes.Add(text.Integer("a node of an element"));
                comma = Comma(text);
            }

            // Gmsh writes some cells of a higher order under the name of the first, so a full line may go on.
            if (count == type.Nodes || (count > type.Nodes && !(comma && onLine == MostOnALine)))
            {
                break;
            }

            long line = text.Line;
            text.SkipLine();
            if (!(comma || onLine >= MostOnALine / 2) || !Find(text) || text.Ahead[0] == '*')
            {
                throw Scanner.Error(
                    line, $"element {number} has {count} nodes, but one of the type {type.Name} has {type.Nodes}.");
            }
        }

        cells.Ends.Add(cells.Nodes.Count);
        text.SkipLine();
    }

    /// <summary>Reads the first number, the last and the step of a generated set.</summary>
    public static void ReadRange(Scanner text, AbaqusMembers members)
    {
        int first = text.Integer("the first number of a range", 0, int.MaxValue);
        Comma(text);
        int last = text.Integer("the last number of a range", first, int.MaxValue);
        Comma(text);
        members.Ranges.Add((first, last, text.AtLineEnd() ? 1 : text.Integer("the step of a range", 1, int.MaxValue)));
        Comma(text);
        text.EndLine();
    }

    /// <summary>Reads numbers into the list, and hands each name to the action.</summary>
    [MethodImpl(Jit.Hot)]
    public static void ReadMembers(Scanner text, AbaqusMembers members, Action<string> named)
    {
        while (!text.AtLineEnd() || text.Ahead is [(byte)',', ..])
        {
            ReadOnlySpan<byte> word = text.PeekWord();
            if (Numbers.TryInteger(word, out long number))
            {
                members.Numbers.Add(number);
                text.Advance(word.Length);
            }
            else if (!word.IsEmpty)
            {
                ReadOnlySpan<byte> rest = text.RestOfLine;
                int quoted = rest[0] == '"' ? rest[1..].IndexOf((byte)'"') + 1 : 0;
                int comma = rest[quoted..].IndexOf((byte)',');
                rest = comma < 0 ? rest : rest[..(quoted + comma)];
                string name = AbaqusKeyword.Unquoted(Decoding.Text(rest));
                text.Advance(rest.Length);
                named(name);
            }

            Comma(text);
        }

        text.SkipLine();
    }

    public static long? Number(string field) =>
        Numbers.TryInteger(Encoding.UTF8.GetBytes(field), out long n) ? n : null;

    [MethodImpl(Jit.Inline)]
    private static bool Comma(Scanner text)
    {
        bool found = text.AtLineEnd() && text.Ahead is [(byte)',', ..];
        text.Advance(found ? 1 : 0);
        return found;
    }
}

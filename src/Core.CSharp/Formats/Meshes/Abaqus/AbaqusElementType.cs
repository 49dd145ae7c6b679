using System.Globalization;
using System.Text.RegularExpressions;

namespace Coarsen.Core;

/// <summary>The shape and the number of nodes that the name of an Abaqus element gives.</summary>
/// <param name="Name">The name, in upper case.</param>
/// <param name="Shape">The shape; null for springs, masses and the like, which are no cells.</param>
/// <param name="Nodes">The number of nodes. Gmsh and meshio write more under some names.</param>
internal sealed partial record AbaqusElementType(string Name, CellShape? Shape, int Nodes)
{
    // The corners of the faces S1, S2, … of each shape, from the element library's manual.
    private static readonly Dictionary<CellShape, string[]> Faces = new()
    {
        [CellShape.Triangle] = ["12", "23", "31"],
        [CellShape.Quadrilateral] = ["12", "23", "34", "41"],
        [CellShape.Tetrahedron] = ["123", "142", "243", "341"],
        [CellShape.Pyramid] = ["1234", "152", "253", "354", "451"],
        [CellShape.Prism] = ["123", "465", "1452", "2563", "3641"],
        [CellShape.Hexahedron] = ["1234", "5876", "1562", "2673", "3784", "4851"],
    };

    public bool IsAxisymmetric => Shape?.Dimension == 2 && Name.Contains("AX", StringComparison.Ordinal);

    /// <summary>Whether its faces are its two sides, as for shells and membranes, and not its edges.</summary>
    public bool IsShell => Shape?.Dimension == 2 && Name is ['S' or 'M' or 'R' or 'F', ..] or ['D', 'S', ..];

    /// <summary>Whether a surface with this label holds the element itself. CalculiX also writes S1 and S2.</summary>
    public bool IsWholeFace(string label) =>
        Shape!.Dimension == 1 || label is "SPOS" or "SNEG" || (IsShell && label is "" or "S1" or "S2");

    public static AbaqusElementType Named(string name)
    {
        Match match = Families().Match(name);
        int Digits(string group) => int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
        (CellShape? shape, int nodes) = match.Groups.Values.Skip(1).FirstOrDefault(group => group.Success)?.Name switch
        {
            "volume" => (Digits("volume") switch
            {
                4 or 10 => CellShape.Tetrahedron,
                5 or 13 or 14 => CellShape.Pyramid,
                6 or 15 or 18 => CellShape.Prism,
                8 or 20 or 27 => CellShape.Hexahedron,
                _ => null,
            }, Digits("volume")),
            "surface" =>
                (Digits("surface") is 3 or 6 ? CellShape.Triangle : CellShape.Quadrilateral, Digits("surface")),
            "line" => (CellShape.Line, Digits("line")),

            // The digit of a beam is its order, and a cubic beam has two nodes.
            "order" => (CellShape.Line, Digits("order") == 2 ? 3 : 2),
            _ => ((CellShape?)null, 0),
        };
        return new(name, shape, nodes);
    }

    /// <summary>
    /// The 0-based corners of a face such as S2 or an edge such as E1; null if the element has no such.
    /// </summary>
    /// <remarks>CalculiX numbers the edges of a shell from S3, after its two sides.</remarks>
    public int[]? Face(string label) => Side(label switch
    {
        ['S', >= '1' and <= '6' and char digit] => digit - (IsShell ? '3' : '1'),
        ['E', >= '1' and <= '4' and char digit] when Shape!.Dimension == 2 => digit - '1',
        _ => -1,
    });

    /// <summary>The corners of a solid's face or of a surface's edge, by its 0-based place; else null.</summary>
    public int[]? Side(int place) => Faces.TryGetValue(Shape!, out string[]? faces) && (uint)place < faces.Length
        ? [.. faces[place].Select(corner => corner - '1')]
        : null;

    [GeneratedRegex(
        "^(?:(?:(?:C|DC|DCC|AC|COH|GK|Q|QEC|EC|EMC|FC)3D|SC|CSS)(?<volume>[0-9]{1,2})"
        + "|(?:CPS|CPEG?|CG?AX|(?:DCC?|AC|COH|EMC)(?:2D|AX)|(?:M|R|SFM|F)3D|STRI|D?S)(?<surface>[34689])"
        + "|(?:T[23]D|DCC?1D|AC1D|RB?2D|RB3D|RAX)(?<line>[23])"
        + "|(?:(?:B|PIPE)[23]|D?SAX|MG?AX)(?<order>[123]))")]
    private static partial Regex Families();
}

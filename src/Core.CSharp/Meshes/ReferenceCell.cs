namespace Coarsen.Core;

/// <summary>The combinatorics of one shape of cell, with its corners in Gmsh's order.</summary>
internal sealed class ReferenceCell
{
    // In the tables a digit is a corner, and in a child a pair of digits is the midpoint of two corners.
    private static readonly ReferenceCell Vertex = new("000", "", "00", "");
    private static readonly ReferenceCell Line = new("000 200", "0 1", "00 01|01 11", "01");
    private static readonly ReferenceCell Triangle = new("000 200 020", "01 12 20", $"{Corners(3)}|12 02 01", "0122");
    private static readonly ReferenceCell Quadrilateral = new("000 200 220 020", "01 12 23 30", Corners(4), "0123");
    private static readonly ReferenceCell Tetrahedron = new(
        "000 200 020 002", "012 013 023 123", $"{Corners(4)}|01 02 03 13|01 02 12 13|02 03 13 23|02 12 13 23", "01223333");

    private static readonly ReferenceCell Pyramid = new(
        "000 200 220 020 112",
        "0123 014 124 234 304",
        $"{Corners(5)}|04 34 24 14 02|01 02 04 14|12 02 14 24|23 02 24 34|03 02 34 04",
        "01234444");

    private static readonly ReferenceCell Prism = new(
        "000 200 020 002 202 022", "012 345 0143 1254 2035", $"{Corners(6)}|12 02 01 15 05 04|15 05 04 45 35 34", "01223455");

    private static readonly ReferenceCell Hexahedron = new(
        "000 200 220 020 002 202 222 022", "0123 4567 0154 1265 2376 3047", Corners(8), "01234567");

    private readonly int[][] positions;

    private ReferenceCell(string corners, string faces, string children, string collapsed)
    {
        positions = Words(corners);
        Faces = Words(faces);
        Collapsed = Digits(collapsed);
        int[][][] pairs = [.. children.Split('|').Select(Words)];
        int[][] distinct = [.. pairs.SelectMany(child => child).DistinctBy(Midpoint)];
        Children = [.. pairs.Select(child => child.Select(pair => Array.FindIndex(distinct, other => Midpoint(other) == Midpoint(pair))).ToArray())];
        IEnumerable<int> all = Enumerable.Range(0, positions.Length);
        Midpoints = [.. distinct.Select(pair => pair[0] == pair[1]
            ? [(pair[0], pair[0])]
            : all.SelectMany(a => all.Where(b => b > a && Midpoint([a, b]) == Midpoint(pair)).Select(b => (a, b))).ToArray())];
    }

    /// <summary>The corners of each face, in order around it.</summary>
    public int[][] Faces { get; }

    /// <summary>The nodes of the refined cell, each as the pairs of corners that it lies midway between.</summary>
    public (int A, int B)[][] Midpoints { get; }

    /// <summary>The corners of each child, as places in <see cref="Midpoints"/>. A tetrahedron's follow Bey's rule.</summary>
    public int[][] Children { get; }

    /// <summary>The cell as a degenerate line, square or cube: the cell's corner at each corner of that.</summary>
    public int[] Collapsed { get; }

    /// <summary>Four corners are a quadrilateral unless the cell is a volume.</summary>
    [MethodImpl(Jit.Inline)]
    public static ReferenceCell Of(bool volume, int corners) => corners switch
    {
        1 => Vertex,
        2 => Line,
        3 => Triangle,
        4 => volume ? Tetrahedron : Quadrilateral,
        5 => Pyramid,
        6 => Prism,
        _ => Hexahedron,
    };

    /// <summary>The children at the corners: each is the cell shrunk by half towards that corner.</summary>
    private static string Corners(int count) =>
        string.Join('|', Enumerable.Range(0, count).Select(k => string.Join(' ', Enumerable.Range(0, count).Select(j => Invariant($"{k}{j}")))));

    private static int[] Digits(string word) => [.. word.Select(digit => digit - '0')];

    private static int[][] Words(string text) => [.. text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Digits)];

    private (int, int, int) Midpoint(int[] pair)
    {
        int[] a = positions[pair[0]], b = positions[pair[1]];
        return (a[0] + b[0], a[1] + b[1], a[2] + b[2]);
    }
}

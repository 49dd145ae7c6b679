namespace Coarsen.Core;

/// <summary>A shape with the nodes of some order: its corners first, then the others.</summary>
internal sealed class CellType
{
    // Gmsh's type numbers by order from 1: of complete elements, and of those with nodes on their edges alone.
    private static readonly (CellShape Shape, int[] Complete, int[] Incomplete)[] GmshNumbers =
    [
        (CellShape.Point, [15], []),
        (CellShape.Line, [1, 8, 26, 27, 28, 62, 63, 64, 65, 66], []),
        (CellShape.Triangle, [2, 9, 21, 23, 25, 42, 43, 44, 45, 46], [2, 9, 20, 22, 24, 52, 53, 54, 55, 56]),
        (CellShape.Quadrilateral, [3, 10, 36, 37, 38, 47, 48, 49, 50, 51], [3, 16, 39, 40, 41, 57, 58, 59, 60, 61]),
        (CellShape.Tetrahedron, [4, 11, 29, 30, 31, 71, 72, 73, 74, 75], [4, 11, 137, 32, 33, 79, 80, 81, 82, 83]),
        (CellShape.Pyramid, [7, 14, 118, 119, 120, 121, 122, 123, 124], [7, 19, 125, 126, 127, 128, 129, 130, 131]),
        (CellShape.Prism, [6, 13, 90, 91, 106, 107, 108, 109, 110], [6, 18, 111, 112, 113, 114, 115, 116, 117]),
        (CellShape.Hexahedron, [5, 12, 92, 93, 94, 95, 96, 97, 98], [5, 17, 99, 100, 101, 102, 103, 104, 105]),
    ];

    private CellType(CellShape shape, int order, bool complete, bool inGmshOrder)
    {
        Dimension = shape.Dimension;
        CornerCount = shape.CornerCount;
        Weights = shape.HigherOrderWeights(order, complete);
        NodeCount = CornerCount + Weights.Length;
        InGmshOrder = inGmshOrder;
    }

    public int Dimension { get; }

    public int CornerCount { get; }

    public int NodeCount { get; private init; }

    /// <summary>The corners' weights at each of the other nodes in Gmsh's order, or wherever one may lie.</summary>
    public double[][] Weights { get; private init; }

    /// <summary>
    /// False where programs disagree on the order of the other nodes, so that their positions must tell.
    /// </summary>
    public bool InGmshOrder { get; }

    /// <summary>A complete cell of a format other than Gmsh's.</summary>
    public static CellType Of(CellShape shape, int order = 1) => new(shape, order, complete: true, inGmshOrder: false);

    /// <summary>The cell of this shape that has so many nodes, in any order after its corners; else null.</summary>
    public static CellType? WithNodes(CellShape shape, int count)
    {
        const int highestOrder = 8;
        if (count == shape.CornerCount)
        {
            return Of(shape);
        }

        // Quadratic cells have nodes on some or all of their edges, and perhaps at the centres of faces and the cell.
        CellType type = Of(shape, 2);
        if (shape.Dimension > 1 && (shape.CornerCount, count) is (3, 7) or (4, 6 or 8 or 15) or (5, 13 or 19)
            or (6, 12 or 15 or 21) or (8, 20 or 24))
        {
            bool centres = count > type.NodeCount;
            return new CellType(shape, 2, complete: true, inGmshOrder: false)
            {
                NodeCount = count,
                Weights = centres ? [.. type.Weights, .. shape.CentreWeights()] : type.Weights,
            };
        }

        for (int order = 3; type.NodeCount < count && order <= highestOrder; order++)
        {
            type = Of(shape, order);
        }

        return type.NodeCount == count ? type : null;
    }

    public static CellType? OfGmsh(int number)
    {
        foreach ((CellShape shape, int[] complete, int[] incomplete) in GmshNumbers)
        {
            int place = Math.Max(Array.IndexOf(complete, number), Array.IndexOf(incomplete, number));
            if (place >= 0)
            {
                return new CellType(shape, place + 1, complete[place] == number, inGmshOrder: true);
            }
        }

        return null;
    }
}

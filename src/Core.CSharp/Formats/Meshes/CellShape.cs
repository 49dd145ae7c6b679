using System.Numerics;

namespace Coarsen.Core;

/// <summary>A reference cell, with its corners, edges and faces numbered as Gmsh numbers them.</summary>
internal sealed class CellShape
{
    public static readonly CellShape Point = new(0, "000", "", "");
    public static readonly CellShape Line = new(1, "000 100", "01", "");
    public static readonly CellShape Triangle = new(2, "000 100 010", "01 12 20", "");
    public static readonly CellShape Quadrilateral = new(2, "000 100 110 010", "01 12 23 30", "");
    public static readonly CellShape Tetrahedron = new(3, "000 100 010 001", "01 12 20 30 32 31", "021 013 032 312");
    public static readonly CellShape Pyramid = new(3, "000 100 110 010 001", "01 03 04 12 14 23 24 34", "014 304 124 234 0321");
    public static readonly CellShape Prism = new(3, "000 100 010 001 101 011", "01 02 03 12 14 25 34 35 45", "021 345 0143 0352 1254");
    public static readonly CellShape Hexahedron = new(
        3, "000 100 110 010 001 101 111 011", "01 03 04 12 15 23 26 37 45 47 56 67", "0321 0154 0473 1265 2376 4567");

    private readonly Vector3[] corners;
    private readonly int[][] edges;
    private readonly int[][] faces;

    /// <summary>Each word is a corner's x, y and z, or the corners of an edge or a face, one digit for each.</summary>
    private CellShape(int dimension, string corners, string edges, string faces)
    {
        Dimension = dimension;
        this.corners = Array.ConvertAll(Digits(corners), xyz => new Vector3(xyz[0], xyz[1], xyz[2]));
        this.edges = Digits(edges);
        this.faces = Digits(faces);

        static int[][] Digits(string words) => Array.ConvertAll(
            words.Split(' ', StringSplitOptions.RemoveEmptyEntries), word => Array.ConvertAll(word.ToCharArray(), digit => digit - '0'));
    }

    public int Dimension { get; }

    public int CornerCount => corners.Length;

    /// <summary>For each node after the corners, in Gmsh's order, the weights of the corners at its reference position.</summary>
    /// <param name="order">The polynomial order.</param>
    /// <param name="complete">False where only the edges carry nodes.</param>
    public double[][] HigherOrderWeights(int order, bool complete) => order == 1 ? [] :
        [.. Nodes([.. corners.Select(corner => corner * order)], order, complete).Skip(CornerCount).Select(node => Weights(node, order))];

    /// <summary>The weights of the corners at the centre of each triangular face, and of the cell.</summary>
    public double[][] CentreWeights()
    {
        int[] all = [.. Enumerable.Range(0, CornerCount)];
        return [.. faces.Where(face => face.Length == 3).Append(all)
            .Select(part => Array.ConvertAll(all, corner => part.Contains(corner) ? 1.0 / part.Length : 0))];
    }

    /// <summary>
    /// The nodes of a cell with these corners, on a lattice of whole numbers: the corners, the nodes along each edge,
    /// and then those inside each face and inside the cell, which are numbered like a smaller cell of their own.
    /// </summary>
    private List<Vector3> Nodes(Vector3[] at, int order, bool complete = true)
    {
        if (order <= 0)
        {
            return order == 0 ? [at[0]] : [];
        }

        List<Vector3> nodes = [.. at];
        foreach (int[] edge in edges)
        {
            nodes.AddRange(Enumerable.Range(1, order - 1).Select(step => at[edge[0]] + ((at[edge[1]] - at[edge[0]]) / order * step)));
        }

        if (complete && Dimension > 1)
        {
            nodes.AddRange(faces.SelectMany(face => (face.Length == 3 ? Triangle : Quadrilateral).Inside([.. face.Select(c => at[c])], order)));
            nodes.AddRange(Inside(at, order));
        }

        return nodes;
    }

    private List<Vector3> Inside(Vector3[] at, int order)
    {
        // A corner of the smaller cell lies one step along each edge that meets there.
        Vector3[] inner = [.. at];
        foreach (int[] edge in edges)
        {
            Vector3 step = (at[edge[1]] - at[edge[0]]) / order;
            inner[edge[0]] += step;
            inner[edge[1]] -= step;
        }

        if (this == Prism)
        {
            return [.. Triangle.Nodes(inner[..3], order - 3).SelectMany(foot => Line.Nodes([foot, foot + inner[3] - inner[0]], order - 2))];
        }

        if (this == Pyramid)
        {
            inner[4] = inner[0] + (Vector3.UnitZ * (order - 3));
        }

        return Nodes(inner, order - (this == Tetrahedron ? 4 : this == Triangle || this == Pyramid ? 3 : 2));
    }

    /// <summary>The linear shape functions at a node of the lattice. None is negative, and they add up to 1.</summary>
    private double[] Weights(Vector3 node, int order)
    {
        double x = (double)node.X / order, y = (double)node.Y / order, z = (double)node.Z / order;
        double[] triangle = [(double)(order - node.X - node.Y) / order, x, y];
        return CornerCount switch
        {
            2 => [1 - x, x],
            3 => triangle,
            4 when Dimension == 2 => Bilinear(x, y),
            4 => [(double)(order - node.X - node.Y - node.Z) / order, x, y, z],
            5 => [.. Bilinear((double)node.X / (order - node.Z), (double)node.Y / (order - node.Z)).Select(w => w * (1 - z)), z],
            6 => Extruded(triangle),
            _ => Extruded(Bilinear(x, y)),
        };

        static double[] Bilinear(double u, double v) => [(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v];
        double[] Extruded(double[] layer) => [.. layer.Select(w => w * (1 - z)), .. layer.Select(w => w * z)];
    }
}

using System.Globalization;

namespace Coarsen.Core.Tests;

/// <summary>Meshes of every cell type, and the equations that tests/oracle/equations.py gives scikit-fem.</summary>
internal static class Bodies
{
    private static readonly int[][] Corners =
        [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

    /// <summary>The cells of one square or cube, by its corners. The digit 8 is its centre.</summary>
    private static readonly Dictionary<string, string> Cuts = new()
    {
        ["triangle"] = "012 023",
        ["quadrilateral"] = "0123",
        ["tetrahedron"] = "0126 0236 0376 0746 0456 0516",
        ["hexahedron"] = "01234567",
        ["prism"] = "012456 023467",
        ["pyramid"] = "01238 45678 01548 12658 23768 30478",
    };

    public static TheoryData<string> Shapes => [.. Cuts.Keys];

    /// <summary>The shapes and cases of <see cref="Reference"/>.</summary>
    public static TheoryData<string, string> Cases => [.. Table().Select(row => (row[0], row[1]))];

    public static int DimensionOf(string shape) => shape is "triangle" or "quadrilateral" ? 2 : 3;

    public static Boundary Side(int axis, double at) => Boundary.Where(p => Math.Abs(p[axis] - at) < 1e-9);

    public static VectorCondition Clamp(Boundary on) => new(on, _ => default);

    /// <summary>The unit box with n cells a side. Coordinates other than 0 and 1 move by a share of a cell.</summary>
    public static Mesh Box(string shape, int n, double distortion = 0.2)
    {
        int d = DimensionOf(shape), count = (int)Math.Pow(n + 1, d);
        int[] IndexOf(int node) => [node % (n + 1), node / (n + 1) % (n + 1), node / (n + 1) / (n + 1)];
        double At(int node, int axis) => IndexOf(node)[axis] is var i && i > 0 && i < n
            ? (i + (distortion * Math.Sin(1 + (7 * node) + (3 * axis)))) / n
            : (double)i / n;
        List<Point> points = [.. Enumerable.Range(0, count).Select(k => new Point(At(k, 0), At(k, 1), At(k, 2)))];
        List<int[]> cells = [];
        foreach (int node in Enumerable.Range(0, count).Where(node => IndexOf(node).Max() < n))
        {
            int[] nodes = [.. Corners.Select(c => node + c[0] + ((n + 1) * (c[1] + ((n + 1) * c[2])))), points.Count];
            if (shape == "pyramid")
            {
                points.Add(points[nodes[0]].Plus(points[nodes[6]]).Times(0.5));
            }

            cells.AddRange(Cuts[shape].Split(' ').Select(cut => cut.Select(digit => nodes[digit - '0']).ToArray()));
        }

        return Mesh.Create([.. points], [.. cells]);
    }

    /// <summary>Unit squares or cubes at these lowest corners. They share the nodes that coincide.</summary>
    public static Mesh Voxels(int dimension, params (int X, int Y, int Z)[] places)
    {
        Point[][] cells = [.. places.Select(at =>
            Corners.Take(1 << dimension).Select(c => new Point(at.X + c[0], at.Y + c[1], at.Z + c[2])).ToArray())];
        Point[] points = [.. cells.SelectMany(cell => cell).Distinct()];
        return Mesh.Create(points, [.. cells.Select(cell => Array.ConvertAll(cell, p => Array.IndexOf(points, p)))]);
    }

    /// <summary>A case's system, and from scikit-fem xᵀKx and xᵀMx over the unknowns and six eigenvalues.</summary>
    public static (LinearSystem System, double Energy, double Mass, double[] Eigenvalues) Reference(
        string shape, string name)
    {
        double[] figures = [.. Table().Single(row => row[0] == shape && row[1] == name)[2..]
            .Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
        int d = DimensionOf(shape);
        Mesh mesh = Box(shape, d == 2 ? 6 : 3);
        var heat = new Diffusion { Coefficient = Coefficient.Constant(2), Source = p => 1 + p.Y };
        var held = heat with { Dirichlet = [new(Side(0, 0), p => p.Y)] };
        var solid = new Elasticity(Coefficient.Constant(7), 0.3)
        {
            BodyForce = p => d == 2 ? new(p.Y, -1, 0) : new(p.Y, 0, -1),
            Tractions = [new(Side(0, 1), p => new(1, p.Y, 0))],
        };
        LinearSystem system = name switch
        {
            "diffusion" => LinearSystem.FromMesh(mesh, held),
            "reaction" => LinearSystem.FromMesh(mesh, held with { Reaction = p => 3 + (5 * p.X) }),
            "robin" => LinearSystem.FromMesh(mesh, heat with { Robin = [new(Side(0, 1), p => 1 + p.Y, p => 2 - p.Y)] }),
            "rollers" => LinearSystem.FromElasticity(mesh, solid with { Rollers = Symmetry(d) }),
            _ => LinearSystem.FromElasticity(
                mesh, solid with { Displacements = [new(Side(0, 0), p => new(0.1 * p.Y, 0, 0))] }),
        };
        return (system, figures[0], figures[1], figures[2..]);
    }

    /// <summary>Rollers on the planes of the coordinates, which together hold a body.</summary>
    public static Roller[] Symmetry(int dimension) =>
        [.. Enumerable.Range(0, dimension).Select(axis => new Roller(Side(axis, 0), (Axis)axis))];

    public static double[] Solve(LinearSystem system)
    {
        Solution solution = Preconditioner.Direct(system).Solve(null, new SolveOptions { Tolerance = 1e-11 });
        Assert.Equal(SolveStatus.Converged, solution.Status);
        return solution.X;
    }

    /// <summary>A field's components at each node in turn.</summary>
    public static double[] AtNodes(Mesh mesh, int components, Func<Point, Point> field) =>
        [.. mesh.Positions.ToArray().SelectMany(p => Enumerable.Range(0, components).Select(axis => field(p)[axis]))];

    private static IEnumerable<string[]> Table() =>
        File.ReadLines(Path.Combine(Outside.Root, "tests/oracle/equations.csv"))
            .Skip(1).Select(line => line.Split(','));
}

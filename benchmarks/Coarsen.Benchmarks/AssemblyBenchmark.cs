using System.Globalization;

namespace Coarsen.Benchmarks;

/// <summary>Assembling elasticity, against the setup of auto for it. Arguments choose meshes by their names.</summary>
internal static class AssemblyBenchmark
{
    private const int Runs = 4;

    private static readonly (string Name, Func<Mesh> Create)[] Meshes =
    [
        ("triangles", () => Mesh.UnitSquare(400)),
        ("quadrilaterals", () => Cells(2, 400)),
        ("tetrahedra", () => Mesh.UnitCube(40)),
        ("hexahedra", () => Cells(3, 40)),
        ("refined-triangles", () => Mesh.UnitSquare(25).Refine(4)),
        ("refined-hexahedra", () => Cells(3, 10).Refine(2)),
    ];

    public static void Run(string[] names)
    {
        Harness.Header(
            "Mesh", "Unknowns", "Assembly, s", "With the checks, s", "Setup of auto, s", "Iterations", "On rollers");
        foreach ((string name, Func<Mesh> create) in Meshes.Where(m => names is [] || names.Contains(m.Name)))
        {
            Mesh mesh = create();
            Boundary Side(int axis) => Boundary.Where(p => p[axis] < 1e-9);
            var loaded = new Elasticity(Coefficient.Constant(1), 0.3)
            {
                Tractions = [new(Boundary.Where(p => p.X > 1 - 1e-9), _ => new(0, -1, 0))],
            };
            Elasticity clamped = loaded with { Displacements = [new(Side(0), _ => default)] };
            Roller[] rollers =
                [.. Enumerable.Range(0, mesh.Dimension).Select(axis => new Roller(Side(axis), (Axis)axis))];
            (double assembly, double whole, double setup) = (double.MaxValue, double.MaxValue, double.MaxValue);
            Preconditioner? method = null;
            for (int run = 0; run < Runs; run++)
            {
                LinearSystem? system = null;
                assembly = Math.Min(assembly, Time(() => SystemDraft.Of(mesh, clamped, new())));
                whole = Math.Min(whole, Time(() => system = LinearSystem.FromElasticity(mesh, clamped)));
                setup = Math.Min(setup, Time(() => method = Auto.Create(system!)));
            }

            Solution sliding =
                Auto.Create(LinearSystem.FromElasticity(mesh, loaded with { Rollers = rollers })).Solve();
            Harness.Row(
                name,
                method!.System.Unknowns.ToString("N0", CultureInfo.InvariantCulture),
                $"{assembly:0.000}",
                $"{whole:0.000}",
                $"{setup:0.000}",
                $"{method.Solve().Iterations}",
                $"{sliding.Iterations}");
        }
    }

    private static double Time(Action work)
    {
        GC.Collect();
        return Harness.Best(1, work);
    }

    /// <summary>The unit square or cube in n cells a side.</summary>
    private static Mesh Cells(int dimension, int n)
    {
        int line = n + 1, layer = line * line;
        int[] corners = [0, 1, line + 1, line, layer, layer + 1, layer + line + 1, layer + line];
        Point[] points = [.. Enumerable.Range(0, dimension == 2 ? layer : layer * line)
            .Select(node => new Point(node % line, node / line % line, node / layer).Times(1.0 / n))];
        return Mesh.Create(points, [.. Enumerable.Range(0, points.Length)
            .Where(node => node % line < n && node / line % line < n && node / layer < n)
            .Select(node => Array.ConvertAll(corners[..(1 << dimension)], corner => node + corner))]);
    }
}

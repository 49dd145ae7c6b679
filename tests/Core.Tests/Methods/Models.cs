using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Methods;

/// <summary>Model problems, and the plainest check of a solve.</summary>
internal static class Models
{
    private static readonly Diffusion Varying = new() { Coefficient = Coefficient.Function(p => Math.Exp(2 * Math.Sin((7 * p.X) + (11 * p.Y * p.Y) + (5 * p.Z)))) };

    /// <summary>About a hundred unknowns of each kind of input, with coefficients that break every symmetry.</summary>
    public static LinearSystem Small(string kind) => kind switch
    {
        "square" => Diffusing(Mesh.UnitSquare(10)),
        "cube" => Diffusing(Mesh.UnitCube(6)),
        "matrix" => LinearSystem.FromMatrix(Diffusing(Mesh.UnitSquare(11)).GetMatrix()),
        "graph" => LinearSystem.FromGraph(ScaleFree(90, 2), new SystemOptions { FixedRows = [3, 50] }),
        _ => Elastic(Mesh.UnitSquare(6)),
    };

    public static LinearSystem Diffusing(Mesh mesh) => LinearSystem.FromMesh(mesh, Varying);

    public static LinearSystem Checkerboard(Mesh mesh, double contrast) =>
        LinearSystem.FromMesh(mesh, new Diffusion { Coefficient = Coefficient.Checkerboard(10, contrast) });

    /// <summary>The unstructured "square" or "cube" that Tables I and II refine.</summary>
    public static Mesh Unstructured(string shape) => InputFile.Read(Path.Combine(Outside.Root, "scripts", "meshes", $"{shape}-coarse.msh")).Mesh!;

    public static Graph ScaleFree(int count, int links) => GraphOf(count, SampleGraphs.ScaleFreeEdges(count, links, 7));

    public static Graph GraphOf(int count, IEnumerable<(int From, int To)> edges) =>
        Graph.FromEdges(count, [.. edges.Select(edge => edge.From)], [.. edges.Select(edge => edge.To)]);

    /// <summary>Linear elasticity as element matrices, clamped at x = 0. Nothing is said of rigid-body modes.</summary>
    public static LinearSystem Elastic(Mesh mesh)
    {
        int d = mesh.Dimension;
        int[] clamped = [.. Enumerable.Range(0, d * mesh.NodeCount).Where(row => Math.Abs(mesh.Coordinates[3 * (row / d)]) < 1e-9)];
        return LinearSystem.FromElements(d * mesh.NodeCount, ElasticElements(mesh), new SystemOptions { BlockSize = d, FixedRows = clamped });
    }

    /// <summary>The translations and rotations of the mesh, once it has moved this far along every axis.</summary>
    public static double[][] RigidModes(Mesh mesh, double shift = 0)
    {
        int d = mesh.Dimension;
        double At(int row, int axis) => mesh.Coordinates[(3 * (row / d)) + axis] + shift;
        double[] Mode(int p, int q) => [.. Enumerable.Range(0, d * mesh.NodeCount).Select(row => p == q ? (row % d == p ? 1 : 0) : row % d == p ? -At(row, q) : row % d == q ? At(row, p) : 0)];
        return [.. Enumerable.Range(0, d).SelectMany(q => Enumerable.Range(0, q + 1).Select(p => Mode(p, q)))];
    }

    /// <summary>λ div u div v + 2μ ε(u) : ε(v) on linear simplices, with λ = 1.5 and μ = 1, which is Poisson's ratio 0.3.</summary>
    public static ElementMatrix[] ElasticElements(Mesh mesh) => [.. Enumerable.Range(0, mesh.ElementCount).Select(element =>
    {
        int d = mesh.Dimension, size = d * (d + 1);
        int[] nodes = mesh.NodesOf(element).ToArray();
        Matrix<double> corners = Matrix<double>.Build.Dense(d + 1, d + 1, (node, axis) => axis == d ? 1 : mesh.Coordinates[(3 * nodes[node]) + axis]);
        Matrix<double> g = corners.Inverse().SubMatrix(0, d, 0, d + 1), dots = g.TransposeThisAndMultiply(g);
        double volume = Math.Abs(corners.Determinant()) / (d == 2 ? 2 : 6);
        Matrix<double> stiffness = Matrix<double>.Build.Dense(size, size, (i, j) =>
            volume * ((1.5 * g[i % d, i / d] * g[j % d, j / d]) + (g[j % d, i / d] * g[i % d, j / d]) + (i % d == j % d ? dots[i / d, j / d] : 0)));
        return new ElementMatrix([.. Enumerable.Range(0, size).Select(i => (d * nodes[i / d]) + (i % d))], stiffness.ToArray());
    })];

    /// <summary>The iterations of a solve, whose residual is recomputed here by a plain loop.</summary>
    public static int Iterations(Preconditioner preconditioner)
    {
        Solution solution = preconditioner.Solve();
        Assert.Equal(SolveStatus.Converged, solution.Status);
        CsrMatrix a = preconditioner.System.GetMatrix();
        double[] b = preconditioner.System.GetRightHandSide(), r = [.. b];
        int[] rows = preconditioner.System.GetUnknownRows();
        for (int i = 0; i < r.Length; i++)
        {
            for (int k = a.RowStarts[i]; k < a.RowStarts[i + 1]; k++)
            {
                r[i] -= a.Values[k] * solution.X[rows[a.Columns[k]]];
            }
        }

        Assert.InRange(Math.Sqrt(r.Sum(value => value * value) / b.Sum(value => value * value)), 0, 1.1e-8);
        return solution.Iterations;
    }

    public static void AssertRefused(Func<object> attempt, params string[] phrases)
    {
        string message = Assert.Throws<CoarsenException>(attempt).Message;
        Assert.All(phrases, phrase => Assert.Contains(phrase, message, StringComparison.Ordinal));
    }
}

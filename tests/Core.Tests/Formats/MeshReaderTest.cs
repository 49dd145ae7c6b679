namespace Coarsen.Core.Tests;

/// <summary>Ways to measure and compare the meshes that the readers give.</summary>
public abstract class MeshReaderTest : FileTest
{
    /// <summary>A file that VTK wrote, by the script beside it.</summary>
    protected static string VtkFile(string name) =>
        Path.Combine(Outside.Root, "tests/Core.Tests/Formats/VtkFiles", name);

    protected static Mesh Load(string path) => InputFile.Read(path).Mesh!;

    /// <summary>The area or the volume.</summary>
    protected static double Measure(Mesh mesh)
    {
        double[] load = new double[8];
        for (int element = 0; element < mesh.ElementCount; element++)
        {
            CellQuadrature.AddLoad(mesh, mesh.NodesOf(element), mesh.Dimension == 3, _ => 1, "f", load);
        }

        return load.Sum();
    }

    /// <summary>
    /// The solution of −∇·(a∇u) = 1 with u = 0 on a boundary, at each corner node in the order of position.
    /// </summary>
    protected static double[] Solve(Mesh mesh, string? boundary = null, Coefficient? coefficient = null)
    {
        var system = LinearSystem.FromMesh(mesh, new Diffusion
        {
            Coefficient = coefficient ?? Coefficient.Constant(1),
            Dirichlet = [new(boundary is null ? Boundary.Whole : Boundary.Named(boundary), _ => 0)],
        });
        double[] x = Preconditioner.Direct(system).Solve().X;
        Assert.True(x.Max() > 0);
        return [.. mesh.Elements.Items.Distinct().OrderBy(node => mesh.Positions[node].Dot(new(1, 0.0137, 71.3)))
            .Select(node => x[node])];
    }

    protected static void AssertSame(double[] expected, double[] actual, double tolerance = 1e-10) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);

    protected static void AssertNotice(IEnumerable<string> notices, params string[] words) =>
        Assert.Contains(notices, notice => words.All(word => notice.Contains(word, StringComparison.Ordinal)));

    protected static string Swap(string text, string old, string replacement)
    {
        Assert.Contains(old, text, StringComparison.Ordinal);
        return text.Replace(old, replacement, StringComparison.Ordinal);
    }

    protected Mesh Parse(string text, string name = "input") => Load(Save(text, name));
}

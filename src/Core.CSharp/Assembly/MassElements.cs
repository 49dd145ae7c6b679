namespace Coarsen.Core;

/// <summary>The consistent mass matrices ∫ φᵢφⱼ of one component.</summary>
internal sealed class MassElements(Mesh mesh) : MeshElements(mesh, 1)
{
    /// <summary>The mass matrix over all the nodes.</summary>
    public static CsrMatrix Of(Mesh mesh) =>
        new MassElements(mesh).Assemble(Arrays.Identity(mesh.NodeCount), mesh.NodeCount, null).Matrix;

    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        ReadOnlySpan<int> corners = Mesh.Elements[element];
        int count = corners.Length;
        load.Clear();
        if (count != Mesh.Dimension + 1)
        {
            matrix[..(count * count)].Clear();
            new CellQuadrature(Mesh.Positions, corners, CellRule.Fine(Mesh.Dimension == 3, count))
                .AddMass(null, "", matrix);
            return;
        }

        ReadOnlySpan<Point> points = Mesh.Positions;
        Point origin = points[corners[0]];
        Point normal = points[corners[1]].Minus(origin).Cross(points[corners[2]].Minus(origin));
        double coupling = count == 3
            ? Math.Sqrt(normal.Dot(normal)) / 24
            : Math.Abs(normal.Dot(points[corners[3]].Minus(origin))) / 120;
        matrix[..(count * count)].Fill(coupling);
        for (int i = 0; i < count; i++)
        {
            matrix[i * (count + 1)] = 2 * coupling;
        }
    }
}

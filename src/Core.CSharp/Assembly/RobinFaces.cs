namespace Coarsen.Core;

/// <summary>The matrices ∫ α φᵢφⱼ of the faces with a Robin condition, each as a part of an element's.</summary>
/// <remarks>That keeps one matrix to an element, and gives local eigenproblems the boundary's share.</remarks>
internal sealed class RobinFaces
{
    private readonly Mesh mesh;
    private readonly (int[] Face, RobinCondition Condition)[] faces;

    /// <summary>The faces of each element.</summary>
    private readonly IndexLists ofElements;

    public RobinFaces(Mesh mesh, IEnumerable<(int[] Face, RobinCondition Condition)> faces)
    {
        (this.mesh, this.faces) = (mesh, [.. faces]);
        IndexLists around = mesh.Elements.Transpose(mesh.NodeCount);
        ofElements = IndexLists.Group([.. this.faces.Select(face => ElementOf(face.Face, around))], mesh.ElementCount);
    }

    [MethodImpl(Jit.Inline)]
    public void AddTo(int element, Span<double> matrix)
    {
        foreach (int face in ofElements[element])
        {
            Add(faces[face].Face, faces[face].Condition.Alpha, mesh.Elements[element], matrix);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Add(int[] face, Func<Point, double> alpha, ReadOnlySpan<int> corners, Span<double> matrix)
    {
        Span<double> own = stackalloc double[16];
        own.Clear();
        new CellQuadrature(mesh.Positions, face, CellRule.Fine(false, face.Length))
            .AddMass(alpha, "The Robin coefficient α", own);
        for (int i = 0; i < face.Length; i++)
        {
            for (int j = 0; j < face.Length; j++)
            {
                int place = (corners.IndexOf(face[i]) * corners.Length) + corners.IndexOf(face[j]);
                matrix[place] += own[(i * face.Length) + j];
            }
        }
    }

    private int ElementOf(int[] face, IndexLists around)
    {
        foreach (int element in around[face[0]])
        {
            if (!face.AsSpan().ContainsAnyExcept(mesh.Elements[element]))
            {
                return element;
            }
        }

        throw new CoarsenException(
            $"A Robin condition holds on a face at {mesh.Positions[face[0]]} that belongs to no element. Repair the "
            + "mesh there, or select the boundary with a predicate.");
    }
}

namespace Coarsen.Core;

/// <summary>A matrix to each element of a mesh, over the rows of its corners.</summary>
/// <param name="mesh">The mesh.</param>
/// <param name="components">The rows to a node, which are consecutive.</param>
internal abstract class MeshElements(Mesh mesh, int components) : ElementSet(checked(components * mesh.NodeCount))
{
    public Mesh Mesh { get; } = mesh;

    public int Components { get; } = components;

    public override int Count => Mesh.ElementCount;

    /// <summary>With several components, only methods that work on elements ask for these lists.</summary>
    public override IndexLists Rows => field ??= Interleaved.Lists(Mesh.Elements, Components);

    public override IndexLists Adjacency() => MeshGraphs.Dual(Mesh.Elements, Mesh.NodeCount, Mesh.Dimension);

    /// <summary>Sums the elements on the rows that unknownOf numbers; it is −1 on the others.</summary>
    public virtual Assembled Assemble(int[] unknownOf, int unknowns, double[]? fixedValues)
    {
        var sum = new Assembler(this, unknownOf, unknowns, fixedValues);
        return new(sum.Matrix, sum.Load, sum.Lift);
    }
}

/// <summary>The elements of an equation with a material coefficient: the conductivity, or Young's modulus.</summary>
internal abstract class MaterialElements(Mesh mesh, int components, CoefficientValues coefficient)
    : MeshElements(mesh, components)
{
    public CoefficientValues Coefficient { get; } = coefficient;
}

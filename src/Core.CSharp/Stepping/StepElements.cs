namespace Coarsen.Core;

/// <summary>The mass matrices of a mesh's elements, each weighted by its heat capacity.</summary>
internal sealed class CapacityElements(ElementSet mass, CoefficientValues capacity)
    : ElementSet(mass.Rows, mass.RowCount)
{
    public static ElementSet Of(Mesh mesh, Transient transient)
    {
        var mass = new MassElements(mesh, transient.LumpedMass);
        return transient.Capacity is null ? mass : new CapacityElements(mass, ValuesOf(transient.Capacity, mesh));
    }

    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        mass.Compute(element, matrix, load);
        double weight = capacity.ScalarOf(element);
        foreach (ref double entry in matrix[..(Rows[element].Length * Rows[element].Length)])
        {
            entry *= weight;
        }
    }

    private static CoefficientValues ValuesOf(Coefficient capacity, Mesh mesh)
    {
        CoefficientValues values;
        try
        {
            values = capacity.On(mesh);
        }
        catch (CoarsenException fault)
        {
            throw new CoarsenException($"The heat capacity cannot be used. {fault.Message}", fault);
        }

        return values.Tensors is null ? values : throw Require.Error($"The heat capacity must not be a tensor.");
    }
}

/// <summary>The element matrices of K + σM, from which a spectral coarse space is built.</summary>
internal sealed class ShiftedElements(ElementSet stiffness, double shift, ElementSet mass)
    : ElementSet(stiffness.Rows, stiffness.RowCount)
{
    public override IndexLists Adjacency() => stiffness.Adjacency();

    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        Span<double> own = stackalloc double[Rows[element].Length * Rows[element].Length];
        stiffness.Compute(element, matrix, load);
        mass.Compute(element, own, default);
        DenseVectors.AddScaled(shift, own, matrix);
    }
}

namespace Coarsen.Core;

/// <summary>The mass matrices of a mesh's elements, each weighted by its heat capacity and lumped on request.</summary>
internal sealed class CapacityElements(Mesh mesh, Transient transient) : MeshElements(mesh, 1)
{
    private readonly MassElements mass = new(mesh);
    private readonly CoefficientValues capacity = ValuesOf(transient.Capacity ?? Coefficient.Constant(1), mesh);

    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        mass.Compute(element, matrix, load);
        double weight = capacity.ScalarOf(element);
        int count = Mesh.Elements[element].Length;
        for (int i = 0; i < count; i++)
        {
            Span<double> row = matrix.Slice(i * count, count);
            double sum = 0;
            foreach (ref double entry in row)
            {
                sum += entry *= weight;
            }

            if (transient.LumpedMass)
            {
                row.Clear();
                row[i] = sum;
            }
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
internal sealed class ShiftedElements(MaterialElements stiffness, double shift, ElementSet mass)
    : MaterialElements(stiffness.Mesh, 1, stiffness.Coefficient)
{
    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        Span<double> own = stackalloc double[Rows[element].Length * Rows[element].Length];
        stiffness.Compute(element, matrix, load);
        mass.Compute(element, own, default);
        DenseVectors.AddScaled(shift, own, matrix);
    }
}

namespace Coarsen.Core;

/// <summary>The coefficient a of −∇·(a∇u) = f, or Young's modulus, constant on each element.</summary>
/// <remarks>Functions are evaluated at the elements' centroids, from several threads at once.</remarks>
public sealed class Coefficient
{
    private readonly Func<Mesh, CoefficientValues> evaluate;

    private Coefficient(Func<Mesh, CoefficientValues> evaluate) => this.evaluate = evaluate;

    internal bool IsTensor { get; private init; }

    /// <summary>The same positive value everywhere.</summary>
    public static Coefficient Constant(double value)
    {
        Require.Positive(value, "The coefficient");
        return new(_ => new CoefficientValues([value], null));
    }

    /// <summary>A positive function of position.</summary>
    public static Coefficient Function(Func<Point, double> value)
    {
        Require.NotNull(value);
        return Scalar(mesh => AtCentroids(mesh, value));
    }

    /// <summary>Cells × cells (× cells) over the bounding box: the contrast where a cell's 0-based indices have an even sum, else 1.</summary>
    public static Coefficient Checkerboard(int cells, double contrast)
    {
        Require.AtLeast(cells, 1, "The checkerboard's number of cells");
        Require.Positive(contrast, "The checkerboard's coefficient");
        return Scalar(mesh =>
        {
            Bounds box = mesh.Part?.Box ?? Bounds.Of(mesh, mesh.Elements.Items);
            int Cell(Point p, int axis) => box.Extent[axis] > 1e-12 * box.LongestSide
                ? Math.Min(cells - 1, (int)((p[axis] - box.Low[axis]) / box.Extent[axis] * cells))
                : 0;
            return AtCentroids(mesh, p => ((Cell(p, 0) ^ Cell(p, 1) ^ Cell(p, 2)) & 1) == 0 ? contrast : 1);
        });
    }

    /// <summary>One value to an element, in the input's order. Values for the mesh before refinement pass to the children.</summary>
    public static Coefficient PerElement(ReadOnlySpan<double> values)
    {
        double[] copy = values.ToArray();
        return Scalar(mesh => mesh.Inherit(copy)
            ?? throw Require.Error($"The coefficient has {copy.Length} values, but the mesh has {mesh.Part?.Counts[^1] ?? mesh.ElementCount} elements."));
    }

    /// <summary>A cell field of the mesh, such as one of a VTK file. Its values pass to refined elements.</summary>
    public static Coefficient CellField(string name)
    {
        Require.NotNull(name);
        return Scalar(mesh => mesh.ScalarField(name));
    }

    /// <summary>A value to each named region. Every element needs one; where regions overlap, the later holds.</summary>
    public static Coefficient PerRegion(IEnumerable<KeyValuePair<string, double>> values)
    {
        (string Name, double Value)[] regions =
            [.. Require.NotNull(values).Select(pair => (pair.Key, Require.Positive(pair.Value, $"The coefficient of the region '{pair.Key}'")))];
        return Scalar(mesh =>
        {
            double[] result = new double[mesh.ElementCount];
            foreach ((string name, double value) in regions)
            {
                foreach (int[] members in MeshGroup<int[]>.Find(mesh.Regions, name, "region"))
                {
                    Array.ForEach(members, element => result[element] = value);
                }
            }

            int missing = result.AsSpan().IndexOf(0.0);
            return missing < 0 ? result : throw Require.Error(
                $"The coefficient has no value for {mesh.NameOf(missing)}. Give one for every region: {string.Join(", ", mesh.RegionNames)}.");
        });
    }

    /// <summary>The same positive definite tensor everywhere.</summary>
    public static Coefficient Tensor(SymmetricTensor value) => Tensors(_ => [value]);

    /// <summary>A positive definite tensor that depends on position.</summary>
    public static Coefficient TensorFunction(Func<Point, SymmetricTensor> value)
    {
        Require.NotNull(value);
        return Tensors(mesh => AtCentroids(mesh, value));
    }

    internal CoefficientValues On(Mesh mesh) => evaluate(mesh);

    private static Coefficient Scalar(Func<Mesh, double[]> values) => new(mesh =>
    {
        double[] result = values(mesh);
        int bad = result.AsSpan().IndexOfAnyExceptInRange(double.Epsilon, double.MaxValue);
        return bad < 0
            ? new CoefficientValues(result, null)
            : throw Require.Error($"The coefficient must be positive and finite, but is {result[bad]} on {mesh.NameOf(bad)}.");
    });

    private static Coefficient Tensors(Func<Mesh, SymmetricTensor[]> values) => new(mesh =>
    {
        SymmetricTensor[] result = values(mesh);
        Bounds box = mesh.Part?.Box ?? Bounds.Of(mesh, mesh.Elements.Items);
        bool flat = box.Extent.Z <= 1e-12 * box.LongestSide;
        int bad = Array.FindIndex(result, tensor => !tensor.IsPositiveDefinite(flat));
        return bad < 0 ? new CoefficientValues([1], result) : throw Require.Error(
            $"The coefficient tensor must be finite and positive definite in {(flat ? "x and y" : "x, y and z")}, but is not on {mesh.NameOf(bad)}.");
    })
    { IsTensor = true };

    private static T[] AtCentroids<T>(Mesh mesh, Func<Point, T> value)
        where T : unmanaged
    {
        T[] result = Arrays.Uninitialized<T>(mesh.ElementCount);
        Loop.Ranges(result.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int element = start; element < end; element++)
            {
                result[element] = value(mesh.Centroid(element));
            }
        });
        return result;
    }
}

/// <summary>A scalar, times a tensor where there is one. An array of one entry holds for every element.</summary>
internal sealed record CoefficientValues(double[] Scalars, SymmetricTensor[]? Tensors)
{
    [MethodImpl(Jit.Inline)]
    public double ScalarOf(int element) => Scalars[Scalars.Length == 1 ? 0 : element];

    [MethodImpl(Jit.Inline)]
    public Point Flux(int element, Point gradient) => Tensors is null ? gradient : Tensors[Tensors.Length == 1 ? 0 : element].Times(gradient);
}

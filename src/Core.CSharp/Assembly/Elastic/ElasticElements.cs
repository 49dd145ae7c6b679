using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>The element matrices of isotropic linear elasticity: P1 on simplices, Q1 on other cells.</summary>
internal sealed class ElasticElements(Mesh mesh, CoefficientValues young, double poisson)
    : MaterialElements(mesh, mesh.Dimension, young)
{
    // The Lamé parameters for E = 1.
    private readonly double lambda = poisson / ((1 + poisson) * (1 - (2 * poisson)));
    private readonly double mu = 1 / (2 * (1 + poisson));

    /// <summary>The rigid-body modes on the input's rows, without those that vanish on all the unknowns.</summary>
    /// <remarks>All processes call it together, each with its part of the mesh.</remarks>
    public static double[][] Modes(Mesh mesh, bool[] isFixed, RowSpace all)
    {
        int d = mesh.Dimension;
        int[] kinds = d == 2 ? [3, 4, 2] : [3, 4, 5, 0, 1, 2];
        Bounds box = mesh.Part?.Box ?? Bounds.Of(mesh, mesh.Elements.Items);
        double[][] modes = Array.ConvertAll(kinds, _ => Arrays.Uninitialized<double>(isFixed.Length));
        Loop.Ranges(mesh.NodeCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            var frame = RigidFrame.Of(box);
            Span<double> weights = stackalloc double[RigidFrame.Freedoms];
            for (int node = start, row = d * start; node < end; node++)
            {
                for (int axis = 0; axis < d; axis++, row++)
                {
                    frame.Weights(mesh.Positions[node], axis, weights);
                    for (int mode = 0; mode < kinds.Length; mode++)
                    {
                        modes[mode][row] = isFixed[row] ? 0 : weights[kinds[mode]];
                    }
                }
            }
        });
        return Array.FindAll(modes, mode => all.Any(mode.AsSpan().ContainsAnyExcept(0.0, -0.0)));
    }

    public override Assembled Assemble(int[] unknownOf, int unknowns, double[]? fixedValues) =>
        new NodeRows(this, unknownOf, fixedValues).Assemble(unknowns);

    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        var products = new GradientProducts(this, stackalloc Vector256<double>[GradientProducts.MostGradients], [0]);
        products.MoveTo(element, Mesh.Elements[element]);
        int count = Mesh.Elements[element].Length, d = Components;
        Span<NodeBlock> block = [default];
        Span<double> entries = MemoryMarshal.Cast<NodeBlock, double>(block);
        load.Clear();
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < count; j++)
            {
                block.Clear();
                products.AddTo(ref block[0], i, j);
                ToStiffness(entries);
                for (int axis = 0; axis < d; axis++)
                {
                    entries.Slice(NodeBlock.Stride * axis, d).CopyTo(matrix[(d * ((((d * i) + axis) * count) + j))..]);
                }
            }
        }
    }

    /// <summary>Turns each block S = ∫ E ∇φᵢ ∇φⱼᵀ into λS + μSᵀ + μ·tr(S)·I, the stiffness between the nodes.</summary>
    [MethodImpl(Jit.Hot)]
    public void ToStiffness(Span<double> blocks)
    {
        const int xx = 0, xy = 1, xz = 2, yx = 4, yy = 5, yz = 6, zx = 8, zy = 9, zz = 10;
        (double l, double m) = (lambda, mu);
        for (Span<double> s = blocks; s.Length >= NodeBlock.Length; s = s[NodeBlock.Length..])
        {
            double trace = m * (s[xx] + s[yy] + s[zz]);
            (s[xx], s[yy], s[zz]) = (((l + m) * s[xx]) + trace, ((l + m) * s[yy]) + trace, ((l + m) * s[zz]) + trace);
            (s[xy], s[yx]) = ((l * s[xy]) + (m * s[yx]), (l * s[yx]) + (m * s[xy]));
            (s[xz], s[zx]) = ((l * s[xz]) + (m * s[zx]), (l * s[zx]) + (m * s[xz]));
            (s[yz], s[zy]) = ((l * s[yz]) + (m * s[zy]), (l * s[zy]) + (m * s[yz]));
        }
    }

    /// <summary>The von Mises stress of a displacement gradient. Only the deviator counts, which has no λ.</summary>
    /// <remarks>In plane strain εzz = 0, which gives σzz its part.</remarks>
    [MethodImpl(Jit.Inline)]
    public static double VonMises(in Dyad g, double young, double poisson)
    {
        // The squares of strains would underflow or overflow for an extreme modulus, so stresses are squared.
        double twiceMu = young / (1 + poisson);
        Point normal = new Point(g.X.X - g.Y.Y, g.Y.Y - g.Z.Z, g.Z.Z - g.X.X).Times(twiceMu);
        Point shear = new Point(g.X.Y + g.Y.X, g.Y.Z + g.Z.Y, g.Z.X + g.X.Z).Times(twiceMu);
        return Math.Sqrt((0.5 * normal.Dot(normal)) + (0.75 * shear.Dot(shear)));
    }

    /// <summary>Refuses an element that is flat or tangled, by the same test as diffusion.</summary>
    public void RequireSound(int element) =>
        new DiffusionElements(Mesh, Coefficient, null).Compute(element, stackalloc double[64], default);
}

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
        var products = new GradientProducts(
            this,
            stackalloc Point[GradientProducts.ConstantLength],
            stackalloc Vector256<double>[GradientProducts.VaryingLength]);
        products.MoveTo(element);
        int count = Mesh.Elements[element].Length, d = Components;
        load.Clear();
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < count; j++)
            {
                Dyad block = default;
                products.AddTo(ref block, i, j);
                block = Stiffness(block);
                for (int k = 0; k < d * d; k++)
                {
                    (int a, int b) = Math.DivRem(k, d);
                    matrix[(((d * i) + a) * d * count) + (d * j) + b] = (a == 0 ? block.X : a == 1 ? block.Y : block.Z)[b];
                }
            }
        }
    }

    /// <summary>The block λS + μSᵀ + μ·tr(S)·I between two nodes, from S = ∫ E ∇φᵢ ∇φⱼᵀ.</summary>
    [MethodImpl(Jit.Inline)]
    public Dyad Stiffness(in Dyad s)
    {
        double both = lambda + mu, trace = mu * (s.X.X + s.Y.Y + (Components == 3 ? s.Z.Z : 0));
        return new(
            new((both * s.X.X) + trace, (lambda * s.X.Y) + (mu * s.Y.X), (lambda * s.X.Z) + (mu * s.Z.X)),
            new((lambda * s.Y.X) + (mu * s.X.Y), (both * s.Y.Y) + trace, (lambda * s.Y.Z) + (mu * s.Z.Y)),
            new((lambda * s.Z.X) + (mu * s.X.Z), (lambda * s.Z.Y) + (mu * s.Y.Z), (both * s.Z.Z) + trace));
    }

    /// <summary>The von Mises stress of a displacement gradient. Only the deviator counts, which has no λ.</summary>
    /// <remarks>In plane strain εzz = 0, which gives σzz its part.</remarks>
    [MethodImpl(Jit.Inline)]
    public static double VonMises(in Dyad g, double young, double poisson)
    {
        Point normal = new(g.X.X - g.Y.Y, g.Y.Y - g.Z.Z, g.Z.Z - g.X.X);
        Point shear = new(g.X.Y + g.Y.X, g.Y.Z + g.Z.Y, g.Z.X + g.X.Z);
        return young / (1 + poisson) * Math.Sqrt((0.5 * normal.Dot(normal)) + (0.75 * shear.Dot(shear)));
    }

    /// <summary>Refuses an element that is flat or tangled, by the same test as diffusion.</summary>
    public void RequireSound(int element) =>
        new DiffusionElements(Mesh, Coefficient, null).Compute(element, stackalloc double[64], default);
}

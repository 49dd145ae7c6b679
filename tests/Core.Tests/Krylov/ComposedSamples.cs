using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

/// <summary>
/// Preconditioners that are not symmetric positive definite, or not known to be, and the Krylov methods.
/// </summary>
internal static class ComposedSamples
{
    public static KrylovMethod Method(string verb) => verb switch
    {
        "pcg" => KrylovMethod.ConjugateGradients,
        "fcg" => KrylovMethod.FlexibleConjugateGradients,
        "gmres" => KrylovMethod.Gmres(),
        "gmres 4" => KrylovMethod.Gmres(4),
        _ => KrylovMethod.Stationary,
    };

    public static SolveOptions By(string verb) => new() { Method = Method(verb) };

    public static Preconditioner Create(string name, LinearSystem system)
    {
        int n = system.Unknowns;
        Preconditioner Smoother() => Preconditioner.Relax(system, Relaxation.Jacobi(1));
        Preconditioner Coarse() => CoarseSpace.FromAggregates(Aggregates.Into(system, Math.Max(1, n / 9))).Correction();
        return name switch
        {
            "identity" => Preconditioner.Unpreconditioned(system),
            "coarse" => Coarse(),
            "one-sided" => Preconditioner.InTurn(Smoother(), Coarse()),
            "restricted" => new SchwarzSolver(Subdomains.Create(system, Math.Max(1, n / 40), 1)).Restricted(),
            "steps" => (Smoother() + Coarse()).KrylovSteps(2),
            "own" => Hidden(Auto.Create(system), 1e-9),
            "negative" => Smoother() + Coarse().Scaled(-3),
            _ => SamplePreconditioners.Create(name, system),
        };
    }

    /// <summary>A multiple of B as a user's function, of which nothing is known.</summary>
    public static Preconditioner Hidden(Preconditioner b, double factor = 1) =>
        Preconditioner.FromFunction(b.System, "hidden", (r, z) =>
        {
            b.Apply(r, z);
            System.Numerics.Tensors.TensorPrimitives.Multiply(z, factor, z);
        });

    /// <summary>The same matrix, known only by its product.</summary>
    public static LinearSystem MatrixFree(CsrMatrix a) =>
        LinearSystem.FromFunction(a.RowCount, (x, y) => a.Multiply(x, y));

    /// <summary>B as a dense matrix, in the input's order.</summary>
    public static Matrix<double> DenseOf(Preconditioner b)
    {
        Matrix<double> result = CreateMatrix.DenseIdentity<double>(b.System.Unknowns);
        for (int column = 0; column < result.ColumnCount; column++)
        {
            double[] values = [.. result.Column(column)];
            b.Apply(values, values);
            result.SetColumn(column, values);
        }

        return result;
    }
}

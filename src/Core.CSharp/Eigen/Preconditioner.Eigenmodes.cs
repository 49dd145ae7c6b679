using System.Diagnostics;
using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <content>The eigenpairs of the system's matrix.</content>
public sealed partial class Preconditioner
{
    /// <summary>The lowest eigenpairs of Ax = λMx, by block LOBPCG under this preconditioner.</summary>
    /// <remarks>
    /// On a mesh M is the consistent mass matrix of unit density, and otherwise the identity. Null vectors are left
    /// out, so the first mode of a connected graph is its Fiedler vector. The preconditioner need be neither symmetric
    /// nor linear.
    /// </remarks>
    /// <param name="count">The number of pairs.</param>
    /// <param name="options">The mass matrix, the tolerance and the limits.</param>
    public EigenSolution Eigenmodes(int count, EigenOptions? options = null)
    {
        Pencil.RequireModes(Require.AtLeast(count, 1, "The number of eigenmodes"), System.Unknowns, 0);
        options = (options ?? new()).Checked();
        return Strongest.LowestModes(count, options);
    }

    private EigenSolution LowestModes(int count, EigenOptions options)
    {
        long started = Stopwatch.GetTimestamp();
        using IDisposable? own = Setup.LeaveTo(options.Cancellation);
        if (Driver.IsSingular)
        {
            throw new CoarsenException(
                $"The preconditioner {Refusals.Singular(Traits.RankBound, System.Unknowns)}. It would miss the "
                + "eigenmodes outside its range. Add a smoother to it, with + or inTurn.");
        }

        var pencil = new Pencil(System, matrix, MassMatrix.Of(System, options));
        using var iteration = new Lobpcg(pencil, Driver, count, options);
        SolveStatus status = iteration.Run();
        EigenTest test = iteration.Test;
        int[] columns = [.. Enumerable.Range(test.NullVectors, count).OrderBy(column => test.Pairs[column].Value)];
        double[] values = [.. columns.Select(column => pencil.Unscaled(test.Pairs[column].Value))];
        return new EigenSolution(System)
        {
            Status = status,
            Values = values,
            Vectors = [.. columns.Select(column => WithSign(System.ToSolution(iteration.Vector(column), null)))],
            Residuals = [.. columns.Select(test.RelativeResidual)],
            History = [.. iteration.History],
            NullVectors = pencil.NullVectors + test.NullVectors,
            Notices = [.. test.Notices(status)],
            SetupTime = SetupTime,
            SolveTime = Stopwatch.GetElapsedTime(started),
        };
    }

    /// <summary>The largest entry alone would not fix the sign, since a symmetric body has two of them.</summary>
    private static double[] WithSign(double[] vector)
    {
        double large = 0.99 * Math.Abs(TensorPrimitives.MaxMagnitude<double>(vector));
        if (Array.Find(vector, entry => Math.Abs(entry) >= large) < 0)
        {
            // Subtraction leaves no negative zero at the fixed rows.
            TensorPrimitives.Subtract(0, vector, vector);
        }

        return vector;
    }
}

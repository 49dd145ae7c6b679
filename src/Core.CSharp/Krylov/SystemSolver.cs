using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>The solve driver of one process and of MPI: it prepares right-hand sides, iterates, and reports.</summary>
/// <remarks>
/// All vectors are over the unknowns held here, in the internal order. Each right-hand side is scaled by a power of
/// two, which changes no bit of the result and keeps squares in range.
/// </remarks>
/// <param name="method">The iteration, with its equations.</param>
/// <param name="options">The tolerances and limits.</param>
/// <param name="nameOf">How a message names the floating component that holds an unknown.</param>
internal sealed class SystemSolver(Iteration method, SolveOptions options, Func<int, string> nameOf)
{
    // In one process, a right-hand side within this factor of 1 is used as it is, without a copy.
    private const double Moderate = 1 << 24;

    private readonly RowSpace inner = method.Equations.Inner;
    private readonly INullSpace? nullSpace = method.Equations.NullSpace;
    private readonly RoundingModel rounding = method.Equations.Rounding;
    private readonly int unknowns = method.Equations.Matrix.Rows;

    /// <summary>Solves up to eight right-hand sides together. The caller sets each solution's X and times.</summary>
    /// <remarks>The guess may be overwritten.</remarks>
    public (double[] Unknowns, Solution Figures)[] Solve(IReadOnlyList<RightHandSide> sides, double[]? guess)
    {
        Lane[] used = [.. sides.Select(Prepare)];
        int width = used.Length == 1 ? 1 : Multivector.Width;
        Arrays.RequireRoom(
            (double)unknowns * width,
            8 * sizeof(double),
            "The vectors of the solve",
            "Solve the right-hand sides one by one.");
        Progress[] lanes =
        [
            .. used.Select(lane => lane.Progress),
            .. Enumerable.Range(0, width - used.Length).Select(_ => new Progress(1, 0, options, rounding)),
        ];
        try
        {
            double[][] solved = used is [{ Scale: 1 }] && guess is null
                ? [InPlace(used[0], lanes)]
                : Interleaved(used, guess, lanes);
            return [.. used.Zip(solved, (lane, x) => (x, Finish(lane, x)))];
        }
        finally
        {
            Array.ForEach(lanes, lane => lane.Dispose());
        }
    }

    private double[] InPlace(Lane lane, Progress[] lanes)
    {
        double[] x = Arrays.Filled(unknowns, 0.0);
        method.Solve(lane.Rhs.Values, lane.Rhs.Load, x, hasGuess: false, lanes);
        return x;
    }

    private double[][] Interleaved(Lane[] used, double[]? guess, Progress[] lanes)
    {
        int length = unknowns * lanes.Length;
        bool lifted = used.Any(lane => lane.Rhs.Load != lane.Rhs.Values);
        using Rented<double> b = Pool.Rent<double>(length), x = Pool.Rent<double>(length);
        using Rented<double> loads = lifted ? Pool.Rent<double>(length) : default;
        Multivector.Interleave([.. used.Select(lane => (lane.Rhs.Values, lane.Scale))], b, lanes.Length);
        if (lifted)
        {
            Multivector.Interleave([.. used.Select(lane => (lane.Rhs.Load, lane.Scale))], loads, lanes.Length);
        }

        // A part of the guess in the nullspace would only hide the size of the solution.
        if (guess is not null)
        {
            nullSpace?.Project(guess);
        }

        // With b = 0 the solution is 0, whatever the guess.
        Multivector.Interleave([.. used.Select(lane => (lane.IsZero ? null : guess, lane.Scale))], x, lanes.Length);
        method.Solve(b.Span, lifted ? loads.Span : b.Span, x.Span, guess is not null, lanes);
        double[][] solved = Array.ConvertAll(used, _ => Arrays.Uninitialized<double>(unknowns));
        Multivector.Separate(x, lanes.Length, [.. solved.Zip(used, (vector, lane) => (vector, 1 / lane.Scale))]);
        return solved;
    }

    private Lane Prepare(RightHandSide rhs)
    {
        // Identity rows may outweigh the rest of b by any factor, so the two are normalised apart.
        double normalizer = inner.Normalizer(rhs.Values);
        double scale = inner == RowSpace.Local && normalizer is > 1 / Moderate and < Moderate ? 1 : normalizer;
        double own = rhs.WithIdentityRows is null ? scale : inner.Normalizer(rhs.WithIdentityRows);
        double norm = inner.Norm(rhs.WithIdentityRows ?? rhs.Values, own) * (scale / own);
        if (!double.IsFinite(norm))
        {
            throw Require.Error($"The right-hand side must be finite, but overflows. Rescale the problem.");
        }

        double[] given = rhs.Values;
        double imbalance = 0;
        if (nullSpace is not null)
        {
            double[] projected = Arrays.Copy<double>(given);
            nullSpace.Project(projected);
            if (!options.ProjectRightHandSide)
            {
                // A b that was saved with a rounded matrix is out of balance by as much as the matrix was.
                double allowed = Math.Max(Math.Max(1e-12, 0.1 * options.Tolerance), nullSpace.Imbalance);
                nullSpace.RequireConsistent(given, allowed * norm / scale, nameOf);
            }

            if (options.ProjectRightHandSide || nullSpace.Imbalance > 0)
            {
                // What is left of a b that lay wholly in the nullspace is rounding.
                double rest = inner.Norm(projected, scale);
                norm = rest > 1e-14 * inner.Norm(given, scale) ? rest : 0;
                given = projected = norm > 0 ? projected : new double[unknowns];
            }
            else
            {
                imbalance = Distance(given, projected, scale);
            }

            rhs = rhs with { Values = projected, Load = rhs.Load == rhs.Values ? projected : rhs.Load };
        }

        double target = Math.Max(options.Tolerance * norm, options.AbsoluteTolerance * scale);
        var progress = new Progress(norm, target, options, rounding) { Imbalance = imbalance };
        return new Lane(rhs, given, scale, norm == 0, progress);
    }

    /// <summary>‖scale · (u − v)‖.</summary>
    private double Distance(double[] u, double[] v, double scale)
    {
        using var difference = Pool.Rent<double>(unknowns);
        Span<double> d = difference.Span;
        double square = new Update<double>(d) { First = new(scale, u), Second = new(-scale, v), DotWith = d }.Run();
        return Math.Sqrt(inner.CompleteSum(square));
    }

    private Solution Finish(Lane lane, double[] x)
    {
        Progress progress = lane.Progress;
        if (progress.Status != SolveStatus.Diverged && !double.IsFinite(progress.Size / lane.Scale))
        {
            throw Require.Error(
                $"The solution overflows the range of double precision. Rescale the matrix or the right-hand side.");
        }

        // Identity rows beside large coefficients make ‖b‖ far smaller than the right-hand side that is solved for.
        double[] history = progress.History;
        if (progress.Status == SolveStatus.Stagnated && lane.Rhs.WithIdentityRows is not null)
        {
            TensorPrimitives.Multiply(history, progress.Reconsider(inner.Norm(lane.Given, lane.Scale)), history);
        }

        Stagnation? stagnation = progress.Stagnation;
        return new Solution
        {
            Status = progress.Status ?? SolveStatus.Stagnated,
            History = history,
            ErrorEstimate = progress.ErrorEstimate,
            AttainableTolerance = stagnation?.AttainableTolerance,
            Notices = [.. new[] { lane.Rhs.Notice, stagnation?.Notice }.OfType<string>()],
            Energy = inner.Dot(lane.Given, x),
        };
    }

    /// <summary>Rhs is what the iteration solves for, and Given the same before it was projected.</summary>
    private sealed record Lane(RightHandSide Rhs, double[] Given, double Scale, bool IsZero, Progress Progress);
}

using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>Takes right-hand sides from the user's order to an <see cref="Iteration"/>, and the solutions back.</summary>
/// <remarks>Each right-hand side is scaled by a power of two, which changes no bit of the result and keeps squares in range.</remarks>
internal sealed class SystemSolver(LinearSystem system, Iteration method, SolveOptions options, TimeSpan setupTime)
{
    // A right-hand side within this factor of 1 is used as it is, without a copy.
    private const double Moderate = 1 << 24;

    private readonly InnerProduct inner = InnerProduct.Local;

    /// <summary>Solves up to eight right-hand sides together; null stands for the system's own.</summary>
    public Solution[] Solve(IReadOnlyList<double[]?> sides)
    {
        long started = Stopwatch.GetTimestamp();
        Lane[] used = [.. sides.Select(Prepare)];
        int width = used.Length == 1 ? 1 : Lanes.Width, n = system.Unknowns;
        Arrays.RequireRoom((double)n * width, 8 * sizeof(double), "The vectors of the solve", "Solve the right-hand sides one by one.");
        Progress[] lanes = [.. used.Select(lane => lane.Progress), .. Enumerable.Range(0, width - used.Length).Select(_ => new Progress(1, 0, options))];
        double[]? guess = options.InitialGuess is null ? null : system.Numbering.ToUnknowns(options.InitialGuess, "The initial guess");
        double[][] unknowns = used is [{ Scale: 1 }] && guess is null ? [InPlace(used[0], lanes)] : Interleaved(used, guess, lanes);
        Solution[] solutions = [.. used.Select((lane, index) => Finish(lane, unknowns[index], started))];
        Array.ForEach(lanes, lane => lane.Dispose());
        return solutions;
    }

    private double[] InPlace(Lane lane, Progress[] lanes)
    {
        double[] x = Arrays.Filled(system.Unknowns, 0.0);
        method.Solve(lane.Rhs.Values, x, hasGuess: false, lanes);
        return x;
    }

    private double[][] Interleaved(Lane[] used, double[]? guess, Progress[] lanes)
    {
        using Rented<double> b = Pool.Rent<double>(system.Unknowns * lanes.Length), x = Pool.Rent<double>(system.Unknowns * lanes.Length);

        // With b = 0 the solution is 0, whatever the guess.
        Lanes.Interleave([.. used.Select(lane => (lane.Rhs.Values, lane.Scale))], b, lanes.Length);
        Lanes.Interleave([.. used.Select(lane => (lane.IsZero ? null : guess, lane.Scale))], x, lanes.Length);
        method.Solve(b.Span, x.Span, guess is not null, lanes);
        double[][] unknowns = Array.ConvertAll(used, _ => Arrays.Uninitialized<double>(system.Unknowns));
        Lanes.Separate(x, lanes.Length, [.. unknowns.Zip(used, (vector, lane) => (vector, 1 / lane.Scale))]);
        return unknowns;
    }

    private Lane Prepare(double[]? b)
    {
        RightHandSide rhs = system.RightHandSide(b);
        double normalizer = inner.Normalizer(rhs.Reference), scale = normalizer is > 1 / Moderate and < Moderate ? 1 : normalizer;
        double norm = inner.Norm(rhs.Reference, scale);
        if (!double.IsFinite(norm))
        {
            throw Require.Error($"The right-hand side must be finite, but overflows. Rescale the problem.");
        }

        double[] given = rhs.Values;
        if (system.NullSpace is { } nullSpace)
        {
            double[] projected = Arrays.Copy<double>(given);
            nullSpace.Project(projected);
            if (!options.ProjectRightHandSide)
            {
                RequireConsistent(nullSpace, given, Math.Max(1e-12, 0.1 * options.Tolerance) * norm / scale);
            }
            else if (inner.Norm(projected, scale) is var rest)
            {
                // What is left of a b that lay wholly in the nullspace is rounding.
                (norm, given) = rest > 1e-14 * norm ? (rest, projected) : (0, projected = new double[projected.Length]);
            }

            rhs = rhs with { Values = projected };
        }

        double target = Math.Max(options.Tolerance * norm, options.AbsoluteTolerance * scale);
        return new Lane(rhs, given, scale, norm == 0, new Progress(norm, target, options));
    }

    private void RequireConsistent(NullSpace nullSpace, double[] b, double allowed)
    {
        for (int component = 0; component < nullSpace.Members.Count; component++)
        {
            int count = nullSpace.Members[component].Length;
            double mean = nullSpace.Mean(component, b), other = nullSpace.OtherPart(component, b);
            string? fault = Math.Abs(mean) * Math.Sqrt(count) > allowed ? Invariant($"b must sum to zero there, but it sums to {mean * count:G6}. Fix a vertex in it")
                : other > allowed ? Invariant($"b must have no net force or moment there, but its part in the null vectors has the norm {other:G6}. Fix enough rows to hold it")
                : null;
            if (fault is not null)
            {
                throw Require.Error(
                    $"The system is singular and has no solution: nothing is fixed in the component of {count} unknowns that holds {system.NameOf(nullSpace.Members[component].ToArray().MinBy(system.Numbering.InputOf))}, so {fault}, or set the option ProjectRightHandSide to project b.");
            }
        }
    }

    private Solution Finish(Lane lane, double[] x, long started)
    {
        Progress progress = lane.Progress;
        if (system.NullSpace is { } nullSpace)
        {
            nullSpace.Project(x);
            double[] residual = Arrays.Uninitialized<double>(x.Length);
            system.Matrix.Unsliced.Residual(lane.Given, x, residual);
            progress.Revise(inner.Norm(residual, lane.Scale));
        }

        if (progress.Status != SolveStatus.Diverged && !double.IsFinite(inner.Norm(x, inner.Normalizer(x))))
        {
            throw Require.Error($"The solution overflows the range of double precision. Rescale the matrix or the right-hand side.");
        }

        double energy = inner.Dot(lane.Given, x);
        return new Solution
        {
            Status = progress.Status ?? SolveStatus.Stagnated,
            X = system.ToSolution(x, lane.Rhs.Fixed),
            History = progress.History,
            Energy = energy,
            SetupTime = setupTime,
            SolveTime = Stopwatch.GetElapsedTime(started),
        };
    }

    /// <summary>Rhs is what the iteration solves for, and Given what the residual is reported against.</summary>
    private sealed record Lane(RightHandSide Rhs, double[] Given, double Scale, bool IsZero, Progress Progress);
}

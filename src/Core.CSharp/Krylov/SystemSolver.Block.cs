namespace Coarsen.Core;

/// <summary>The solve of several right-hand sides as one interleaved block.</summary>
internal readonly partial struct SystemSolver
{
    /// <summary>
    /// Solves up to eight right-hand sides together. The guess is for all of them, and may be overwritten.
    /// </summary>
    public (double[] Unknowns, SolveSummary Figures)[] Solve(RightHandSide[] sides, double[]? guess)
    {
        const int width = Multivector.Width;
        int unknowns = equations.Matrix.Rows;
        Pool.RequireRoom((double)unknowns * width, 8, "Solve the right-hand sides one by one.");
        var progress = default(ProgressLanes);
        var lanes = new Lane[sides.Length];
        (double[]?, double)[] values = new (double[]?, double)[sides.Length], loads = [.. values], starts = [.. values];
        var solved = new (double[] Unknowns, double Factor)[sides.Length];
        try
        {
            for (int k = 0; k < sides.Length; k++)
            {
                double[] b = NullSpace is null ? sides[k].Values : Arrays.Uninitialized<double>(unknowns);
                Lane lane = lanes[k] = Prepare(sides[k].View, b, out progress[k]);
                (values[k], loads[k]) = ((b, lane.Scale), (sides[k].View.IsLifted ? sides[k].Load : b, lane.Scale));
                starts[k] = (lane.IsZero ? null : guess, lane.Scale);
                solved[k] = (Arrays.Uninitialized<double>(unknowns), 1 / lane.Scale);
            }

            for (int k = sides.Length; k < width; k++)
            {
                progress[k] = new Progress(1, 0, options, equations.Rounding, inverse);
            }

            // A part of the guess in the nullspace would only hide the size of the solution.
            if (guess is not null)
            {
                NullSpace?.Project(guess);
            }

            bool lifted = sides.Any(side => side.View.IsLifted);
            using Rented<double> block = Interleaved(values), x = Interleaved(starts);
            using Rented<double> load = lifted ? Interleaved(loads) : default;
            new Iteration(equations, inverse, method, options, progress)
                .Solve(block.Span, lifted ? load.Span : block.Span, x.Span, guess is not null);
            Multivector.Separate(x, width, solved);
            var results = new (double[], SolveSummary)[sides.Length];
            for (int k = 0; k < sides.Length; k++)
            {
                double[] own = solved[k].Unknowns;
                results[k] = (own, Finish(lanes[k], ref progress[k], sides[k].View, values[k].Item1, own, true));
            }

            return results;
        }
        finally
        {
            progress.Dispose();
        }
    }

    private Rented<double> Interleaved((double[]?, double)[] vectors)
    {
        var block = Pool.Rent<double>(equations.Matrix.Rows * Multivector.Width);
        Multivector.Interleave(vectors, block, Multivector.Width);
        return block;
    }
}

using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>
/// The probe of the <see cref="ErrorTest"/>, which measures an iterate's error with the preconditioner.
/// </summary>
internal readonly ref partial struct Iteration
{
    /// <summary>
    /// Applies B to the true residual and to a sample of its rounding errors, if a lane asks for that.
    /// </summary>
    /// <remarks>The residual alone would not do: in the rows that matter it may happen to round to zero.</remarks>
    private void Probe(ReadOnlySpan<double> r, ReadOnlySpan<double> x, ReadOnlySpan<double> load)
    {
        if (!Any(static (ref lane) => lane.WantsProbe))
        {
            return;
        }

        using var vector = Pool.Rent<double>(r.Length);
        Span<double> ofResidual = stackalloc double[Lanes.Length], ofNoise = stackalloc double[Lanes.Length];
        Span<double> squares = stackalloc double[Lanes.Length], least = stackalloc double[Lanes.Length];
        Rounding.SampleNoise(x, load, Rows, vector.Span);
        Dot(vector.Span, vector.Span, squares);
        if (Rounding.HasExactWeights)
        {
            // The residual is then mostly A times the rounding of x, which B would not take back to that rounding.
            Rounding.SampleNoise(default, load, Rows, vector.Span);
        }

        MeasureCorrection(vector.Span, ofNoise);
        if (!Rounding.HasExactWeights)
        {
            SolveForNoise(vector.Span, ofNoise, squares);
        }

        Arrays.Copy(r, vector.Span);
        MeasureCorrection(vector.Span, ofResidual);
        Rounding.LeastError(vector.Span, Rows, least);
        int steps = 0;
        foreach (ref Progress lane in Lanes)
        {
            steps = Math.Max(steps, lane.WantsProbe ? lane.SecondOpinionSteps : 0);
        }

        Span<double> second = stackalloc double[Lanes.Length];
        if (steps > 0)
        {
            JacobiCheck.Run(this, vector.Span, steps, second);
        }

        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            if (Lanes[lane].WantsProbe)
            {
                Lanes[lane].NoteProbe(
                    ofResidual[lane], least[lane], second[lane], ofNoise[lane], Math.Sqrt(squares[lane]));
            }
        }
    }

    /// <summary>Looks for the errors that an opening relaxation cannot see, once a residual meets its target.</summary>
    private void CheckOnForest(ReadOnlySpan<double> r)
    {
        if (inverse.Escalation?.Forest is not { } forest || !Any(static (ref lane) => lane.MayConverge))
        {
            return;
        }

        Span<double> allowed = stackalloc double[Lanes.Length], errors = stackalloc double[Lanes.Length];
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            allowed[lane] = Lanes[lane].MayConverge ? Lanes[lane].AllowedError : double.PositiveInfinity;
        }

        forest.Errors(r, allowed, errors);
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            Lanes[lane].NoteHiddenError(errors[lane]);
        }
    }

    /// <summary>
    /// Raises ‖Bn‖∞ to ‖A⁻¹n‖∞ where the iteration has shown that B may fall short by enough to matter.
    /// </summary>
    /// <remarks>
    /// These iterations are not counted, and the caller is not told of them. They overwrite the noise n.
    /// </remarks>
    private void SolveForNoise(Span<double> noise, Span<double> errors, ReadOnlySpan<double> squares)
    {
        var room = default(ProgressLanes);
        Span<Progress> trials = room[..Lanes.Length];
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            trials[lane] = Lanes[lane].TrialFor(errors[lane], Math.Sqrt(squares[lane]));
        }

        var trial = new Iteration(equations, inverse, method, options, trials);
        if (trial.IsActive)
        {
            using var solution = Pool.Rent<double>(noise.Length);
            Span<double> sizes = stackalloc double[Lanes.Length];
            new Update<double>(solution.Span).Run();
            method.Run(trial, noise, solution.Span);
            Project(solution.Span);
            MaximumNorm.Of(solution.Span, Rows, sizes);
            TensorPrimitives.Max(errors, sizes, errors);
        }

        room.Dispose();
    }

    /// <summary>‖Br‖∞ of each lane, outside the nullspace and in the units of x. Projects r.</summary>
    private void MeasureCorrection(Span<double> r, Span<double> norms)
    {
        using var z = Pool.Rent<double>(r.Length);
        Project(r);
        B.Apply(r, z.Span);
        Project(z.Span);
        MaximumNorm.Of(z.Span, Rows, norms);
        TensorPrimitives.Multiply(norms, inverse.Scale, norms);
    }
}

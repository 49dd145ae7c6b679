using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>
/// The probe of the <see cref="ErrorTest"/>, which measures an iterate's error with the preconditioner.
/// </summary>
internal abstract partial class Iteration
{
    /// <summary>
    /// Applies B⁻¹ to the true residual and to a sample of its rounding errors, if a lane asks for that.
    /// </summary>
    /// <remarks>The residual alone would not do: in the rows that matter it may happen to round to zero.</remarks>
    private void Probe(ReadOnlySpan<double> r, ReadOnlySpan<double> x, ReadOnlySpan<double> load, Progress[] lanes)
    {
        if (!Array.Exists(lanes, lane => lane.WantsProbe))
        {
            return;
        }

        using var vector = Pool.Rent<double>(r.Length);
        Span<double> ofResidual = stackalloc double[lanes.Length], ofNoise = stackalloc double[lanes.Length];
        Span<double> squares = stackalloc double[lanes.Length], least = stackalloc double[lanes.Length];
        RoundingModel rounding = equations.Rounding;
        rounding.SampleNoise(x, load, Inner, vector.Span);
        Dot(vector.Span, vector.Span, squares);
        if (rounding.HasExactWeights)
        {
            // The residual is then mostly A times the rounding of x, which B⁻¹ would not take back to that rounding.
            rounding.SampleNoise(default, load, Inner, vector.Span);
        }

        MeasureCorrection(vector.Span, ofNoise);
        if (!rounding.HasExactWeights)
        {
            SolveForNoise(vector.Span, ofNoise, squares, lanes);
        }

        Arrays.Copy(r, vector.Span);
        MeasureCorrection(vector.Span, ofResidual);
        rounding.LeastError(vector.Span, Inner, least);
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            if (lanes[lane].WantsProbe)
            {
                lanes[lane].NoteProbe(ofResidual[lane], least[lane], ofNoise[lane], Math.Sqrt(squares[lane]));
            }
        }
    }

    /// <summary>
    /// Raises ‖B⁻¹n‖∞ to ‖A⁻¹n‖∞ where the iteration has shown that B⁻¹ may fall short by enough to matter.
    /// </summary>
    /// <remarks>
    /// These iterations are not counted, and the caller is not told of them. They overwrite the noise n.
    /// </remarks>
    private void SolveForNoise(Span<double> noise, Span<double> errors, ReadOnlySpan<double> squares, Progress[] lanes)
    {
        var trials = new Progress[lanes.Length];
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            trials[lane] = lanes[lane].TrialFor(errors[lane], Math.Sqrt(squares[lane]));
        }

        if (AnyActive(trials))
        {
            using var solution = Pool.Rent<double>(noise.Length);
            Span<double> sizes = stackalloc double[lanes.Length];
            new Update<double>(solution.Span).Run();
            Run(noise, solution.Span, trials);
            Project(solution.Span, lanes.Length);
            MaximumNorm.Of(solution.Span, Inner, sizes);
            TensorPrimitives.Max(errors, sizes, errors);
        }

        Array.ForEach(trials, trial => trial.Dispose());
    }

    /// <summary>‖B⁻¹r‖∞ of each lane, outside the nullspace. Projects r.</summary>
    private void MeasureCorrection(Span<double> r, Span<double> norms)
    {
        using var z = Pool.Rent<double>(r.Length);
        Project(r, norms.Length);
        preconditioner.Apply(r, z.Span);
        Project(z.Span, norms.Length);
        MaximumNorm.Of(z.Span, Inner, norms);
    }
}

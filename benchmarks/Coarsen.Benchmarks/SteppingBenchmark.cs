using System.Diagnostics;
using System.Globalization;
using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary>100 heat steps against the same 100 systems, each solved from zero on the same setup.</summary>
/// <remarks>
/// The arguments are the cells along a side of the unit square, and then any words that the cases' names must hold.
/// The cold solves are timed alone, without the work that forms their right-hand sides. The steps include
/// that work, and "Data" is the part of it that evaluates a source which depends on time.
/// </remarks>
internal static class SteppingBenchmark
{
    private const int Steps = 100;

    public static void Run(string[] arguments)
    {
        int cells = arguments.Length > 0 ? int.Parse(arguments[0], CultureInfo.InvariantCulture) : 1001;
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(cells));
        Console.WriteLine(system);
        Harness.Header(
            "Case", "Iterations", "Cold", "Steps, s", "Data, s", "Cold, s", "Ratio", "Bytes besides X", "Difference");
        foreach ((string name, Transient transient) in Cases())
        {
            if (arguments.Skip(1).All(word => name.Split(' ').Contains(word)))
            {
                Measure(name, TimeStepper.Create(system, transient));
            }
        }
    }

    private static IEnumerable<(string, Transient)> Cases()
    {
        // A spot that crosses the square during the run, so that no few vectors span the states.
        static double Spot(double share, Point p)
        {
            double x = p.X - 0.25 - (0.5 * share), y = p.Y - 0.5, height = Math.Max(0, 1 - (25 * ((x * x) + (y * y))));
            return height * height * height;
        }

        foreach (double step in (double[])[1e-2, 1e-3, 1e-4, 1e-5])
        {
            foreach (TimeScheme scheme in Enum.GetValues<TimeScheme>())
            {
                var plain = new Transient(step) { Scheme = scheme };
                string name = Invariant($"{scheme} {step:0e0}");
                yield return ($"{name} heating", plain);
                yield return ($"{name} cooling", plain with { Initial = _ => 100 });
                yield return ($"{name} moving", plain with { Source = (t, p) => Spot(t / (Steps * step), p) });
            }
        }
    }

    private static void Measure(string name, TimeStepper stepper)
    {
        _ = stepper.Steps(Steps).Take(RecentSolutions.Capacity + 1).Count();
        long before = GC.GetTotalAllocatedBytes(precise: true), started = Stopwatch.GetTimestamp();
        (int iterations, double[] last) = (0, []);
        foreach (Solution step in stepper.Steps(Steps))
        {
            (iterations, last) = (iterations + step.Iterations, step.X);
        }

        double warm = Stopwatch.GetElapsedTime(started).TotalSeconds;
        long bytes = ((GC.GetTotalAllocatedBytes(precise: true) - before) / Steps) - (8L * last.Length);
        (int coldIterations, double data, double cold, double[] expected) = Cold(stepper);
        double difference = last.Zip(expected, (a, b) => Math.Abs(a - b)).Max() / expected.Max(Math.Abs);
        Harness.Row(
            name,
            Invariant($"{iterations}"),
            Invariant($"{coldIterations}"),
            Invariant($"{warm:0.00}"),
            Invariant($"{data:0.00}"),
            Invariant($"{cold:0.00}"),
            Invariant($"{warm / cold:0.00}"),
            Invariant($"{bytes}"),
            Invariant($"{difference:0e0}"));
    }

    /// <summary>The same scheme by solves into the caller's buffer, which allocate nothing.</summary>
    private static (int Iterations, double Data, double Solves, double[] Last) Cold(TimeStepper stepper)
    {
        (LinearSystem system, Transient transient) = (stepper.System, stepper.Transient);
        double theta = transient.Scheme == TimeScheme.CrankNicolson ? 0.5 : 1, data = 0, seconds = 0;
        double[] u = stepper.Initial.X, w = new double[system.Size], values = new double[system.Size];
        double[] before = new double[system.Unknowns], after = [.. before], b = [.. before], state = [.. before];
        CellLoads.Evaluator[] evaluators = stepper.Forcing.NewEvaluators();
        stepper.Forcing.Evaluate(0, evaluators, after, values);
        int iterations = 0;
        for (int step = 1; step <= Steps; step++)
        {
            (before, after) = (after, before);
            double time = step * transient.TimeStep;
            data += Harness.Best(1, () => stepper.Forcing.Evaluate(time, evaluators, after, values));
            system.Numbering.ToUnknowns<double>(u, state, "u");
            var update = new Update<double>(b) { First = new(theta, after), Second = new(1 - theta, before) };
            stepper.Mass.Pass(transient.Shift, state, update);
            system.Numbering.ToInput(b, default, w);
            seconds += Harness.Best(1, () => iterations += stepper.Preconditioner.Solve(w, w).Iterations);
            new Update<double>(u) { First = new(1 / theta, w), Second = new(1 - (1 / theta), u) }.Run();
        }

        return (iterations, stepper.Forcing.DependsOnTime ? data : 0, seconds, u);
    }
}

using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

/// <summary>Time steps against dense algebra and closed forms.</summary>
public class SchemeTests
{
    private static readonly SolveOptions Tight = new() { Tolerance = 1e-12 };
    private static readonly Boundary Left = Bodies.Side(0, 0), Right = Bodies.Side(0, 1), Top = Bodies.Side(1, 1);
    private static readonly Diffusion Insulated = new() { Source = _ => 0, Neumann = [new(Boundary.Whole, _ => 0)] };

    public static MatrixTheoryData<string, TimeScheme> Cases =>
        new(["triangle", "quadrilateral", "tetrahedron", "hexahedron"], Enum.GetValues<TimeScheme>());

    [Theory]
    [InlineData(TimeScheme.ImplicitEuler, false, 1e-3)]
    [InlineData(TimeScheme.ImplicitEuler, true, 10)]
    [InlineData(TimeScheme.CrankNicolson, false, 0.05)]
    [InlineData(TimeScheme.CrankNicolson, true, 1e-3)]
    public void EachStepOnAMeshIsTheDenseFormula(TimeScheme scheme, bool lumped, double step)
    {
        var equation = new Diffusion { Dirichlet = [new(Left, p => 1 + p.Y)], Reaction = p => p.X };
        var system = LinearSystem.FromMesh(Bodies.Box("triangle", 9), equation);
        double[] start = Dense.RandomVector(system.Unknowns, 1), b = system.GetRightHandSide();
        var transient = new Transient(step) { Scheme = scheme, LumpedMass = lumped, InitialValues = start };
        AssertFollows(system, lumped ? system.LumpedMass() : system.Mass(), _ => b, transient, Auto.Create);
    }

    [Theory]
    [InlineData("graph")]
    [InlineData("matrix")]
    [InlineData("own mass")]
    [InlineData("matrix-free")]
    public void SystemsWithoutAMeshFollowTheDenseFormula(string kind)
    {
        CsrMatrix a = Networks.Matrix(Networks.Laplacian(Networks.Grid(7), (i, j) => 1 + ((i + j) % 3)));
        int[] from = [.. Networks.Grid(7).Select(edge => edge.From)];
        int[] to = [.. Networks.Grid(7).Select(edge => edge.To)];
        CsrMatrix identity = Diagonals.ToMatrix(Arrays.Filled(49, 1.0)), own = SparseProducts.Add(3, identity, -0.1, a);
        LinearSystem system = kind switch
        {
            "graph" => LinearSystem.FromGraph(Graph.FromEdges(49, from, to)),
            "matrix-free" => ComposedSamples.MatrixFree(a),
            _ => LinearSystem.FromMatrix(a),
        };
        double[] Load(double t) => [.. Enumerable.Range(0, 49).Select(i => Math.Sin(i + t))];
        var transient = new Transient(0.3)
        {
            Scheme = TimeScheme.CrankNicolson,
            StartTime = 2,
            InitialValues = Dense.RandomVector(49, 2),
            Load = Load,
            Mass = kind == "own mass" ? own : null,
        };
        Func<LinearSystem, Preconditioner> method = system.HasEntries ? Auto.Create : Preconditioner.Unpreconditioned;
        AssertFollows(system, transient.Mass ?? identity, Load, transient, method, system.HasEntries ? null : a);
    }

    /// <summary>Elements hold u = q(t)(1 + x + 2y) exactly, so all of the error is the scheme's.</summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void EachSchemeHasItsOrderWithDataThatDependOnTime(string shape, TimeScheme scheme)
    {
        static double Exact(double t, Point p) => Math.Cos(3 * t) * (1 + p.X + (2 * p.Y));
        Mesh mesh = Bodies.Box(shape, 3);
        var system = LinearSystem.FromMesh(mesh, new Diffusion { Coefficient = Coefficient.Constant(0.5) });
        double Error(int steps)
        {
            var transient = new Transient(1.0 / steps)
            {
                Scheme = scheme,
                Capacity = Coefficient.Constant(4),
                Initial = p => Exact(0, p),
                Source = (t, p) => -12 * Math.Sin(3 * t) * Exact(0, p),
                Dirichlet = [new(Left, (_, _) => 7), new(Left, Exact), new(Bodies.Side(1, 0), Exact)],
                Neumann = [new(Right, (_, _) => 7), new(Right, (t, _) => 0.5 * Math.Cos(3 * t))],
                Robin = [new(Top, _ => 3, (t, p) => Math.Cos(3 * t) + (3 * Exact(t, p)))],
            };
            Solution last = TimeStepper.Create(system, transient).Steps(steps, Tight).Last();
            Assert.Equal((steps, 1.0), (last.Step, last.Time));
            return last.X.Select((u, node) => Math.Abs(u - Exact(1, mesh.Positions[node]))).Max();
        }

        Assert.Equal(scheme == TimeScheme.ImplicitEuler ? 1 : 2, Math.Log2(Error(32) / Error(64)), 0.06);
    }

    [Theory]
    [InlineData("mixed surface")]
    [InlineData("mixed volume")]
    public void DataThatIgnoreTheTimeAreTheSteadyData(string shape)
    {
        static double Data(Point p) => Math.Exp(p.X - (p.Y * p.Z));
        Mesh mesh = SampleMeshes.Create(shape, 3);
        var steady = new Diffusion
        {
            Source = Data,
            Dirichlet = [new(Left, Data)],
            Neumann = [new(Right, Data)],
            Robin = [new(Top, Data, Data)],
        };
        var transient = new Transient(0.1)
        {
            Source = (_, p) => Data(p),
            Dirichlet = [new(Left, (_, p) => Data(p))],
            Neumann = [new(Right, (_, p) => Data(p))],
            Robin = [new(Top, Data, (_, p) => Data(p))],
        };
        Dense.AssertClose(
            TimeStepper.Create(LinearSystem.FromMesh(mesh, steady), new(0.1)).Steps(3, Tight).Last().X,
            TimeStepper.Create(LinearSystem.FromMesh(mesh), transient).Steps(3, Tight).Last().X,
            1e-10);
    }

    [Theory]
    [InlineData(TimeScheme.ImplicitEuler)]
    [InlineData(TimeScheme.CrankNicolson)]
    public void AnImplicitStartNeedsNoLoadAtItsTime(TimeScheme scheme)
    {
        var insulated = new Diffusion { Neumann = [new(Boundary.Whole, _ => 0)] };
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(50), insulated);
        Transient plain = new(2) { Scheme = scheme, DampedSteps = 1 };
        double[] shares = Dense.Multiply(system.Mass(), Arrays.Filled(system.Size, 1.0));
        double[] expected = Arrays.Filled(system.Size, scheme == TimeScheme.ImplicitEuler ? 1 : 1.5);
        Transient[] runs =
        [
            plain with { Source = (t, _) => 1 / t },
            plain with { Load = t => [.. shares.Select(share => share / t)] },
        ];

        foreach (Transient run in runs)
        {
            Dense.AssertClose(expected, TimeStepper.Create(system, run).Steps(1).Single().X, 1e-7);
        }
    }

    [Fact]
    public void AModeDecaysAtSecondOrderInSpaceAndTime()
    {
        static double Mode(Point p) => Math.Sin(Math.PI * p.X) * Math.Sin(Math.PI * p.Y);
        static double Error(int n)
        {
            Mesh mesh = Mesh.UnitSquare(n);
            Transient transient = new(0.1 / n) { Scheme = TimeScheme.CrankNicolson, Initial = Mode, DampedSteps = 2 };
            var stepper = TimeStepper.Create(LinearSystem.FromMesh(mesh, new() { Source = _ => 0 }), transient);
            double factor = Math.Exp(-0.2 * Math.PI * Math.PI);
            return stepper.Steps(n).Last().X.Select((u, i) => Math.Abs(u - (factor * Mode(mesh.Positions[i])))).Max();
        }

        Assert.Equal(2, Math.Log2(Error(16) / Error(32)), 0.1);
    }

    [Fact]
    public void ADampedStepIsTwoHalfStepsOfImplicitEuler()
    {
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(12));
        var euler = new Transient(0.05) { Initial = _ => 1, Dirichlet = [new(Left, (t, _) => t)] };
        Transient damped = euler with { TimeStep = 0.1, Scheme = TimeScheme.CrankNicolson, DampedSteps = 2 };
        Solution[] halves = [.. TimeStepper.Create(system, euler).Steps(4)];
        Solution last = TimeStepper.Create(system, damped).Steps(2).Last();
        Assert.Equal(halves[3].X, last.X);
        Assert.Equal(halves[2].Iterations + halves[3].Iterations, last.Iterations);
    }

    [Theory]
    [InlineData(TimeScheme.ImplicitEuler, 1e-3)]
    [InlineData(TimeScheme.CrankNicolson, 1e-3)]
    [InlineData(TimeScheme.ImplicitEuler, 1e4)]
    public void AnInsulatedBodyKeepsItsHeatAndGainsItsInflow(TimeScheme scheme, double step)
    {
        Diffusion equation = Insulated with { Neumann = [.. Insulated.Neumann, new(Left, _ => 2)] };
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(40), equation);
        var stepper = TimeStepper.Create(system, new(step) { Scheme = scheme, Initial = p => p.X < 0.3 ? 5 : 1 });
        double Heat(Solution state) => Dense.Multiply(system.Mass(), state.X).Sum();
        double start = Heat(stepper.Initial);
        Assert.All(
            stepper.Steps(30, new() { Tolerance = 1e-5 }),
            state => Assert.Equal(1, Heat(state) / (start + (2 * state.Time)), 1e-12));
    }

    [Fact]
    public void IdentityRowsFollowALoadThatDependsOnTime()
    {
        // Row 0 holds u₀ = t. With the row sums of M as their loads, the other rows have the solution u = t too.
        CsrMatrix a = CsrMatrix.FromTriplets(3, 3, [0, 1, 1, 1, 2, 2], [0, 0, 1, 2, 1, 2], [1, -1, 2, -1, -1, 1]);
        CsrMatrix mass = CsrMatrix.FromTriplets(3, 3, [0, 0, 1, 1, 2], [0, 1, 0, 1, 2], [1, 0.5, 0.5, 2, 3]);
        var transient = new Transient(0.25) { Load = t => [t, 2.5, 3], Mass = mass };
        var stepper = TimeStepper.Create(LinearSystem.FromMatrix(a), transient);
        Assert.All(stepper.Steps(20, Tight), state => Dense.AssertClose(Arrays.Filled(3, state.Time), state.X, 1e-11));
    }

    [Fact]
    public void PenaltiesHideNoErrorOverALongRun()
    {
        var grid = Networks.Laplacian(Networks.Grid(20), (_, _) => 1);
        double?[] values = [5, .. new double?[398], -3];
        double[] Last(double penalty, Func<LinearSystem, Preconditioner> method)
        {
            (CsrMatrix a, double[] b) = Networks.Impose(grid, new double[400], values, penalty, keepColumns: true);
            var stepper = TimeStepper.Create(LinearSystem.FromMatrix(a), new(0.5) { Load = _ => b }, method);
            return stepper.Steps(300).Last().X;
        }

        Dense.AssertClose(Last(0, Preconditioner.Direct), Last(1e20, Auto.Create), 1e-6);
    }

    [Fact]
    public void AChangeBelowTheToleranceIsNotLost()
    {
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(30), Insulated);
        var transient = new Transient(1e-4) { Initial = p => 300 + (1e-4 * Math.Cos(Math.PI * p.X)) };
        double[] x = TimeStepper.Create(system, transient).Steps(200).Last().X;
        Assert.Equal(Math.Exp(-0.02 * Math.PI * Math.PI), (x[15 * 31] - 300) / 1e-4, 0.005);
    }

    [Theory]
    [InlineData(1e150)]
    [InlineData(1e-150)]
    [InlineData(1e-290)]
    public void AStateOfAnySizeDecaysUntilItUnderflows(double size)
    {
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(24), new() { Source = _ => 0 });
        Solution[] Run(double u) => [.. TimeStepper.Create(system, new(1) { Initial = _ => u }).Steps(40)];
        Solution[] plain = Run(1), scaled = Run(size);
        Dense.AssertClose(plain[9].X.Select(u => size * u), scaled[9].X, 1e-7);
        Assert.All(scaled[^1].X, u => Assert.InRange(u, 0, 1e-50 * size));
    }

    [Theory]
    [InlineData("spectral")]
    [InlineData("restricted")]
    [InlineData("direct")]
    public void AnyMethodGivesTheSameStates(string name)
    {
        var equation = new Diffusion { Coefficient = Coefficient.Checkerboard(4, 1e4) };
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(12), equation);
        int setups = 0;
        Preconditioner Method(LinearSystem shifted)
        {
            setups++;
            return name switch
            {
                "spectral" => Multigrid.Create(
                    CoarseSpace.Spectral(Aggregates.Into(shifted, 6), 0.05), Cycle.V, Relaxation.FourthKind(2)),
                "direct" => Preconditioner.Direct(LinearSystem.FromMatrix(shifted.GetMatrix())),
                _ => ComposedSamples.Create(name, shifted),
            };
        }

        var transient = new Transient(1e-3) { InitialValues = new double[system.Unknowns] };
        AssertFollows(system, system.Mass(), _ => system.GetRightHandSide(), transient, Method);
        Assert.Equal(1, setups);
    }

    private static void AssertFollows(
        LinearSystem system,
        CsrMatrix mass,
        Func<double, double[]> load,
        Transient transient,
        Func<LinearSystem, Preconditioner> method,
        CsrMatrix? stiffness = null)
    {
        (double step, double theta) = (transient.TimeStep, transient.Scheme == TimeScheme.ImplicitEuler ? 1 : 0.5);
        Matrix<double> m = Dense.Of(mass), k = Dense.Of(stiffness ?? system.GetMatrix());
        var factor = (m + (theta * step * k)).LU();
        Vector<double> u = Vector<double>.Build.DenseOfArray(transient.InitialValues);
        Vector<double> At(double time) => Vector<double>.Build.DenseOfArray(load(time));
        foreach (Solution state in TimeStepper.Create(system, transient, method).Steps(30))
        {
            double time = transient.StartTime + (state.Step * step);
            Vector<double> f = (theta * At(time)) + ((1 - theta) * (At(time - step) - (k * u)));
            u = factor.Solve((m * u) + (step * f));
            Assert.Equal((SolveStatus.Converged, time), (state.Status, state.Time));
            Dense.AssertClose(u, system.GetUnknownRows().Select(row => state.X[row]), 1e-6);
        }
    }
}

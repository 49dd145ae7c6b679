namespace Coarsen.Core;

/// <summary>The data of a transient problem: its reduced right-hand side and its fixed values at any time.</summary>
/// <remarks>
/// The steady system holds what is constant, and has zeros for the data that depend on time. Those are added here.
/// </remarks>
internal sealed class Forcing
{
    private const string ValueName = "The Dirichlet value";

    private readonly Func<double, double[]>? load;
    private readonly List<CellLoads> integrals = [];
    private readonly (int Node, Func<double, Point, double> Value)[] moving = [];
    private readonly CsrMatrix? coupling;

    public Forcing(LinearSystem system, Transient transient)
    {
        (Steady, load) = (WithConditions(system, transient), transient.Load);
        Constant = Steady.RightHandSide(null);
        DependsOnTime = load is not null || transient.ChangesEquation;
        if (!transient.ChangesEquation)
        {
            return;
        }

        Mesh mesh = Steady.Mesh!;
        Lazy<IndexLists> outer = Boundary.OuterFaces(mesh);
        if (transient.Source is { } source)
        {
            integrals.Add(new(Steady, null, CellRule.Gauss, source, "The source f"));
        }

        AddFaces(transient.Neumann, outer, CellRule.Gauss, "The Neumann flux");
        TimeCondition[] exchanges = [.. transient.Robin.Select(robin => new TimeCondition(robin.On, robin.Value))];
        AddFaces(exchanges, outer, CellRule.Fine, "The Robin value g");
        SortedDictionary<int, Func<double, Point, double>> values = [];
        foreach (TimeCondition condition in transient.Dirichlet)
        {
            Array.ForEach(condition.On.Nodes(mesh, outer, RowSpace.Local), node => values[node] = condition.Value);
        }

        if (values.Count > 0)
        {
            moving = [.. values.Select(pair => (pair.Key, pair.Value))];
            coupling = StepMatrices.Coupling(Steady, StepMatrices.OverAllRows(Steady.Elements!), values.ContainsKey);
        }
    }

    /// <summary>The system of K, whose unknowns leave out the nodes of every Dirichlet condition.</summary>
    public LinearSystem Steady { get; }

    /// <summary>The right-hand side of <see cref="Steady"/>.</summary>
    public RightHandSide Constant { get; }

    public bool DependsOnTime { get; }

    /// <summary>Whether the fixed values may change. If not, <see cref="Evaluate"/> needs no room for them.</summary>
    public bool ValuesMove => load is not null || moving.Length > 0;

    /// <summary>The state that one run needs to evaluate the data.</summary>
    public CellLoads.Evaluator[] NewEvaluators() => [.. integrals.Select(loads => loads.NewEvaluator())];

    /// <summary>The data at the start. Without evaluators the load is left out, so it may be infinite then.</summary>
    public void Start(double time, CellLoads.Evaluator[]? evaluators, Span<double> reduced, Span<double> values)
    {
        if (evaluators is null && load is not null && reduced.Length == values.Length)
        {
            // No row is fixed, so nothing depends on the load.
            return;
        }

        Evaluate(time, evaluators ?? [], reduced, values);
    }

    /// <summary>Writes f(t) − K·g(t) over the unknowns, and the fixed values g(t) over all rows.</summary>
    /// <returns>What the user should know about how the load was taken, if anything.</returns>
    public string? Evaluate(double time, CellLoads.Evaluator[] evaluators, Span<double> reduced, Span<double> values)
    {
        try
        {
            string? notice = EvaluateLoad(time, reduced, values);
            foreach (CellLoads.Evaluator evaluator in evaluators)
            {
                evaluator.AddTo(time, reduced);
            }

            foreach ((int node, Func<double, Point, double> function) in moving)
            {
                Point position = Steady.Mesh!.Positions[node];
                double value = values[node] = function(time, position);
                if (!double.IsFinite(value))
                {
                    throw Require.Error($"{ValueName} must be finite, but is {value} at {position}.");
                }
            }

            coupling?.Operator.Residual(reduced, values, reduced);
            return notice;
        }
        catch (CoarsenException fault)
        {
            throw new CoarsenException(Invariant($"At t = {time:G9}: {fault.Message}"), fault);
        }
    }

    private static LinearSystem WithConditions(LinearSystem system, Transient transient)
    {
        if (!transient.ChangesEquation)
        {
            return system;
        }

        static double Zero(Point point) => 0;
        static BoundaryCondition Homogeneous(TimeCondition condition) => new(condition.On, Zero);
        Diffusion own = system.Diffusion!;
        Diffusion equation = own with
        {
            Source = transient.Source is null ? own.Source : Zero,
            Dirichlet = [.. own.Dirichlet, .. transient.Dirichlet.Select(Homogeneous)],
            Neumann = [.. own.Neumann, .. transient.Neumann.Select(Homogeneous)],
            Robin = [.. own.Robin, .. transient.Robin.Select(robin => new RobinCondition(robin.On, robin.Alpha, Zero))],
        };
        return LinearSystem.FromMesh(system.Mesh!, equation, system.Options);
    }

    private string? EvaluateLoad(double time, Span<double> reduced, Span<double> values)
    {
        using var room = new KrylovBasis(1, reduced.Length, 1);
        RightHandSideView rhs = load is null ? Constant.View : Steady.Loads.Reduce(
            load(time) ?? throw Require.Error($"The function that gives the load returned null."),
            room[0],
            reduced,
            values);
        new Update<double>(reduced) { First = new(1, rhs.Values) }.Run();
        new Update<double>(values) { First = new(1, rhs.Fixed) }.Run();
        return rhs.Notice;
    }

    /// <summary>Each face belongs to the last of the conditions that names it.</summary>
    private void AddFaces(
        IEnumerable<TimeCondition> conditions, Lazy<IndexLists> outer, Func<bool, int, CellRule> rule, string name)
    {
        var faces = Boundary.FacesOf(conditions, condition => condition.On, Steady.Mesh!, outer, RowSpace.Local);
        foreach (var own in faces.Values.GroupBy(named => named.Condition, named => named.Face))
        {
            integrals.Add(new(Steady, IndexLists.Join([.. own]), rule, own.Key.Value, name));
        }
    }
}

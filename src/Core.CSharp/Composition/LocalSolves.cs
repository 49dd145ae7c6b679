namespace Coarsen.Core;

/// <summary>The solves of a process's subdomains, as tasks that each solve one subdomain or a batch of them.</summary>
/// <param name="Size">The rows of the matrix whose blocks they solve.</param>
/// <param name="Rows">The rows of each task. A batch interleaves those of its subdomains.</param>
/// <param name="Inverses">The operator of each task.</param>
internal sealed record LocalSolves(int Size, IndexLists Rows, Operator<double>[] Inverses)
{
    /// <summary>The subdomains of each task; null where task i solves subdomain i.</summary>
    public int[][]? Batches { get; init; }

    /// <summary>The traits of the sum of the solves.</summary>
    public Traits Traits { get; init; } = Traits.Standard;

    /// <summary>Where a method solves the subdomains: its result on the largest, for descriptions.</summary>
    public ApproximateInverse? Largest { get; init; }

    public bool HasFixedPart { get; init; }

    /// <summary>Where a solve works in single precision: makes the same solves in double precision.</summary>
    public Func<LocalSolves>? InDouble { get; init; }

    /// <summary>The sum of the local results.</summary>
    public Operator<double> Sum() =>
        new AdditiveSchwarz(Size, Rows, Inverses, Rows.Items.Length == Size ? null : Rows.Items);

    /// <summary>In each row, the result of the subdomain that owns it. Rows beyond the owners' get 0.</summary>
    public Operator<double> Restricted(int[] owners)
    {
        int[] targets = Arrays.Copy<int>(Rows.Items);
        for (int task = 0; task < Rows.Count; task++)
        {
            int[] members = Batches?[task] ?? [task];
            Span<int> rows = targets.AsSpan(Rows.Starts[task]..Rows.Starts[task + 1]);
            for (int i = 0; i < rows.Length; i++)
            {
                rows[i] = rows[i] < owners.Length && owners[rows[i]] == members[i % members.Length] ? rows[i] : -1;
            }
        }

        return new AdditiveSchwarz(Size, Rows, Inverses, targets);
    }
}

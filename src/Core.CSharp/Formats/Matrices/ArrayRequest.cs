namespace Coarsen.Core;

/// <summary>What a caller wants of a file.</summary>
internal enum ArrayUse
{
    Matrix,
    Vector,
    Columns,
}

/// <summary>A variable or a member of a file, as far as its header describes it.</summary>
/// <param name="Name">What <see cref="ReadOptions.Variable"/> calls it.</param>
/// <param name="Shape">Its rows and columns; null if it is no array of two dimensions, or if they are unknown.</param>
internal record Candidate(string Name, (long Rows, long Columns)? Shape)
{
    /// <summary>What it holds, where it has no shape.</summary>
    public string? Kind { get; init; }

    /// <summary>Whether it may hide a matrix, so that no other array can be taken for the only one.</summary>
    public bool MayBeMatrix { get; init; }

    /// <summary>The use that a convention gives it, as SuiteSparse's does to Problem.A.</summary>
    public ArrayUse? MeantAs { get; init; }

    /// <summary>Whether it is more than a scalar or an empty array.</summary>
    public bool IsSubstantial => Shape is ( > 1, > 0) or ( > 0, > 1);

    /// <summary>How well it suits a use. Those of the highest rank above 0 compete.</summary>
    public virtual int RankFor(ArrayUse use) => (IsSubstantial ? Shape : null, use) switch
    {
        (null, _) => MayBeMatrix && use == ArrayUse.Matrix ? 3 : 0,
        (var (rows, columns), ArrayUse.Matrix) => rows == columns ? 3 : rows > 1 && columns > 1 ? 2 : 0,
        (var (rows, columns), ArrayUse.Vector) => rows == 1 || columns == 1 ? 3 : rows != columns ? 2 : 0,
        (var (rows, columns), _) => rows != columns ? 3 : 2,
    };

    public sealed override string ToString() => Decoding.Quote(Name, shown: 200)
        + (Shape is var (rows, columns) ? Invariant($" ({rows} × {columns})") : Kind is null ? "" : $" ({Kind})");
}

/// <summary>Chooses among the arrays of a file: by name, by convention, or the only one that suits the use.</summary>
internal sealed record ArrayRequest(ArrayUse Use, ReadOptions Options)
{
    /// <summary>Whether the choice is also among meshes and graphs.</summary>
    public bool AmongOtherInputs { get; init; }

    private string Noun => Use switch
    {
        ArrayUse.Matrix when AmongOtherInputs => "input",
        ArrayUse.Matrix => "matrix",
        ArrayUse.Vector => "vector",
        _ => "table of vectors",
    };

    /// <summary>Whether this candidate is the choice, whatever else the file holds.</summary>
    public bool Settles(Candidate candidate) =>
        Options.Variable is string name ? candidate.Name == name : candidate.MeantAs == Use;

    /// <summary>Those that the option names: in full, or without the struct, the folder or the extension.</summary>
    public List<T> Named<T>(List<T> all)
        where T : Candidate
    {
        bool Ends(string name) => name == Options.Variable
            || name.EndsWith("." + Options.Variable, StringComparison.Ordinal)
            || name.EndsWith("/" + Options.Variable, StringComparison.Ordinal);
        return all.Find(Settles) is T exact
            ? [exact]
            : all.FindAll(item => Ends(item.Name) || Ends(Path.ChangeExtension(item.Name, null)));
    }

    public T Choose<T>(List<T> all)
        where T : Candidate
    {
        string holds = all.Count == 0 ? "It holds no arrays." : $"It holds {List(all)}.";
        if (Options.Variable is string name)
        {
            return Named(all) is [T named]
                ? named
                : throw Require.Error($"the name '{name}' does not pick one of the file's contents. {holds}");
        }

        int best = all.Select(item => item.RankFor(Use)).DefaultIfEmpty().Max();
        List<T> fitting = all.Exists(Settles) ? all.FindAll(Settles) : all.FindAll(item => item.RankFor(Use) == best);
        if (fitting.Count == 1 && (best > 0 || !fitting[0].IsSubstantial || Use != ArrayUse.Matrix))
        {
            return fitting[0];
        }

        if (best == 0)
        {
            throw Require.Error($"the file holds no {Noun}. {holds}");
        }

        string choice = Options.Suggest(new() { Variable = fitting[0].Name });
        throw Require.Error($"the file holds more than one {Noun}: {List(fitting)}. Name one, as with {choice}.");
    }

    /// <summary>The notice of which array was taken and which were left, unless the user has named it.</summary>
    public IEnumerable<string> Notices<T>(List<T> all, T chosen)
        where T : Candidate
    {
        List<T> others = all.FindAll(item => item != chosen && (item.IsSubstantial || item.RankFor(Use) > 1));
        if (Use != ArrayUse.Matrix)
        {
            others.RemoveAll(item => item.RankFor(Use) < chosen.RankFor(Use));
        }

        if (Options.Variable is null && others.Count > 0)
        {
            bool sides = Use == ArrayUse.Matrix && others.Exists(item => item.RankFor(ArrayUse.Vector) == 3);
            yield return $"The {Noun} is the file's {chosen}. It also holds {List(others)}."
                + (sides ? " A right-hand side is used only if the same file is also given as that." : "");
        }
    }

    private static string List(IEnumerable<Candidate> items) => Phrases.List(items.Select(item => item.ToString()));
}

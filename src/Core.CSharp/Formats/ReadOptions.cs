namespace Coarsen.Core;

/// <summary>How to read a file, where its content leaves a choice or the reader's guess is wrong.</summary>
public sealed record ReadOptions
{
    /// <summary>The format. By default the content tells it.</summary>
    public FileFormat Format { get; init; }

    /// <summary>Whether a matrix is a graph, whose weights are the absolute values off its diagonal.</summary>
    public bool AsGraph { get; init; }

    /// <summary>
    /// The columns of an edge's two vertices and perhaps its weight, or of a triplet's three numbers.
    /// </summary>
    /// <remarks>Each is a name in the header, or a position counted from 1. By default the reader chooses.</remarks>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>Whether a table's first row is a header. By default the reader decides.</summary>
    public bool? Header { get; init; }

    /// <summary>
    /// Whether a table's fields may begin with #, % or //. A comment then needs a blank after its mark.
    /// </summary>
    public bool HashNames { get; init; }

    /// <summary>Whether every edge of a graph gets the weight 1.</summary>
    public bool IgnoreWeights { get; init; }

    /// <summary>What to read from a file of several arrays. By default the only one that fits is read.</summary>
    /// <remarks>
    /// It is a variable of a .mat or .npz file, such as "K" or "Problem.A", a member of a zip or tar archive, or the
    /// position of an object in a PETSc file, counted from 1.
    /// </remarks>
    public string? Variable { get; init; }

    /// <summary>How messages word the options that they suggest, for a program with a syntax of its own.</summary>
    /// <remarks>It gets options that hold only the suggested choice. By default they are worded as C#.</remarks>
    public Func<ReadOptions, string>? Wording { get; init; }

    /// <summary>Whether an option is set that only a table can take.</summary>
    internal bool DescribesTable => Columns.Count > 0 || Header is not null || HashNames;

    internal string ChoosingColumns => Suggest(new() { Columns = ["FROM", "TO", "WEIGHT"] });

    internal string IgnoringWeights => Suggest(new() { IgnoreWeights = true });

    internal string Choosing(FileFormat format) => Suggest(new() { Format = format });

    /// <summary>A choice in the words of whoever asked for the file.</summary>
    internal string Suggest(ReadOptions choice) => Wording?.Invoke(choice) ?? choice.AsCSharp();

    internal ReadOptions Checked()
    {
        if (!Enum.IsDefined(Format))
        {
            throw Require.Error($"The format {Format} is not a {nameof(FileFormat)}.");
        }

        if (Require.NotNull(Columns).Count is not (0 or 2 or 3) || Columns.Any(string.IsNullOrWhiteSpace))
        {
            string given = string.Join(",", Columns);
            throw Require.Error(
                $"Choose two columns, or three with the weight, each by name or position, not '{given}'.");
        }

        return this;
    }

    private string AsCSharp()
    {
        string?[] settings =
        [
            Format == FileFormat.Automatic ? null : $"Format = FileFormat.{Format}",
            AsGraph ? "AsGraph = true" : null,
            Columns.Count == 0 ? null : $"Columns = [\"{string.Join("\", \"", Columns)}\"]",
            Header is bool header ? $"Header = {(header ? "true" : "false")}" : null,
            HashNames ? "HashNames = true" : null,
            IgnoreWeights ? "IgnoreWeights = true" : null,
            Variable is null ? null : $"Variable = \"{Variable}\"",
        ];
        return $"ReadOptions {{ {string.Join(", ", settings.OfType<string>())} }}";
    }
}

namespace Coarsen.Core;

/// <summary>A row of <see cref="FormatTable"/>: how a format is recognised, and how it is read or converted.</summary>
/// <param name="Description">What such a file is, to follow "the file is".</param>
internal sealed record KnownFormat(string Description)
{
    public const string PlainValues = "Give the values as plain text, CSV, Matrix Market or .npy.";

    /// <summary>The bytes that such a file begins with, as Latin-1 text. Any of them will do.</summary>
    public string[] Signatures { get; init; } = [];

    /// <summary>Recognises a file that no signature shows. No valid table of edges or values may pass it.</summary>
    public Func<FileHead, bool>? Test { get; init; }

    /// <summary>The usual extensions. They name a file only after its content has been refused.</summary>
    public string[] Extensions { get; init; } = [];

    /// <summary>The option that asks for this format, if there is one.</summary>
    public FileFormat Choice { get; init; }

    /// <summary>Reads the mesh, matrix or graph; null for a format that is only named.</summary>
    public Func<Source, ReadOptions, InputFile>? Read { get; init; }

    /// <summary>Reads a vector; null where none can be read from this format.</summary>
    public Func<Source, VectorFile<double>>? ReadVector { get; init; }

    /// <summary>Reads the array that a request chooses, for any use; null for a format that holds none.</summary>
    public Func<Source, ArrayRequest, StoredArray>? ReadArray { get; init; }

    /// <summary>Whether such a file may hold several arrays, which <see cref="ReadOptions.Variable"/> names.</summary>
    public bool HasVariables { get; init; }

    /// <summary>How to convert a file that is not read.</summary>
    public string Advice { get; init; } = "";

    /// <summary>How to convert a file that should give a vector, where that differs.</summary>
    public string? VectorAdvice { get; init; }

    /// <summary>The format that <see cref="Advice"/> leads to, where the user must then ask for it.</summary>
    public FileFormat ConvertsTo { get; init; }

    public bool Recognizes(FileHead head) => Signatures.Any(head.Begins) || Test?.Invoke(head) == true;

    /// <summary>The error that the format is not read.</summary>
    public CoarsenException Refusal(ReadOptions options)
    {
        string choice = ConvertsTo == FileFormat.Automatic ? "" : $" {options.Choosing(ConvertsTo)}.";
        return Require.Error($"the file is {Description}, which is not read. {Advice}{choice}");
    }

    /// <summary>The error that no vector is read from the format.</summary>
    public CoarsenException VectorRefusal()
    {
        string advice = VectorAdvice ?? PlainValues;
        return Require.Error($"the file is {Description}, from which no vector is read. {advice}");
    }
}

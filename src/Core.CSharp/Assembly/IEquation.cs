namespace Coarsen.Core;

/// <summary>An equation, as the assembly on a mesh or on one process's part of a mesh needs it.</summary>
internal interface IEquation
{
    /// <summary>Whether any boundary condition is given, so that the unknowns need not be the inner nodes.</summary>
    bool HasConditions { get; }

    /// <summary>What the user should know if the matrix proves to be singular; null if there is nothing.</summary>
    string? NoticeIfSingular => null;

    /// <summary>Checks the equation and the options, and returns these with the equation's block size.</summary>
    SystemOptions Checked(SystemOptions options, int dimension);

    /// <summary>The element matrices. A process may call it alone.</summary>
    MeshElements ElementsOn(Mesh mesh, Lazy<IndexLists> outer);

    /// <summary>Marks the fixed rows. All processes call it together.</summary>
    Imposed Impose(Mesh mesh, Lazy<IndexLists> outer, SystemOptions options, bool[] isFixed, RowSpace all);
}

/// <summary>What boundary conditions and loads give each input row. Null stands for zeros.</summary>
/// <param name="Values">The values of the fixed rows.</param>
/// <param name="Load">The load, besides that of the elements.</param>
internal sealed record Imposed(double[]? Values, double[]? Load)
{
    /// <summary>What the user should know about how the conditions and loads were taken.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];
}

/// <summary>The sum of the elements over the unknowns.</summary>
/// <param name="Matrix">The sum of their matrices.</param>
/// <param name="Load">The sum of their loads.</param>
/// <param name="Lift">The product of the fixed columns with their values, if any are given.</param>
internal sealed record Assembled(CsrMatrix Matrix, double[] Load, double[]? Lift);

namespace Coarsen.Core;

/// <summary>A linear map from a span to a span, such as a matrix, a preconditioner, or the user's own.</summary>
/// <remarks>
/// Coarsen calls <see cref="Apply"/> on the thread that runs the solve, or on a worker thread if the operator solves a
/// subdomain. Calls to one operator overlap only if solves that share it do, or if it serves several subdomains.
/// </remarks>
public interface ILinearOperator
{
    /// <summary>The length of a result.</summary>
    int RowCount { get; }

    /// <summary>The length of an argument.</summary>
    int ColumnCount { get; }

    /// <summary>Writes the operator times x to y. The two spans do not overlap.</summary>
    void Apply(ReadOnlySpan<double> x, Span<double> y);
}

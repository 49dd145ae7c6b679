namespace Coarsen.Core;

/// <summary>Takes the user's preconditioners and methods as parts of a tree, in one process and on many.</summary>
internal static class Terms
{
    /// <summary>What a message calls the right operand of +.</summary>
    public const string OfSum = "A term of the sum";

    /// <summary>The terms of inTurn, if there are any and none is null.</summary>
    public static T[] Listed<T>(IEnumerable<T> terms)
        where T : class
    {
        T[] all = [.. Require.NotNull(terms).Select(term => Require.NotNull(term))];
        return all.Length > 0 ? all : throw Require.Error($"inTurn needs at least one term.");
    }

    /// <summary>The terms in turn. A repeated one is the same node, so that a mirrored list is symmetric.</summary>
    /// <param name="terms">The preconditioners.</param>
    /// <param name="nodeOf">Checks a term, under the name that a message gives it, and returns its root.</param>
    public static ApproximateInverse InTurn<T>(T[] terms, Func<T, string, ApproximateInverse> nodeOf)
        where T : class
    {
        var nodes = terms.Distinct().ToDictionary(
            term => term, term => nodeOf(term, Invariant($"Term {Array.IndexOf(terms, term) + 1} of inTurn")));
        return Compose.InTurn([.. terms.Select(term => nodes[term])]);
    }

    /// <summary>A user's method as one on levels.</summary>
    /// <param name="method">Makes a preconditioner of a system.</param>
    /// <param name="word">The word whose slot it fills.</param>
    /// <param name="systemOf">Finds the system of a level.</param>
    /// <param name="nodeOf">Checks that a named result belongs to the system, and returns its root.</param>
    public static Func<LevelMatrix, ApproximateInverse> OnLevels<TSystem, TResult>(
        Func<TSystem, TResult> method,
        string word,
        Func<LevelMatrix, TSystem> systemOf,
        Func<TResult, TSystem, string, ApproximateInverse> nodeOf)
        where TResult : class
    {
        Require.NotNull(method);
        return level =>
        {
            TSystem system = systemOf(level);
            TResult result = method(system) ?? throw Require.Error($"The method given to {word} returned null.");
            return nodeOf(result, system, $"The result of the method given to {word}");
        };
    }

    /// <summary>Whether two matrices agree up to rounding, on a random vector in the scaling of a level.</summary>
    public static bool Agree(LevelMatrix level, MatrixOperator<double> first, Operator<double> second)
    {
        double[] scale = level.Equilibration().Own, x = new double[scale.Length], y = new double[scale.Length];
        new SeededRandom(1 + (ulong)level.RowSpace.Part).Fill(x);
        x = [.. x.Zip(scale, (entry, factor) => entry * factor)];
        second.Apply(x, y);
        first.Residual(y, x, y);
        return !level.RowSpace.Any(y.Zip(scale).Any(row => !(Math.Abs(row.First * row.Second) <= 1e-12)));
    }

    /// <summary>The error for a term of another matrix.</summary>
    public static CoarsenException OtherMatrix(string what, long unknowns, long needed) => new(unknowns != needed
        ? Invariant($"{what} has the wrong size: {unknowns} unknowns, where {needed} are needed. ")
            + "Build it for the same problem."
        : $"{what} belongs to another matrix. Build it for the same problem, or give it to that problem with applyTo.");

    /// <summary>The error for an update to a system with other unknowns.</summary>
    public static CoarsenException OtherUnknowns((long Unknowns, long Rows) next, (long Unknowns, long Rows) old)
    {
        string what = next != old
            ? Invariant($"{next.Unknowns} unknowns in {next.Rows} rows, and the old one {old.Unknowns} in {old.Rows}")
            : "another pattern or other fixed rows";
        return new(
            $"An update needs the same unknowns and pattern, but the new system has {what}. "
            + "Build a new preconditioner.");
    }
}

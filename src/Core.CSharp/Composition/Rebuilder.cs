namespace Coarsen.Core;

/// <summary>One update of a composed method to a new matrix. What its parts share is rebuilt once.</summary>
internal sealed class Rebuilder
{
    private readonly Dictionary<(object Old, LevelMatrix Matrix), object> rebuilt = [];

    public ApproximateInverse Of(ApproximateInverse old, LevelMatrix matrix) =>
        Of(old, matrix, () => old.Rebuild(this, matrix));

    /// <summary>The successor of a stage of the setup, which is made at the first call for it.</summary>
    public T Of<T>(T old, LevelMatrix matrix, Func<T> rebuild)
        where T : class
    {
        if (!rebuilt.TryGetValue((old, matrix), out object? result))
        {
            rebuilt[(old, matrix)] = result = rebuild();
        }

        return (T)result;
    }
}

namespace Coarsen.Core;

/// <summary>Room on the stack for the <see cref="Progress"/> of each lane of a solve.</summary>
[InlineArray(Multivector.Width)]
internal struct ProgressLanes : IDisposable
{
    private Progress first;

    /// <summary>Returns the histories of the lanes that were used.</summary>
    public void Dispose()
    {
        foreach (ref Progress lane in this)
        {
            lane.Dispose();
        }
    }
}

namespace Coarsen.Mpi;

/// <summary>The inner product over all ranks.</summary>
/// <remarks>A request to stop travels with each sum, so that all ranks see it in the same iteration.</remarks>
internal sealed class DistributedRowSpace(CancellationTokenSource? everywhere = null, CancellationToken here = default) : RowSpace
{
    public override bool IsShared => World.Size > 1;

    public override int Part => World.Rank;

    [MethodImpl(Jit.Hot)]
    public override void CompleteSums(Span<double> sums)
    {
        Span<double> message = stackalloc double[sums.Length + 1];
        sums.CopyTo(message);
        message[^1] = here.IsCancellationRequested ? 1 : 0;
        World.Reduce(message);
        message[..^1].CopyTo(sums);
        if (message[^1] > 0)
        {
            everywhere?.Cancel();
        }
    }

    public override double CompleteMaximum(double maximum) => World.Max(maximum);
}

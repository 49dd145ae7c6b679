namespace Coarsen.Core;

/// <summary>Which of the input's rows or nodes are unknowns, and the internal order that they are solved in.</summary>
/// <param name="size">The input's number of rows or nodes.</param>
/// <param name="inputs">The input row of each unknown; null where every row is an unknown and keeps its place.</param>
internal sealed class Numbering(int size, int[]? inputs)
{
    private int[]? unknownOf;

    public int Size { get; } = size;

    public int Unknowns { get; } = inputs?.Length ?? size;

    /// <summary>The unknown of each input row, or −1.</summary>
    public int[] UnknownOf => unknownOf ??= inputs is null ? Arrays.Identity(Size) : Submatrices.Positions(inputs, Size);

    private bool IsIdentity => inputs is null;

    /// <summary>The rows that are not marked, in their order.</summary>
    [MethodImpl(Jit.Hot)]
    public static Numbering Without(ReadOnlySpan<bool> excluded)
    {
        int[] kept = Arrays.Uninitialized<int>(excluded.Count(false));
        for (int row = 0, count = 0; count < kept.Length; row++)
        {
            kept[count] = row;
            count += excluded[row] ? 0 : 1;
        }

        return new Numbering(excluded.Length, kept.Length == excluded.Length ? null : kept);
    }

    [MethodImpl(Jit.Inline)]
    public int InputOf(int unknown) => inputs is null ? unknown : inputs[unknown];

    public int[] Inputs() => inputs ?? Arrays.Identity(Size);

    public bool SameAs(Numbering other) => Size == other.Size && Unknowns == other.Unknowns && (other.IsIdentity ? IsIdentity : Inputs().AsSpan().SequenceEqual(other.Inputs()));

    /// <summary>The same unknowns, with the old number of each given in the new order.</summary>
    public Numbering Reordered(int[] order) => new(Size, inputs is null ? order : Arrays.Gather(inputs, order));

    /// <summary>The unknowns' entries of an array with one entry to an input row, or one to an unknown in the input's order.</summary>
    public T[] ToUnknowns<T>(T[] values, string name)
        where T : unmanaged
    {
        T[] result = Arrays.Uninitialized<T>(Unknowns);
        ToUnknowns<T>(values, result, name);
        return result;
    }

    /// <summary>The same in the caller's room.</summary>
    [MethodImpl(Jit.Hot)]
    public void ToUnknowns<T>(ReadOnlySpan<T> values, Span<T> result, string name)
        where T : unmanaged
    {
        if (values.Length == Size && inputs is null)
        {
            Arrays.Copy(values, result);
        }
        else if (values.Length == Size)
        {
            Loop.Run(Unknowns, Loop.Grain, new GatherJob<T>(values, inputs!, result));
        }
        else if (values.Length == Unknowns)
        {
            int next = 0;
            foreach (int unknown in UnknownOf)
            {
                if (unknown >= 0)
                {
                    result[unknown] = values[next++];
                }
            }
        }
        else
        {
            string alternative = Unknowns == Size ? "" : Invariant($" (or {Unknowns}, without the fixed ones)");
            throw Require.Error(
                $"{name} has the wrong length: {values.Length} entries, where {Size} are needed{alternative}.");
        }
    }

    /// <summary>The label of each input row's unknown, and −1 for a fixed row.</summary>
    public int[] ToInputLabels(int[] labels) => Array.ConvertAll(UnknownOf, unknown => unknown < 0 ? -1 : labels[unknown]);

    /// <summary>One value to an input row: the unknowns', and elsewhere the background's or 0. May return its argument.</summary>
    public double[] ToInput(double[] unknowns, double[]? background)
    {
        if (inputs is null)
        {
            return unknowns;
        }

        double[] result = Arrays.Uninitialized<double>(Size);
        ToInput(unknowns, background, result);
        return result;
    }

    /// <summary>The same in the caller's room. An empty background stands for zeros.</summary>
    public void ToInput(ReadOnlySpan<double> unknowns, ReadOnlySpan<double> background, Span<double> result)
    {
        if (inputs is null)
        {
            Arrays.Copy(unknowns, result);
            return;
        }

        if (!background.IsEmpty)
        {
            Arrays.Copy(background, result);
        }
        else if (Unknowns < Size)
        {
            new Update<double>(result).Run();
        }

        Loop.Run(Unknowns, Loop.Grain, new ScatterJob(unknowns, inputs, result));
    }

    private readonly ref struct GatherJob<T>(ReadOnlySpan<T> source, int[] places, Span<T> result) : IRangeJob
    {
        private readonly ReadOnlySpan<T> source = source;
        private readonly Span<T> result = result;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            for (int i = start; i < end; i++)
            {
                result[i] = source[places[i]];
            }

            return 0;
        }
    }

    private readonly ref struct ScatterJob(ReadOnlySpan<double> source, int[] places, Span<double> result) : IRangeJob
    {
        private readonly ReadOnlySpan<double> source = source;
        private readonly Span<double> result = result;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            for (int i = start; i < end; i++)
            {
                result[places[i]] = source[i];
            }

            return 0;
        }
    }
}

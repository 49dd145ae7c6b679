namespace Coarsen.Core;

/// <summary>Finds a node's position from the number that the file gives it. Numbers may have gaps and any order.</summary>
internal sealed class NodeNumbers
{
    private readonly Scanner? text;
    private readonly long least;
    private readonly int consecutive;
    private readonly int[] table = [];
    private readonly Dictionary<long, int>? scattered;

    /// <param name="numbers">The number of each node.</param>
    /// <param name="text">The file that refers to the nodes, for messages; null if only Find is used.</param>
    /// <param name="things">What has these numbers.</param>
    [MethodImpl(Jit.Hot)]
    public NodeNumbers(ReadOnlySpan<long> numbers, Scanner? text, string things = "nodes")
    {
        this.text = text;
        least = long.MaxValue;
        long greatest = long.MinValue;
        bool ascendingByOne = true;
        for (int node = 0; node < numbers.Length; node++)
        {
            least = Math.Min(least, numbers[node]);
            greatest = Math.Max(greatest, numbers[node]);
            ascendingByOne &= numbers[node] - node == least;
        }

        if (ascendingByOne)
        {
            consecutive = numbers.Length;
            return;
        }

        if ((ulong)(greatest - least) < (ulong)Math.Min(8L * numbers.Length, Array.MaxLength))
        {
            table = Arrays.Filled((int)(greatest - least + 1), -1);
        }
        else
        {
            scattered = new Dictionary<long, int>(numbers.Length, new MixedHash());
        }

        for (int node = 0; node < numbers.Length; node++)
        {
            if (scattered is null ? table[numbers[node] - least] >= 0 : !scattered.TryAdd(numbers[node], node))
            {
                throw Require.Error($"two {things} have the number {numbers[node]}; the second is entry {node + 1} in the list of {things}.");
            }

            if (scattered is null)
            {
                table[numbers[node] - least] = node;
            }
        }
    }

    public int this[long number]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            ulong offset = (ulong)(number - least);
            return offset < (uint)consecutive ? (int)offset
                : offset < (uint)table.Length && table[offset] >= 0 ? table[offset]
                : Scattered(number);
        }
    }

    /// <summary>The position of the node with this number, or −1 if there is none.</summary>
    [MethodImpl(Jit.Inline)]
    public int Find(long number)
    {
        ulong offset = (ulong)(number - least);
        return offset < (uint)consecutive ? (int)offset
            : offset < (uint)table.Length ? table[offset]
            : scattered?.GetValueOrDefault(number, -1) ?? -1;
    }

    [MethodImpl(Jit.Hot)]
    private int Scattered(long number) => scattered is not null && scattered.TryGetValue(number, out int node)
        ? node
        : throw text!.Error($"node {number} is out of range: the file defines no node with that number.");
}

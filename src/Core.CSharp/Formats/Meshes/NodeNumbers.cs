namespace Coarsen.Core;

/// <summary>Finds a node's position from the number that the file gives it. Numbers may have gaps and any order.</summary>
internal sealed class NodeNumbers
{
    private readonly Scanner text;
    private readonly long least;
    private readonly int consecutive;
    private readonly int[] table = [];
    private readonly Dictionary<long, int>? scattered;

    /// <param name="numbers">The number of each node.</param>
    /// <param name="text">The file that refers to the nodes, for messages.</param>
    [MethodImpl(Jit.Hot)]
    public NodeNumbers(ReadOnlySpan<long> numbers, Scanner text)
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
                throw Require.Error($"two nodes have the number {numbers[node]}; the second is entry {node + 1} in the list of nodes.");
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

    [MethodImpl(Jit.Hot)]
    private int Scattered(long number) => scattered is not null && scattered.TryGetValue(number, out int node)
        ? node
        : throw text.Error($"node {number} is out of range: the file defines no node with that number.");
}

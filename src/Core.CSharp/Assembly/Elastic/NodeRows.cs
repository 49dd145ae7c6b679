using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Assembles elasticity node by node, straight into the rows of the matrix.</summary>
/// <remarks>
/// A node sums its blocks over its elements in their order, so the bits do not depend on the threads. No element
/// matrix is stored, and a thread keeps only the gradients of its recent elements. Zeros inside a block are kept: the
/// rows of a node then share one pattern, which does not depend on the material.
/// </remarks>
internal sealed class NodeRows(ElasticElements elements, int[] unknownOf, double[]? fixedValues)
{
    private const int NodesPerTask = 1024;
    private const int CachedGradients = 1 << 15;

    private readonly IndexLists cells = elements.Mesh.Elements;
    private readonly IndexLists around = elements.Mesh.Elements.Transpose(elements.Mesh.NodeCount);
    private readonly int d = elements.Components;

    public Assembled Assemble(int unknowns)
    {
        int[] starts = new int[unknowns + 1];
        int stride = GradientProducts.StrideFor(elements.Mesh);
        int slots = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(cells.Count, 1, CachedGradients / stride));
        Loop.Ranges(
            around.Count,
            () => new Scratch(around.Count, 0, 0),
            (start, end, own) => Count(start, end, own, starts),
            NodesPerTask);
        Arrays.RequireRoom(starts.Sum(length => (double)length), 12, "The stiffness matrix", "Use a coarser mesh.");
        int total = Arrays.CountsToStarts(starts);
        var matrix =
            new CsrMatrix(unknowns, starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        var sum = new Assembled(matrix, new double[unknowns], fixedValues is null ? null : new double[unknowns]);
        Loop.Ranges(
            around.Count,
            () => new Scratch(around.Count, slots, stride),
            (start, end, own) => Fill(start, end, own, sum),
            NodesPerTask);
        return sum;
    }

    [MethodImpl(Jit.Hot)]
    private void Count(int start, int end, Scratch scratch, int[] lengths)
    {
        for (int node = start; node < end; node++)
        {
            int length = 0;
            foreach (int neighbour in Neighbours(node, scratch))
            {
                foreach (int column in unknownOf.AsSpan(d * neighbour, d))
                {
                    length += column >= 0 ? 1 : 0;
                }
            }

            foreach (int row in unknownOf.AsSpan(d * node, d))
            {
                lengths[row + 1] = row >= 0 ? length : 0;
            }
        }
    }

    /// <summary>The nodes that share an element with this one, and itself.</summary>
    [MethodImpl(Jit.Inline)]
    private Span<int> Neighbours(int node, Scratch scratch)
    {
        scratch.Reserve(8 * around[node].Length);
        (int[] seenBy, int[] found, int count) = (scratch.SeenBy, scratch.Found, 0);
        foreach (int element in around[node])
        {
            foreach (int corner in cells[element])
            {
                found[count] = corner;
                count += seenBy[corner] != ~node ? 1 : 0;
                seenBy[corner] = ~node;
            }
        }

        return found.AsSpan(0, count);
    }

    /// <summary>Fixed nodes are summed too, since a fault in their elements is still a fault of the mesh.</summary>
    [MethodImpl(Jit.Hot)]
    private void Fill(int start, int end, Scratch scratch, Assembled sum)
    {
        var products = new GradientProducts(elements, scratch.Gradients, scratch.Slots);
        for (int node = start; node < end; node++)
        {
            int count = Neighbours(node, scratch).Length, previous = -1;
            Span<int> neighbours = scratch.Sorted.AsSpan(0, count), placeOf = scratch.SeenBy;
            RowSorting.SortDistinct(scratch.Found, neighbours);
            Span<NodeBlock> blocks = scratch.Blocks.AsSpan(0, count);
            blocks.Clear();
            for (int k = 0; k < count; k++)
            {
                placeOf[neighbours[k]] = k;
            }

            // A collapsed element names a node more than once.
            foreach (int element in around[node])
            {
                ReadOnlySpan<int> corners = element == previous ? [] : cells[element];
                products.MoveTo(previous = element, cells[element]);
                for (int i = 0; i < corners.Length; i++)
                {
                    for (int j = 0; corners[i] == node && j < corners.Length; j++)
                    {
                        products.AddTo(ref blocks[placeOf[corners[j]]], i, j);
                    }
                }
            }

            Write(node, neighbours, MemoryMarshal.Cast<NodeBlock, double>(blocks), scratch, sum);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Write(int node, ReadOnlySpan<int> neighbours, Span<double> blocks, Scratch scratch, Assembled sum)
    {
        elements.ToStiffness(blocks);
        (int[] numbers, int[] columns, int[] places, int size) = (unknownOf, scratch.Columns, scratch.Places, d);
        (int length, Point lift) = (0, default);
        for (int k = 0; k < neighbours.Length; k++)
        {
            int input = size * neighbours[k];
            for (int end = input + size, at = NodeBlock.Length * k; input < end; input++, at++)
            {
                if (numbers[input] >= 0)
                {
                    (columns[length], places[length++]) = (numbers[input], at);
                }
                else if (fixedValues is not null)
                {
                    Point column = new(blocks[at], blocks[at + NodeBlock.Stride], blocks[at + (2 * NodeBlock.Stride)]);
                    lift = lift.Plus(column.Times(fixedValues[input]));
                }
            }
        }

        for (int axis = 0; axis < size; axis++)
        {
            if (numbers[(size * node) + axis] is >= 0 and int row)
            {
                ReadOnlySpan<double> entries = blocks[(NodeBlock.Stride * axis)..];
                Span<double> values = sum.Matrix.Entries.AsSpan(sum.Matrix.Starts[row], length);
                columns.AsSpan(0, length).CopyTo(sum.Matrix.Indices.AsSpan(sum.Matrix.Starts[row]));
                for (int k = 0; k < values.Length; k++)
                {
                    values[k] = entries[places[k]];
                }

                sum.Lift?[row] = lift[axis];
            }
        }
    }

    private sealed class Scratch(int nodeCount, int slots, int stride)
    {
        /// <summary>For each node, the complement of the last that found it, or its place in that one's row.</summary>
        public int[] SeenBy { get; } = new int[nodeCount];

        public Vector256<double>[] Gradients { get; } = new Vector256<double>[slots * stride];

        public int[] Slots { get; } = new int[slots];

        public int[] Found { get; private set; } = [];

        public int[] Sorted { get; private set; } = [];

        public NodeBlock[] Blocks { get; private set; } = [];

        /// <summary>The columns of a node's rows.</summary>
        public int[] Columns { get; private set; } = [];

        /// <summary>Where the blocks hold the first row's entry in each of those columns.</summary>
        public int[] Places { get; private set; } = [];

        [MethodImpl(Jit.Inline)]
        public void Reserve(int count)
        {
            if (count >= Sorted.Length)
            {
                int room = (2 * count) + 1;
                (Found, Sorted, Blocks) = (new int[room + RowSorting.Slack], new int[room], new NodeBlock[room]);
                (Columns, Places) = (new int[3 * room], new int[3 * room]);
            }
        }
    }
}

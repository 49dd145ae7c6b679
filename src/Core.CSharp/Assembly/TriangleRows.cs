using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>One thread's block of rows of a triangle mesh, summed in place in the order of the elements.</summary>
/// <remarks>
/// Nearly every node has at most eight neighbours, so one SIMD comparison finds an entry's slot, and eight more sort a row.
/// A neighbour is known by its unknown, or by the complement of its node if it is fixed.
/// </remarks>
internal sealed class TriangleRows(DiffusionElements elements, int[] unknownOf, double[]? fixedValues, int mostRows)
{
    private const int Slots = 8;
    private const int Batch = 128;
    private const int Free = int.MaxValue;

    private readonly Rented<Row> rows = Pool.Rent<Row>(mostRows); // Aligned to cache lines, and left to the collector.
    private readonly Triangle[] triangles = new Triangle[Batch];
    private readonly Spill[] spills = new Spill[6 * Batch];

    /// <summary>The sums of the neighbours that found no slot.</summary>
    private readonly Dictionary<int, Dictionary<int, double>> crowded = [];

    /// <summary>Sums the elements' shares of this many rows from the first.</summary>
    [MethodImpl(Jit.Hot)]
    public void Sum(ReadOnlySpan<int> touching, int first, int count)
    {
        Span<Row> block = rows.Span[..count];
        foreach (ref Row row in block)
        {
            row = default;
            row.Neighbours = Vector256.Create(Free);
        }

        crowded.Clear();
        for (; !touching.IsEmpty; touching = touching[Math.Min(Batch, touching.Length)..])
        {
            ReadOnlySpan<int> batch = touching[..Math.Min(Batch, touching.Length)];
            Compute(batch);
            Absorb(Scatter(block, first, triangles.AsSpan(0, batch.Length), spills));
        }
    }

    /// <summary>Writes the rows that were summed, without their zeros and fixed columns.</summary>
    [MethodImpl(Jit.Hot)]
    public void Write(int first, int end, RowBuffer buffer, int[] lengths, double[] load, double[]? lift)
    {
        Span<Row> block = rows.Span;
        for (int row = first; row < end; row++)
        {
            ref Row sums = ref block[row - first];
            Dictionary<int, double>? more = sums.Neighbours[Slots - 1] == Free ? null : crowded.GetValueOrDefault(row - first);
            buffer.Reserve(row, Slots + 1 + (more?.Count ?? 0), out Span<int> columns, out Span<double> values);
            int length = WriteSlots(ref sums, row, columns, values);
            load[row] = sums.Load;
            lift?[row] = Lift(ref sums, more);
            buffer.Commit(lengths[row + 1] = more is null ? length : Merge(more, length, columns, values));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static int Key(int[] numbers, int node) => numbers[node] is >= 0 and int unknown ? unknown : ~node;

    /// <summary>An entry's place is the number of smaller columns. Those that are left out all go one place past the end.</summary>
    [MethodImpl(Jit.Inline)]
    private static int WriteSlots(ref Row sums, int row, Span<int> columns, Span<double> values)
    {
        ReadOnlySpan<double> entries = sums.Values;
        Vector256<int> zero = Vector256.Narrow(Vector256.IsZero(Vector256.Create(entries)).AsInt64(), Vector256.IsZero(Vector256.Create(entries[4..])).AsInt64());
        Vector256<int> kept = Vector256.ConditionalSelect(zero | Vector256.IsNegative(sums.Neighbours), Vector256.Create(Free), sums.Neighbours);
        Vector256<int> afterDiagonal = Vector256.GreaterThan(kept, Vector256.Create(row)), places = -afterDiagonal, rotated = kept;
        for (int turn = 1; turn < Slots; turn++)
        {
            rotated = Vector256.Shuffle(rotated, Vector256.Create(1, 2, 3, 4, 5, 6, 7, 0));
            places -= Vector256.GreaterThan(kept, rotated);
        }

        for (int slot = 0; slot < Slots; slot++)
        {
            (columns[places[slot]], values[places[slot]]) = (sums.Neighbours[slot], entries[slot]);
        }

        int diagonal = Slots - BitOperations.PopCount(afterDiagonal.ExtractMostSignificantBits());
        (columns[diagonal], values[diagonal]) = (row, sums.Diagonal);
        return Slots + 1 - Vector256.Count(kept, Free);
    }

    private static int Merge(Dictionary<int, double> more, int length, Span<int> columns, Span<double> values)
    {
        foreach ((int column, double value) in more.Where(entry => entry.Key >= 0 && entry.Value != 0))
        {
            (columns[length], values[length++]) = (column, value);
        }

        RowSorting.Sort(columns[..length], values[..length]);
        return length;
    }

    /// <summary>A short loop of its own lets the processor overlap the roots, divisions and cache misses of several triangles.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private void Compute(ReadOnlySpan<int> batch)
    {
        ReadOnlySpan<Point> points = elements.Mesh.Positions;
        (DiffusionElements set, int[] corners, int[] numbers) = (elements, elements.Mesh.Elements.Items, unknownOf);
        Span<Triangle> results = triangles.AsSpan(0, batch.Length);
        for (int k = 0; k < batch.Length; k++)
        {
            ReadOnlySpan<int> nodes = corners.AsSpan(3 * batch[k], 3);
            ref Triangle t = ref results[k];
            (t.First, t.Second, t.Third) = (Key(numbers, nodes[0]), Key(numbers, nodes[1]), Key(numbers, nodes[2]));
            t.Area = set.Couplings(batch[k], points[nodes[0]], points[nodes[1]], points[nodes[2]], out t.A, out t.B, out t.C);
            t.Loads[0] = t.Loads[1] = t.Loads[2] = t.Area * (1.0 / 3);
        }

        for (int k = 0; set.Source is { } source && k < batch.Length; k++)
        {
            set.SimplexLoad(set.Mesh.Elements[batch[k]], results[k].Area, source, results[k].Loads);
        }
    }

    /// <summary>Returns the number of entries that found no slot. A call in this loop would push its vectors out of the registers.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static int Scatter(Span<Row> block, int first, ReadOnlySpan<Triangle> batch, Spill[] spills)
    {
        int spilled = 0;
        foreach (ref readonly Triangle t in batch)
        {
            Add(block, t.First - first, t.Loads[0], t.Second, t.A, t.Third, t.B, spills, ref spilled);
            Add(block, t.Second - first, t.Loads[1], t.First, t.A, t.Third, t.C, spills, ref spilled);
            Add(block, t.Third - first, t.Loads[2], t.First, t.B, t.Second, t.C, spills, ref spilled);
        }

        return spilled;
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(Span<Row> block, int row, in double load, in int left, in double toLeft, in int right, in double toRight, Spill[] spills, ref int spilled)
    {
        if ((uint)row < (uint)block.Length)
        {
            ref Row sums = ref block[row];
            sums.Diagonal -= toLeft + toRight;
            sums.Load += load;
            Add(ref sums, row, left, toLeft, spills, ref spilled);
            Add(ref sums, row, right, toRight, spills, ref spilled);
        }
    }

    /// <summary>The slots fill from the front, so the first that is the neighbour's or free is the right one.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Add(ref Row sums, int row, in int neighbour, double value, Spill[] spills, ref int spilled)
    {
        Vector256<int> known = sums.Neighbours, wanted = Vector256.Create(neighbour);
        int slot = BitOperations.TrailingZeroCount((Vector256.Equals(known, wanted) | Vector256.Equals(known, Vector256.Create(Free))).ExtractMostSignificantBits());
        if ((uint)slot < Slots)
        {
            sums.Values[slot] += value;
            sums.Neighbours = Vector256.ConditionalSelect(Vector256.Equals(Vector256<int>.Indices, Vector256.Create(slot)), wanted, known);
        }
        else
        {
            spills[spilled++] = new Spill(row, neighbour, value);
        }
    }

    private void Absorb(int spilled)
    {
        foreach ((int row, int neighbour, double value) in spills.AsSpan(0, spilled))
        {
            Dictionary<int, double> more = CollectionsMarshal.GetValueRefOrAddDefault(crowded, row, out _) ??= [];
            CollectionsMarshal.GetValueRefOrAddDefault(more, neighbour, out _) += value;
        }
    }

    [MethodImpl(Jit.Hot)]
    private double Lift(ref Row sums, Dictionary<int, double>? more)
    {
        double lift = more is null ? 0 : more.Where(entry => entry.Key < 0).Sum(entry => entry.Value * fixedValues![~entry.Key]);
        for (uint isFixed = sums.Neighbours.ExtractMostSignificantBits(); isFixed != 0; isFixed &= isFixed - 1)
        {
            int slot = BitOperations.TrailingZeroCount(isFixed);
            lift += sums.Values[slot] * fixedValues![~sums.Neighbours[slot]];
        }

        return lift;
    }

    private readonly record struct Spill(int Row, int Neighbour, double Value);

    private struct Triangle
    {
        public int First, Second, Third;
        public double A, B, C, Area;
        public InlineArray3<double> Loads;
    }

    private struct Row
    {
        public Vector256<int> Neighbours;
        public InlineArray8<double> Values;
        public double Diagonal;
        public double Load;
    }
}

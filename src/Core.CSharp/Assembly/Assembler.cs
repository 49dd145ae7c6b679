namespace Coarsen.Core;

/// <summary>Sums element matrices into a sparse matrix, in parallel and with the same bits on any number of threads.</summary>
/// <remarks>
/// A task owns a block of rows. It computes each element that touches them once, into a buffer that stays in cache,
/// and then sums every row over its elements in their order. No two tasks write to one place. A mesh of triangles
/// takes the shorter way of <see cref="TriangleRows"/>.
/// </remarks>
internal sealed class Assembler
{
    private const int BlockShift = 13;

    private readonly ElementSet elements;
    private readonly int[] unknownOf;
    private readonly double[]? fixedValues;

    /// <summary>Assembles the rows that unknownOf numbers, in ascending order; it is −1 on the others.</summary>
    public Assembler(ElementSet elements, int[] unknownOf, int unknowns, double[]? fixedValues)
    {
        this.elements = elements;
        this.unknownOf = unknownOf;
        this.fixedValues = fixedValues;
        Load = Arrays.Uninitialized<double>(unknowns);
        Lift = fixedValues is null ? null : Arrays.Uninitialized<double>(unknowns);
        IndexLists touching = ElementsOfBlocks(Loop.Chunks(unknowns, 1 << BlockShift));
        Matrix = Triangles is null ? SumElements(touching, unknowns) : SumTriangles(Triangles, touching, unknowns);
    }

    /// <summary>Entries that sum to exactly zero are not stored.</summary>
    public CsrMatrix Matrix { get; }

    public double[] Load { get; }

    /// <summary>The product of the fixed columns with their values, which the right-hand side loses.</summary>
    public double[]? Lift { get; }

    /// <summary>The elements, if they are those of a mesh of triangles alone, and their rows sum to zero.</summary>
    private DiffusionElements? Triangles => elements is DiffusionElements { Reaction: null, Robin: null } plain
        && plain.Rows.Items.Length == 3L * plain.Count ? plain : null;

    private CsrMatrix SumElements(IndexLists touching, int unknowns) =>
        RowBuilder.Build(unknowns, unknowns, 1 << BlockShift, () => new Scratch(elements.RowCount), (start, end, scratch, buffer, lengths) =>
        {
            ComputeBlock(touching[start >> BlockShift], start, end - start, scratch);
            SumRows(start, end, scratch, buffer, lengths);
        });

    private CsrMatrix SumTriangles(DiffusionElements triangles, IndexLists touching, int unknowns) => RowBuilder.Build(
        unknowns, unknowns, 1 << BlockShift, () => new TriangleRows(triangles, unknownOf, fixedValues, Math.Min(unknowns, 1 << BlockShift)), (start, end, rows, buffer, lengths) =>
        {
            rows.Sum(touching[start >> BlockShift], start, end - start);
            rows.Write(start, end, buffer, lengths, Load, Lift);
        });

    /// <summary>The elements that touch each block of rows, ascending.</summary>
    private IndexLists ElementsOfBlocks(int blockCount)
    {
        int grain = Math.Max(Loop.Grain, elements.Count / 64);
        int[][] cursors = Loop.Map(elements.Count, (start, end) => Distribute(start, end, new int[blockCount], null), grain);
        int[] starts = new int[blockCount + 1];
        for (int block = 0, total = 0; block < blockCount; starts[++block] = total)
        {
            foreach (int[] cursor in cursors)
            {
                (cursor[block], total) = (total, checked(total + cursor[block]));
            }
        }

        int[] items = Arrays.Uninitialized<int>(starts[^1]);
        Loop.Ranges(elements.Count, (start, end) => Distribute(start, end, cursors[start / grain], items), grain);
        return new IndexLists(starts, items);
    }

    /// <summary>Advances the cursor of each block that an element touches, and notes the element there if items are given.</summary>
    [MethodImpl(Jit.Hot)]
    private int[] Distribute(int start, int end, int[] cursor, int[]? items)
    {
        int[] last = new int[cursor.Length], numbers = unknownOf, starts = elements.Rows.Starts, rows = elements.Rows.Items;
        for (int element = start; element < end; element++)
        {
            int noted = -1;
            foreach (int row in rows.AsSpan(starts[element], starts[element + 1] - starts[element]))
            {
                int block = numbers[row] >> BlockShift;
                if (block != noted && block >= 0 && last[block] != element + 1)
                {
                    (last[block], noted) = (element + 1, block);
                    int place = cursor[block]++;
                    items?[place] = element;
                }
            }

            // An element with only fixed nodes adds nothing, but a fault in it is still a fault of the mesh.
            if (noted < 0 && items is null)
            {
                elements.Compute(element, new double[elements.Rows[element].Length * elements.Rows[element].Length], default);
            }
        }

        return cursor;
    }

    /// <summary>Computes the elements, and links the pieces of each row into a list in the order of the elements.</summary>
    [MethodImpl(Jit.Hot)]
    private void ComputeBlock(ReadOnlySpan<int> touching, int first, int count, Scratch scratch)
    {
        Span<int> heads = scratch.Heads.AsSpan(0, count);
        Span<double> sums = Load.AsSpan(first, count);
        heads.Fill(-1);
        sums.Clear();
        int[] starts = elements.Rows.Starts, rows = elements.Rows.Items, numbers = unknownOf;
        int used = 0, pieces = 0;
        for (int index = touching.Length - 1; index >= 0; index--)
        {
            int element = touching[index], start = starts[element], size = starts[element + 1] - start;
            scratch.Reserve(used + (size * (size + 1)), pieces + size);
            Span<double> load = scratch.Values.AsSpan(used + (size * size), size);
            elements.Compute(element, scratch.Values.AsSpan(used, size * size), load);
            for (int i = 0; i < load.Length; i++, used += size)
            {
                int row = numbers[rows[start + i]] - first;
                if ((uint)row < (uint)heads.Length)
                {
                    sums[row] += load[i];
                    scratch.Pieces[pieces] = new Piece(heads[row], start, size, used);
                    heads[row] = pieces++;
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void SumRows(int start, int end, Scratch scratch, RowBuffer buffer, int[] lengths)
    {
        RowAccumulator sums = scratch.Sums;
        int[] rows = elements.Rows.Items, numbers = unknownOf;
        for (int row = start; row < end; row++)
        {
            for (int index = scratch.Heads[row - start]; index >= 0;)
            {
                Piece piece = scratch.Pieces[index];
                sums.Add(rows.AsSpan(piece.RowStart, piece.Size), scratch.Values.AsSpan(piece.ValueStart, piece.Size));
                index = piece.Next;
            }

            buffer.Reserve(row, sums.Count, out Span<int> columns, out Span<double> values);
            sums.Drain(columns, values);
            int length = 0;
            double lift = 0;
            for (int k = 0; k < columns.Length; k++)
            {
                int column = numbers[columns[k]];
                double value = values[k];
                lift += column < 0 && fixedValues is not null ? value * fixedValues[columns[k]] : 0;
                (columns[length], values[length]) = (column, value);
                length += (column >= 0) & (value != 0) ? 1 : 0;
            }

            Lift?[row] = lift;
            buffer.Commit(lengths[row + 1] = length);
        }
    }

    /// <summary>One row of one element's matrix.</summary>
    private readonly record struct Piece(int Next, int RowStart, int Size, int ValueStart);

    private sealed class Scratch(int rowCount)
    {
        public RowAccumulator Sums { get; } = new(rowCount);

        public int[] Heads { get; } = new int[1 << BlockShift];

        public double[] Values { get; private set; } = [];

        public Piece[] Pieces { get; private set; } = [];

        [MethodImpl(Jit.Inline)]
        public void Reserve(int values, int pieces)
        {
            if (values > Values.Length || pieces > Pieces.Length)
            {
                Grow(values, pieces);
            }
        }

        private void Grow(int values, int pieces)
        {
            Values = values > Values.Length ? Arrays.Resized(Values, 4 * values) : Values;
            Pieces = pieces > Pieces.Length ? Arrays.Resized(Pieces, 4 * pieces) : Pieces;
        }
    }
}

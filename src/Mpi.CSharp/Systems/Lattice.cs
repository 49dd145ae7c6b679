namespace Coarsen.Mpi;

/// <summary>A structured mesh that is never built whole: each rank generates its own box of it.</summary>
/// <param name="Cells">The cells in each direction.</param>
/// <param name="Sizes">The length of each side.</param>
/// <param name="Lines">In each direction, the lines of nodes that hold unknowns.</param>
internal sealed record Lattice(int[] Cells, double[] Sizes, (int First, int Count)[] Lines)
{
    public int Dimension => Cells.Length;

    public static Draft Assemble(int[] cells, double[] sizes, Diffusion equation, SystemOptions options, int subdomains)
    {
        var lattice = new Lattice(cells, sizes, [.. cells.Select(count => (1, Require.AtLeast(count, 1, "The number of cells a side, n,") - 1))]);
        if (cells.Aggregate(6.0, (product, count) => product * (count + 1.0)) > long.MaxValue)
        {
            throw Require.Error($"The mesh has more elements than 64 bits can count. Use fewer cells.");
        }

        if (equation.Dirichlet.Count + equation.Neumann.Count + options.FixedRows.Count > 0)
        {
            lattice = lattice with { Lines = lattice.FreeLines(equation, options) };
        }

        // The patch is larger than its matrix, and cheap to make again.
        int side = lattice.BoxesPerSide(subdomains), holders = Layout.HoldersOf(subdomains);
        return PatchAssembly.Assemble(() => lattice.OwnPatch(side, holders), equation, options) with { Lattice = lattice };
    }

    /// <summary>The k with k^d = count, if there are that many lines of unknowns each way; else 0.</summary>
    public int BoxesPerSide(long count) =>
        (int)Math.Round(Math.Pow(count, 1.0 / Dimension)) is var side && Math.Pow(side, Dimension) == count && Lines.All(lines => lines.Count >= side) ? side : 0;

    /// <summary>The box of each own unknown, as the core numbers them.</summary>
    public long[] Label(Draft draft, int strips, int substrips)
    {
        int[][] stripOf = [.. Lines.Select(lines => Boxes.Strips(lines.Count, strips, substrips))];
        long[] labels = Arrays.Uninitialized<long>(draft.Numbering.Unknowns);
        Loop.Ranges(labels.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int unknown = start; unknown < end; unknown++)
            {
                long label = 0, stride = 1, rest = draft.KeyOf(unknown);
                for (int axis = 0; axis < stripOf.Length; stride *= stripOf[axis++][^1] + 1)
                {
                    (rest, long line) = Math.DivRem(rest, Cells[axis] + 1L);
                    label += stride * stripOf[axis][line - Lines[axis].First];
                }

                labels[unknown] = label;
            }
        });
        return labels;
    }

    /// <summary>Recursive coordinate bisection of a box of units. A rank that gets nothing has no box.</summary>
    private static void Bisect(int[] low, int[] high, Span<Region?> regions)
    {
        int axis = Enumerable.Range(0, low.Length).Reverse().MaxBy(axis => high[axis] - low[axis]), length = high[axis] - low[axis];
        if (regions.Length == 1 || length == 1)
        {
            regions[0] = new Region(low, high);
            return;
        }

        int first = regions.Length / 2, cut = low[axis] + Math.Clamp((int)Math.Round((double)length * first / regions.Length), 1, length - 1);
        first = Math.Clamp((int)Math.Round((double)regions.Length * (cut - low[axis]) / length), 1, regions.Length - 1);
        int[] At(int[] corner) => [.. corner.Select((value, other) => other == axis ? cut : value)];
        Bisect(low, At(high), regions[..first]);
        Bisect(At(low), high, regions[first..]);
    }

    private (int First, int Count)[] FreeLines(Diffusion equation, SystemOptions options)
    {
        Patch patch = OwnPatch(0, World.Size);
        bool[] isFixed = PatchAssembly.Impose(patch, equation, options).IsFixed;
        double[] extremes = [.. Enumerable.Repeat(double.MinValue, 2 * Dimension)];
        for (int node = 0; node < isFixed.Length; node++)
        {
            long rest = patch.Keys[node];
            for (int axis = 0; axis < Dimension && !isFixed[node] && patch.Owners[node] == World.Rank; axis++)
            {
                (rest, long line) = Math.DivRem(rest, Cells[axis] + 1L);
                (extremes[2 * axis], extremes[(2 * axis) + 1]) = (Math.Max(extremes[2 * axis], -line), Math.Max(extremes[(2 * axis) + 1], line));
            }
        }

        World.Reduce(extremes, largest: true);
        return [.. extremes.Chunk(2).Select(ends => ends[1] < 0 ? (0, 0) : ((int)-ends[0], (int)(ends[0] + ends[1]) + 1))];
    }

    /// <summary>Each rank's nodes. The cuts fall between boxes, or with no boxes between any lines of unknowns.</summary>
    private Region?[] Regions(int boxesPerSide, int holders)
    {
        int[][] cuts = [.. Lines.Select((lines, axis) =>
        {
            int[] stripOf = Boxes.Strips(lines.Count, boxesPerSide > 0 ? boxesPerSide : Math.Max(1, lines.Count), 1);
            return (int[])[0, .. Enumerable.Range(0, stripOf.Length).Where(line => line > 0 && stripOf[line] != stripOf[line - 1]).Select(line => lines.First + line), Cells[axis] + 1];
        })];
        var regions = new Region?[World.Size];
        Bisect(new int[Dimension], [.. cuts.Select(units => units.Length - 1)], regions.AsSpan(0, holders));
        int[] Nodes(int[] units) => [.. units.Select((unit, axis) => cuts[axis][unit]), .. Dimension == 2 ? (int[])[0] : []];
        return Array.ConvertAll(regions, region => region is null ? null : new Region(Nodes(region.Low), [.. Nodes(region.High).Select(line => Math.Max(1, line))]));
    }

    private Patch OwnPatch(int boxesPerSide, int holders)
    {
        Region?[] regions = Regions(boxesPerSide, holders);
        Region own = regions[World.Rank] ?? new Region([0, 0, 0], [0, 0, 0]);
        int[] whole = [.. Cells, 0], low = [.. own.Low.Select(line => Math.Max(0, line - 1))];

        // A rank without nodes makes one cell, so that it knows the names of the sides.
        int[] cells = [.. Enumerable.Range(0, 3).Select(axis => axis < Dimension ? Math.Max(1, Math.Min(whole[axis], own.High[axis]) - low[axis]) : 0)];
        Mesh mesh = StructuredMeshes.Create(cells[..Dimension], Sizes);
        long[] keys = Arrays.Uninitialized<long>(mesh.NodeCount);
        int[] owners = Arrays.Uninitialized<int>(mesh.NodeCount);
        int[] near = [.. Enumerable.Range(0, World.Size).Where(rank => regions[rank]?.Meets(low, cells) == true).OrderBy(rank => rank != World.Rank)];
        double[] points = mesh.Points;
        Loop.Ranges((cells[1] + 1) * (cells[2] + 1), [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int line = start, node = start * (cells[0] + 1); line < end; line++)
            {
                int y = low[1] + (line % (cells[1] + 1)), z = low[2] + (line / (cells[1] + 1));
                double height = Sizes[1] * y / Cells[1], depth = Dimension == 2 ? 0 : Sizes[2] * z / Cells[2];
                for (int x = low[0]; x <= low[0] + cells[0]; x++, node++)
                {
                    (points[3 * node], points[(3 * node) + 1], points[(3 * node) + 2]) = (Sizes[0] * x / Cells[0], height, depth);
                    keys[node] = x + ((Cells[0] + 1L) * (y + ((Cells[1] + 1L) * z)));
                    int place = 0;
                    while (!regions[near[place]]!.Holds(x, y, z))
                    {
                        place++;
                    }

                    owners[node] = near[place];
                }
            }
        }, 64);

        bool IsOuter(int side) => side % 2 == 0 ? low[side / 2] == 0 : low[side / 2] + cells[side / 2] == Cells[side / 2];
        MeshGroup<IndexLists>[] sides = [.. mesh.Boundaries.Select((group, side) => IsOuter(side) ? group : group with { Members = new IndexLists([0], []) })];
        int simplices = Dimension == 2 ? 2 : 6;
        long Number(int element)
        {
            long cell = element / simplices, x = low[0] + (cell % cells[0]), y = low[1] + (cell / cells[0] % cells[1]), z = low[2] + (cell / cells[0] / cells[1]);
            return (simplices * (x + (Cells[0] * (y + (Cells[1] * z))))) + (element % simplices);
        }

        var part = new MeshPart(
            IndexLists.Uniform([.. sides.SelectMany(side => side.Members.Items)], Dimension),
            new Bounds(default, new Point(Sizes[0], Sizes[1], Dimension == 2 ? 0 : Sizes[2])),
            [Cells.Aggregate((long)simplices, (product, count) => product * count)],
            Number,
            Number);
        return new Patch(new Mesh(Dimension, points, mesh.Elements) { Boundaries = sides, Part = part }, keys, owners, Cells.Aggregate(1L, (product, count) => product * (count + 1L)));
    }

    /// <summary>From Low up to, but without, High.</summary>
    private sealed record Region(int[] Low, int[] High)
    {
        [MethodImpl(Jit.Inline)]
        public bool Holds(int x, int y, int z) => x >= Low[0] && x < High[0] && y >= Low[1] && y < High[1] && z >= Low[2] && z < High[2];

        public bool Meets(int[] low, int[] cells) => Enumerable.Range(0, 3).All(axis => Low[axis] <= low[axis] + cells[axis] && High[axis] > low[axis]);
    }
}

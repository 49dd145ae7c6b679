namespace Coarsen.Mpi;

/// <summary>A structured mesh that is never built whole: each rank generates its own box of it.</summary>
internal sealed record Lattice(Grid Grid, Boxes Boxes)
{
    private int[] Cells => Grid.Cells;

    public static Draft Assemble(int[] cells, double[] sizes, IEquation equation, SystemOptions options, int subdomains)
    {
        Array.ForEach(cells, count => Require.AtLeast(count, 1, "The number of cells a side, n,"));
        var lattice = new Lattice(new Grid(cells, sizes), new Boxes([.. cells.Select(count => (1, count - 1))]));
        if (cells.Aggregate(6.0, (product, count) => product * (count + 1.0)) > long.MaxValue)
        {
            throw Require.Error($"The mesh has more elements than 64 bits can count. Use fewer cells.");
        }

        if (equation.HasConditions || options.FixedRows.Count > 0)
        {
            Patch trial = lattice.OwnPatch(0, World.Size).ByRows(options.BlockSize);
            bool[] isFixed = PatchAssembly.Impose(trial, equation, options).IsFixed;
            int[] free = [.. trial.Nodes(own: true).Where(row => !isFixed[row]).Select(row => row / options.BlockSize)];
            lattice = lattice with { Boxes = Boxes.Of(lattice.Grid, trial.Mesh, free, new DistributedRowSpace()) };
        }

        // The patch is larger than its matrix, and cheap to make again.
        int side = lattice.Boxes.PerSide(subdomains), holders = Layout.HoldersOf(subdomains);
        Draft draft = PatchAssembly.Assemble(() => lattice.OwnPatch(side, holders), equation, options, RigidPieces.One);
        return draft with { Lattice = lattice };
    }

    /// <summary>The box of each own unknown, as the core numbers them.</summary>
    public long[] Label(Draft draft, int strips, int substrips)
    {
        long[] strides = [1, Cells[0] + 1L, (Cells[0] + 1L) * (Cells[1] + 1L)];
        return Boxes.Label<long>(draft.Matrix.Rows.Count, strips, substrips, (unknown, axis) =>
            (int)(draft.KeyOf(unknown) / draft.Options.BlockSize / strides[axis] % (Cells[axis] + 1L)));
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

    /// <summary>Each rank's nodes. The cuts fall between boxes, or with no boxes between any lines of unknowns.</summary>
    private Region?[] Regions(int boxesPerSide, int holders)
    {
        int[][] cuts = [.. Boxes.Lines.Select((lines, axis) =>
        {
            int[] stripOf = Boxes.Strips(lines.Count, boxesPerSide > 0 ? boxesPerSide : Math.Max(1, lines.Count), 1);
            return (int[])[0, .. Enumerable.Range(0, stripOf.Length).Where(line => line > 0 && stripOf[line] != stripOf[line - 1]).Select(line => lines.First + line), Cells[axis] + 1];
        })];
        var regions = new Region?[World.Size];
        Bisect(new int[Cells.Length], [.. cuts.Select(units => units.Length - 1)], regions.AsSpan(0, holders));
        int[] Nodes(int[] units, int flat) => [.. units.Select((unit, axis) => cuts[axis][unit]), flat];
        return Array.ConvertAll(regions, box => box is null ? null : new Region(Nodes(box.Low, 0), Nodes(box.High, 1)));
    }

    private Patch OwnPatch(int boxesPerSide, int holders)
    {
        Region?[] regions = Regions(boxesPerSide, holders);
        Region own = regions[World.Rank] ?? new Region([0, 0, 0], [0, 0, 0]);
        int[] low = [.. own.Low.Select(line => Math.Max(0, line - 1))];

        // A rank without nodes makes one cell, so that it knows the names of the sides.
        int[] cells = [.. Cells.Select((count, axis) => Math.Max(1, Math.Min(count, own.High[axis]) - low[axis]))];
        Mesh mesh = StructuredMeshes.Create(Grid, low, cells);
        long[] keys = Arrays.Uninitialized<long>(mesh.NodeCount);
        int[] owners = Arrays.Uninitialized<int>(mesh.NodeCount);
        int[] near = [.. Enumerable.Range(0, World.Size).Where(rank => regions[rank]?.Meets(low, cells) == true).OrderBy(rank => rank != World.Rank)];
        Loop.Ranges(mesh.NodeCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                int line = node / (cells[0] + 1), x = low[0] + (node % (cells[0] + 1)), place = 0;
                int y = low[1] + (line % (cells[1] + 1)), z = low[2] + (line / (cells[1] + 1));
                while (!regions[near[place]]!.Holds(x, y, z))
                {
                    place++;
                }

                (keys[node], owners[node]) = (x + ((Cells[0] + 1L) * (y + ((Cells[1] + 1L) * z))), near[place]);
            }
        });

        int simplices = Cells.Length == 2 ? 2 : 6;
        long Number(int element)
        {
            long cell = element / simplices, x = low[0] + (cell % cells[0]), y = low[1] + (cell / cells[0] % cells[1]), z = low[2] + (cell / cells[0] / cells[1]);
            return (simplices * (x + (Cells[0] * (y + (Cells[1] * z))))) + (element % simplices);
        }

        var part = new MeshPart(
            IndexLists.Uniform([.. mesh.Boundaries.SelectMany(side => side.Members.Items)], Cells.Length),
            new Bounds(default, new Point(Grid.Sizes[0], Grid.Sizes[1], Grid.Sizes.ElementAtOrDefault(2))),
            [Cells.Aggregate((long)simplices, (product, count) => product * count)],
            Number,
            Number);
        mesh = new Mesh(Cells.Length, mesh.Points, mesh.Elements) { Boundaries = mesh.Boundaries, Part = part };
        return new Patch(mesh, keys, owners, Cells.Aggregate(1L, (product, count) => product * (count + 1L)));
    }

    /// <summary>From Low up to, but without, High.</summary>
    private sealed record Region(int[] Low, int[] High)
    {
        [MethodImpl(Jit.Inline)]
        public bool Holds(int x, int y, int z) => x >= Low[0] && x < High[0] && y >= Low[1] && y < High[1] && z >= Low[2] && z < High[2];

        public bool Meets(int[] low, int[] cells) =>
            Enumerable.Range(0, cells.Length).All(i => Low[i] <= low[i] + cells[i] && High[i] > low[i]);
    }
}

namespace Coarsen.Mpi;

/// <summary>Assembles each rank's rows from its patch with the core's assembler. No matrix entry is sent.</summary>
internal static class PatchAssembly
{
    /// <summary>Partitions a mesh that every rank holds, and refines each part in place.</summary>
    public static Draft Assemble(Mesh whole, int refinements, Diffusion equation, SystemOptions options, int subdomains)
    {
        var patch = Patch.Of(whole, Layout.HoldersOf(subdomains));
        double growth = Math.Pow(2, whole.Dimension * (double)Require.AtLeast(refinements, 0, "The number of refinements"));
        Arrays.RequireRoom(patch.Mesh.Elements.Items.Length * growth, 20, "A rank's part of the refined mesh and its matrix", "Refine fewer times, or use more machines.");
        for (int step = 0; step < refinements; step++)
        {
            patch = patch.Refine();
        }

        Draft draft = Assemble(() => patch, equation, options);
        return draft with { Notices = whole.Notices, Complete = whole.HigherOrderNodes is { } weights ? Interpolation(weights, draft.Keys) : null };
    }

    public static Draft Assemble(Func<Patch> makePatch, Diffusion equation, SystemOptions options)
    {
        Patch patch = makePatch();
        (bool[] isFixed, double[]? values, double[]? flux) = Impose(patch, equation, options);
        (int[] own, int[] ghosts) = (patch.Nodes(own: true), patch.Nodes(own: false));
        var numbering = Numbering.Without(Arrays.Gather(isFixed, own));
        var layout = Layout.Of(numbering.Unknowns);
        int[] nodes = Arrays.Gather(own, numbering.Inputs()), unknownOf = Submatrices.Positions(nodes, patch.Keys.Length);

        // Only its owner sees all the faces around a node, and so whether it is fixed.
        (long Row, double Value)[] known = World.Ask(Arrays.Gather(patch.Keys, ghosts), Arrays.Gather(patch.Owners, ghosts), keys => Array.ConvertAll(keys, key =>
            Array.BinarySearch(patch.Keys, key) is var node && unknownOf[node] < 0 ? (-1L, values?[node] ?? 0) : (layout.First + unknownOf[node], 0.0)));
        long[] rows = [.. known.Select(ghost => ghost.Row).Where(row => row >= 0)];
        Array.Sort(rows);
        var halo = new Halo(layout, rows);
        for (int i = 0; i < ghosts.Length; i++)
        {
            unknownOf[ghosts[i]] = known[i].Row < 0 ? -1 : halo.LocalOf(known[i].Row);
            values?[ghosts[i]] = known[i].Value;
        }

        var assembled = new Assembler(Elements(patch, equation), unknownOf, halo.Size, values);
        SortRows(assembled.Matrix);
        double[] load = assembled.Load[..halo.Own];
        if (flux is not null)
        {
            DenseVectors.AddScaled(1, Arrays.Gather(flux, nodes), load);
        }

        var constraints = new Constraints { Values = values is null ? null : Arrays.Gather(values, own), Lift = assembled.Lift?[..halo.Own] };
        return new Draft(DistributedMatrix.Square(assembled.Matrix, halo), patch.NodeCount, Arrays.Gather(patch.Keys, own), numbering, Sides(constraints, numbering, load))
        {
            IsAssembled = true,
            Elements = Alone(makePatch, equation, Array.ConvertAll(unknownOf, unknown => unknown < 0), nodes),
            FromElements = ByElement(makePatch, equation, nodes, (patch.NodeCount, patch.Mesh.Part!.Counts[^1])),
        };
    }

    /// <summary>Collective. The fixed nodes, their values and the fluxes' load, all right on the rank's own nodes.</summary>
    public static (bool[] IsFixed, double[]? Values, double[]? Flux) Impose(Patch patch, Diffusion equation, SystemOptions options)
    {
        bool[] isFixed = Draft.MarkFixed(patch.Keys, patch.NodeCount, options);
        (double[]? values, double[]? flux) = equation.Impose(patch.Mesh, options, isFixed, new DistributedRowSpace());
        return (isFixed, values, flux);
    }

    private static DiffusionElements Elements(Patch patch, Diffusion equation) => new(patch.Mesh, Require.NotNull(equation.Coefficient).On(patch.Mesh), equation.Source);

    // Each closure below is made in a method of its own, so that it does not keep the patch alive.
    private static Func<double[]?, RightHandSide> Sides(Constraints constraints, Numbering numbering, double[] load) =>
        b => constraints.Apply(b is null ? load : numbering.ToUnknowns(b, Loads.Name), load);

    private static Func<(LinearSystem, int[])> Alone(Func<Patch> makePatch, Diffusion equation, bool[] isFixed, int[] nodes) => () =>
    {
        var options = new SystemOptions { FixedRows = [.. Enumerable.Range(0, isFixed.Length).Where(node => isFixed[node])] };
        var system = new LinearSystem(SystemDraft.Of(Elements(makePatch(), equation), options), options, System.Diagnostics.Stopwatch.GetTimestamp());
        return (system, nodes);
    };

    private static Func<int[], string, int[]?> ByElement(
        Func<Patch> makePatch, Diffusion equation, int[] nodes, (long Nodes, long Elements) all) => (parts, _) =>
    {
        if (parts.Length == all.Nodes || parts.Length != all.Elements)
        {
            return null;
        }

        Patch patch = makePatch();
        int[] own = [.. Enumerable.Range(0, patch.Mesh.ElementCount).Select(i => parts[patch.Mesh.Part!.Number(i)])];
        return Agglomeration.RowLabels(Elements(patch, equation), new Numbering(patch.Keys.Length, nodes), own);
    };

    /// <summary>Gives the nodes of higher order their values from the corners, which are nodes of the mesh as it was read.</summary>
    private static Action<double[]> Interpolation(CsrMatrix weights, long[] keys) => values =>
    {
        (long Key, double Value)[] own = [.. keys.Zip(values).TakeWhile(node => node.First < weights.RowCount)];
        double[] others = new double[weights.RowCount];
        weights.Multiply(World.Whole(own, weights.RowCount), others);
        for (int node = 0; node < own.Length; node++)
        {
            values[node] += others[keys[node]];
        }
    };

    /// <summary>The assembler sorts a row by its nodes, among which the ghosts do not come last.</summary>
    private static void SortRows(CsrMatrix matrix) => Loop.Ranges(matrix.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
    {
        for (int row = start; row < end; row++)
        {
            Range entries = matrix.Starts[row]..matrix.Starts[row + 1];
            RowSorting.Sort(matrix.Indices.AsSpan(entries), matrix.Entries.AsSpan(entries));
        }
    });
}

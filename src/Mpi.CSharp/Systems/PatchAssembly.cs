using System.Diagnostics;

namespace Coarsen.Mpi;

/// <summary>Assembles each rank's rows from its patch with the core's assembler. No matrix entry is sent.</summary>
internal static class PatchAssembly
{
    /// <summary>Partitions a mesh that every rank holds, and refines each part in place.</summary>
    public static Draft Assemble(Mesh whole, int refinements, IEquation equation, SystemOptions options, int subdomains)
    {
        var patch = Patch.Of(whole, Layout.HoldersOf(subdomains));
        double growth = Math.Pow(2, whole.Dimension * (double)Require.AtLeast(refinements, 0, "The number of refinements"));
        Arrays.RequireRoom(patch.Mesh.Elements.Items.Length * growth, 20, "A rank's part of the refined mesh and its matrix", "Refine fewer times, or use more machines.");
        for (int step = 0; step < refinements; step++)
        {
            patch = patch.Refine();
        }

        Draft draft = Assemble(() => patch, equation, options, _ => RigidPieces.Of(whole));
        return draft with
        {
            Notices = [.. whole.Notices, .. draft.Notices],
            Complete = whole.HigherOrderNodes is { } weights
                ? Interpolation(Interleaved.Matrix(weights, options.BlockSize), draft.Keys)
                : null,
        };
    }

    /// <summary>Assembles the own rows. The options' block size is the equation's number of rows to a node.</summary>
    public static Draft Assemble(
        Func<Patch> makePatch, IEquation equation, SystemOptions options, Func<Bounds, RigidPieces> pieces)
    {
        Patch patch = makePatch().ByRows(options.BlockSize);
        (bool[] isFixed, Imposed imposed) = Impose(patch, equation, options);
        (double[]? values, double[]? flux) = imposed;
        (int[] own, int[] ghosts) = (patch.Nodes(own: true), patch.Nodes(own: false));
        var numbering = Numbering.Without(Arrays.Gather(isFixed, own));
        var layout = Layout.Of(numbering.Unknowns);
        int[] nodes = Arrays.Gather(own, numbering.Inputs()), unknownOf = Submatrices.Positions(nodes, patch.Keys.Length);

        // Only its owner sees all the faces around a node, and so whether it is fixed.
        (long Row, double Value)[] known = World.Ask(Arrays.Gather(patch.Keys, ghosts), Arrays.Gather(patch.Owners, ghosts), keys => Array.ConvertAll(keys, key =>
            Array.BinarySearch(patch.Keys, key) is var node && unknownOf[node] < 0 ? (-1L, values?[node] ?? 0) : (layout.First + unknownOf[node], 0.0)));

        // A rank without rows skips some products, so it must have no ghosts either.
        long[] rows = layout.Count == 0 ? [] : [.. known.Select(ghost => ghost.Row).Where(row => row >= 0)];
        Array.Sort(rows);
        var halo = new Halo(layout, rows);
        for (int i = 0; i < ghosts.Length; i++)
        {
            isFixed[ghosts[i]] = known[i].Row < 0;
            unknownOf[ghosts[i]] = known[i].Row < 0 || layout.Count == 0 ? -1 : halo.LocalOf(known[i].Row);
            values?[ghosts[i]] = known[i].Value;
        }

        Assembled assembled = Elements(patch, equation).Assemble(unknownOf, halo.Size, values);
        SortRows(assembled.Matrix);
        double[] load = assembled.Load[..halo.Own];
        if (flux is not null)
        {
            DenseVectors.AddScaled(1, Arrays.Gather(flux, nodes), load);
        }

        var constraints = new Constraints { Values = values is null ? null : Arrays.Gather(values, own), Lift = assembled.Lift?[..halo.Own] };
        (Mesh mesh, var all) = (patch.Mesh, new DistributedRowSpace());
        FreeMotions? motions = equation is Elasticity ? new(pieces(mesh.Part!.Box), mesh, isFixed, all) : null;
        NearNullspace? modes = motions is null || options.NearNullspace.Count > 0 ? null : Modes(patch, isFixed, nodes);
        var matrix = DistributedMatrix.Square(assembled.Matrix, halo, modes);
        long[] ownKeys = Arrays.Gather(patch.Keys, own);
        return new Draft(matrix, patch.NodeCount, ownKeys, numbering, Sides(constraints, numbering, load))
        {
            IsAssembled = true,
            Elements = Alone(makePatch, equation, isFixed, nodes, modes?.Count ?? options.NearNullspace.Count),
            FromElements = ByElement(makePatch, equation, nodes, (patch.NodeCount, mesh.Part!.Counts[^1])),
            Motions = motions,
            MotionRows = motions?.RowsOf(mesh, nodes) ?? [],
            Notices = [.. motions?.Notices ?? [], .. imposed.Notices],
            NoticeIfSingular = equation.NoticeIfSingular,
        };
    }

    /// <summary>Collective. The fixed rows, their values and the loads, all right on the rank's own rows.</summary>
    public static (bool[] IsFixed, Imposed Imposed) Impose(Patch rows, IEquation equation, SystemOptions options)
    {
        bool[] isFixed = Draft.MarkFixed(rows.Keys, rows.NodeCount, options);
        Lazy<IndexLists> outer = Boundary.OuterFaces(rows.Mesh);
        return (isFixed, equation.Impose(rows.Mesh, outer, options, isFixed, new DistributedRowSpace()));
    }

    private static MeshElements Elements(Patch patch, IEquation equation) =>
        equation.ElementsOn(patch.Mesh, Boundary.OuterFaces(patch.Mesh));

    /// <summary>Collective. The rigid-body modes on the own unknowns, which are these rows of the patch.</summary>
    private static NearNullspace? Modes(Patch patch, bool[] isFixed, int[] rows)
    {
        var all = new DistributedRowSpace();
        double[][] modes = ElasticElements.Modes(patch.Mesh, isFixed, all);
        var options = new SystemOptions { BlockSize = patch.Mesh.Dimension, NearNullspace = modes };
        return NearNullspace.Of(
            options, rows.Length, k => patch.Keys[rows[k]], (mode, _) => Arrays.Gather(mode, rows), all);
    }

    // Each closure below is made in a method of its own, so that it does not keep the patch alive.
    private static Func<double[]?, RightHandSide> Sides(Constraints constraints, Numbering numbering, double[] load) =>
        b => constraints.Apply(b is null ? load : numbering.ToUnknowns(b, Loads.Name), load);

    private static Func<(LinearSystem, int[])> Alone(
        Func<Patch> makePatch, IEquation equation, bool[] isFixed, int[] nodes, int modes) => () =>
    {
        MeshElements elements = Elements(makePatch(), equation);
        var draft = SystemDraft.Of(elements, isFixed, null, new() { BlockSize = elements.Components });

        // All ranks must have as many modes, though one may vanish on the rows of some.
        IReadOnlyList<double[]> own = draft.Options!.NearNullspace;
        SystemOptions options = own.Count == 0 ? draft.Options
            : draft.Options with { NearNullspace = [.. Enumerable.Range(0, modes).Select(k => own[k % own.Count])] };
        return (new LinearSystem(draft with { Options = null }, options, Stopwatch.GetTimestamp()), nodes);
    };

    private static Func<int[], string, int[]?> ByElement(
        Func<Patch> makePatch, IEquation equation, int[] nodes, (long Nodes, long Elements) all) => (parts, _) =>
    {
        if (parts.Length == all.Nodes || parts.Length != all.Elements)
        {
            return null;
        }

        Patch patch = makePatch();
        int[] own = [.. Enumerable.Range(0, patch.Mesh.ElementCount).Select(i => parts[patch.Mesh.Part!.Number(i)])];
        MeshElements elements = Elements(patch, equation);
        return Agglomeration.RowLabels(elements, new Numbering(elements.RowCount, nodes), own);
    };

    /// <summary>Gives the nodes of higher order their values from the corners, which are nodes of the mesh as it was read.</summary>
    private static Action<double[]> Interpolation(CsrMatrix weights, long[] keys) => values =>
    {
        (long Key, double Value)[] own = [.. keys.Zip(values).TakeWhile(node => node.First < weights.RowCount)];
        double[] others = new double[weights.RowCount];
        weights.Multiply(World.Whole(own, weights.RowCount), others);
        for (int node = 0; node < own.Length; node++)
        {
            values[node] = weights.ColumnsOf((int)keys[node]).IsEmpty ? values[node] : others[keys[node]];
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

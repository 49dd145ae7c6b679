namespace Coarsen.Core;

/// <summary>One component of the displacement at a node of a piece.</summary>
internal readonly record struct MotionRow(int Piece, int Axis, Point At);

/// <summary>The motions without strain that an elastic body's supports leave free: its matrix's nullspace.</summary>
/// <remarks>They follow from the geometry alone, so neither the material nor the matrix's rounding hides one.</remarks>
internal sealed class FreeMotions
{
    private const int N = RigidFrame.Freedoms;
    private const int MostNamed = 3;

    private readonly RigidPieces pieces;
    private readonly Mechanism[] mechanisms;

    /// <summary>Examines a body. All processes call it together, each with its part of the mesh.</summary>
    public FreeMotions(RigidPieces pieces, Mesh mesh, bool[] isFixed, RowSpace all)
    {
        int[] pieceOf = pieces.OfNodes(mesh);
        Mechanism[] loose = new Restraints(pieces, mesh, pieceOf, isFixed, all).Mechanisms();
        (this.pieces, mechanisms) = (pieces, Array.FindAll(loose, set => set.Motions.Length > 0));
        List<string> notices = [];
        if (Exist)
        {
            string more = mechanisms.Length > MostNamed
                ? $"; and {Phrases.Count(mechanisms.Length - MostNamed, "more part")} can move too"
                : "";
            notices.Add(
                $"The supports do not hold the body: {string.Join("; ", mechanisms.Take(MostNamed).Select(InWords))}"
                + $"{more}. Only a balanced load has a solution, and that solution has no part in the free motions.");
        }

        if (Array.Find(loose, set => set.Pieces.Length > Restraints.MostPieces) is { Pieces: var many })
        {
            notices.Add(
                Invariant($"The mesh has {many.Length} pieces that are joined only at nodes or edges, such as ")
                + $"{pieces.NameOf(many[^1])}. They are too many to examine, and may turn about these hinges. If the "
                + "solve fails, join the pieces by whole faces.");
        }

        Notices = notices;
    }

    public bool Exist => mechanisms.Length > 0;

    public IReadOnlyList<string> Notices { get; }

    /// <summary>What <see cref="NullSpaceOn"/> must know of these input rows of the mesh.</summary>
    public MotionRow[] RowsOf(Mesh mesh, int[] inputs)
    {
        (int[] pieceOf, int d) = (Exist ? pieces.OfNodes(mesh) : [], mesh.Dimension);
        return Array.ConvertAll(
            Exist ? inputs : [], row => new MotionRow(pieceOf[row / d], row % d, mesh.Positions[row / d]));
    }

    /// <summary>The nullspace on the unknowns that are held here, or null. All processes call it together.</summary>
    public NullSpace? NullSpaceOn(MotionRow[] rows, RowSpace all)
    {
        if (!Exist)
        {
            return null;
        }

        int[] setOf = Arrays.Filled(pieces.Frames.Length, -1), placeOf = new int[setOf.Length];
        foreach ((int set, Mechanism mechanism) in mechanisms.Index())
        {
            foreach ((int place, int piece) in mechanism.Pieces.Index())
            {
                (setOf[piece], placeOf[piece]) = (set, N * place);
            }
        }

        var members = IndexLists.Group(Array.ConvertAll(rows, row => setOf[row.Piece]), mechanisms.Length);
        double[] weights = new double[N];
        double Entry(MotionRow row, int k)
        {
            double[][] motions = mechanisms[setOf[row.Piece]].Motions;
            pieces.Frames[row.Piece].Weights(row.At, row.Axis, weights);
            return k < motions.Length ? DenseVectors.Dot(weights, motions[k].AsSpan(placeOf[row.Piece], N)) : 0;
        }

        int most = mechanisms.Max(set => set.Motions.Length);
        Arrays.RequireRoom((double)most * members.Items.Length, 16, "The free motions of the body", "Add supports.");
        return NullSpace.Of(
            new CommonSets(members, all),
            Enumerable.Range(0, most).Select(k => Array.ConvertAll(members.Items, row => Entry(rows[row], k))),
            all,
            set => new CoarsenException(
                "The system is singular and has no solution. The load is out of balance, and the supports do not hold "
                + $"the body: {InWords(mechanisms[set])}. Add supports that hold it, or set the option "
                + "ProjectRightHandSide to project b."));
    }

    /// <summary>Names each motion by the first piece that moves in it, so that later pieces get the hinges.</summary>
    private string InWords(Mechanism set)
    {
        double[][] motions = [.. set.Motions.Select(motion => motion.ToArray())];
        var form = new Echelon(motions);
        for (int first = 0; first < motions[0].Length; first += N / 2)
        {
            form.Reduce(first, N / 2, 1e-6);
        }

        string[] clauses = [.. Enumerable.Range(0, form.Pivots.Count).OrderBy(k => form.Pivots[k])
            .GroupBy(k => form.Pivots[k] / N).Take(MostNamed + 1).Select(own =>
            {
                int piece = set.Pieces[own.Key];
                bool isHinged = pieces.Joints.Any(joint => joint.First == piece || joint.Second == piece);
                double[][] its = [.. own.Select(k => motions[k][(N * own.Key)..(N * (own.Key + 1))])];
                return pieces.NameOf(piece) + (isHinged ? ", which meets others only at a node or an edge," : "")
                    + $" is free in {pieces.Frames[piece].InWords(its)}";
            })];
        return string.Join("; ", clauses.Take(MostNamed)) + (clauses.Length > MostNamed ? "; and so on" : "");
    }

    /// <summary>Sets that every process knows, whether or not it has rows of them.</summary>
    private sealed class CommonSets(IndexLists members, RowSpace all) : RowSets(members)
    {
        public override void Complete(Span<double> values, bool largest = false)
        {
            if (!largest)
            {
                all.CompleteSums(values);
                return;
            }

            foreach (ref double value in values)
            {
                value = all.CompleteMaximum(value);
            }
        }
    }
}

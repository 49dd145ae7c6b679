namespace Coarsen.Core;

/// <summary>One component of the displacement at a node of a piece.</summary>
internal readonly record struct MotionRow(int Piece, int Axis, Point At);

/// <summary>The motions without strain that an elastic body's supports leave free: its matrix's nullspace.</summary>
/// <remarks>They follow from the geometry alone, so neither the material nor the matrix's rounding hides one.</remarks>
internal sealed class FreeMotions
{
    private const int N = RigidFrame.Freedoms;
    private const int MostNamed = 3;

    // Supports that hold a motion by a lever below this share of the piece's size give it a stiffness of 1e-14.
    private const double ShortestLever = 1e-7;

    // Coordinates that were saved with 6 digits leave a straight line by up to this share.
    private const double DoubtfulLever = 1e-5;

    private readonly RigidPieces pieces;
    private readonly Mechanism[] mechanisms;

    /// <summary>Examines a body. All processes call it together, each with its part of the mesh.</summary>
    public FreeMotions(RigidPieces pieces, Mesh mesh, bool[] isFixed, RowSpace all)
    {
        int[] pieceOf = pieces.OfNodes(mesh);
        var restraints = new Restraints(pieces, mesh, pieceOf, isFixed, all);
        Mechanism[] doubtful = restraints.Mechanisms(DoubtfulLever);
        Mechanism[] loose = MotionsOf(doubtful) == 0 ? doubtful : restraints.Mechanisms(ShortestLever);
        (this.pieces, mechanisms) = (pieces, Array.FindAll(loose, set => set.Motions.Length > 0));
        List<string> notices = [];
        if (Exist)
        {
            string more = mechanisms.Length > MostNamed
                ? $"; and {Phrases.Count(mechanisms.Length - MostNamed, "more part")} can move too"
                : "";
            string named = string.Join("; ", mechanisms.Take(MostNamed).Select(set => InWords(set)));
            notices.Add(
                $"The supports do not hold the body: {named}{more}. Only a balanced load has a solution, and that "
                + "solution has no part in the free motions.");
        }

        var looseOf = mechanisms.ToLookup(set => set.Pieces[0]);
        Mechanism? weak = Array.Find(
            doubtful, set => set.Motions.Length > MotionsOf(set.Pieces.SelectMany(piece => looseOf[piece])));
        if (weak is not null)
        {
            notices.Add(
                $"The supports barely hold the body: {InWords(weak, "nearly free")}. They lie on one line or at one "
                + "point but for a trace, such as the rounding of saved coordinates, and the displacement depends on "
                + "that trace. Add supports that hold it.");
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
            (set, share) => new CoarsenException(
                Invariant($"The system is singular and has no solution. The load is out of balance by {share:G2} of ")
                + $"its norm, and the supports do not hold the body: {InWords(mechanisms[set])}. "
                + (share < 0.01 ? "So little may come from the mesh's faceting or from the quadrature. " : "")
                + "Add supports that hold it, or set the option ProjectRightHandSide to project b."));
    }

    private static int MotionsOf(IEnumerable<Mechanism> sets) => sets.Sum(set => set.Motions.Length);

    /// <summary>Names each motion by the first piece that moves in it, so that later pieces get the hinges.</summary>
    private string InWords(Mechanism set, string state = "free")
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
                    + $" is {state} in {pieces.Frames[piece].InWords(its)}";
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

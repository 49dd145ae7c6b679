namespace Coarsen.Core;

/// <summary>Pieces that are joined to each other, with a basis of the motions that they can make together.</summary>
/// <param name="Pieces">The pieces, ascending.</param>
/// <param name="Motions">Each motion has the six numbers of each piece in turn.</param>
internal sealed record Mechanism(int[] Pieces, double[][] Motions);

/// <summary>The linear conditions that supports and joints put on the rigid motions of a body's pieces.</summary>
/// <remarks>Those on one piece are kept as a triangular factor, so their number does not matter.</remarks>
internal sealed class Restraints
{
    /// <summary>The most pieces that hang together whose hinges are examined. The work grows with the cube.</summary>
    public const int MostPieces = 100;

    private const int N = RigidFrame.Freedoms;

    private readonly RigidPieces pieces;
    private readonly double[] factors;

    /// <summary>Gathers the supports from the fixed rows of a mesh. All processes call it together.</summary>
    [MethodImpl(Jit.Hot)]
    public Restraints(RigidPieces pieces, Mesh mesh, int[] pieceOf, bool[] isFixed, RowSpace all)
    {
        (this.pieces, factors) = (pieces, new double[N * N * pieces.Frames.Length]);
        for (int row = Array.IndexOf(isFixed, true); row >= 0; row = Array.IndexOf(isFixed, true, row + 1))
        {
            (int node, int axis) = Math.DivRem(row, mesh.Dimension);
            if (pieceOf[node] >= 0)
            {
                Fix(pieceOf[node], mesh.Positions[node], axis);
            }
        }

        // The rows of every process's factors are conditions like any other.
        double[] gathered = new double[factors.Length * ((int)all.CompleteMaximum(all.Part) + 1)];
        factors.CopyTo(gathered, factors.Length * all.Part);
        all.CompleteSums(gathered);
        factors.AsSpan().Clear();
        for (int start = 0; start < gathered.Length; start += N)
        {
            Add(start % factors.Length / (N * N), gathered.AsSpan(start, N));
        }

        // In the plane, nothing turns about x or y, or shifts along z.
        for (int piece = 0; mesh.Dimension == 2 && piece < pieces.Frames.Length; piece++)
        {
            foreach (int k in (ReadOnlySpan<int>)[0, 1, 5])
            {
                double[] unit = new double[N];
                unit[k] = 1;
                Add(piece, unit);
            }
        }
    }

    /// <summary>The sets of joined pieces that are not held one by one. A set may prove to have no motion.</summary>
    /// <param name="lever">The share of a piece's size below which a lever holds nothing. It must not grow.</param>
    public Mechanism[] Mechanisms(double lever)
    {
        bool[] isHeld = HeldPieces(lever);
        var joints = Array.FindAll(pieces.Joints, joint => !isHeld[joint.First] && !isHeld[joint.Second]);
        int[] parent = Arrays.Identity(isHeld.Length);
        foreach ((_, int first, int second) in joints)
        {
            parent[Components.Find(parent, second)] = Components.Find(parent, first);
        }

        var jointsOf = joints.ToLookup(joint => Components.Find(parent, joint.First));
        return [.. Enumerable.Range(0, isHeld.Length).Where(piece => !isHeld[piece])
            .GroupBy(piece => Components.Find(parent, piece))
            .Select(set => new Mechanism(
                [.. set],
                set.Count() > MostPieces ? AsOne([.. set], lever) : Hinged([.. set], jointsOf[set.Key], lever)))];
    }

    /// <summary>A piece that is held supports the others at its joints, which may hold them in turn.</summary>
    private bool[] HeldPieces(double lever)
    {
        bool[] isHeld = new bool[pieces.Frames.Length], waits = Arrays.Filled(isHeld.Length, true);
        var mirrored = pieces.Joints.Select(joint => (joint.At, First: joint.Second, Second: joint.First));
        var ends = pieces.Joints.Concat(mirrored).ToLookup(joint => joint.First);
        var queue = new Queue<int>(Enumerable.Range(0, isHeld.Length));
        while (queue.TryDequeue(out int piece))
        {
            (waits[piece], isHeld[piece]) = (false, Echelon.NullBasis(RowsOf(piece), N, lever).Length == 0);
            foreach ((Point at, _, int other) in ends[piece].Where(joint => isHeld[piece] && !isHeld[joint.Second]))
            {
                for (int axis = 0; axis < 3; axis++)
                {
                    Fix(other, at, axis);
                }

                if (!waits[other])
                {
                    waits[other] = true;
                    queue.Enqueue(other);
                }
            }
        }

        return isHeld;
    }

    /// <summary>The motions that satisfy each piece's own conditions, and agree at the joints.</summary>
    private double[][] Hinged(int[] members, IEnumerable<(Point At, int First, int Second)> joints, double lever)
    {
        int width = N * members.Length;
        double[] Placed(double[] row, int k) => [.. new double[N * k], .. row, .. new double[width - (N * (k + 1))]];
        List<double[]> rows = [.. members.SelectMany((piece, k) => RowsOf(piece).Select(row => Placed(row, k)))];
        foreach ((Point at, int first, int second) in joints)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                double[] row = new double[width], other = new double[N];
                pieces.Frames[first].Weights(at, axis, row.AsSpan(N * Array.BinarySearch(members, first)));
                pieces.Frames[second].Weights(at, axis, other);
                DenseVectors.AddScaled(-1, other, row.AsSpan(N * Array.BinarySearch(members, second), N));
                rows.Add(row);
            }
        }

        return Echelon.NullBasis(rows, width, lever);
    }

    /// <summary>The motions that the pieces can make as one rigid body.</summary>
    private double[][] AsOne(int[] members, double lever)
    {
        RigidFrame frame = members.Select(piece => pieces.Frames[piece]).MaxBy(own => own.Radius);
        double[][] units = Echelon.NullBasis([], N, lever);
        IEnumerable<double[]> rows = members.SelectMany(piece => RowsOf(piece).Select(row =>
            Array.ConvertAll(units, unit => DenseVectors.Dot(row, frame.Carry(unit, pieces.Frames[piece])))));
        return Array.ConvertAll(Echelon.NullBasis(rows, N, lever), motion =>
            members.SelectMany(piece => frame.Carry(motion, pieces.Frames[piece])).ToArray());
    }

    private IEnumerable<double[]> RowsOf(int piece) => factors[(N * N * piece)..(N * N * (piece + 1))].Chunk(N);

    [MethodImpl(Jit.Hot)]
    private void Fix(int piece, Point position, int axis)
    {
        Span<double> row = stackalloc double[N];
        pieces.Frames[piece].Weights(position, axis, row);
        Add(piece, row);
    }

    /// <summary>Rotates a condition into the piece's factor, by Givens rotations.</summary>
    [MethodImpl(Jit.Hot)]
    private void Add(int piece, Span<double> row)
    {
        for (int k = 0; k < N; k++)
        {
            if (Math.Abs(row[k]) > 1e-100)
            {
                Span<double> known = factors.AsSpan(N * ((N * piece) + k), N);
                double length = Math.Sqrt((known[k] * known[k]) + (row[k] * row[k]));
                (double cosine, double sine) = (known[k] / length, row[k] / length);
                for (int j = k; j < N; j++)
                {
                    (known[j], row[j]) = ((cosine * known[j]) + (sine * row[j]), (cosine * row[j]) - (sine * known[j]));
                }
            }
        }
    }
}

using System.Numerics;

namespace Coarsen.Core;

/// <summary>M = D⁻¹/b, where D holds the diagonal blocks of the nodes and b estimates λmax(D⁻¹A) from above.</summary>
internal static class NodeBlockScaling
{
    // Ten steps find λmax to a few percent. A fourth-kind polynomial of degree 4 or less tolerates 10% more.
    private const int Steps = 10;
    private const double Margin = 1.05;

    public static Scaling Instance { get; } =
        new(nameof(RelaxationScaling.NodeBlocks), InDouble) { BindInSingle = InSingle };

    private static Operator<double> InDouble(LevelMatrix a) => a.InBlocks is not null
        ? Damped(a, a.Operator, isScaled: false)
        : BlockDiagonal.DampedInverse(a);

    private static Operator<float> InSingle(LevelMatrix a) => a.InBlocks is not null
        ? Damped(a, a.InSingle, isScaled: true)
        : SinglePrecision.ForSingles(a, BlockDiagonal.DampedInverse(a));

    /// <summary>M for the level's matrix, or for that matrix in the scaling of single precision.</summary>
    [MethodImpl(Jit.Hot)]
    private static BlockMatrix<T> Damped<T>(LevelMatrix level, MatrixOperator<T> a, bool isScaled)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        NodeLayout nodes = level.InBlocks!.Blocks!.Pattern.Rows.First(level.RowCount);
        (double[] inverses, double[] scale) = (level.InBlocks.InverseBlocks, level.Equilibration().Own);
        int[] identity = Arrays.Identity(nodes.Count + 1);
        var m = new BlockMatrix<T>(new BlockPattern(nodes, nodes, new(identity, identity[..^1])));
        using var start = Pool.Rent<T>(scale.Length);
        Loop.Ranges(nodes.Count, [MethodImpl(Jit.Hot)] (first, end) =>
        {
            var random = new SeededRandom((ulong)first);
            Span<T> values = m.Values, vector = start.Span;
            for (int node = first, place = first * m.Pattern.Area; node < end; node++)
            {
                for (int column = nodes.Starts[node], last = column + nodes.Size; column < last; column++)
                {
                    for (int row = last - nodes.Size; row < last; row++, place++)
                    {
                        double entry = inverses[place];
                        values[place] =
                            T.CreateTruncating(isScaled && entry != 0 ? entry / scale[row] / scale[column] : entry);
                    }
                }

                for (int row = nodes.Starts[node]; row < nodes.Starts[node + 1]; row++)
                {
                    double entry = (random.NextDouble() - 0.5) / (isScaled ? 1 : scale[row]);
                    vector[row] = T.CreateTruncating(scale[row] > 0 ? entry : 0);
                }
            }
        }, 1024);
        double bound = Margin * Highest(a, m, start.Span, level.RowSpace);
        new Update<T>(m.Values) { First = new(1 / bound, m.Values) }.Run();
        return m;
    }

    /// <summary>
    /// λmax(MA) from below, by the Lanczos process from this vector. It is at least 1, the mean eigenvalue.
    /// </summary>
    private static double Highest<T>(MatrixOperator<T> a, MatrixOperator<T> m, Span<T> r, RowSpace rows)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Rented<T> first = Pool.Rent<T>(r.Length), second = Pool.Rent<T>(r.Length), third = Pool.Rent<T>(r.Length);
        Span<T> z = first.Span, before = second.Span, image = third.Span;
        var t = new Tridiagonal();
        double norm = Math.Sqrt(rows.CompleteSum(m.Pass(1, r, new Update<T>(z) { DotWith = r }))), back = 0;
        for (int step = 0; step < Steps && norm > (step == 0 ? 0 : 1e-4); step++)
        {
            // The Lanczos vector is r/norm, and z = Mr.
            double entry = rows.CompleteSum(a.Pass(1 / norm, z, new Update<T>(image) { DotWith = z })) / norm;
            var recurrence = new Update<T>(before) { First = new(1, image), Second = new(-entry / norm, r) };
            (recurrence with { Third = new(back, before) }).Run();
            Span<T> next = before;
            before = r;
            r = next;
            double square = rows.CompleteSum(m.Pass(1, r, new Update<T>(z) { DotWith = r }));
            double coupling = Math.Sqrt(Math.Max(0, square));
            t.Add(entry, coupling);
            (back, norm) = (-coupling / norm, coupling);
        }

        return t.Size == 0 ? 1 : Math.Max(1, t.Extreme(-1, t.Size).Value);
    }
}

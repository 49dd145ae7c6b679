using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>A few triangles or tetrahedra, with the rule of <see cref="DiffusionElements.SimplexLoad"/>.</summary>
/// <remarks>
/// A source that depends on time can cost more than the solve. So its calls have a loop of their own, which keeps the
/// other two loops in registers.
/// </remarks>
/// <param name="positions">The position of each node.</param>
/// <param name="nodes">The node of each slot.</param>
/// <param name="slots">The slot of each corner.</param>
/// <param name="measures">The share of each simplex's measure that one of its corners has.</param>
internal readonly ref struct SimplexTile(
    ReadOnlySpan<Point> positions, int[] nodes, ReadOnlySpan<int> slots, ReadOnlySpan<double> measures)
{
    private readonly ReadOnlySpan<Point> positions = positions;
    private readonly ReadOnlySpan<int> slots = slots;
    private readonly ReadOnlySpan<double> measures = measures;

    /// <summary>Adds the load to the slots, unless the function is not finite somewhere.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    [SkipLocalsInit]
    public bool TryAddLoad(Func<double, Point, double> f, double time, Span<double> sums)
    {
        int corners = slots.Length / measures.Length;
        double far = (1 - (1 / Math.Sqrt(corners + 1))) / corners, extra = 1 - (corners * far);
        Span<Point> points = stackalloc Point[slots.Length];
        Span<double> values = stackalloc double[slots.Length];
        Place(corners, far, extra, points);
        for (int i = 0; i < points.Length; i++)
        {
            values[i] = f(time, points[i]);
        }

        if (!double.IsFinite(TensorPrimitives.Sum<double>(values)))
        {
            return false;
        }

        Distribute(corners, far, extra, values, sums);
        return true;
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private void Place(int corners, double far, double extra, Span<Point> points)
    {
        for (int i = 0, last = corners - 1; i < points.Length; i += corners, last += corners)
        {
            Point a = positions[nodes[slots[i]]], b = positions[nodes[slots[i + 1]]];
            Point c = positions[nodes[slots[i + 2]]];
            Point common = a.Plus(b).Plus(c).Times(far);
            if (corners == 4)
            {
                Point d = positions[nodes[slots[last]]];
                common = common.Plus(d.Times(far));
                points[last] = common.Plus(d.Times(extra));
            }

            points[i] = common.Plus(a.Times(extra));
            points[i + 1] = common.Plus(b.Times(extra));
            points[i + 2] = common.Plus(c.Times(extra));
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private void Distribute(int corners, double far, double extra, ReadOnlySpan<double> values, Span<double> sums)
    {
        for (int cell = 0, i = 0; cell < measures.Length; cell++, i += corners)
        {
            double a = values[i], b = values[i + 1], c = values[i + 2], d = corners == 4 ? values[i + 3] : 0;
            double shared = measures[cell] * far * (a + b + c + d), own = measures[cell] * extra;
            sums[slots[i]] += shared + (own * a);
            sums[slots[i + 1]] += shared + (own * b);
            sums[slots[i + 2]] += shared + (own * c);
            if (corners == 4)
            {
                sums[slots[i + 3]] += shared + (own * d);
            }
        }
    }
}

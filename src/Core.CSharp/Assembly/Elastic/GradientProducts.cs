using System.Runtime.Intrinsics;
using Triple = System.Runtime.Intrinsics.Vector256<double>;

namespace Coarsen.Core;

/// <summary>A 3 × 3 matrix by its rows, each in the first three lanes of a vector.</summary>
internal record struct NodeBlock(Triple X, Triple Y, Triple Z)
{
    /// <summary>The doubles from one row to the next.</summary>
    public const int Stride = 4;

    /// <summary>The doubles of a block.</summary>
    public const int Length = 3 * Stride;
}

/// <summary>One thread's integrals ∫ E ∇φᵢ ∇φⱼᵀ on an element. Isotropic stiffness is a combination of them.</summary>
/// <remarks>
/// Each gradient is scaled by the root of its weight, so that the integrals for (i, j) and (j, i) are transposes to the
/// last bit.
/// </remarks>
/// <param name="elements">The mesh and its material.</param>
/// <param name="room">The gradient of each corner at each point, for as many elements as there are slots.</param>
/// <param name="slots">The complement of the element that each slot holds, or 0. Their number is a power of 2.</param>
internal ref struct GradientProducts(ElasticElements elements, Span<Triple> room, Span<int> slots)
{
    /// <summary>The gradients of a hexahedron, which has the most.</summary>
    public const int MostGradients = 8 * 8;

    private readonly Span<Triple> room = room;
    private readonly Span<int> slots = slots;
    private readonly int stride = room.Length / slots.Length;
    private readonly ReadOnlySpan<Point> positions = elements.Mesh.Positions;
    private readonly bool volume = elements.Mesh.Dimension == 3;
    private Span<Triple> gradients;
    private int points;

    /// <summary>The room that a slot needs for any element of the mesh.</summary>
    public static int StrideFor(Mesh mesh) =>
        mesh.Elements.Items.Length == (mesh.Dimension + 1L) * mesh.ElementCount ? 4
        : mesh.Dimension == 2 ? 4 * 4
        : MostGradients;

    /// <summary>Computes the gradients on an element with these corners, unless its slot still holds them.</summary>
    [MethodImpl(Jit.Inline)]
    public void MoveTo(int element, scoped ReadOnlySpan<int> corners)
    {
        int slot = element & (slots.Length - 1);
        gradients = room.Slice(slot * stride, stride);
        points = CellRule.IsSimplex(volume, corners.Length) ? 1 : volume ? 8 : 4;
        if (slots[slot] != ~element)
        {
            double young = elements.Coefficient.ScalarOf(element);
            if (!(points == 1 ? OnSimplex(corners, young) : OnCell(corners, young)))
            {
                elements.RequireSound(element);
            }

            slots[slot] = ~element;
        }
    }

    /// <summary>Adds the integral for the corners i and j.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly void AddTo(ref NodeBlock sum, int i, int j)
    {
        ReadOnlySpan<Triple> left = gradients.Slice(points * i, points);
        ReadOnlySpan<Triple> right = gradients.Slice(points * j, left.Length);
        Triple x = sum.X, y = sum.Y, z = sum.Z;
        for (int q = 0; q < left.Length; q++)
        {
            x += right[q] * left[q][0];
            y += right[q] * left[q][1];
            z += right[q] * left[q][2];
        }

        sum.X = x;
        sum.Y = y;
        sum.Z = z;
    }

    [MethodImpl(Jit.Inline)]
    private static Triple Of(in Point p) => Vector256.Create(p.X, p.Y, p.Z, 0);

    [MethodImpl(Jit.Inline)]
    private static Triple Turned(Triple a) => Vector256.Shuffle(a, Vector256.Create(1L, 2, 0, 3));

    [MethodImpl(Jit.Inline)]
    private static Triple Cross(Triple a, Triple b) => Turned((a * Turned(b)) - (Turned(a) * b));

    /// <summary>Returns whether the element is clearly not flat.</summary>
    [MethodImpl(Jit.Hot)]
    private readonly bool OnSimplex(ReadOnlySpan<int> corners, double young)
    {
        Triple origin = Of(positions[corners[0]]);
        Triple u = Of(positions[corners[1]]) - origin, v = Of(positions[corners[2]]) - origin;
        Triple w = volume ? Of(positions[corners[3]]) - origin : Vector256.Create(0.0, 0, 1, 0), first = Cross(v, w);
        double measure = Math.Abs(Vector256.Dot(first, u)), scale = Math.Sqrt(young / ((volume ? 6 : 2) * measure));
        Triple second = Cross(w, u) * scale, third = volume ? Cross(u, v) * scale : default;
        gradients[3] = third;
        gradients[2] = second;
        gradients[1] = first *= scale;
        gradients[0] = -(first + second + third);
        double edges = Vector256.Sum((u * u) + (v * v) + (volume ? w * w : default));
        return Flatness.IsClear(measure, edges, Vector256.Dot(origin, origin), volume);
    }

    /// <summary>Returns whether the element is clearly neither flat nor tangled.</summary>
    [MethodImpl(Jit.Hot)]
    private readonly bool OnCell(ReadOnlySpan<int> corners, double young)
    {
        Span<Triple> offsets = [default, default, default, default, default, default, default, default];
        Triple origin = Of(positions[corners[0]]), edges = default;
        offsets = offsets[..corners.Length];
        for (int i = 1; i < offsets.Length; i++)
        {
            offsets[i] = Of(positions[corners[i]]) - origin;
        }

        ReadOnlySpan<Point> table = CellRule.Gauss(volume, corners.Length).Slopes;
        Span<Triple> results = gradients;
        (double lowest, double highest, int count) = (double.MaxValue, double.MinValue, points);
        for (int q = 0; q < count; q++)
        {
            ReadOnlySpan<Point> slopes = table.Slice(q * offsets.Length, offsets.Length);
            Triple u = default, v = default, w = default;
            for (int i = 1; i < slopes.Length; i++)
            {
                u += offsets[i] * slopes[i].X;
                v += offsets[i] * slopes[i].Y;
                w += offsets[i] * slopes[i].Z;
            }

            edges += (u * u) + (v * v) + (w * w);
            w = volume ? w : Vector256.Create(0.0, 0, 1, 0);
            Triple first = Cross(v, w), second = Cross(w, u), third = Cross(u, v);
            double determinant = Vector256.Dot(first, u), scale = Math.Sqrt(young / (count * Math.Abs(determinant)));
            (lowest, highest) = (double.MinNative(lowest, determinant), double.MaxNative(highest, determinant));
            for (int i = 0; i < slopes.Length; i++)
            {
                Triple gradient = (first * slopes[i].X) + (second * slopes[i].Y) + (third * slopes[i].Z);
                results[(count * i) + q] = gradient * scale;
            }
        }

        double least = Math.Max(lowest, -highest);
        return least > 0 && Flatness.IsClear(least, Vector256.Sum(edges), Vector256.Dot(origin, origin), volume);
    }
}

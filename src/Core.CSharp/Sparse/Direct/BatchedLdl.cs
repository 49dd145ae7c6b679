using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Coarsen.Core;

/// <summary>Four factors of one structure, solved together with one in each SIMD lane.</summary>
/// <remarks>
/// The columns of a small factor are too short to fill vectors, and most of its solve goes into indices and loop exits.
/// Here four share them. A vector holds the first entry of each of the four blocks, then the second, and so on.
/// </remarks>
internal sealed class BatchedLdl : SingleVectorOperator
{
    public const int Size = 4;

    // The forward sweep streams the factor from memory, and its short loops keep the processor from running far enough ahead.
    private const int PrefetchDistance = 128;

    private readonly Supernodes structure;
    private readonly Rented<double> values; // Kept for the bundle's life and left to the collector.

    public BatchedLdl(Supernodes structure, Func<int, LdlFactor> factorOfLane)
        : base(Size * structure.Order.Length)
    {
        this.structure = structure;
        values = Pool.Rent<double>(checked(Size * (int)structure.Entries));
        for (int lane = 0; lane < Size; lane++)
        {
            Multivector.Insert(factorOfLane(lane).Values, lane, Size, values.Span);
        }
    }

    /// <summary>The rows of four blocks, in the order in which a bundle takes them.</summary>
    public static int[] Interleave(IndexLists blocks, int[] members)
    {
        int[] rows = new int[Size * blocks[members[0]].Length];
        for (int lane = 0; lane < Size; lane++)
        {
            Multivector.Insert(blocks[members[lane]], lane, Size, rows);
        }

        return rows;
    }

    [MethodImpl(Jit.Hot)]
    protected override unsafe void ApplyOne(ReadOnlySpan<double> x, Span<double> y)
    {
        using var rented = Pool.Rent<Vector256<double>>(structure.Order.Length);
        ReadOnlySpan<Vector256<double>> input = MemoryMarshal.Cast<double, Vector256<double>>(x);
        Span<Vector256<double>> work = rented.Span, output = MemoryMarshal.Cast<double, Vector256<double>>(y);
        int[] position = structure.Position;
        for (int i = 0; i < position.Length; i++)
        {
            work[position[i]] = input[i];
        }

        fixed (Vector256<double>* first = MemoryMarshal.Cast<double, Vector256<double>>(values.Span), permuted = work)
        fixed (int* rows = structure.Rows)
        {
            Backward(structure.Panels, Forward(structure.Panels, first, rows, permuted), rows, permuted);
        }

        for (int i = 0; i < position.Length; i++)
        {
            output[i] = work[position[i]];
        }
    }

    /// <summary>x = D⁻¹L⁻¹x. Returns the end of the factor, where the backward sweep begins.</summary>
    [MethodImpl(Jit.Hot)]
    private static unsafe Vector256<double>* Forward(Panel[] panels, Vector256<double>* entry, int* rows, Vector256<double>* x)
    {
        foreach (ref readonly Panel panel in panels.AsSpan())
        {
            int* end = rows + panel.RowStart + panel.Height;
            for (int* own = rows + panel.RowStart, last = own + panel.Width; own < last; own++)
            {
                Vector256<double> pivot = -x[*own];
                x[*own] *= *entry++;
                for (int* row = own + 1; row < end; row++)
                {
                    if (Sse.IsSupported)
                    {
                        Sse.Prefetch0(entry + PrefetchDistance);
                    }

                    Vector256<double>* target = x + *row;
                    *target = Vector256.MultiplyAddEstimate(*entry++, pivot, *target);
                }
            }
        }

        return entry;
    }

    /// <summary>x = L⁻ᵀx. Two sums halve the chain of dependent additions.</summary>
    [MethodImpl(Jit.Hot)]
    private static unsafe void Backward(Panel[] panels, Vector256<double>* entry, int* rows, Vector256<double>* x)
    {
        for (int index = panels.Length - 1; index >= 0; index--)
        {
            ref readonly Panel panel = ref panels[index];
            int* first = rows + panel.RowStart;
            for (int* own = first + panel.Width - 1; own >= first; own--, entry--)
            {
                Vector256<double> even = default, odd = default;
                int* row = first + panel.Height - 1;
                for (; row > own + 1; row -= 2, entry -= 2)
                {
                    even = Vector256.MultiplyAddEstimate(entry[-1], x[row[0]], even);
                    odd = Vector256.MultiplyAddEstimate(entry[-2], x[row[-1]], odd);
                }

                if (row > own)
                {
                    even = Vector256.MultiplyAddEstimate(*--entry, x[*row], even);
                }

                x[*own] -= even + odd;
            }
        }
    }
}

using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>The dense loops of the supernodal factorisation and its solves. Panels come from <see cref="Supernodes"/>.</summary>
internal static unsafe class PanelKernels
{
    /// <summary>The values that a kernel may read, and ignore, behind the last panel or a work vector.</summary>
    public const int Slack = 8;

    /// <summary>
    /// Subtracts from the target what the source's columns contribute to the columns that are its rows from
    /// first to end. The source's row i is the target's row places[i − first].
    /// </summary>
    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    public static void Eliminate(Span<double> factor, Panel source, int first, int end, Panel target, ReadOnlySpan<int> places)
    {
        double* scaled = stackalloc double[4 * Supernodes.WidestPanel];
        double* tile = stackalloc double[4 * 8];
        fixed (double* values = factor)
        fixed (int* placeOfFirst = places[..(source.Height - first)])
        {
            int* place = placeOfFirst - first;
            for (int column = first; column < end; column += 4)
            {
                for (int c = 0; c < source.Width; c++)
                {
                    double* origin = values + source.Origin(c);
                    (Vector256.Load(origin + column) * origin[c]).Store(scaled + (4 * c));
                }

                for (int row = column; row < source.Height; row += 8)
                {
                    MultiplyTile(values + source.ValueStart + row, source.Height - 1, source.Width, scaled, tile);
                    int rows = Math.Min(8, source.Height - row);
                    for (int j = 0; j < Math.Min(4, end - column); j++)
                    {
                        double* destination = values + target.Origin(place[column + j]);
                        for (int i = row == column ? j : 0; i < rows; i++)
                        {
                            destination[place[row + i]] -= tile[(8 * j) + i];
                        }
                    }
                }
            }
        }
    }

    /// <summary>Overwrites x with (LDLᵀ)⁻¹x. The diagonal of the factor holds D⁻¹.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Solve(Supernodes structure, ReadOnlySpan<double> factor, Span<double> vector, Span<double> scratch)
    {
        fixed (double* values = factor, x = vector[..structure.Order.Length], work = scratch[..(structure.TallestPanel + Slack)])
        fixed (int* rows = structure.Rows)
        fixed (Panel* panels = structure.Panels)
        {
            Panel* end = panels + structure.Panels.Length;
            for (Panel* panel = panels; panel < end; panel++)
            {
                Forward(values + panel->ValueStart, rows + panel->RowStart, panel->Width, panel->Height, x, work);
            }

            for (Panel* panel = end - 1; panel >= panels && panels != null; panel--)
            {
                Backward(values + panel->ValueStart, rows + panel->RowStart, panel->Width, panel->Height, x, work);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void MultiplyTile(double* rows, nint stride, int width, double* scaled, double* tile)
    {
        Vector256<double> a0 = default, a1 = default, b0 = default, b1 = default, c0 = default, c1 = default, d0 = default, d1 = default;
        for (int c = 0; c < width; c++, rows += stride--, scaled += 4)
        {
            Vector256<double> upper = Vector256.Load(rows), lower = Vector256.Load(rows + 4);
            (a0, a1) = (MultiplyAdd(upper, scaled[0], a0), MultiplyAdd(lower, scaled[0], a1));
            (b0, b1) = (MultiplyAdd(upper, scaled[1], b0), MultiplyAdd(lower, scaled[1], b1));
            (c0, c1) = (MultiplyAdd(upper, scaled[2], c0), MultiplyAdd(lower, scaled[2], c1));
            (d0, d1) = (MultiplyAdd(upper, scaled[3], d0), MultiplyAdd(lower, scaled[3], d1));
        }

        var output = (Vector256<double>*)tile;
        (output[0], output[1], output[2], output[3]) = (a0, a1, b0, b1);
        (output[4], output[5], output[6], output[7]) = (c0, c1, d0, d1);
    }

    [MethodImpl(Jit.Inline)]
    private static Vector256<double> MultiplyAdd(Vector256<double> left, double right, Vector256<double> sum) =>
        Vector256.MultiplyAddEstimate(left, Vector256.Create(right), sum);

    [MethodImpl(Jit.Inline)]
    private static void Forward(double* values, int* rows, nint width, nint height, double* x, double* work)
    {
        double* own = x + rows[0];
        if (width == 1)
        {
            double pivot = *own;
            *own = pivot * *values;
            for (nint i = 1; i < height; i++)
            {
                x[rows[i]] -= values[i] * pivot;
            }

            return;
        }

        double* column = values;
        for (nint c = 0; c < width; column += height - ++c)
        {
            double pivot = work[c] = own[c];
            own[c] = pivot * column[c];
            for (nint i = c + 1; i < width; i++)
            {
                own[i] -= column[i] * pivot;
            }
        }

        for (nint row = width; row < height; row += 8)
        {
            Vector256<double> upper = default, lower = default;
            column = values + row;
            for (nint c = 0; c < width; column += height - ++c)
            {
                upper = MultiplyAdd(Vector256.Load(column), work[c], upper);
                lower = MultiplyAdd(Vector256.Load(column + 4), work[c], lower);
            }

            upper.Store(work + row);
            lower.Store(work + row + 4);
        }

        for (nint row = width; row < height; row++)
        {
            x[rows[row]] -= work[row];
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Backward(double* values, int* rows, nint width, nint height, double* x, double* work)
    {
        double* own = x + rows[0];
        if (width == 1)
        {
            double sum = 0;
            for (nint i = height - 1; i > 0; i--)
            {
                sum += values[i] * x[rows[i]];
            }

            *own -= sum;
            return;
        }

        // Whole vectors are stored, since a vector load cannot be served from several narrower stores in flight.
        nint whole = width + ((height - width) & -4);
        for (nint row = width; row < whole; row += 4)
        {
            Vector256.Create(x[rows[row]], x[rows[row + 1]], x[rows[row + 2]], x[rows[row + 3]]).Store(work + row);
        }

        double* column = values + ((width - 1) * height) - ((width - 1) * width / 2);
        for (nint c = width - 1; c >= 0; column -= height - c--)
        {
            Vector256<double> sums = default;
            for (nint row = width; row < whole; row += 4)
            {
                sums = Vector256.MultiplyAddEstimate(Vector256.Load(column + row), Vector256.Load(work + row), sums);
            }

            double sum = own[c] - Vector256.Sum(sums);
            for (nint row = whole; row < height; row++)
            {
                sum -= column[row] * x[rows[row]];
            }

            for (nint i = width - 1; i > c; i--)
            {
                sum -= column[i] * own[i];
            }

            own[c] = sum;
        }
    }
}

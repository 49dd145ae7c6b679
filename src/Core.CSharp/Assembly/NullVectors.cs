using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>
/// The null vectors of the floating components besides their constants, such as the other motions of a rigid body.
/// </summary>
/// <remarks>
/// On each component they are orthonormal and have zero mean. The k-th vectors of all components share one array, in
/// the order of the members, so that one exchange completes the sums of all. All processes call each method together.
/// </remarks>
internal sealed class NullVectors
{
    // A product below this share of its terms is rounding.
    private const double Rounding = 1e-13;
    private const double Dependent = 1e-8;

    private readonly RowSets components;
    private readonly RowSpace all;
    private readonly List<double[]> vectors = [];
    private readonly int[] counts;

    /// <summary>Takes vectors that are known to be all the null vectors, so that no constant goes with them.</summary>
    public NullVectors(RowSets components, IEnumerable<double[]> known, RowSpace all)
    {
        (this.components, this.all, counts) = (components, all, new int[components.Count]);
        foreach (double[] vector in known)
        {
            Include(vector);
        }
    }

    /// <summary>Finds those of the modes that the matrix takes to zero, within its entries' precision.</summary>
    /// <remarks>The modes have an entry to each column of the matrix.</remarks>
    public NullVectors(RowSets components, CsrMatrix a, NearNullspace? modes, double precision, RowSpace all)
    {
        (this.components, this.all, counts, Constants) = (components, all, new int[components.Count], 1);
        for (int mode = 0; mode < modes?.Count; mode++)
        {
            // Resetting the diagonal of a rounded matrix may have doubled the error of a row.
            Include(WhereNull(modes, mode, a, Math.Max(Rounding, 2 * precision)));
        }
    }

    /// <summary>Whether any component has such a vector.</summary>
    public bool Exist => vectors.Count > 0;

    /// <summary>1 if each component's constant is a null vector beside these, and otherwise 0.</summary>
    public int Constants { get; }

    private IndexLists Members => components.Members;

    public int CountOn(int component) => counts[component];

    public ReadOnlySpan<double> VectorOn(int component, int k) => components.PartOf(vectors[k], component);

    /// <summary>The norm of the vector's part in these, on each component.</summary>
    public void PartsOf(ReadOnlySpan<double> vector, Span<double> norms)
    {
        using var overlaps = Pool.Rent<double>(norms.Length);
        norms.Clear();
        for (int k = 0; k < vectors.Count; k++)
        {
            Overlaps(k, vector, overlaps.Span);
            for (int component = 0; component < norms.Length; component++)
            {
                norms[component] = double.Hypot(norms[component], overlaps.Span[component]);
            }
        }
    }

    /// <summary>Removes the vector's part in these. The scratch has an entry to each component.</summary>
    [MethodImpl(Jit.Hot)]
    public void Project(Span<double> vector, Span<double> scratch)
    {
        for (int k = 0; k < vectors.Count; k++)
        {
            Overlaps(k, vector, scratch);
            for (int component = 0; component < counts.Length; component++)
            {
                ReadOnlySpan<int> rows = k < counts[component] ? Members[component] : [];
                ReadOnlySpan<double> basis = components.PartOf(vectors[k], component);
                double overlap = scratch[component];
                for (int i = 0; i < rows.Length; i++)
                {
                    vector[rows[i]] -= overlap * basis[i];
                }
            }
        }
    }

    /// <summary>
    /// A row for each component's constant and for each of these, on which no null vector is all zero: stiff rows,
    /// far apart. The result has those that are held here.
    /// </summary>
    /// <remarks>This is Gram–Schmidt with pivoting, on the rows of the basis.</remarks>
    public List<int> Supports(double[] diagonal)
    {
        int width = vectors.Count + Constants;
        double[] rest = ScaledRows(width), pivots = new double[counts.Length * width];
        List<int> supports = [];
        for (int step = 0; step < width; step++)
        {
            (int Place, double Weight)[] best = [.. Enumerable.Range(0, counts.Length).Select(component =>
                Eliminate(component, step, rest, pivots.AsSpan(component * width, width), diagonal))];

            // Among equal rows of several processes, that of the first one is taken.
            double[] most = components.Maxima(component => best[component].Weight);
            double[] winners = components.Maxima(
                component => best[component].Weight == most[component] ? -all.Part : double.MinValue);
            bool IsHere(int component) => step < counts[component] + Constants && winners[component] == -all.Part;
            IEnumerable<int> held = Enumerable.Range(0, counts.Length).Where(IsHere);
            supports.AddRange(held.Select(c => Members.Items[best[c].Place]));
            for (int k = 0; k < width && step + 1 < width; k++)
            {
                double[] entries = components.Sums(c => IsHere(c) ? rest[(best[c].Place * width) + k] : 0);
                Multivector.Insert<double>(entries, k, width, pivots);
            }
        }

        return supports;
    }

    [MethodImpl(Jit.Hot)]
    private static bool IsNull(
        NearNullspace modes, int mode, CsrMatrix a, ReadOnlySpan<int> rows, double rounding, double peak)
    {
        foreach (int row in rows)
        {
            double sum = 0, size = 0;
            for (int k = a.Starts[row]; k < a.Starts[row + 1]; k++)
            {
                sum += a.Entries[k] * modes[a.Indices[k]][mode];
                size += Math.Abs(a.Entries[k]);
            }

            if (Math.Abs(sum) > rounding * size * peak)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The mode on the components where it is a null vector, and 0 on the others.</summary>
    private double[] WhereNull(NearNullspace modes, int mode, CsrMatrix a, double rounding)
    {
        double[] vector = Array.ConvertAll(Members.Items, row => modes[row][mode]);
        double[] peaks =
            components.Maxima(c => Math.Abs(TensorPrimitives.MaxMagnitude<double>(components.PartOf(vector, c))));
        double[] faults = components.Sums(c => IsNull(modes, mode, a, Members[c], rounding, peaks[c]) ? 0 : 1);
        foreach (int component in Enumerable.Range(0, faults.Length).Where(component => faults[component] > 0))
        {
            components.PartOf(vector, component).Clear();
        }

        return vector;
    }

    /// <summary>Adds a vector on the components where it is independent, by Gram–Schmidt done twice.</summary>
    private void Include(double[] vector)
    {
        double[] DotsWith(double[] other) =>
            components.Sums(c => DenseVectors.Dot(components.PartOf(other, c), components.PartOf(vector, c)));
        double[] before = DotsWith(vector), constants = new double[vector.Length], sizes = components.Sizes;
        for (int component = 0; component < counts.Length; component++)
        {
            components.PartOf(constants, component).Fill(Constants / Math.Sqrt(sizes[component]));
        }

        foreach (double[] known in (double[][])[constants, .. vectors, constants, .. vectors])
        {
            Setup.ThrowIfCancelled();
            double[] overlaps = DotsWith(known);
            for (int c = 0; c < counts.Length; c++)
            {
                DenseVectors.AddScaled(-overlaps[c], components.PartOf(known, c), components.PartOf(vector, c));
            }
        }

        double[] after = DotsWith(vector);
        int[] gaining = [.. Enumerable.Range(0, counts.Length)
            .Where(c => Math.Sqrt(after[c]) > Dependent * Math.Sqrt(before[c]) && counts[c] + Constants < sizes[c])];
        if (all.Any(gaining.Any(component => counts[component] == vectors.Count)))
        {
            vectors.Add(new double[vector.Length]);
        }

        foreach (int c in gaining)
        {
            Span<double> basis = components.PartOf(vectors[counts[c]++], c);
            TensorPrimitives.Multiply(components.PartOf(vector, c), 1 / Math.Sqrt(after[c]), basis);
        }
    }

    /// <summary>The constant and the vectors, row by row, each scaled to entries of about 1.</summary>
    [MethodImpl(Jit.Hot)]
    private double[] ScaledRows(int width)
    {
        double[] rows = new double[Members.Items.Length * width], sizes = components.Sizes;
        for (int component = 0; component < counts.Length; component++)
        {
            for (int place = Members.Starts[component]; place < Members.Starts[component + 1]; place++)
            {
                rows[place * width] = Constants;
                for (int k = 0; k < counts[component]; k++)
                {
                    rows[(place * width) + k + Constants] = Math.Sqrt(sizes[component]) * vectors[k][place];
                }
            }
        }

        return rows;
    }

    /// <summary>Takes the last pivot out of a component's rows, and finds the heaviest of those held here.</summary>
    [MethodImpl(Jit.Hot)]
    private (int Place, double Weight) Eliminate(
        int component, int step, double[] rest, ReadOnlySpan<double> pivot, double[] diagonal)
    {
        (int best, double most, int width) = (0, -1, pivot.Length);
        pivot = pivot[..(counts[component] + Constants)];
        int end = step < pivot.Length ? Members.Starts[component + 1] : 0;
        for (int place = Members.Starts[component]; place < end; place++)
        {
            Span<double> row = rest.AsSpan(place * width, pivot.Length);
            if (step > 0)
            {
                DenseVectors.AddScaled(-DenseVectors.Dot(pivot, row) / DenseVectors.Dot(pivot, pivot), pivot, row);
            }

            double weight = diagonal[Members.Items[place]] * DenseVectors.Dot(row, row);
            (best, most) = weight > most ? (place, weight) : (best, most);
        }

        return (best, most);
    }

    [MethodImpl(Jit.Hot)]
    private void Overlaps(int k, ReadOnlySpan<double> vector, Span<double> overlaps)
    {
        for (int component = 0; component < counts.Length; component++)
        {
            ReadOnlySpan<int> rows = k < counts[component] ? Members[component] : [];
            ReadOnlySpan<double> basis = components.PartOf(vectors[k], component);
            double sum = 0;
            for (int i = 0; i < rows.Length; i++)
            {
                sum += basis[i] * vector[rows[i]];
            }

            overlaps[component] = sum;
        }

        components.Complete(overlaps);
    }
}

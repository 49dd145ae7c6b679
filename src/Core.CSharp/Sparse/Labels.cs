using System.Numerics;

namespace Coarsen.Core;

/// <summary>Arrays that give each row the number of its part, or a negative number for none.</summary>
internal static class Labels
{
    public static int Count(ReadOnlySpan<int> labels) => Math.Max(0, Extremes.Max(labels) + 1);

    /// <summary>The labels that occur, ascending, without those in a range.</summary>
    [MethodImpl(Jit.Hot)]
    public static T[] Distinct<T>(T[] labels, (T First, T End) without = default)
        where T : struct, IBinaryInteger<T>
    {
        // Labels repeat within a short range, so a small cache saves most of the hashing.
        const int cached = 1024;
        HashSet<T> seen = [];
        T[] recent = new T[cached];
        recent[0] = T.One;
        for (int i = 0; i < labels.Length; i++)
        {
            T label = labels[i];
            bool counts = label >= T.Zero && (label < without.First || label >= without.End);
            ref T slot = ref recent[int.CreateTruncating(label) & (cached - 1)];
            if (counts && slot != label)
            {
                slot = label;
                seen.Add(label);
            }
        }

        return [.. seen.Order()];
    }

    /// <summary>The labels renumbered to 0, 1, … without gaps, in their order. A negative one becomes −1.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] Compacted<T>(T[] labels)
        where T : struct, IBinaryInteger<T>
    {
        T[] distinct = Distinct(labels);
        bool gaps = distinct.Length > 0 && long.CreateTruncating(distinct[^1]) >= distinct.Length;
        int[] places = Arrays.Uninitialized<int>(labels.Length);
        for (int i = 0; i < labels.Length; i++)
        {
            places[i] = labels[i] < T.Zero ? -1
                : !gaps ? int.CreateTruncating(labels[i])
                : i > 0 && labels[i] == labels[i - 1] ? places[i - 1]
                : Array.BinarySearch(distinct, labels[i]);
        }

        return places;
    }

    /// <summary><see cref="Compacted"/> in place. Returns the number of labels.</summary>
    public static int Compact(int[] labels)
    {
        Compacted(labels).CopyTo(labels, 0);
        return Count(labels);
    }

    /// <summary>Renumbers labels that are all at least 0, in place, in the order in which they first appear.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] InOrderOfAppearance(int[] labels)
    {
        int[] renamed = Arrays.Filled(Count(labels), -1);
        int count = 0;
        foreach (ref int label in labels.AsSpan())
        {
            label = renamed[label] >= 0 ? renamed[label] : renamed[label] = count++;
        }

        return labels;
    }

    /// <summary>Rows × parts, with a 1 where a row lies in a part.</summary>
    [MethodImpl(Jit.Hot)]
    public static CsrMatrix Indicator(int[] labels, int count)
    {
        int[] starts = Arrays.Uninitialized<int>(labels.Length + 1);
        int[] columns = Arrays.Uninitialized<int>(labels.Length - labels.AsSpan().Count(-1));
        starts[0] = 0;
        for (int row = 0, used = 0; row < labels.Length; starts[++row] = used)
        {
            if (labels[row] >= 0)
            {
                columns[used++] = labels[row];
            }
        }

        return new CsrMatrix(count, starts, columns, Arrays.Filled(columns.Length, 1.0));
    }
}

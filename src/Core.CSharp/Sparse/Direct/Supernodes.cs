using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Consecutive columns of the factor with the same rows below them, stored as a packed trapezoid.</summary>
/// <param name="First">The first column.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="Height">The number of rows, the columns' own included.</param>
/// <param name="RowStart">Where its rows are listed in <see cref="Supernodes.Rows"/>.</param>
/// <param name="ValueStart">Where its first column begins among the factor's values.</param>
internal readonly record struct Panel(int First, int Width, int Height, int RowStart, int ValueStart)
{
    /// <summary>About the operations that eliminate its columns.</summary>
    public double Work => Operations(Width, Height);

    /// <summary>The sum of the columns' squared heights, as an integral, so that the panels' sums add up.</summary>
    public static double Operations(double width, double height) =>
        width * ((height * (height - width)) + (width * width / 3));

    /// <summary>Adding a row's place in the panel to this gives the place of its entry in the column.</summary>
    [MethodImpl(Jit.Inline)]
    public int Origin(int column) => ValueStart + (column * Height) - (column * (column + 1) / 2);
}

/// <summary>The symbolic phase of LDLᵀ: everything that depends on the symmetric pattern alone.</summary>
internal sealed class Supernodes
{
    /// <summary>Wider supernodes are cut into panels, which keeps the dense kernels' operands in cache.</summary>
    public const int WidestPanel = 32;

    public const string SubdomainRemedy = "Use more subdomains or less overlap, or an inexact local solver.";

    private readonly List<(int First, int Width, int Height, int RowStart)> supernodes = [];
    private Panel[]? panels;

    public Supernodes(CsrMatrix a)
    {
        using IDisposable? step = Setup.Begin(SetupStep.Ordering);
        (Order, int[] parent) = EliminationOrder.Of(a);
        Position = Submatrices.Positions(Order, Order.Length);
        Rows = FindSupernodes(a, parent);
        foreach ((_, int width, int height, _) in supernodes)
        {
            Entries += ((long)width * height) - ((long)width * (width - 1) / 2);
            Work += (double)width * height * height;
            PanelWork += Panel.Operations(width, height);
            TallestPanel = Math.Max(TallestPanel, height);
        }
    }

    /// <summary>The old number of each pivot.</summary>
    public int[] Order { get; }

    public int[] Position { get; }

    public int[] Rows { get; }

    /// <summary>The entries of the factor, known before any is allocated.</summary>
    public long Entries { get; }

    /// <summary>About the operations of the factorisation.</summary>
    public double Work { get; }

    /// <summary>The sum of <see cref="Panel.Work"/>, by which a factorisation measures its progress.</summary>
    public double PanelWork { get; }

    public int TallestPanel { get; }

    public Panel[] Panels => panels ?? LazyInitializer.EnsureInitialized(ref panels, CutIntoPanels);

    /// <summary>The structure of each matrix, in parallel. Matrices with one pattern, such as equal boxes, share theirs.</summary>
    /// <remarks>The matrices are subdomains' blocks, and are refused if their factors clearly cannot fit.</remarks>
    public static Supernodes[] OfEach(CsrMatrix[] matrices)
    {
        using IDisposable? step = Setup.Begin(SetupStep.Ordering);
        FactorSample.RequireRoom(matrices, "Even by a low estimate, the subdomains' exact factors", SubdomainRemedy);
        var samePattern = EqualityComparer<CsrMatrix>.Create(
            (x, y) => x!.RowStarts.SequenceEqual(y!.RowStarts) && x.Columns.SequenceEqual(y.Columns),
            matrix => HashCode.Combine(matrix.RowCount, matrix.NonZeros, matrix.NonZeros == 0 ? 0 : matrix.Indices[matrix.NonZeros / 3]));
        int[][] groups = [.. Enumerable.Range(0, matrices.Length).GroupBy(index => matrices[index], samePattern).Select(group => group.ToArray())];
        var structures = new Supernodes[matrices.Length];
        Loop.Each(groups.Length, group =>
        {
            var structure = new Supernodes(matrices[groups[group][0]]);
            Array.ForEach(groups[group], index => structures[index] = structure);
        });
        return structures;
    }

    /// <summary>A column's rows are its own entries and its children's rows; if its last child has them all, it joins that one.</summary>
    [MethodImpl(Jit.Hot)]
    private int[] FindSupernodes(CsrMatrix a, int[] parent)
    {
        var rows = new List<int>(4 * Order.Length);
        var waiting = new Stack<int>();
        var fresh = new List<int>();
        int[] mark = new int[Order.Length];
        for (int j = 0; j < Order.Length; j++)
        {
            bool follows = j > 0 && parent[j - 1] == j;
            int stamp = follows ? supernodes.Count : supernodes.Count + 1;
            int last = follows ? waiting.Pop() : -1;
            fresh.Clear();
            foreach (int column in a.ColumnsOf(Order[j]))
            {
                Collect(Position[column], j, stamp, mark, fresh);
            }

            while (waiting.TryPeek(out int child) && parent[supernodes[child].First + supernodes[child].Width - 1] == j)
            {
                foreach (int row in Below(rows, waiting.Pop()))
                {
                    Collect(row, j, stamp, mark, fresh);
                }
            }

            if (follows && fresh.Count == 0)
            {
                CollectionsMarshal.AsSpan(supernodes)[last].Width++;
            }
            else
            {
                Setup.ThrowIfCancelled();
                fresh.AddRange(follows ? Below(rows, last) : [j]);
                fresh.Sort();
                supernodes.Add((j, 1, fresh.Count, rows.Count));
                rows.AddRange(CollectionsMarshal.AsSpan(fresh));
                foreach (int row in fresh)
                {
                    mark[row] = supernodes.Count;
                }
            }

            waiting.Push(supernodes.Count - 1);
        }

        return [.. rows];
    }

    [MethodImpl(Jit.Inline)]
    private static void Collect(int row, int column, int stamp, int[] mark, List<int> fresh)
    {
        if (row > column && mark[row] != stamp)
        {
            mark[row] = stamp;
            fresh.Add(row);
        }
    }

    [MethodImpl(Jit.Inline)]
    private ReadOnlySpan<int> Below(List<int> rows, int supernode)
    {
        (_, int width, int height, int rowStart) = supernodes[supernode];
        return CollectionsMarshal.AsSpan(rows).Slice(rowStart + width, height - width);
    }

    [MethodImpl(Jit.Hot)]
    private Panel[] CutIntoPanels()
    {
        var result = new List<Panel>(supernodes.Count);
        int valueStart = 0;
        foreach ((int first, int width, int height, int rowStart) in supernodes)
        {
            for (int done = 0; done < width; done += WidestPanel)
            {
                var panel = new Panel(first + done, Math.Min(WidestPanel, width - done), height - done, rowStart + done, valueStart);
                valueStart = panel.Origin(panel.Width) + panel.Width;
                result.Add(panel);
            }
        }

        return [.. result];
    }
}

using System.Numerics;

namespace Coarsen.Core;

/// <summary>Cuts the unknowns of a structured mesh into boxes.</summary>
/// <param name="Lines">In each direction, the lines of nodes that hold unknowns.</param>
internal sealed record Boxes((int First, int Count)[] Lines)
{
    /// <summary>The boxes of a grid of which each process holds a part, with these nodes as its unknowns.</summary>
    public static Boxes Of(Grid grid, Mesh part, int[] unknowns, RowSpace all)
    {
        var box = Bounds.Of(part, unknowns);
        int Largest(int line) => (int)all.CompleteMaximum(unknowns.Length > 0 ? line : -int.MaxValue);
        return new([.. Enumerable.Range(0, grid.Cells.Length).Select(axis =>
        {
            (int first, int last) = (-Largest(-grid.Index(box.Low, axis)), Largest(grid.Index(box.High, axis)));
            return last < 0 ? (0, 0) : (first, last - first + 1);
        })]);
    }

    /// <summary><see cref="PerSide(long)"/> if the system's mesh is structured; else 0.</summary>
    public static int PerSide(LinearSystem system, int count) =>
        system.Mesh?.Grid is { } grid && SideOf(count, grid.Cells.Length) > 0 ? Of(system).PerSide(count) : 0;

    /// <summary>The box of each unknown of a system on a structured mesh.</summary>
    public static int[] Label(LinearSystem system, int strips, int substrips)
    {
        (Mesh mesh, Numbering numbering) = (system.Mesh!, system.Numbering);
        return Of(system).Label<int>(system.Unknowns, strips, substrips, [MethodImpl(Jit.Hot)] (unknown, axis) =>
            mesh.Grid!.Index(mesh.Positions[numbering.InputOf(unknown) / system.Components], axis));
    }

    /// <summary>The strip of each line in one direction.</summary>
    public static int[] Strips(int lines, int strips, int substrips) =>
        [.. Cut(lines, strips).SelectMany(length => Cut(length, substrips))
            .SelectMany((length, strip) => Enumerable.Repeat(strip, length))];

    /// <summary>The k with k^d = count, if there are that many lines of unknowns each way; else 0.</summary>
    public int PerSide(long count)
    {
        int side = SideOf(count, Lines.Length);
        return Lines.All(lines => lines.Count >= side) ? side : 0;
    }

    /// <summary>
    /// Each direction's lines of unknowns are cut into near-equal strips, the longer ones first, and each strip again
    /// into as many as it has room for. The boxes are numbered with x fastest.
    /// </summary>
    /// <param name="unknowns">The number of unknowns to label.</param>
    /// <param name="strips">The strips in each direction.</param>
    /// <param name="substrips">The strips in each of those.</param>
    /// <param name="lineOf">The line of an unknown in a direction.</param>
    public T[] Label<T>(int unknowns, int strips, int substrips, Func<int, int, int> lineOf)
        where T : unmanaged, IBinaryInteger<T>
    {
        int[][] stripOf = [.. Lines.Select(range => Strips(range.Count, strips, substrips))];
        T[] labels = Arrays.Uninitialized<T>(unknowns);
        Loop.Ranges(unknowns, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int unknown = start; unknown < end; unknown++)
            {
                long label = 0;
                for (int axis = Lines.Length - 1; axis >= 0; axis--)
                {
                    int line = lineOf(unknown, axis) - Lines[axis].First;
                    label = (label * (stripOf[axis][^1] + 1)) + stripOf[axis][line];
                }

                labels[unknown] = T.CreateTruncating(label);
            }
        });
        return labels;
    }

    private static Boxes Of(LinearSystem system)
    {
        (int[] rows, int components) = (system.Numbering.Inputs(), system.Components);
        int[] nodes = components == 1 ? rows : Array.ConvertAll(rows, row => row / components);
        return Of(system.Mesh!.Grid!, system.Mesh, nodes, RowSpace.Local);
    }

    private static int SideOf(long count, int dimension)
    {
        int side = (int)Math.Round(Math.Pow(count, 1.0 / dimension));
        return Math.Pow(side, dimension) == count ? side : 0;
    }

    private static IEnumerable<int> Cut(int length, int pieces) =>
        Enumerable.Range(0, Math.Min(length, pieces))
            .Select(piece => (length / pieces) + (piece < length % pieces ? 1 : 0));
}

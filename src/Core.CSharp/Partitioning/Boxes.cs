namespace Coarsen.Core;

/// <summary>Cuts the unknowns of a structured mesh into boxes.</summary>
internal static class Boxes
{
    /// <summary>The k with k^d = count, if the system's mesh is structured and has that many lines of unknowns each way; else 0.</summary>
    public static int PerSide(LinearSystem system, int count)
    {
        if (system.Mesh?.Grid is not { } grid || system.Unknowns == 0)
        {
            return 0;
        }

        int side = (int)Math.Round(Math.Pow(count, 1.0 / grid.Cells.Length));
        return Math.Pow(side, grid.Cells.Length) == count && Lines(system).All(lines => lines.Count >= side) ? side : 0;
    }

    /// <summary>
    /// Each direction's lines of unknowns are cut into near-equal strips, the longer ones first, and each strip again
    /// into as many as it has room for. The boxes are numbered with x fastest.
    /// </summary>
    public static int[] Label(LinearSystem system, int strips, int substrips)
    {
        Mesh mesh = system.Mesh!;
        (int First, int Count)[] lines = Lines(system);
        int[][] stripOf = [.. lines.Select(range => Strips(range.Count, strips, substrips))];
        int[] labels = Arrays.Uninitialized<int>(system.Unknowns);
        Loop.Ranges(labels.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int unknown = start; unknown < end; unknown++)
            {
                Point point = mesh.Positions[system.Numbering.InputOf(unknown)];
                int label = 0;
                for (int axis = lines.Length - 1; axis >= 0; axis--)
                {
                    label = (label * (stripOf[axis][^1] + 1)) + stripOf[axis][mesh.Grid!.Index(point, axis) - lines[axis].First];
                }

                labels[unknown] = label;
            }
        });
        return labels;
    }

    /// <summary>The strip of each line in one direction.</summary>
    public static int[] Strips(int lines, int strips, int substrips) =>
        [.. Cut(lines, strips).SelectMany(length => Cut(length, substrips)).SelectMany((length, strip) => Enumerable.Repeat(strip, length))];

    private static IEnumerable<int> Cut(int length, int pieces) =>
        Enumerable.Range(0, Math.Min(length, pieces)).Select(piece => (length / pieces) + (piece < length % pieces ? 1 : 0));

    private static (int First, int Count)[] Lines(LinearSystem system)
    {
        Grid grid = system.Mesh!.Grid!;
        var box = Bounds.Of(system.Mesh, system.Numbering.Inputs());
        return [.. Enumerable.Range(0, grid.Cells.Length).Select(axis => (grid.Index(box.Low, axis), grid.Index(box.High, axis) - grid.Index(box.Low, axis) + 1))];
    }
}

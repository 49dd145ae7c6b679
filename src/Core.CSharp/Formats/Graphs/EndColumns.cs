namespace Coarsen.Core;

/// <summary>Finds the two ends of an edge among the columns of a table with a header.</summary>
internal sealed class EndColumns(string[] names, SampleColumn[] data)
{
    /// <summary>The ends that the header names, if any, and another pair that it names as well.</summary>
    public ((int From, int To)? Best, (int From, int To)? Other) Named()
    {
        if ((ColumnNames.UsualEnds(names) ?? Whole(ColumnNames.PairedEnds(names))) is not (int from, int to) first)
        {
            return (null, null);
        }

        // A bare "start" and "end" are as often times, so any other pair ranks above them.
        bool range = ColumnNames.IsLimit(names[from]) || ColumnNames.IsLimit(names[to]);
        bool Hidden(string name, int column) =>
            range ? ColumnNames.Words(name).Any(ColumnNames.IsLimit) : column == from || column == to;
        string[] rest = [.. names.Select((name, column) => Hidden(name, column) ? "" : name)];
        (int From, int To)? usual = Whole(ColumnNames.UsualEnds(rest));
        (int From, int To)? other = usual ?? Whole(ColumnNames.PairedEnds(rest)) ?? (range ? Twins(rest) : null);
        bool outranked = range && other is not null && (usual is not null || data[to].IsNumeric);
        return outranked ? (other, first) : (first, other);
    }

    /// <summary>
    /// The first two columns, after any that only label the rows or are named as weights, and the next best pair.
    /// </summary>
    public ((int From, int To) Best, (int From, int To)? Other) Guess(List<int> columns)
    {
        if (columns.Count(column => !ColumnNames.IsWeight(names[column])) >= 2)
        {
            columns.RemoveAll(column => ColumnNames.IsWeight(names[column]));
        }

        (int From, int To)? other = null;
        while (columns is [int first, int second, int third, ..])
        {
            if (!LabelsRows(first, second, third))
            {
                other ??= data[first].IsDistinct && MayBeVertex(third) ? (second, third) : null;
                break;
            }

            other = names[first].Length > 0 ? (first, second) : null;
            columns.RemoveAt(0);
        }

        return (columns is [int from, int to, ..] ? (from, to) : (0, 1), other);
    }

    private (int From, int To)? Whole((int From, int To)? pair) =>
        pair is var (from, to) && !data[from].HasFractions && !data[to].HasFractions ? pair : null;

    /// <summary>Two neighbouring columns of vertices, such as person1 and person2.</summary>
    private (int From, int To)? Twins(string[] header) => Enumerable.Range(1, header.Length - 1)
        .Where(to => ColumnNames.AreTwins(header[to - 1], header[to])
            && (NamesVertex(to) || !(data[to].IsNumeric || data[to].IsEmpty)))
        .Select(to => Whole((to - 1, to))).FirstOrDefault();

    private bool NamesVertex(int column) => ColumnNames.Words(names[column]).Any(ColumnNames.IsVertexWord);

    private bool MayBeVertex(int column) => !data[column].HasFractions && !ColumnNames.IsQuantity(names[column]);

    /// <summary>
    /// Whether the ends are more likely the second and the third column than the first and the second.
    /// </summary>
    private bool LabelsRows(int first, int second, int third)
    {
        (SampleColumn a, SampleColumn b, SampleColumn c) = (data[first], data[second], data[third]);
        if (names[first].Length == 0)
        {
            return true;
        }

        if (!MayBeVertex(third) || ColumnNames.AreTwins(names[first], names[second]))
        {
            return false;
        }

        if (ColumnNames.AreTwins(names[second], names[third]))
        {
            return true;
        }

        bool alike = ColumnNames.AreAlike(names[second], names[third]) || !(b.IsNumeric || c.IsNumeric);
        bool vertex = NamesVertex(third) && b.IsNumeric == c.IsNumeric
            && !ColumnNames.Words(names[second]).Any(word => word is "parent" or "pid");
        bool id = ColumnNames.IsId(names[first]) && (a.CountsRows || b.Meets(c))
            && (vertex || (alike && a.IsNumeric != b.IsNumeric) || !IsTree(alike));

        // Small whole weights meet the ids of the second column by chance, so that alone shows nothing.
        bool ofVertices = ColumnNames.Words(names[first]).Except(["id", "name"]).Any(ColumnNames.IsVertexWord);
        bool apart = b.Meets(c) && !a.Meets(b) && !a.Meets(c) && (alike || (!ofVertices && b.IsMuchLike(c)));
        return a.IsDistinct && (ColumnNames.IsRowLabel(names[first]) || id || apart);

        // A tree may be given as each vertex's id, its parent, and some number.
        bool IsTree(bool paired) => NamesVertex(second) || ColumnNames.IsParent(names[second])
            || (!paired && 2 * b.Fields.Count(a.Fields.Contains) >= b.Fields.Length
                && a.AffinityTo(b) > b.AffinityTo(c));
    }
}

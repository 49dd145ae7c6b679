namespace Coarsen.Core;

/// <summary>Passes between agglomerates, which are sets of elements, and aggregates, which are sets of unknowns.</summary>
internal static class Agglomeration
{
    /// <summary>An unknown joins the lowest-numbered agglomerate that holds it.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] RowLabels(ElementSet elements, Numbering numbering, int[] elementLabels)
    {
        int[] labels = Arrays.Filled(numbering.Unknowns, -1), unknownOf = numbering.UnknownOf;
        for (int element = 0; element < elements.Count; element++)
        {
            foreach (int row in elements.Rows[element])
            {
                if (unknownOf[row] >= 0 && (uint)elementLabels[element] < (uint)labels[unknownOf[row]])
                {
                    labels[unknownOf[row]] = elementLabels[element];
                }
            }
        }

        return labels;
    }

    /// <summary>An element joins the highest-numbered aggregate that it touches. On boxes this undoes <see cref="RowLabels"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] ElementLabels(ElementSet elements, Numbering numbering, int[] rowLabels)
    {
        int[] labels = Arrays.Filled(elements.Count, -1), unknownOf = numbering.UnknownOf;
        for (int element = 0; element < labels.Length; element++)
        {
            foreach (int row in elements.Rows[element])
            {
                labels[element] = unknownOf[row] < 0 ? labels[element] : Math.Max(labels[element], rowLabels[unknownOf[row]]);
            }
        }

        return labels;
    }

    /// <summary>The user's own parts, one to a row or one to an element, as a label to each unknown and perhaps to each element.</summary>
    public static (int[] Rows, int[]? Elements) OfUser(LinearSystem system, int[] parts, string name)
    {
        parts = system.PartsByRow(Require.NotNull(parts));
        if (parts.Length == system.Size || system.Elements is not { } elements || (parts.Length == system.Unknowns && parts.Length != elements.Count))
        {
            int[] rows = system.Numbering.ToUnknowns(parts, name);
            Labels.Compact(rows);
            return (rows, null);
        }

        if (parts.Length != elements.Count)
        {
            throw Require.Error($"{name} has the wrong length: {parts.Length} entries, where one to each of the {elements.Count} elements or one to each of the {system.Size} rows is needed.");
        }

        int[] labels = [.. parts];
        Labels.Compact(labels);
        return (RowLabels(elements, system.Numbering, labels), labels);
    }
}

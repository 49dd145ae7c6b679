namespace Coarsen.Core;

/// <summary>An input reduced to its unknowns, in the input's order and not yet checked.</summary>
internal sealed record SystemDraft(CsrMatrix Matrix, Numbering Numbering)
{
    public Constraints Constraints { get; init; } = new();

    /// <summary>The default right-hand side over the unknowns; null for ones.</summary>
    public double[]? Load { get; init; }

    /// <summary>The survey of the matrix, if it has been made.</summary>
    public MatrixSurvey? Survey { get; init; }

    public ElementSet? Elements { get; init; }

    public Mesh? Mesh { get; init; }

    public Graph? Graph { get; init; }

    public static SystemDraft Of(CsrMatrix matrix, SystemOptions options)
    {
        MatrixChecks.RequireSquare(matrix);
        int size = matrix.RowCount;
        bool[] isFixed = options.MarkFixed(size);
        var survey = MatrixSurvey.Of(matrix);
        double[]? identity = null;
        if (survey.Asymmetry != 0)
        {
            MatrixChecks.RequireBothTriangles(matrix);
            identity = Constraints.FindIdentityRows(matrix);
        }

        if (identity is null && options.FixedRows.Count == 0)
        {
            return new SystemDraft(matrix, new Numbering(size, null)) { Survey = survey };
        }

        for (int row = 0; identity is not null && row < size; row++)
        {
            identity[row] = isFixed[row] ? 0 : identity[row];
            isFixed[row] |= identity[row] != 0;
        }

        var numbering = Numbering.Without(isFixed);
        int[] rows = numbering.Inputs();
        CsrMatrix? coupling = identity is null ? null : Submatrices.Select(matrix, rows, [.. identity.Select((value, row) => value == 0 ? -1 : row)], size);
        return new SystemDraft(Submatrices.Principal(matrix, rows), numbering) { Constraints = new() { IdentityRows = identity, Coupling = coupling } };
    }

    public static SystemDraft Of(ElementSet elements, SystemOptions options)
    {
        var numbering = Numbering.Without(options.MarkFixed(Require.AtLeast(elements.RowCount, 1, "The number of vertices")));
        return new SystemDraft(new Assembler(elements, numbering.UnknownOf, numbering.Unknowns, null).Matrix, numbering) { Elements = elements };
    }

    public static SystemDraft Of(Mesh mesh, Diffusion equation, SystemOptions options)
    {
        options.CheckedForDiffusion();
        DiffusionElements.RequireSoundOrigin(mesh);
        var elements = new DiffusionElements(mesh, Require.NotNull(equation.Coefficient).On(mesh), equation.Source);
        bool[] isFixed = options.MarkFixed(mesh.NodeCount);
        (double[]? values, double[]? fluxLoad) = equation.Impose(mesh, options, isFixed, RowSpace.Local);
        var numbering = Numbering.Without(isFixed);
        var assembled = new Assembler(elements, numbering.UnknownOf, numbering.Unknowns, values);
        if (fluxLoad is not null)
        {
            DenseVectors.AddScaled(1, numbering.ToUnknowns(fluxLoad, "The flux"), assembled.Load);
        }

        return new SystemDraft(assembled.Matrix, numbering)
        {
            Constraints = new() { Values = values, Lift = assembled.Lift },
            Load = assembled.Load,
            Elements = elements,
            Mesh = mesh,
        };
    }

    /// <summary>A node that no element uses has no equation.</summary>
    public static void FixUnused(Mesh mesh, bool[] isFixed)
    {
        bool[] used = new bool[isFixed.Length];
        Loop.Ranges(mesh.Elements.Items.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            bool[] marks = used;
            foreach (int node in mesh.Elements.Items.AsSpan(start..end))
            {
                if (!marks[node])
                {
                    marks[node] = true;
                }
            }
        }, 16 * Loop.Grain);
        for (int node = used.AsSpan().IndexOf(false); (uint)node < used.Length; node++)
        {
            isFixed[node] |= !used[node];
        }
    }
}

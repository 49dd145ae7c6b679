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

    public IEquation? Equation { get; init; }

    /// <summary>What the user should know about how the equation was taken.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The user's options with what the equation adds to them; null if they stay as they are.</summary>
    public SystemOptions? Options { get; init; }

    /// <summary>For an elastic body, the motions that its supports leave free; otherwise null.</summary>
    public FreeMotions? Motions { get; init; }

    public static SystemDraft Of(CsrMatrix matrix, SystemOptions options)
    {
        MatrixChecks.RequireSquare(matrix);
        bool[] isFixed = options.MarkFixed(matrix.RowCount);
        var checks = new MatrixChecks(options.FirstRow, new Numbering(matrix.RowCount, null));
        (MatrixSurvey survey, Constraints constraints) = Constrain(new WholeMatrix(matrix), isFixed, checks);
        var numbering = Numbering.Without(isFixed);
        return numbering.Unknowns == numbering.Size
            ? new SystemDraft(matrix, numbering) { Survey = survey }
            : new(Submatrices.Principal(matrix, numbering.Inputs()), numbering) { Constraints = constraints };
    }

    /// <summary>Surveys an input matrix, and fixes its identity rows if their columns make it unsymmetric.</summary>
    public static (MatrixSurvey Survey, Constraints Constraints) Constrain(
        AssembledMatrix input, bool[] isFixed, MatrixChecks checks)
    {
        var survey = MatrixSurvey.Of(input);
        if (survey.Asymmetry == 0)
        {
            return (survey, new Constraints());
        }

        checks.RequireBothTriangles(input);
        return (survey, Constraints.FixIdentityRows(input, isFixed));
    }

    public static SystemDraft Of(ElementSet elements, SystemOptions options)
    {
        var numbering = Numbering.Without(options.MarkFixed(Require.AtLeast(elements.RowCount, 1, "The number of vertices")));
        return new SystemDraft(new Assembler(elements, numbering.UnknownOf, numbering.Unknowns, null).Matrix, numbering) { Elements = elements };
    }

    public static SystemDraft Of(Mesh mesh, IEquation equation, SystemOptions options)
    {
        options = equation.Checked(options, mesh.Dimension);
        DiffusionElements.RequireSoundOrigin(mesh);
        Lazy<IndexLists> outer = Boundary.OuterFaces(mesh);
        MeshElements elements = equation.ElementsOn(mesh, outer);
        bool[] isFixed = options.MarkFixed(elements.RowCount);
        Imposed imposed = equation.Impose(mesh, outer, options, isFixed, RowSpace.Local);
        SystemDraft draft = Of(elements, isFixed, imposed.Values, options);
        if (imposed.Load is { } load)
        {
            DenseVectors.AddScaled(1, draft.Numbering.ToUnknowns(load, "The load"), draft.Load);
        }

        return draft with
        {
            Mesh = mesh,
            Equation = equation,
            Notices = imposed.Notices,
            Motions = equation is Elasticity ? new(RigidPieces.Of(mesh), mesh, isFixed, RowSpace.Local) : null,
        };
    }

    /// <summary>The sum of a mesh's elements. With several rows to a node, it gets the rigid-body modes.</summary>
    public static SystemDraft Of(MeshElements elements, bool[] isFixed, double[]? values, SystemOptions options)
    {
        var numbering = Numbering.Without(isFixed);
        Assembled assembled = elements.Assemble(numbering.UnknownOf, numbering.Unknowns, values);
        return new SystemDraft(assembled.Matrix, numbering)
        {
            Constraints = new() { Values = values, Lift = assembled.Lift },
            Load = assembled.Load,
            Elements = elements,
            Options = elements.Components > 1 && options.NearNullspace.Count == 0
                ? options with { NearNullspace = ElasticElements.Modes(elements.Mesh, isFixed, RowSpace.Local) }
                : options,
        };
    }

    /// <summary>A node that no element uses has no equation.</summary>
    public static void FixUnused(Mesh mesh, bool[] isFixed)
    {
        bool[] used = new bool[mesh.NodeCount];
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
            int components = isFixed.Length / used.Length;
            isFixed.AsSpan(components * node, used[node] ? 0 : components).Fill(true);
        }
    }
}

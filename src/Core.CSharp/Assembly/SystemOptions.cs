namespace Coarsen.Core;

/// <summary>What is known of a system besides its matrix.</summary>
public sealed record SystemOptions
{
    /// <summary>The 0-based rows, nodes or vertices whose value is 0.</summary>
    /// <remarks>In elasticity these are rows: in d dimensions, row d·node + axis is one component of a node.</remarks>
    public IReadOnlyList<int> FixedRows { get; init; } = [];

    /// <summary>The unknowns to a node, which are consecutive rows and are aggregated together.</summary>
    public int BlockSize { get; init; } = 1;

    /// <summary>Vectors that the coarse spaces must hold, each with one entry to a row. The default is the constant of each of a node's unknowns.</summary>
    public IReadOnlyList<double[]> NearNullspace { get; init; } = [];

    /// <summary>Whether to recover an elastic body's rigid-body modes from its matrix, as its near-nullspace.</summary>
    /// <remarks>It needs a <see cref="BlockSize"/> of 2 or 3, and an isotropic material.</remarks>
    public bool FindRotations { get; init; }

    /// <summary>Whether messages count rows from 1, as files do.</summary>
    public bool CountRowsFromOne { get; init; }

    /// <summary>Whether a matrix's entries are exact, so that small row sums are never taken for rounding.</summary>
    /// <remarks>
    /// Otherwise a matrix of few digits whose rows sum to zero within those digits is taken as singular.
    /// </remarks>
    public bool ExactEntries { get; init; }

    /// <summary>What the user calls the first row.</summary>
    internal int FirstRow => CountRowsFromOne ? 1 : 0;

    /// <summary>These options, if they suit an input of this many rows.</summary>
    internal SystemOptions CheckedFor(long size)
    {
        if (size % Require.AtLeast(BlockSize, 1, "The block size") != 0)
        {
            throw Require.Error($"The block size {BlockSize} does not divide the {size} rows.");
        }

        foreach (int row in FixedRows)
        {
            if (row < 0 || row >= size)
            {
                throw Require.Error($"The fixed vertex {row} is out of range: there are {size}, counted from 0.");
            }
        }

        return this;
    }

    /// <summary>These options, if they suit a diffusion equation.</summary>
    internal SystemOptions CheckedForDiffusion() => BlockSize == 1 ? this : throw new CoarsenException(
        Invariant($"Diffusion has one unknown to a node, but the block size is {BlockSize}. ")
        + "Use elasticity, or give a system of equations as element matrices.");

    internal bool[] MarkFixed(int size)
    {
        bool[] isFixed = new bool[size];
        foreach (int row in CheckedFor(size).FixedRows)
        {
            isFixed[row] = true;
        }

        return isFixed;
    }
}

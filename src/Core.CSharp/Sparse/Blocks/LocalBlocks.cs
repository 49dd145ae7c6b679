using System.Numerics;

namespace Coarsen.Core;

/// <summary>One process's share of a matrix in dense blocks: its own nodes, followed by those of its ghosts.</summary>
/// <remarks>A ghost node has only the rows that are ghosts, and of those only the diagonal.</remarks>
internal static class LocalBlocks
{
    /// <summary>Null unless the rows of every process suit dense blocks. All processes call it together.</summary>
    public static WholeMatrix? Of(AssembledMatrix a)
    {
        if (a.NearNullspace?.NodeOf is null)
        {
            return null;
        }

        NearNullspace modes = a.ExtendedNearNullspace()!;
        var none = new NodeLayout([0], NodeLayout.Padded(0));
        WholeMatrix local = a.Local.RowCount > 0
            ? new(a.Local)
            : new(new BlockMatrix<double>(new BlockPattern(none, none, new([0], []))));
        local.NearNullspace = modes;
        return a.RowSpace.Any(local.Blocks is null) ? null : local;
    }

    /// <summary>The own rows of a level that has <see cref="LevelMatrix.InBlocks"/>.</summary>
    public static BlockMatrix<double> InDouble(AssembledMatrix a) => OwnRows(a, a.InBlocks!.Blocks!);

    /// <summary>The same in the scaling of single precision. All processes call it together.</summary>
    public static BlockMatrix<float> InSingle(AssembledMatrix a) =>
        OwnRows(a, BlockConversion.Scaled(a.InBlocks!.Blocks!, a.Extend(a.Equilibration().Own)));

    private static BlockMatrix<T> OwnRows<T>(AssembledMatrix a, BlockMatrix<T> local)
        where T : unmanaged, IFloatingPointIeee754<T> => local.FirstRows(a.RowCount);
}

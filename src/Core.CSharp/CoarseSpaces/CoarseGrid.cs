namespace Coarsen.Core;

/// <summary>The standard coarse space: the hat functions of a coarser mesh, at the free nodes of that mesh.</summary>
internal static class CoarseGrid
{
    /// <summary>The prolongator and the coarse mesh's size.</summary>
    public static (CsrMatrix Prolongator, double Size) Of(Subdomains subdomains)
    {
        LinearSystem system = subdomains.System;
        Mesh mesh = system.Mesh ?? throw Require.Error($"A coarse grid needs a mesh, and this problem has none. Use aggregation: aggregate χ or aggregateInto n.");
        int side = subdomains.BoxesPerSide;
        if (side > 1 && mesh.Grid!.Cells.All(cells => cells % side == 0))
        {
            return (OnFreeNodes(system, KuhnHats(mesh, side)), mesh.Grid.Sizes.Max() / side);
        }

        if (mesh.Lineage is null)
        {
            throw mesh.Grid is null
                ? Require.Error($"A coarse grid needs a structured mesh or one made by refine, and this is neither. Refine a coarser mesh, or use aggregation: aggregate χ.")
                : Require.Error($"The coarse grid's size H is that of the subdomains, and {subdomains.Count} of them do not fit this grid. Use subdomains k^{mesh.Dimension} for a k ≥ 2 that divides {string.Join(" and ", mesh.Grid.Cells.Distinct())}, or aggregation: aggregate χ.");
        }

        CsrMatrix hats = mesh.Lineage.Interpolation;
        for (mesh = mesh.Lineage.Parent; mesh.Lineage is not null; mesh = mesh.Lineage.Parent)
        {
            hats = hats.Multiply(mesh.Lineage.Interpolation);
        }

        return (OnFreeNodes(system, hats), DiffusionElements.MeshSize(mesh));
    }

    /// <summary>Nodes × nodes, with a column at each node of the coarse grid.</summary>
    /// <remarks>In Kuhn's triangulation a point's simplex follows the axes in the order of its falling local coordinates.</remarks>
    private static CsrMatrix KuhnHats(Mesh mesh, int side)
    {
        Grid grid = mesh.Grid!;
        int dimension = mesh.Dimension;
        int Lattice(ReadOnlySpan<int> index) => index[0] + ((grid.Cells[0] + 1) * (index[1] + (dimension == 2 ? 0 : (grid.Cells[1] + 1) * index[2])));
        int[] nodeAt = new int[mesh.NodeCount];
        for (int node = 0; node < nodeAt.Length; node++)
        {
            Point point = mesh.Positions[node];
            nodeAt[Lattice([grid.Index(point, 0), grid.Index(point, 1), dimension == 2 ? 0 : grid.Index(point, 2)])] = node;
        }

        return RowBuilder.Accumulate(mesh.NodeCount, mesh.NodeCount, () => [MethodImpl(Jit.Hot)] (node, sums) =>
        {
            Span<int> corner = [0, 0, 0], axes = [0, 1, 2];
            Span<double> local = [0, 0, 0];
            for (int axis = 0; axis < dimension; axis++)
            {
                int step = grid.Cells[axis] / side, index = grid.Index(mesh.Positions[node], axis);
                (corner[axis], local[axis]) = (index - (index % step), (double)(index % step) / step);
            }

            local.Sort(axes);
            double above = 1;
            for (int k = 2; above > 0; k--)
            {
                double next = k < 0 ? 0 : local[k];
                if (above > next)
                {
                    sums.Add(nodeAt[Lattice(corner)], above - next);
                }

                if ((above = next) > 0)
                {
                    corner[axes[k]] += grid.Cells[axes[k]] / side;
                }
            }
        });
    }

    /// <summary>Keeps the unknowns' rows, and the columns of coarse nodes that are unknowns. A coarse node has its fine number.</summary>
    private static CsrMatrix OnFreeNodes(LinearSystem system, CsrMatrix hats)
    {
        hats = Interleaved.Matrix(hats, system.Components);
        int[] column = new int[hats.ColumnCount];
        int count = 0;
        for (int node = 0; node < column.Length; node++)
        {
            column[node] = system.Numbering.UnknownOf[node] >= 0 && hats[node, node] != 0 ? count++ : -1;
        }

        return Submatrices.Select(hats, system.Numbering.Inputs(), column, count);
    }
}

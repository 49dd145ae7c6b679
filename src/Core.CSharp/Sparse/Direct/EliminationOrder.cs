using CSparse;
using CSparse.Double;
using CSparse.Ordering;

namespace Coarsen.Core;

/// <summary>A fill-reducing order, postordered so that the columns of a supernode are consecutive.</summary>
internal static class EliminationOrder
{
    // From this many entries on, the ordering takes tenths of a second.
    private const int SlowToOrder = 1 << 19;

    /// <summary>The old number of each pivot, and each pivot's parent in the elimination tree (−1 for a root).</summary>
    [MethodImpl(Jit.Hot)]
    public static (int[] Order, int[] Parent) Of(CsrMatrix a)
    {
        int n = a.RowCount;
        bool worthOrdering = n > 4 && a.NonZeros > n && a.NonZeros < 0.5 * n * n;
        int[] order = !worthOrdering ? Arrays.Identity(n)
            : a.NonZeros < SlowToOrder ? MinimumDegree(a)
            : Setup.Abandonable(() => MinimumDegree(a));
        int[] parent = Tree(a, order);

        // Each subtree takes a stretch of places with its root last, handed out from the top down.
        int[] size = new int[n + 1], place = new int[n], free = new int[n + 1];
        for (int j = 0; j < n; j++)
        {
            size[parent[j]] += ++size[j];
        }

        free[n] = n;
        for (int j = n - 1; j >= 0; j--)
        {
            free[j] = place[j] = free[parent[j]] - 1;
            free[parent[j]] -= size[j];
        }

        int[] newOrder = new int[n], newParent = new int[n];
        for (int j = 0; j < n; j++)
        {
            newOrder[place[j]] = order[j];
            newParent[place[j]] = parent[j] == n ? -1 : place[parent[j]];
        }

        return (newOrder, newParent);
    }

    private static int[] MinimumDegree(CsrMatrix a)
    {
        int n = a.RowCount;
        var matrix = new SparseMatrix(n, n, a.Entries, a.Indices, a.Starts);
        return AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA)[..n];
    }

    /// <summary>Liu's algorithm with path compression. The parent of a root is n.</summary>
    [MethodImpl(Jit.Hot)]
    private static int[] Tree(CsrMatrix a, int[] order)
    {
        int n = order.Length;
        int[] position = Submatrices.Positions(order, n), parent = new int[n], ancestor = new int[n];
        for (int j = 0; j < n; j++)
        {
            parent[j] = ancestor[j] = n;
            foreach (int column in a.ColumnsOf(order[j]))
            {
                for (int i = position[column], next; i < j; i = next)
                {
                    next = ancestor[i];
                    ancestor[i] = j;
                    if (next == n)
                    {
                        parent[i] = j;
                    }
                }
            }
        }

        return parent;
    }
}

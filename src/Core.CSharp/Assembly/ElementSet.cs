namespace Coarsen.Core;

/// <summary>Small symmetric semidefinite matrices whose sum is the system's matrix.</summary>
/// <param name="rowCount">The rows of the whole system.</param>
internal abstract class ElementSet(int rowCount)
{
    private readonly IndexLists? rows;

    protected ElementSet(IndexLists rows, int rowCount)
        : this(rowCount) => this.rows = rows;

    /// <summary>The rows of the whole system, fixed ones included, that each element couples.</summary>
    public virtual IndexLists Rows => rows!;

    public int RowCount { get; } = rowCount;

    public virtual int Count => Rows.Count;

    /// <summary>Which elements are neighbours, for agglomeration.</summary>
    public virtual IndexLists Adjacency() => MeshGraphs.Dual(Rows, RowCount, 1);

    /// <summary>Writes an element's matrix row by row, and its share of the load if that span is not empty.</summary>
    public abstract void Compute(int element, Span<double> matrix, Span<double> load);
}

/// <summary>A graph's edges, each with the matrix w·[1 −1; −1 1].</summary>
internal sealed class EdgeElements(Graph graph) : ElementSet(IndexLists.Uniform(graph.Ends, 2), graph.VertexCount)
{
    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        matrix[0] = matrix[3] = graph.Weights[element];
        matrix[1] = matrix[2] = -graph.Weights[element];
        load.Clear();
    }
}

/// <summary>Matrices that are already computed: the user's own, or those of a coarse level.</summary>
internal sealed class StoredElements(IndexLists rows, int rowCount, double[][] matrices, int blockSize) : ElementSet(rows, rowCount)
{
    /// <summary>Neighbours share as many nodes as still leaves the elements connected, which on a mesh means a face.</summary>
    public override IndexLists Adjacency()
    {
        IndexLists nodes = blockSize == 1 ? Rows : IndexLists.Join(
            [.. Enumerable.Range(0, Count).Select(element => Rows[element].ToArray().Select(row => row / blockSize).Distinct().ToArray())]);
        IndexLists best = MeshGraphs.Dual(nodes, RowCount / blockSize, 1);
        int pieces = Components.Of(best).Count;
        for (int shared = 2; shared <= 3 && nodes.Items.Length > (long)shared * Count; shared++)
        {
            IndexLists sparser = MeshGraphs.Dual(nodes, RowCount / blockSize, shared);
            best = Components.Of(sparser).Count == pieces ? sparser : best;
        }

        return best;
    }

    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        matrices[element].CopyTo(matrix);
        load.Clear();
    }
}

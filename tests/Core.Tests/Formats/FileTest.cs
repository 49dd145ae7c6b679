using System.IO.Compression;
using System.Text;

namespace Coarsen.Core.Tests;

/// <summary>A folder for one test's files, whose name has a space and an accent, and ways to compare what is read.</summary>
public abstract class FileTest : IDisposable
{
    protected string Folder { get; } = Directory.CreateTempSubdirectory("coarsen é ").FullName;

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static byte[] Gzip(byte[] content)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    /// <summary>The rows, parted by semicolons.</summary>
    protected static string Show(CsrMatrix matrix) =>
        string.Join("; ", Enumerable.Range(0, matrix.RowCount).Select(row => Words(Enumerable.Range(0, matrix.ColumnCount).Select(column => matrix[row, column]))));

    /// <summary>The ids or the number of vertices, then each edge with any weight but 1.</summary>
    protected static string Show(Graph graph) =>
        $"{(graph.Ids is null ? $"{graph.VertexCount}" : string.Join(',', graph.Ids))}: " + Words(graph.Weights.Select(
            (weight, edge) => $"{graph.Ends[2 * edge]}-{graph.Ends[(2 * edge) + 1]}{(weight == 1 ? "" : "*" + Words([weight]))}"));

    /// <summary>The elements, the regions and the boundaries.</summary>
    protected static string Show(Mesh mesh) => string.Join(
        " | ",
        Show(mesh.Elements),
        string.Join("; ", mesh.Regions.Select(group => $"{group.Name}: {Words(group.Members)}")),
        string.Join("; ", mesh.Boundaries.Select(group => $"{group.Name}: {Show(group.Members)}"))).TrimEnd(' ', '|');

    protected static string Show(InputFile file) =>
        file.Mesh is Mesh mesh ? $"{Show(mesh)} @ {Words(mesh.Points)}" : file.Matrix is CsrMatrix matrix ? Show(matrix) : Show(file.Graph!);

    protected static string Words<T>(IEnumerable<T> items) => string.Join(' ', items.Select(item => FormattableString.Invariant($"{item}")));

    /// <summary>Asserts the product's own error, with the path and these words in it.</summary>
    protected static void Refused(string path, Func<string, object> read, params string[] words)
    {
        string message = Assert.Throws<CoarsenException>(() => read(path)).Message;
        Assert.All([path, .. words], word => Assert.Contains(word, message, StringComparison.Ordinal));
    }

    /// <summary>Asserts that interpolating the corners' coordinates gives every other node of a straight-sided mesh.</summary>
    protected static void AssertInterpolatesCoordinates(Mesh mesh)
    {
        CsrMatrix weights = mesh.HigherOrderNodes!;
        HashSet<int> corners = [.. mesh.Elements.Items];
        Assert.All(weights.Entries, weight => Assert.InRange(weight, 0, 1));
        Assert.Subset(corners, weights.Indices.ToHashSet());
        for (int node = 0; node < mesh.NodeCount; node++)
        {
            Assert.Equal(corners.Contains(node) ? 0 : 1, weights.ValuesOf(node).ToArray().Sum(), 1e-14);
            for (int axis = 0; axis < 3 && !corners.Contains(node); axis++)
            {
                Assert.Equal(mesh.Points[(3 * node) + axis], weights.ColumnsOf(node).ToArray().Sum(corner => weights[node, corner] * mesh.Points[(3 * corner) + axis]), 1e-9);
            }
        }

        Assert.Contains(mesh.Notices, notice => notice.Contains("higher-order", StringComparison.Ordinal));
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Save(byte[] content, string name = "input")
    {
        // Some file systems flush a file that is overwritten, which is slow.
        File.Delete(PathOf(name));
        using var file = new FileStream(PathOf(name), FileMode.CreateNew);
        file.Write(content);
        return file.Name;
    }

    protected string Save(string content, string name = "input") => Save(Encoding.UTF8.GetBytes(content), name);

    private static string Show(IndexLists cells) => string.Join(", ", Enumerable.Range(0, cells.Count).Select(cell => Words(cells[cell].ToArray())));
}

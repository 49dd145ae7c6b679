using System.Buffers;
using System.Globalization;
using System.Text;

namespace Coarsen.Core;

/// <summary>Writes a solution in the format that the path's extension names.</summary>
internal static class SolutionWriter
{
    private static readonly SearchValues<char> Marks = SearchValues.Create(" \t,;|#%/\"");

    /// <summary>The extension of a path that a solution of this system can be written to.</summary>
    public static string FormatOf(string path, LinearSystem system)
    {
        string extension = Source.ExtensionOf(Require.NotNull(path));
        if (extension == ".vtu")
        {
            MeshOf(system, path);
        }

        return extension is ".vtu" or ".mtx" or ".mm" or ".csv" or ".txt"
            ? extension
            : throw Require.Error($"{path}: the extension names no format. Use .mtx, .csv, .txt or, for a mesh, .vtu; .gz may follow.");
    }

    public static Mesh MeshOf(LinearSystem system, string path) =>
        system.Mesh ?? throw Require.Error($"{path}: a VTU file needs a mesh, and this problem has none. Use .mtx, .csv or .txt.");

    /// <summary>The coefficient and the region of each element. A tensor has ParaView's order: xx, yy, zz, xy, yz, xz.</summary>
    public static Dictionary<string, double[]> ElementFields(LinearSystem system, Mesh mesh)
    {
        CoefficientValues coefficient = ((DiffusionElements)system.Elements!).Coefficient;
        IEnumerable<int> elements = Enumerable.Range(0, mesh.ElementCount);
        Dictionary<string, double[]> fields = new()
        {
            ["coefficient"] = coefficient.Tensors is { } tensors
                ? [.. elements.Select(element => tensors[tensors.Length == 1 ? 0 : element]).SelectMany(t => new[] { t.Xx, t.Yy, t.Zz, t.Xy, t.Yz, t.Xz })]
                : [.. elements.Select(coefficient.ScalarOf)],
        };
        if (mesh.Regions.Count > 0)
        {
            double[] numbers = fields["region"] = Arrays.Filled(mesh.ElementCount, -1.0);
            foreach (MeshGroup<int[]> region in mesh.Regions)
            {
                Array.ForEach(region.Members, element => numbers[element] = region.Number);
            }
        }

        return fields;
    }

    /// <summary>Writes what precedes the rows of a text format.</summary>
    public static void WriteHeader(Stream file, string format, long size, IReadOnlyList<string>? ids)
    {
        if (format == ".csv")
        {
            file.Write(ids is null ? "index,value\n"u8 : "id,value\n"u8);
        }
        else if (format != ".txt")
        {
            MatrixMarketWriter.WriteArrayHeader(file, size, ids);
        }
    }

    /// <summary>
    /// Writes a row to each value. It begins with the id or the index in CSV, and with any id in plain text.
    /// </summary>
    public static void WriteRows(Stream file, string format, double[] values, long first, IReadOnlyList<string>? ids)
    {
        bool csv = format == ".csv";
        if (!csv && (format != ".txt" || ids is null))
        {
            MatrixMarketWriter.WriteValues(file, values);
            return;
        }

        using var text = new StreamWriter(file, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        for (int row = 0; row < values.Length; row++)
        {
            text.Write(ids is null ? (row + first).ToString(CultureInfo.InvariantCulture) : Quoted(ids[row]));
            text.Write(csv ? ',' : ' ');
            text.Write(values[row].ToString(CultureInfo.InvariantCulture));
            text.Write('\n');
        }
    }

    /// <summary>In quotes where a reader would take a part of it for a delimiter or a comment.</summary>
    private static string Quoted(string id) =>
        id.AsSpan().ContainsAny(Marks) ? '"' + id.Replace("\"", "\"\"", StringComparison.Ordinal) + '"' : id;
}

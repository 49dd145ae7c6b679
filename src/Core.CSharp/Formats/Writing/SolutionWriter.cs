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

        return extension is ".vtu" or ".mtx" or ".mm" or ".csv" or ".txt" or ".npy"
            ? extension
            : throw new CoarsenException(
                $"{path}: the extension names no format. Use .mtx, .csv, .txt, .npy or, for a mesh, .vtu; "
                + ".gz may follow.");
    }

    public static Mesh MeshOf(LinearSystem system, string path) => system.Mesh ?? throw Require.Error(
        $"{path}: a VTU file needs a mesh, and this problem has none. Use .mtx, .csv, .txt or .npy.");

    /// <summary>Writes vectors of one length as the columns of a table, in any format but VTU.</summary>
    public static void WriteColumns(Stream file, string format, double[][] columns, string[] names, LinearSystem system)
    {
        IReadOnlyList<string>? ids = system.Graph?.Ids;
        if (format == ".npy")
        {
            NpyWriter.Write(file, columns);
        }
        else if (format is ".csv" or ".txt")
        {
            WriteTitles(file, format, names, ids);
            WriteTable(file, format == ".csv", columns, system.Options.FirstRow, ids);
        }
        else
        {
            MatrixMarketWriter.WriteArrayHeader(file, system.Size, ids, columns.Length);
            Array.ForEach(columns, column => MatrixMarketWriter.WriteValues(file, column));
        }
    }

    /// <summary>Writes what precedes the rows of a text format.</summary>
    public static void WriteHeader(Stream file, string format, long size, IReadOnlyList<string>? ids)
    {
        WriteTitles(file, format, ["value"], ids);
        if (format is not (".csv" or ".txt"))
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

        WriteTable(file, csv, [values], first, ids);
    }

    private static void WriteTitles(Stream file, string format, string[] names, IReadOnlyList<string>? ids)
    {
        if (format == ".csv")
        {
            string titles = string.Join(',', names.Select(Quoted));
            file.Write(Encoding.UTF8.GetBytes($"{(ids is null ? "index" : "id")},{titles}\n"));
        }
    }

    private static void WriteTable(Stream file, bool csv, double[][] columns, long first, IReadOnlyList<string>? ids)
    {
        using var text = new StreamWriter(file, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        char delimiter = csv ? ',' : ' ';
        for (int row = 0; row < columns[0].Length; row++)
        {
            if (csv || ids is not null)
            {
                text.Write(ids is null ? (row + first).ToString(CultureInfo.InvariantCulture) : Quoted(ids[row]));
                text.Write(delimiter);
            }

            for (int column = 0; column < columns.Length; column++)
            {
                text.Write(columns[column][row].ToString(CultureInfo.InvariantCulture));
                text.Write(column + 1 < columns.Length ? delimiter : '\n');
            }
        }
    }

    /// <summary>In quotes where a reader would take a part of it for a delimiter or a comment.</summary>
    private static string Quoted(string id) =>
        id.AsSpan().ContainsAny(Marks) ? '"' + id.Replace("\"", "\"\"", StringComparison.Ordinal) + '"' : id;
}

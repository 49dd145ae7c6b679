using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml;

namespace Coarsen.Core;

/// <summary>Writes VTK's XML format for unstructured grids. Arrays are in base64, which is exact and allows NaN.</summary>
internal static class VtuWriter
{
    private const byte Triangle = 5, Quadrilateral = 9, Tetrahedron = 10, Hexahedron = 12, Wedge = 13, Pyramid = 14;

    /// <summary>Refuses fields that cannot be written.</summary>
    public static void Check(IReadOnlyDictionary<string, double[]> fields, int count, string place)
    {
        foreach ((string name, double[] values) in fields)
        {
            if (!IsName(name))
            {
                throw Require.Error($"The name of a field must not be empty or hold a control character, but is {Decoding.Quote(Encoding.UTF8.GetBytes(name ?? ""))}.");
            }

            if (values is null || (values.Length != count && (values.Length == 0 || count == 0 || values.Length % count != 0)))
            {
                throw Require.Error($"The field '{name}' has the wrong length: {values?.Length ?? 0} values, where each of the {count} {place} needs the same number.");
            }
        }
    }

    public static bool IsName(string name) =>
        !string.IsNullOrWhiteSpace(name) && name.All(c => XmlConvert.IsXmlChar(c) || char.IsSurrogate(c));

    public static void Write(
        Stream file,
        Mesh mesh,
        IReadOnlyDictionary<string, double[]> nodeData,
        IReadOnlyDictionary<string, double[]> elementData,
        MeshGroup<int[]>[] regions)
    {
        (int[] connectivity, byte[] types) = Cells(mesh);
        string order = BitConverter.IsLittleEndian ? "LittleEndian" : "BigEndian";
        Line(file, $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        Line(file, $"<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{order}\" header_type=\"UInt64\">\n<UnstructuredGrid>");
        WriteGroups(file, mesh, regions, elementData.GetValueOrDefault("region"));
        Line(file, $"<Piece NumberOfPoints=\"{mesh.NodeCount}\" NumberOfCells=\"{mesh.ElementCount}\">\n<Points>");
        WriteArray<double>(file, "Float64", "Points", 3, mesh.Points);
        Line(file, $"</Points>\n<Cells>");
        WriteArray<int>(file, "Int32", "connectivity", 1, connectivity);
        WriteArray<int>(file, "Int32", "offsets", 1, mesh.Elements.Starts.AsSpan(1));
        WriteArray<byte>(file, "UInt8", "types", 1, types);
        Line(file, $"</Cells>");
        WriteFields(file, "PointData", nodeData, mesh.NodeCount);
        WriteFields(file, "CellData", elementData, mesh.ElementCount);
        Line(file, $"</Piece>\n</UnstructuredGrid>\n</VTKFile>");
    }

    /// <summary>VTK orders corners as Gmsh does, except that a wedge's triangles turn the other way.</summary>
    /// <remarks>
    /// That is the wedge of meshio and of VTK 9.3. VTK 9.7 has Gmsh's, and a file cannot say which it holds.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    private static (int[] Connectivity, byte[] Types) Cells(Mesh mesh)
    {
        int[] connectivity = Orientation.PositiveCorners(mesh);
        byte[] types = new byte[mesh.ElementCount];
        for (int element = 0; element < types.Length; element++)
        {
            Span<int> corners = connectivity.AsSpan(mesh.Elements.Starts[element]..mesh.Elements.Starts[element + 1]);
            types[element] = corners.Length switch
            {
                3 => Triangle,
                4 => mesh.Dimension == 2 ? Quadrilateral : Tetrahedron,
                5 => Pyramid,
                6 => Wedge,
                _ => Hexahedron,
            };
            if (types[element] == Wedge)
            {
                Orientation.Mirror(corners, volume: true);
            }
        }

        return (connectivity, types);
    }

    /// <summary>As in meshio, an array that has a region's name holds its number and dimension.</summary>
    private static void WriteGroups(Stream file, Mesh mesh, MeshGroup<int[]>[] regions, double[]? numbers)
    {
        (string Name, int[] Values)[] arrays =
        [
            .. regions.Where(region => IsName(region.Name) && region.Name != Invariant($"{region.Number}"))
                .DistinctBy(region => region.Name)
                .Select(region => (region.Name, (int[])[region.Number, mesh.Dimension])),
            .. StoredGroups.Of(mesh, regions, numbers),
        ];
        if (arrays.Length == 0)
        {
            return;
        }

        Line(file, $"<FieldData>");
        foreach ((string name, int[] values) in arrays)
        {
            WriteArray<int>(file, "Int32", name, 1, values, statesLength: true);
        }

        Line(file, $"</FieldData>");
    }

    private static void WriteFields(Stream file, string section, IReadOnlyDictionary<string, double[]> fields, int count)
    {
        Line(file, $"<{section}>");
        foreach ((string name, double[] values) in fields)
        {
            WriteArray<double>(file, "Float64", name, count == 0 ? 1 : values.Length / count, values);
        }

        Line(file, $"</{section}>");
    }

    /// <summary>The length in bytes and then the bytes, as one run of base64.</summary>
    private static void WriteArray<T>(
        Stream file, string type, string name, int components, ReadOnlySpan<T> values, bool statesLength = false)
        where T : unmanaged
    {
        const int chunk = 3 << 12;
        string escaped = string.Concat(name.Select(c => c is '<' or '>' or '&' or '"' or < ' ' ? Invariant($"&#{(int)c};") : c.ToString()));
        string shape = components > 1 ? Invariant($" NumberOfComponents=\"{components}\"") : "";
        shape += statesLength ? Invariant($" NumberOfTuples=\"{values.Length / components}\"") : "";
        Line(file, $"<DataArray type=\"{type}\" Name=\"{escaped}\"{shape} format=\"binary\">");
        byte[] bytes = new byte[chunk + sizeof(long)], encoded = new byte[Base64.GetMaxEncodedToUtf8Length(bytes.Length)];
        MemoryMarshal.Write(bytes, (long)values.Length * Unsafe.SizeOf<T>());
        for (int held = sizeof(long); held > 0 || !values.IsEmpty;)
        {
            int taken = Math.Min(values.Length, chunk / Unsafe.SizeOf<T>());
            MemoryMarshal.AsBytes(values[..taken]).CopyTo(bytes.AsSpan(held));
            values = values[taken..];
            held += taken * Unsafe.SizeOf<T>();
            Base64.EncodeToUtf8(bytes.AsSpan(0, held), encoded, out int consumed, out int written, isFinalBlock: values.IsEmpty);
            file.Write(encoded, 0, written);
            bytes.AsSpan(consumed..held).CopyTo(bytes);
            held -= consumed;
        }

        Line(file, $"\n</DataArray>");
    }

    private static void Line(Stream file, FormattableString line) => file.Write(Encoding.UTF8.GetBytes(Invariant(line) + "\n"));
}

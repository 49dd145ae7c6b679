using System.Buffers.Binary;
using System.Text;

namespace Coarsen.Core;

/// <summary>Reads STL, as text or binary. Each facet repeats its vertices, which are welded.</summary>
internal static class StlReader
{
    private const int HeaderSize = 84;
    private const int FacetSize = 50;

    public static bool Recognizes(FileHead head) =>
        HasBinaryLength(Encoding.Latin1.GetBytes(head.Bytes), head.Length)
        || (head.FirstRowBegins("solid") && head.Rows.Any(row => row.Length == 5
            && $"{row[0]} {row[1]}".Equals("facet normal", StringComparison.OrdinalIgnoreCase)));

    /// <remarks>A binary header may begin with "solid" too, but the count after it holds a null byte.</remarks>
    public static (Mesh, string) Read(Source source)
    {
        var mesh = new RawMesh(firstCell: 1) { IsSoup = true };
        Scanner text = source.Scan();
        bool binary = !text.IsText || HasBinaryLength(source.FirstBytes, source.Length);
        if (binary)
        {
            ReadBinary(MeshFormats.ScanBytes(source), mesh);
        }
        else
        {
            ReadText(text, mesh);
        }

        return (mesh.Finish(), binary ? "STL binary" : "STL");
    }

    private static bool HasBinaryLength(ReadOnlySpan<byte> head, long length) =>
        head.Length > HeaderSize && head.Contains((byte)0)
        && length == HeaderSize + ((long)FacetSize * BinaryPrimitives.ReadUInt32LittleEndian(head[(HeaderSize - 4)..]));

    [MethodImpl(Jit.Hot)]
    private static void ReadBinary(Scanner data, RawMesh mesh)
    {
        data.Binary = true;
        uint declared =
            BinaryPrimitives.ReadUInt32LittleEndian(data.Bytes(HeaderSize, "the header of binary STL")[^4..]);
        int count = data.AsCount(declared, "the number of facets"), attributes = 0;
        mesh.Points.Reserve(9L * data.Plausible(count, FacetSize));
        for (int facet = 0; facet < count; facet++)
        {
            // A facet is its normal, three vertices and two spare bytes.
            ReadOnlySpan<byte> bytes = data.Ahead.Length >= FacetSize
                ? data.Bytes(FacetSize, "a facet")
                : throw data.TooFew(facet, count, "facets");
            Span<double> coordinates = mesh.Points.Append(9);
            for (int k = 0; k < coordinates.Length; k++)
            {
                coordinates[k] = BinaryPrimitives.ReadSingleLittleEndian(bytes[(12 + (4 * k))..]);
            }

            attributes |= bytes[^2] | bytes[^1];
            EndFacet(mesh);
        }

        if (data.Ahead.Length >= FacetSize && data.Ahead.ContainsAnyExcept((byte)0))
        {
            throw data.Error($"there are more facets than the {count} that the file declares.");
        }

        mesh.Unused.AddRange(attributes != 0 ? ["the colours or attributes of the facets"] : []);
        mesh.Unused.AddRange(data.AtEnd ? [] : ["the bytes after the last facet"]);
    }

    [MethodImpl(Jit.Hot)]
    private static void ReadText(Scanner text, RawMesh mesh)
    {
        text.FreeForm = true;
        int solids = 0;
        do
        {
            Expect(text, "solid");
            string name = Decoding.Text(text.RestOfLine).Trim();
            solids++;
            Growable<int> solid = mesh.SetNamed(name.Length > 0 ? name : Invariant($"{solids}"));
            text.SkipLine();
            if (text.Sees("color"))
            {
                mesh.LeaveOut("the colours of the solids");
                text.SkipLine();
            }

            while (Takes(text, "facet"))
            {
                solid.Add(mesh.CellCount);
                ReadFacet(text, mesh);
            }

            if (!Takes(text, "endsolid") && !(Takes(text, "end") && Takes(text, "solid")))
            {
                throw text.Unexpected("'facet' or 'endsolid'");
            }

            text.SkipLine();
        }
        while (text.FindWord());

        // The name of a lone solid is a title.
        if (solids == 1)
        {
            mesh.Sets.Clear();
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void ReadFacet(Scanner text, RawMesh mesh)
    {
        // The normal follows from the vertices, and is NaN in some spelling where a facet has no area.
        for (int k = Takes(text, "normal") ? 0 : 3; k < 3 && !text.Sees("outer"); k++)
        {
            int length = text.PeekWord().Length;
            text.Advance(length);
        }

        Expect(text, "outer");
        Expect(text, "loop");
        int count = 0;
        for (; Takes(text, "vertex"); count++)
        {
            mesh.Draft.ReadPoint(text, 3);
        }

        if (count < 3)
        {
            throw text.Unexpected("'vertex'");
        }

        Expect(text, "endloop");
        Expect(text, "endfacet");
        EndFacet(mesh);
    }

    [MethodImpl(Jit.Inline)]
    private static void EndFacet(RawMesh mesh)
    {
        int first = mesh.Nodes.Count;
        for (int node = first; node < mesh.Draft.NodeCount; node++)
        {
            mesh.Nodes.Add(node);
        }

        mesh.EndCell(mesh.Nodes.Count - first == 3 ? VtkCells.Triangle : VtkCells.Polygon);
    }

    [MethodImpl(Jit.Inline)]
    private static bool Takes(Scanner text, string word)
    {
        bool seen = text.Sees(word);
        text.Advance(seen ? word.Length : 0);
        return seen;
    }

    private static void Expect(Scanner text, string word)
    {
        if (!Takes(text, word))
        {
            throw text.Unexpected($"'{word}'");
        }
    }
}

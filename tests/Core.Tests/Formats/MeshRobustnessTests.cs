using System.Globalization;
using System.Text;

namespace Coarsen.Core.Tests;

public class MeshRobustnessTests : MeshReaderTest
{
    public static TheoryData<string> TextSamples => [.. MeshSamples.Texts.Keys];

    public static TheoryData<string> AllSamples =>
    [
        .. MeshSamples.Texts.Keys, "assembly", "mixed-base64-zlib.vtu", "mixed-appended.vtu", "mixed-raw-zlib.vtu",
        "mixed-51-binary.vtk", "box.vti", "box-r.vtk", "square-strips.vtk", "square.ply", "square.stl",
    ];

    [Theory]
    [MemberData(nameof(TextSamples))]
    public void HowAFileIsSavedDoesNotMatter(string name)
    {
        (string text, string holds) = MeshSamples.Texts[name];
        string[] spellings =
        [
            text, Swap(text, "\n", "\r\n"), Swap(text, "\n", "\r"), Swap(text, "\n", " \t\n"), "\n\n" + text,
            text.TrimEnd(), text + "\x1A", "\uFEFF" + text, "  " + Swap(text, "\n", "\n  "),
            name == "obj" ? text : Swap(text, "\n", "\n\n"), name == "vtk" ? text : Swap(text, " ", "\t"),
        ];
        byte[][] files =
        [
            .. spellings.Select(Encoding.UTF8.GetBytes), Gzip(Encoding.UTF8.GetBytes(text)),
            Encoding.Unicode.GetBytes('\uFEFF' + text), Encoding.BigEndianUnicode.GetBytes(text),
        ];
        foreach (string culture in (string[])["de-DE", "tr-TR"])
        {
            using var scope = new CultureScope(culture);
            Assert.All(files, file => Assert.Equal(holds, Show(InputFile.Read(Save(file)))));
            string upper = name == "vtu" ? text : text.ToUpperInvariant();
            Assert.Equal(holds, Show(InputFile.Read(Save(upper))), ignoreCase: true);
        }
    }

    [Theory]
    [MemberData(nameof(AllSamples))]
    public void DamagedFilesGiveAResultOrTheProductsError(string name)
    {
        byte[] original = name.Contains('.', StringComparison.Ordinal)
            ? File.ReadAllBytes(VtkFile(name))
            : Encoding.UTF8.GetBytes(name == "assembly" ? MeshSamples.Assembly : MeshSamples.Texts[name].Text);
        var random = new SeededRandom((ulong)original.Length);
        int trials =
            int.Parse(Environment.GetEnvironmentVariable("COARSEN_MUTATIONS") ?? "300", CultureInfo.InvariantCulture);
        for (int trial = 0; trial < trials; trial++)
        {
            byte[] damaged = trial % 4 == 0
                ? original[..random.Next(original.Length)]
                : RobustnessTests.Mutate(original, ref random);
            string path = Save(damaged, name);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? fault = Record.Exception(() => Checked(InputFile.Read(path)));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            if (fault is not (null or CoarsenException) || allocated > 128 << 20)
            {
                string content = Encoding.Latin1.GetString(damaged);
                Assert.Fail($"Trial {trial} allocated {allocated} bytes and gave {fault} for: {content}");
            }
        }
    }

    [Theory]
    [InlineData("# vtk DataFile\nt\nASCII\nDATASET POLYDATA\nPOINTS 700000000 float\n0 0 0\n", "ends")]
    [InlineData("# vtk DataFile\nt\nBINARY\nDATASET POLYDATA\nPOINTS 2000000000 float\n\0\0\0\0", "limit")]
    [InlineData("# vtk DataFile\nt\nBINARY\nDATASET POLYDATA\nPOLYGONS 2000000000 2000000000\n\0\0\0\0", "ends")]
    [InlineData("# vtk DataFile\nt\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 800 800 800\n", "limit")]
    [InlineData("<VTKFile type='PolyData'><PolyData><Piece><DataArray type='Int8' format='binary'>AAAAcA==<", "fewer")]
    [InlineData("<VTKFile type='PolyData' compressor='vtkZLibDataCompressor'><PolyData><Piece>"
        + "<DataArray type='Int8' format='binary'>AQAAAAAAAHAAAAAAAAAAcA==<", "fewer")]
    [InlineData("OFF\n2000000000 2000000000 0\n0 0 0\n", "fewer")]
    [InlineData(
        "ply\nformat ascii 1.0\nelement vertex 2000000000\nproperty float x\nproperty float y\nend_header\n", "fewer")]
    [InlineData(
        "solid                                                                           \0\0\0p..", "fewer", "a.stl")]
    [InlineData("p sp 2000000000 1\na 1 2 3\n", "limit")]
    [InlineData("p sp 2 2000000000\na 1 2 3\n", "fewer")]
    public void AHugeHeaderInATinyFileAllocatesLittle(string text, string cause, string name = "input")
    {
        string path = Save(text, name);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Refused(path, InputFile.Read, cause);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }

    [Theory]
    [InlineData("vtu", "0 2 3 0 1<", "0 2 4 0 1<", "line 4: point 4 of cell 1 is out of range")]
    [InlineData("vtu", "3 6 8", "3 6 9", "offset of cell 2")]
    [InlineData("vtu", "5 5 3", "5 42 3", "cell 1 is a polyhedron")]
    [InlineData("vtu", "5 5 3", "5 10 3", "cell 1 has 3 nodes")]
    [InlineData("vtu", "4 7 1", "4 7", "'a & b' has 2 values")]
    [InlineData("vtu", "1.5", "1,5", "line 8: expected a value of 'Points', but found '1,5'")]
    [InlineData("vtu", "1.5", "nan", "node 2 (counting from 0) must be finite")]
    [InlineData("vtu", "</VTKFile>", "", "cut short")]
    [InlineData("vtu", "\"UnstructuredGrid\"", "\"Collection\"", "lists other files")]
    [InlineData("vtk", "CELLS 3 11", "CELLS 2 11", "does not hold 2 cells")]
    [InlineData("vtk", "POINTS 4", "POINTS 3", "line 7: expected a keyword")]
    [InlineData("abaqus", "2, 1, 3, 4", "2, 1, 3, 9", "element 2 has node 9")]
    [InlineData("abaqus", "2, 1, 3, 4", "2, 1, 3", "line 9: element 2 has 2 nodes")]
    [InlineData("abaqus", "a, 2", "c, 2", "line 11: 'c' is neither")]
    [InlineData("abaqus", "S1", "S4", "has no face 'S4'")]
    [InlineData("abaqus", "*ELSET", "*ELGEN", "line 10: *ELGEN is not read")]
    [InlineData("abaqus", "*ELSET,", "*INCLUDE, INPUT=input,", "include itself")]
    [InlineData("abaqus", "*ELSET,", "*INCLUDE, INPUT=absent.inp,", "line 10: the included file is missing")]
    [InlineData("obj", "3//1", "5//1", "line 8: vertex 5 is out of range")]
    [InlineData("obj", "3//1", "0", "counts the vertices from 1")]
    [InlineData("off", "3 0 1 2", "3 0 1 4", "line 8: a vertex of a face is out of range")]
    [InlineData("off", "OFF", "OFF BINARY", "binary OFF is not read")]
    [InlineData("stl", "endsolid\n", "", "the file ends")]
    [InlineData("ply", "face 2", "face 1", "line 18: the file holds more")]
    [InlineData("dimacs", "3 2 7", "3 5 7", "line 7: a vertex is out of range")]
    [InlineData("dimacs", "3 2 7", "3 2 -7", "must not be negative")]
    public void AFaultIsNamed(string sample, string old, string replacement, string cause) =>
        Refused(Save(Swap(MeshSamples.Texts[sample].Text, old, replacement)), InputFile.Read, cause);

    /// <summary>Groups and fields must fit the mesh too.</summary>
    private static void Checked(InputFile file)
    {
        if (RobustnessTests.Checked(file).Mesh is Mesh mesh)
        {
            Assert.All(
                mesh.Regions.SelectMany(group => group.Members), e => Assert.InRange(e, 0, mesh.ElementCount - 1));
            Assert.All(mesh.Boundaries.SelectMany(group => group.Members.Items), n =>
                Assert.InRange(n, 0, mesh.NodeCount - 1));
            Assert.All(
                mesh.CellFields, field => Assert.Equal(mesh.ElementCount * field.Components, field.Values.Length));
        }
    }
}

using System.Text;

namespace Coarsen.Core;

/// <summary>
/// The rows of <see cref="FormatTable"/> for VTK, Abaqus, surfaces and DIMACS. The first match counts.
/// </summary>
internal static class MeshFormats
{
    public static KnownFormat[] All => field ??=
    [
        Row("a VTK XML file (VTU)", FileFormat.Vtu, IsVtkXml, VtkXmlReader.Read, ".vtu", ".vtp", ".pvtu"),
        Row("a legacy VTK file", FileFormat.Vtk, IsLegacyVtk, LegacyVtkReader.Read, ".vtk"),
        Row("an STL surface", FileFormat.Stl, StlReader.Recognizes, StlReader.Read, ".stl"),
        Row("a PLY surface", FileFormat.Ply, PlyReader.Recognizes, PlyReader.Read, ".ply"),
        Row("an Abaqus input file", FileFormat.Abaqus, AbaqusReader.Recognizes, AbaqusReader.Read, ".inp"),
        Row("a Wavefront OBJ surface", FileFormat.Obj, ObjReader.Recognizes, ObjReader.Read, ".obj"),
        Row("an OFF surface", FileFormat.Off, OffReader.Recognizes, OffReader.Read, ".off"),
        new("a DIMACS graph")
        {
            Choice = FileFormat.Dimacs,
            Extensions = DimacsReader.Extensions,
            Test = DimacsReader.Recognizes,
            Read = (source, options) => InputFile.Of(new DimacsReader(source.Scan(), options).Read(), "DIMACS"),
        },
    ];

    /// <summary>
    /// A scanner that leaves every byte as it is, for a file that may hold binary data after its text.
    /// </summary>
    public static Scanner ScanBytes(Source source) => new(source.OpenBytes(), source.Length, verbatim: true);

    /// <summary>The path of a file that another names, perhaps with the separators of Windows.</summary>
    public static string Beside(Source source, string name) =>
        source.IsMember ? throw Require.Error($"it needs the file {Decoding.Quote(name)}. Unpack the archive first.")
        : name.Contains('\0') ? throw Require.Error(
            $"the name of the file {Decoding.Quote(name)} holds a null character.")
        : RealPath.Absolute(Path.Combine(Path.GetDirectoryName(source.Path) ?? "", name.Replace('\\', '/')));

    public static bool IsReal(string word) => Numbers.TryReal(Encoding.UTF8.GetBytes(word), out _);

    private static bool IsVtkXml(FileHead head) =>
        head.Holds("<VTKFile") || (head.FirstRowBegins("<") && head.HasLine("<VTKFile"));

    private static bool IsLegacyVtk(FileHead head) => head.Holds("# vtk DataFile") || head.HasLine("# vtk DataFile");

    private static KnownFormat Row(
        string description,
        FileFormat choice,
        Func<FileHead, bool> test,
        Func<Source, (Mesh, string)> read,
        params string[] extensions) => new(description)
        {
            Choice = choice,
            Extensions = extensions,
            Test = test,
            Read = (source, _) => InputFile.Of(read(source)),
        };
}

namespace Coarsen.Core;

/// <summary>The rows of <see cref="FormatTable"/> for VTK, Abaqus, surfaces and DIMACS. The first match counts.</summary>
internal static class MeshFormats
{
    public static KnownFormat[] All => field ??=
    [
        Mesh("a VTK XML file (VTU)", FileFormat.Vtu, [".vtu", ".vtp", ".pvtu"], head => head.Holds("<VTKFile")),
        Mesh("a legacy VTK file", FileFormat.Vtk, [".vtk"], head => head.Holds("# vtk DataFile")),
        Mesh("an Abaqus input file", FileFormat.Abaqus, [".inp"], TextSignatures.IsAbaqus),
        Mesh("a Wavefront OBJ surface", FileFormat.Obj, [".obj"], TextSignatures.IsObj),
        Mesh("an OFF surface", FileFormat.Off, [".off"], TextSignatures.IsOff),
        Mesh(
            "an STL surface",
            FileFormat.Stl,
            [".stl"],
            head => head.FirstRowBegins("solid") && head.HasLine("facet normal")),
        Mesh("a PLY surface", FileFormat.Ply, [".ply"], head => head.Begins("ply\n") || head.Begins("ply\r")),
        new("a DIMACS graph")
        {
            Choice = FileFormat.Dimacs,
            Test = TextSignatures.IsDimacs,
            Advice = "Make an edge list of it, as with: awk '/^[ae] /{ print $2, $3, $4 } /^[0-9]/' FILE > edges.txt",
        },
    ];

    private static KnownFormat Mesh(
        string description, FileFormat choice, string[] extensions, Func<FileHead, bool> test) =>
        new(description)
        {
            Choice = choice,
            Extensions = extensions,
            Test = test,
            Advice = "Convert it to Gmsh's format, as with: meshio convert FILE mesh.msh -o gmsh22",
        };
}

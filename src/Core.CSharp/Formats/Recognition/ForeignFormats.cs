namespace Coarsen.Core;

/// <summary>
/// The formats that are recognised but not read, each with the way to convert it. The first match counts.
/// </summary>
internal static class ForeignFormats
{
    private const string Unpack = "Unpack it first: only gzip, zip and tar are read.";
    private const string SaveAsCsv = "Save the table as CSV.";
    private const string SaveNpy = "In Python, write the values with numpy.save.";
    private const string SaveNpz = "write the matrix with scipy.sparse.save_npz";
    private const string Meshio = "Convert it to Gmsh's format, as with: meshio convert FILE mesh.msh -o gmsh22";
    private const string Export = "Export the mesh in the format of Gmsh or Medit.";
    private const string Petsc = "Have PETSc write its binary format, as with -mat_view binary:A.dat.";

    public static KnownFormat[] All =>
        field ??= [.. NumericTables, .. Arrays(), .. Archives(), .. Meshes(), .. Graphs(), .. Documents()];

    /// <summary>Those whose rows are only numbers, so that their comments alone tell them from an edge list.</summary>
    public static KnownFormat[] NumericTables => field ??=
    [
        new("a value in Octave's text format that is no real matrix")
        {
            Test = TextSignatures.IsOctaveValue,
            Advice = "In Octave, save the matrix as sparse(A).",
            VectorAdvice = "In Octave, save double(b) with -ascii -double.",
        },
        Graph("an adjacency list of NetworkX", "read_adjlist", [".adjlist"], TextSignatures.IsAdjacencyList),
    ];

    public static bool IsZippedSpreadsheet(FileHead head) => head.Begins(ZipMembers.Signature)
        && (head.Extension is ".xlsx" or ".ods" || head.Holds("[Content_Types]") || head.Holds("docProps/"));

    private static KnownFormat[] Arrays() =>
    [
        new("a binary HDF5 file (or XDMF data, MED or CGNS)")
        {
            Signatures = ["\x89HDF\r\n"],
            Extensions = [".h5", ".hdf5", ".med", ".cgns"],
            Advice =
                $"For a matrix, load it with h5py, and {SaveNpz}. For a mesh: meshio convert FILE mesh.msh -o gmsh22",
            VectorAdvice = SaveNpy,
        },
        new("a PETSc matrix as text") { Test = head => head.HasLine("Mat Object:", "row 0: ("), Advice = Petsc },
        new("a MATLAB script, such as PETSc's ascii_matlab viewer writes")
        {
            Test = TextSignatures.IsMatlabScript,
            Extensions = [".m"],
            Advice = $"{Petsc} Or keep only the rows of i, j and the value, and read them with",
            ConvertsTo = FileFormat.Triplets,
            VectorAdvice = "Keep only the values, one to a line.",
        },
        new("a matrix as deal.II or SciPy prints it, with entries such as '(0,1) 2.5'")
        {
            Test = TextSignatures.IsPrintedMatrix,
            Advice = "Keep only the entries, replace their brackets and commas by spaces, and read them with",
            ConvertsTo = FileFormat.Triplets,
        },
        new("binary data of R")
        {
            Signatures = ["RDX2\n", "RDX3\n", "X\n\0\0\0"],
            Extensions = [".rds", ".rdata", ".rda"],
            Advice = "In R, write a matrix with Matrix::writeMM, or edges with write.csv.",
        },
        new("a binary Python pickle")
        {
            Signatures = ["\x80\x02", "\x80\x03", "\x80\x04\x95", "\x80\x05\x95"],
            Extensions = [".pkl", ".pickle", ".gpickle"],
            Advice = $"In Python, {SaveNpz}, or a graph with networkx.write_edgelist.",
            VectorAdvice = SaveNpy,
        },
    ];

    private static KnownFormat[] Archives() =>
    [
        new("a spreadsheet")
        {
            Signatures = ["\xD0\xCF\x11\xE0"],
            Test = IsZippedSpreadsheet,
            Advice = SaveAsCsv,
        },
        new("a binary Parquet or Arrow table") { Signatures = ["PAR1\x15", "ARROW1\0"], Advice = SaveAsCsv },
        new("an SQLite database") { Signatures = ["SQLite format 3\0"], Advice = SaveAsCsv },
        Packed("compressed with xz", "\u00FD7zXZ"),
        Packed("compressed with Zstandard", "\x28\xB5\x2F\xFD"),
        Packed("a 7-Zip archive", "7z\xBC\xAF"),
        Packed("compressed with bzip2") with { Test = head => head.Begins("BZh") && head.Holds("1AY&SY") },
    ];

    private static KnownFormat[] Meshes() =>
    [
        Mesh("an XDMF mesh", [".xdmf", ".xmf"], head => head.Holds("<Xdmf")),
        Mesh("a DOLFIN XML mesh", [], head => head.Holds("<dolfin")),
        Mesh("a Nastran bulk data file", [".bdf", ".nas"], head => head.HasLine("BEGIN BULK")),
        Mesh("a Tecplot file", [".tec"], head => head.HasLine("VARIABLES =", "VARIABLES=") && head.HasLine("ZONE")),
        Mesh("a Kratos mesh", [".mdpa"], head => head.FirstRow == "Begin ModelPartData"),
        new("an AVS-UCD mesh") { Extensions = [".avs", ".ucd"], Advice = Meshio },
        Mesh("an SU2 mesh", [".su2"], head => head.FirstRowBegins("NDIME=")),
        Mesh("a Netgen mesh", [".vol"], head => head.FirstRow == "mesh3d"),
        Mesh("a binary Exodus or NetCDF file", [".exo", ".e", ".nc"], head => !head.IsText && head.Begins("CDF")),
        Mesh(
            "a binary Medit mesh",
            [".meshb"],
            head => head.Begins("\x01\0\0\0") && head.Extension is ".meshb" or ".mesh"),
        new("a Gmsh geometry script (.geo)")
        {
            Test = TextSignatures.IsGeoScript,
            Extensions = [".geo"],
            Advice = "Mesh it first, as with: gmsh -3 FILE -o mesh.msh",
        },
        new("a CAD model")
        {
            Signatures = ["ISO-10303-21;", "DBRep_DrawableShape"],
            Extensions = [".step", ".stp", ".iges", ".igs", ".brep"],
            Advice = "Mesh it first, as with: gmsh -3 FILE -o mesh.msh",
        },
        new("an input or a side file of Triangle or TetGen")
        {
            Extensions = [".poly", ".smesh", ".face", ".edge", ".neigh"],
            Advice = "Name the .ele file that the mesher wrote.",
        },
        new("an I-DEAS universal file")
        {
            Extensions = [".unv"],
            Advice = "Convert it, as with: gmsh FILE -save -o mesh.msh",
        },
        new("an MFEM mesh")
        {
            Test = head => head.FirstRowBegins("MFEM mesh", "MFEM NC", "MFEM NURBS"),
            Advice = Export,
        },
        new("an OpenFOAM file") { Test = head => head.HasLine("FoamFile"), Advice = Export },
        new("a mesh of a program other than Gmsh or Medit, such as FreeFEM or Fluent")
        {
            Extensions = [".msh", ".mesh"],
            Advice = $"It lacks both $MeshFormat and MeshVersionFormatted. {Export}",
        },
    ];

    private static KnownFormat[] Graphs() =>
    [
        Graph("a GraphML graph", "read_graphml", [".graphml"], head => head.Holds("<graphml")),
        Graph("a GEXF graph", "read_gexf", [".gexf"], head => head.Holds("<gexf")),
        Graph("a GML graph", "read_gml", [".gml"], TextSignatures.IsGml),
        Graph("a Pajek graph", "read_pajek", [".net", ".paj"], head => head.FirstRowBegins("*vertices ", "*network")),
        Graph("a Graphviz DOT graph", "nx_pydot.read_dot", [".dot", ".gv"], TextSignatures.IsDot),
        Graph(
            "a graph6 or sparse6 graph",
            "read_graph6",
            [".g6", ".s6"],
            head => head.FirstRowBegins(">>graph6", ">>sparse6")),
        new("an edge list whose ids have spaces in them, as NetworkX writes tuples such as '(0, 1)'")
        {
            Test = TextSignatures.HasTupleIds,
            Advice =
                "Write it with delimiter='\\t', or number the vertices with networkx.convert_node_labels_to_integers.",
        },
    ];

    private static KnownFormat[] Documents() =>
    [
        new("a table that is ruled for display, as in Markdown")
        {
            Test = head => head.Rows.Take(3).Select(row => string.Concat(row)).Any(
                line => line.Contains("---", StringComparison.Ordinal) && line.All(c => c is '-' or '|' or ':' or '+')),
            Advice = SaveAsCsv,
        },
        new("a Git LFS pointer")
        {
            Signatures = ["version https://git-lfs"],
            Advice = "Fetch its data with: git lfs pull",
        },
        new("an HTML page")
        {
            Test = head => head.FirstRowBegins("<!doctype html", "<html", "<table "),
            Advice = "If it was downloaded, fetch the raw file instead.",
        },
        new("an XML document")
        {
            Test = head => head.FirstRowBegins("<?xml"),
            Extensions = [".xml"],
            Advice = "Write a matrix as Matrix Market, a mesh in Gmsh's format, or edges as CSV.",
        },
        new("a JSON document")
        {
            Test = TextSignatures.IsJson,
            Extensions = [".json"],
            Advice = "Write a matrix as Matrix Market, or edges as CSV with the columns source, target and weight.",
        },
    ];

    private static KnownFormat Packed(string description, params string[] signatures) =>
        new(description) { Signatures = signatures, Advice = Unpack, VectorAdvice = Unpack };

    private static KnownFormat Mesh(string description, string[] extensions, Func<FileHead, bool> test) =>
        new(description) { Extensions = extensions, Test = test, Advice = Meshio };

    private static KnownFormat Graph(
        string description, string reader, string[] extensions, Func<FileHead, bool> test) =>
        new(description)
        {
            Extensions = extensions,
            Test = test,
            Advice = $"In Python, load it with networkx.{reader}, and write an edge list with networkx.write_edgelist.",
        };
}

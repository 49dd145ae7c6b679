namespace Coarsen.Core.Tests;

/// <summary>Small files of the mesh and graph formats that are text.</summary>
internal static class MeshSamples
{
    public const string Vtu = """
        <?xml version="1.0"?>
        <!-- A <square> of two triangles -->
        <VTKFile type="UnstructuredGrid" version="0.1">
        <UnstructuredGrid><Piece NumberOfPoints="4" NumberOfCells='3'>
        <CellData><DataArray type="Int32" Name="a &amp; b" format="ascii">4 7 1</DataArray></CellData>
        <Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">
        0 0 0 1 0 0
        1 1.5 0 0 1 0</DataArray></Points>
        <Cells>
        <DataArray type="Int32" Name="connectivity" format="ascii">0 1 2 0 2 3 0 1</DataArray>
        <DataArray type="Int32" Name="offsets" format="ascii">3 6 8</DataArray>
        <DataArray type="UInt8" Name="types" format="ascii">5 5 3</DataArray>
        </Cells></Piece></UnstructuredGrid></VTKFile>

        """;

    public const string Vtk = """
        # vtk DataFile Version 2.0

        ASCII
        DATASET UNSTRUCTURED_GRID
        POINTS 4 float
        0 0 0 1 0 0
        1 1.5 0 0 1 0
        CELLS 3 11
        3 0 1 2
        3 0 2 3
        2 0 1
        CELL_TYPES 3
        5 5 3
        CELL_DATA 3
        SCALARS zone int
        LOOKUP_TABLE default
        4 7 1

        """;

    /// <summary>Two instances of a part of two bricks, as Abaqus/CAE writes them.</summary>
    public const string Assembly = """
        *Heading
        ** Job name: Job-1
        *Preprint, echo=NO
        *Part, name=Bar
        *Node
              1, 0., 0., 0.
              2, 1., 0., 0.
              3, 1., 1., 0.
              4, 0., 1., 0.
             11, 0., 0., 1.
             12, 1., 0., 1.
             13, 1., 1., 1.
             14, 0., 1., 1.
             21, 0., 0., 2.
             22, 1., 0., 2.
             23, 1., 1., 2.
             24, 0., 1., 2.
        *Element, type=C3D8R
        1, 1, 2, 3, 4, 11, 12, 13, 14
        5, 11, 12, 13, 14,
           21, 22, 23, 24
        *Nset, nset=Foot, generate
         1, 4, 1
        *Elset, elset=All, generate
         1, 2000000000
        *Solid Section, elset=All, material=Steel
        ,
        *End Part
        *Assembly, name=Assembly
        *Instance, name=Bar-1, part=Bar
        *End Instance
        *Instance, name=Bar-2, part=bar
         5., 0., 0.
         5., 0., 0., 5., 0., 1., 90.
        *End Instance
        *Nset, nset="Both feet"
         Bar-1.Foot, BAR-2.foot
        *Elset, elset=_Top_S2, internal,
         instance=Bar-2
         5,
        *Surface, type=ELEMENT, name=Top
        _Top_S2, S2
        Bar-1.5, S2
        *Surface, name=Skin
        Bar-1.All,
        *End Assembly
        *Step, name=Step-1
        *Boundary
        "Both feet", ENCASTRE
        *Node Output
        U,
        *End Step

        """;

    public const string Abaqus = """
        *NODE, NSET=all
        1, 0, 0
        2, 1,
        3, 1, 1.5
        4, , 1
        *ELEMENT, TYPE=CPS3, ELSET=a
        1, 1, 2, 3
        *ELEMENT, TYPE=DC2D3
        2, 1, 3, 4
        *ELSET, ELSET=b
        a, 2
        *SURFACE, NAME=side
        a, S1

        """;

    public const string Obj = """
        # A square
        mtllib a.mtl
        v 0 0 0
        v 1 0 0 # a comment
        v 1 1.5 0
        vt 0 0
        g 4
        f 1/1 2/1/1 3//1
        v 0 1 0
        g 7
        f -4 -2 \
          -1
        g 1
        l 1 2

        """;

    public const string Off = "OFF\n# A square\n4 2 0\n0 0 0\n1 0 0\n1 1.5 0\n0 1 0\n3 0 1 2\n3 0 2 3 255 0 0\n";

    public const string Stl = """
        solid a
        facet normal 0 0 1
         outer loop
          vertex 0 0 0
          vertex 1 0 0
          vertex 1 1.5 0
         endloop
        endfacet
        endsolid a
        solid b
        facet normal nan nan nan
         outer loop
          vertex -0 0 0
          vertex 1 1.5 0
          vertex 0 1 0
         endloop
        endfacet
        endsolid

        """;

    public const string Ply = """
        ply
        format ascii 1.0
        comment A square
        element vertex 4
        property float y
        property float x
        property uchar red
        element face 2
        property list uchar int vertex_indices
        property int zone
        property list uchar float texcoord
        end_header
        0 0 9
        0 1 9
        1.5 1 9
        1 0 9
        3 0 1 2 4 2 0.5 0.5
        3 0 2 3 7 0

        """;

    public const string Dimacs = "c A path\np sp 4 4\nc of three\na 1 2 5\na 2 1 5\na 2 3 7\na 3 2 7\n";

    private const string Square = " @ 0 0 0 1 0 0 1 1.5 0 0 1 0";

    /// <summary>Each sample, and what it holds as <see cref="FileTest"/> shows it.</summary>
    public static Dictionary<string, (string Text, string Holds)> Texts { get; } = new()
    {
        ["vtu"] = (Vtu, "0 1 2, 0 2 3 | 4: 0; 7: 1 | 1: 0 1" + Square),
        ["vtk"] = (Vtk, "0 1 2, 0 2 3 | 4: 0; 7: 1 | 1: 0 1" + Square),
        ["abaqus"] =
            (Abaqus, "0 1 2, 0 2 3 | a: 0; b: 0 1 | all: 0 1, 1 2, 2 3, 3 0; side: 0 1; all: 0, 1, 2, 3" + Square),
        ["obj"] = (Obj, "0 1 2, 0 2 3 | 4: 0; 7: 1 | 1: 0 1" + Square),
        ["off"] = (Off, "0 1 2, 0 2 3" + Square),
        ["stl"] = (Stl, "0 1 2, 0 2 3 | a: 0; b: 1" + Square),
        ["ply"] = (Ply, "0 1 2, 0 2 3 | 4: 0; 7: 1" + Square),
        ["dimacs"] = (Dimacs, "4: 0-1*5 1-2*7"),
    };
}

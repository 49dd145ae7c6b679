"""Writes the files of this folder with VTK's own writers. They were made with VTK 9.6.1: python make.py"""
import os
import numpy as np
from vtkmodules import vtkCommonDataModel as model, vtkIOLegacy as legacy, vtkIOXML as xml
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints, vtkStringArray
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkStripper, vtkTriangleFilter
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkPlaneSource
from vtkmodules.vtkIOGeometry import vtkOBJWriter, vtkSTLWriter
from vtkmodules.vtkIOPLY import vtkPLYWriter

os.chdir(os.path.dirname(os.path.abspath(__file__)))


def array(name, values, kind):
    result = numpy_to_vtk(np.array(values, dtype=kind), deep=True)
    result.SetName(name)
    return result


def points(positions):
    result = vtkPoints()
    result.SetData(array("Points", positions, "f8"))
    return result


def save(writer, data, name, **settings):
    writer.SetInputData(data)
    writer.SetFileName(name)
    for setting, value in settings.items():
        getattr(writer, "Set" + setting)(value)
    assert writer.Write()


# A hexahedron, a voxel, a wedge, a pyramid and a tetrahedron, on a quadrilateral and a pixel.
NODES = [(x, y, z) for z in (0, 1) for y in (0, 1) for x in (0, 1, 2)] + [(3, 0, 0), (3, 0, 1), (.5, .5, 2), (.5, -1, 2)]
CELLS = [  # VTK's type and corners, Gmsh's type and corners, and the group
    (12, [0, 1, 4, 3, 6, 7, 10, 9], 5, [0, 1, 4, 3, 6, 7, 10, 9], 1),
    (11, [1, 2, 4, 5, 7, 8, 10, 11], 5, [1, 2, 5, 4, 7, 8, 11, 10], 1),
    (13, [2, 5, 12, 8, 11, 13], 6, [2, 12, 5, 8, 13, 11], 2),
    (14, [6, 7, 10, 9, 14], 7, [6, 7, 10, 9, 14], 2),
    (10, [6, 7, 14, 15], 4, [6, 7, 14, 15], 2),
    (9, [0, 1, 4, 3], 3, [0, 1, 4, 3], 5),
    (8, [1, 2, 4, 5], 3, [1, 2, 5, 4], 5),
]


def grid(cells):
    used = sorted({node for cell in cells for node in cell[1]})
    result = model.vtkUnstructuredGrid()
    result.SetPoints(points([NODES[node] for node in used]))
    for kind, corners, *_ in cells:
        result.InsertNextCell(kind, len(corners), [used.index(node) for node in corners])
    result.GetCellData().SetScalars(array("material", [cell[4] for cell in cells], "i2"))
    result.GetCellData().AddArray(array("heat conductivity", [cell[0] / 4 for cell in cells], "f4"))
    result.GetCellData().SetVectors(array("flow", [(cell[0], 0, np.nan) for cell in cells], "f8"))
    result.GetCellData().GetVectors().SetComponentName(2, "w")
    result.GetPointData().AddArray(array("u", used, "f8"))
    title = vtkStringArray()
    title.SetName("title")
    for line in ("two words", "", "x" * 70):
        title.InsertNextValue(line)
    result.GetFieldData().AddArray(title)
    return result


with open("mixed.msh", "w") as file:
    print("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes", len(NODES), sep="\n", file=file)
    for k, node in enumerate(NODES):
        print(k + 1, *node, file=file)
    print("$EndNodes\n$Elements", len(CELLS), sep="\n", file=file)
    for k, (_, _, kind, corners, group) in enumerate(CELLS):
        print(k + 1, kind, 2, group, group, *[node + 1 for node in corners], file=file)
    print("$EndElements", file=file)

whole = grid(CELLS)
ASCII, INLINE, APPENDED = range(3)
for name, settings in {
    "ascii": dict(DataMode=ASCII),
    "base64": dict(DataMode=INLINE, CompressorType=0, ByteOrder=0),
    "base64-zlib": dict(DataMode=INLINE, HeaderType=64, BlockSize=64),
    "appended": dict(DataMode=APPENDED, CompressorType=0, HeaderType=64),
    "appended-zlib": dict(DataMode=APPENDED),
    "raw": dict(DataMode=APPENDED, EncodeAppendedData=0, CompressorType=0, IdType=32),
    "raw-zlib": dict(DataMode=APPENDED, EncodeAppendedData=0, HeaderType=64, ByteOrder=0, BlockSize=128),
}.items():
    save(xml.vtkXMLUnstructuredGridWriter(), whole, f"mixed-{name}.vtu", **settings)
save(xml.vtkXMLUnstructuredGridWriter(), whole, "lz4.vtu", CompressorType=2)
for version in (42, 51):
    for kind, name in ((1, "ascii"), (2, "binary")):
        save(legacy.vtkUnstructuredGridWriter(), whole, f"mixed-{version}-{name}.vtk", FileVersion=version, FileType=kind)
save(xml.vtkXMLUnstructuredGridWriter(), grid(CELLS[:2] + CELLS[5:]), "piece-0.vtu", DataMode=INLINE)
save(xml.vtkXMLUnstructuredGridWriter(), grid(CELLS[2:5]), "piece-1.vtu", DataMode=INLINE)

# Unit squares and cubes side by side, each of another type of higher-order cell.
for name, types in (("surfaces", [22, 23, 28, 69, 70]), ("volumes", [24, 25, 26, 27, 29, 37, 71, 72, 73])):
    joined = vtkAppendFilter()
    for k, kind in enumerate(types):
        source = vtkCellTypeSource(cell_type=kind, cell_order=3 if kind != 71 else 2, output_precision=1)
        source.SetCompleteQuadraticSimplicialElements(True)
        source.Update()
        part = model.vtkUnstructuredGrid()
        part.CopyStructure(source.GetOutput())
        part.SetPoints(points([np.add(part.GetPoint(n), (2 * k, 0, 0)) for n in range(part.GetNumberOfPoints())]))
        joined.AddInputData(part)
    joined.Update()
    save(xml.vtkXMLUnstructuredGridWriter(), joined.GetOutput(), f"{name}.vtu", EncodeAppendedData=0)

# The box [1, 2] × [0, 2] × [0, 6] as 2 × 2 × 2 cells.
AXES = [1, 1.5, 2], [0, 1, 2], [0, 3, 6]
image, lattice, curved = model.vtkImageData(), model.vtkRectilinearGrid(), model.vtkStructuredGrid()
image.SetExtent(2, 4, 0, 2, 0, 2)
image.SetSpacing(.5, 1, 3)
lattice.SetDimensions(3, 3, 3)
for axis, values in zip("XYZ", AXES):
    getattr(lattice, f"Set{axis}Coordinates")(array(axis, values, "f8"))
curved.SetDimensions(3, 3, 3)
curved.SetPoints(points([(x, y, z) for z in AXES[2] for y in AXES[1] for x in AXES[0]]))
for data, kind, letter in ((image, "ImageData", "i"), (lattice, "RectilinearGrid", "r"), (curved, "StructuredGrid", "s")):
    data.GetCellData().SetScalars(array("phase", [1, 2] * 4, "u1"))
    save(getattr(xml, f"vtkXML{kind}Writer")(), data, f"box.vt{letter}")
    save(legacy.vtkDataSetWriter(), data, f"box-{letter}.vtk", FileType=2 if letter == "r" else 1)

# The square [−½, ½]² as eight triangles, and as strips of them.
triangles, strips = vtkTriangleFilter(), vtkStripper()
plane = vtkPlaneSource(x_resolution=2, y_resolution=2)
triangles.SetInputConnection(plane.GetOutputPort())
strips.SetInputConnection(triangles.GetOutputPort())
strips.Update()
save(xml.vtkXMLPolyDataWriter(), strips.GetOutput(), "square.vtp")
save(legacy.vtkPolyDataWriter(), strips.GetOutput(), "square-strips.vtk", FileType=2)
save(legacy.vtkPolyDataWriter(), triangles.GetOutput(), "square.vtk", FileVersion=42)
save(vtkOBJWriter(), triangles.GetOutput(), "square.obj")
save(vtkPLYWriter(), triangles.GetOutput(), "square.ply", FileType=2, DataByteOrder=1)
save(vtkSTLWriter(), triangles.GetOutput(), "square.stl", FileType=2)

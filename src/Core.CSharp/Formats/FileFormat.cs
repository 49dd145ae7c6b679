namespace Coarsen.Core;

/// <summary>A format that a file can be read as.</summary>
public enum FileFormat
{
    /// <summary>The format that the content shows.</summary>
    Automatic,

    /// <summary>A Matrix Market matrix.</summary>
    MatrixMarket,

    /// <summary>A Harwell–Boeing or Rutherford–Boeing matrix.</summary>
    HarwellBoeing,

    /// <summary>A Gmsh mesh.</summary>
    Gmsh,

    /// <summary>A Medit mesh.</summary>
    Medit,

    /// <summary>A Triangle or TetGen mesh, by its .node or .ele file.</summary>
    Triangle,

    /// <summary>A METIS graph.</summary>
    Metis,

    /// <summary>A table with an edge of a graph in each row.</summary>
    EdgeList,

    /// <summary>A table with an entry of a square matrix in each row: its row, its column and its value.</summary>
    Triplets,

    /// <summary>A table with a row of a matrix in each row.</summary>
    Dense,

    /// <summary>A VTK XML unstructured grid (.vtu).</summary>
    Vtu,

    /// <summary>A legacy VTK mesh (.vtk).</summary>
    Vtk,

    /// <summary>An Abaqus input file (.inp).</summary>
    Abaqus,

    /// <summary>A Wavefront OBJ surface.</summary>
    Obj,

    /// <summary>An OFF surface.</summary>
    Off,

    /// <summary>An STL surface.</summary>
    Stl,

    /// <summary>A PLY surface.</summary>
    Ply,

    /// <summary>A DIMACS graph.</summary>
    Dimacs,

    /// <summary>A sparse matrix of SciPy, or an archive of NumPy arrays (.npz).</summary>
    Npz,

    /// <summary>A NumPy array (.npy).</summary>
    Npy,

    /// <summary>A MATLAB .mat file of version 5, as its options -v6 and -v7 write it.</summary>
    Matlab,

    /// <summary>PETSc's binary matrices and vectors.</summary>
    Petsc,
}

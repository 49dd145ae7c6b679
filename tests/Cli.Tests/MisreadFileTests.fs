/// The files in ../shared/faults/files, which are easily taken for something else, and the options that read them.
module Coarsen.Tests.MisreadFileTests

open System.IO
open Expecto
open Coarsen.Tests.Workspace
open Coarsen.Tests.Tool

/// A command, in which each word that names one of the files stands for its path.
let private onFiles (folder: Folder) (code: int) (words: string list) : Ended =
    let files = Outside.shared "faults/files"

    let resolve (word: string) =
        let path = Path.Combine(files, word)
        if File.Exists path then path else word

    run folder code (List.map resolve words @ [ "--json" ])

let private solve (code: int) (arguments: string) : Ended =
    use folder = new Folder()
    onFiles folder code ("solve" :: List.ofArray (arguments.Split ' '))

let private says (phrases: string list) (result: Ended) : unit =
    for phrase in phrases do
        Expect.stringContains result.Errors phrase "the message"

let private fixing (file: string) (boundary: string) : Ended =
    use folder = new Folder()

    onFiles
        folder
        0
        [ "solve"
          file
          "--pipeline"
          $"dirichlet (Named \"{boundary}\") (constant 0) |> auto" ]

let private figure (name: string) (result: Ended) : float = (fields result).[name].GetDouble()

[<Tests>]
let meshes: Test =
    testList
        "Misread meshes"
        [ for file, number, twin, name, curve in
              [ "cube.1.ele", "1", "cube-without-edge.ele", "1", "curve 1"
                "box.mesh", "2", "box.msh", "2", "curve 2"
                "same-number.msh", "1", "same-number.msh", "left", "wire" ] do
              test $"in {file} a number means the faces" {
                  let result, faces = fixing file number, fixing twin name

                  for field in [ "unknowns"; "energy" ] do
                      near 1e-12 [ figure field faces ] [ figure field result ]

                  // On the unit cube with one side fixed, the exact energy is 1/3.
                  near 0.011 [ 1.0 / 3.0 ] [ figure "energy" result ]
                  says [ $"\"{curve}\"" ] result
                  Expect.notEqual (figure "unknowns" (fixing file curve)) (figure "unknowns" result) "on the curve"
              }

          for file, volume in [ "tet.msh", "1 / 6"; "box.msh", "1" ] do
              test $"the refined {file} is written with positive volumes" {
                  use folder = new Folder()

                  onFiles folder 0 [ "solve"; file; "--pipeline"; "refine 1 |> auto"; "--out"; "u.vtu" ]
                  |> ignore

                  folder.Python
                      $"""
mesh = meshio.read("u.vtu")
corners = mesh.points[mesh.cells[0].data]
volumes = numpy.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
assert volumes.min() > 0 and abs(volumes.sum() - {volume}) < 1e-12
"""
              } ]

[<Tests>]
let solved: Test =
    testList
        "Misread files are solved"
        [ for arguments, unknowns, energy, phrases in
              [ "mass-ijv.txt", 3, Some 1.0, []
                "mass-ijv.csv", 3, Some 1.0, []
                "mass-octave.txt", 3, Some 1.0, []
                "A.npz", 3, Some 1.0, []
                "A.mtx --rhs b.npy", 3, Some 1.0, []
                "dimacs.gr", 3, Some(4.0 / 5.0 + 1.0 / 7.0), []
                "dimacs-commented.gr", 3, Some(4.0 / 5.0 + 1.0 / 7.0), []
                "dimacs.col", 4, Some 14.0, []
                for mesh in [ "tet.vtu"; "m.vtk"; "m.inp"; "m.obj"; "m.stl" ] do
                    mesh, 0, None, [ "no unknowns" ]
                "mass-ijv.txt --format triplets", 3, Some 1.0, []
                "mass-ijv.csv --format=ijv", 3, Some 1.0, []
                "mass-octave.txt --format Triplets", 3, Some 1.0, []
                "mass-ijv.txt --format edge-list", 3, Some 5.0, [ "self-loop" ]
                "dense3.txt --format dense", 3, Some(26.0 / 70.0), []
                "id-column.csv", 3, Some 2.0, [ "'node_a' and 'node_b'"; "--columns" ]
                "buses.csv", 3, Some(5.0 / 7.0), [ "'from_bus' and 'to_bus'" ]
                "buses.csv --columns from_bus,3", 3, Some 2.0, []
                "r-write-table.txt", 3, Some 2.0, [ "row's name" ]
                "header.csv", 3, Some 2.0, [ "--no-header" ]
                "header.csv --no-header", 5, Some 3.0, []
                "header-r.csv", 3, Some 2.0, [ "header" ]
                "hashtag.csv", 3, None, [ "line 3"; "--hash-names" ]
                "hashtag.csv --hash-names", 4, Some(4.0 + 1.0 / 2.0 + 1.0 / 3.0), []
                "revolved.mesh", 0, None, [ "35 of the 48 nodes"; "prisms and pyramids"; "no unknowns" ]
                "revolved.msh", 12, None, []
                "shell.msh", 9, None, [ "Free-standing"; "44 surface elements" ]
                "periodic.msh", 4, None, [ "periodic links" ]
                "rhs.rsa", 2, Some 2.0, [ "right-hand side" ]
                "rhs.rsa --rhs rhs.rsa", 2, Some(98.0 / 3.0), [ "used only if" ]
                "adjacency.mtx --graph", 3, Some 5.0, []
                "relationships.txt --ignore-weights", 2, Some 1.0, []
                "pandas-default.csv", 3, Some 5.0, [] ] do
              test (arguments.Replace('.', ' ')) {
                  let result = solve 0 arguments
                  has [ "unknowns", string unknowns ] (fields result)

                  near
                      1e-6
                      (Option.toList energy)
                      [ if energy.IsSome then
                            figure "energy" result ]

                  says phrases result
              } ]

[<Tests>]
let refused: Test =
    testList
        "Misread files are refused"
        [ for arguments, phrases in
              [ "stiffness-dealii.txt", [ "deal.II" ]
                "dense3.txt", [ "--format dense" ]
                "empty-cell.tsv", [ "line 2: expected an edge's weight, but found ''" ]
                "empty-cell.csv", [ "line 2: expected an edge's weight, but found ''" ]
                "zero-based.graph", [ "METIS"; "line 3" ]
                "box.geo", [ "geometry script"; "gmsh -3" ]
                "A.mtx --rhs b-pandas.csv", [ "first row may be a header" ]
                "adjacency.mtx", [ "--graph" ]
                "petsc-matlab.m", [ "MATLAB"; "PETSc" ]
                "relationships.txt", [ "--ignore-weights" ]
                "grid.edgelist", [ "ids have spaces" ]
                "line.msh", [ "1D meshes are not supported" ]
                "quad8.mesh", [ "8-node quadrilaterals are not read" ] ] do
              test (arguments.Replace('.', ' ')) { says phrases (solve 2 arguments) } ]

[<Tests>]
let options: Test =
    let entries = "value,i,j\n2,1,1\n-1,2,1\n2,2,2\n"
    let flags = [ "--format"; "triplets"; "--columns"; "i,j,value" ]

    testList
        "Options for reading"
        [ test "solve, info and tune take them, and print a matrix's notice once" {
              use folder = new Folder()
              let file = folder.Write("a.csv", entries)

              for command, expected in
                  [ [ "solve" ], "unknowns", "2"
                    [ "info" ], "nonzeros", "4"
                    [ "tune"; "--budget"; "2" ], "status", "Tuned" ]
                  |> List.map (fun (command, field, value) -> command, [ field, value ]) do
                  let result = run folder 0 (command @ file :: "--json" :: flags)
                  has expected (fields result)
                  Expect.equal (result.Errors.Split("lower triangle").Length - 1) 1 result.Errors
          }

          test "a pipeline's loadWith holds for the file, and a flag over it" {
              use folder = new Folder()
              let file = folder.Write("a.txt", "1 1 2\n2 1 1\n2 2 2\n")
              let text = "loadWith [ Load.Format FileFormat.Triplets ] \"other.txt\" |> auto"

              let energy more =
                  figure "energy" (run folder 0 ([ "solve"; file; "--json"; "--pipeline"; text ] @ more))

              near 1e-7 [ 2.0 / 3.0; 1.0 ] [ energy []; energy [ "--format"; "edges" ] ]
          }

          test "faulty ones are refused" {
              use folder = new Folder()
              let file = folder.Write("a.csv", entries)

              for arguments, phrase in
                  [ [ "--format"; "exodus" ], "matrix-market, harwell-boeing"
                    [ "--columns"; "i" ], "two columns"
                    [ "--header"; "--no-header" ], "not both" ] do
                  says [ phrase ] (run folder 2 ("info" :: file :: arguments))
          } ]

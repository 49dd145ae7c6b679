/// What a pipeline writes to files and reads from them.
module Coarsen.Tests.FileTests

open Expecto
open Coarsen
open Coarsen.Tests.Workspace

/// A path of three edges, whose ids need quotes in CSV.
let private towns =
    "source,target\nZürich,\"New York, NY\"\n\"New York, NY\",\"a \"\"b\"\"\"\n\"a \"\"b\"\"\",\"#4\"\n"

[<Tests>]
let tests =
    testList
        "Files of a pipeline"
        [ test "SciPy finds Ax = b and A_c = PᵀAP in what is written" {
              use folder = new Folder()

              let problem =
                  load (Outside.project "scripts/meshes/square-coarse.msh")
                  |> dirichlet WholeBoundary _.X

              let space = problem |> aggregateInto 7 |> smooth (Chebyshev 2)
              Save.matrix (folder.Path "A.mtx.gz") problem
              Save.rightHandSide (folder.Path "b.mtx") problem
              Save.unknowns (folder.Path "x.mtx") problem (space |> twoGrid 2 |> pcg)
              Save.prolongator (folder.Path "P.mtx") space
              Save.coarseMatrix (folder.Path "Ac.mtx") space

              folder.Python
                  """
A, b, x, P, Ac = map(scipy.io.mmread, ["A.mtx.gz", "b.mtx", "x.mtx", "P.mtx", "Ac.mtx"])
assert numpy.linalg.norm(b - A @ x) < 1e-8 * numpy.linalg.norm(b)
assert Ac.shape == (7, 7) and abs(P.T @ A @ P - Ac).max() < 1e-12 * abs(Ac).max()
"""
          }

          test "meshio finds each field of a VTU file where it belongs" {
              use folder = new Folder()

              let problem =
                  unitSquare 8
                  |> coefficient (Function(fun p -> 1.0 + p.Y))
                  |> source (constant 0.0)
                  |> dirichlet WholeBoundary _.X
                  |> subdomains 4

              let space = aggregate 2 problem

              let fields =
                  [ Vtu.Solution(space |> hybrid |> pcg)
                    Vtu.Subdomains
                    Vtu.Aggregates space
                    Vtu.Basis(space, [ 0; 5 ])
                    Vtu.Nodes("height", Problem.nodes problem |> Array.map _.Y)
                    Vtu.Elements("number", Array.init 128 float) ]

              Save.vtu (folder.Path "u.vtu") fields problem

              unitCube 2
              |> coefficient (Tensor(SymmetricTensor(7.0, 8.0, 9.0, Xy = 1.0, Xz = 3.0, Yz = 2.0)))
              |> Save.vtu (folder.Path "tensor.vtu") []

              folder.Python
                  """
mesh = meshio.read("u.vtu")
at, (x, y, _) = mesh.point_data, mesh.points.T
inside = (0 < x) & (x < 1) & (0 < y) & (y < 1)
assert abs(at["solution"] - x).max() < 1e-6 and (at["height"] == y).all()
assert abs(mesh.cell_data["coefficient"][0] - 1 - y[mesh.cells[0].data].mean(axis=1)).max() < 1e-14
assert (mesh.cell_data["number"][0] == numpy.arange(128)).all()
for name, count, width in ("subdomain", 4, 0.5), ("aggregate", 16, 0.25):
    assert set(at[name][inside]) == set(range(count)) and set(at[name][~inside]) == {-1}
    assert all(numpy.ptp(mesh.points[at[name] == k], axis=0).max() <= width for k in range(count))
assert all(((at[f"basis {k}"] != 0) == (at["aggregate"] == k)).all() for k in (0, 5))
assert (meshio.read("tensor.vtu").cell_data["coefficient"][0] == [7, 8, 9, 1, 2, 3]).all()
"""
          }

          test "a graph's ids go with the values, in and out" {
              use folder = new Folder()
              let problem = load (folder.Write("towns.csv", towns))

              let b =
                  loadVectorFor problem (folder.Write("b.csv", "town;flow\n\"#4\";-1,0\nZürich;1,0\n"))

              Expect.equal b [| 1.0; 0.0; 0.0; -1.0 |] "b"
              let solution = problem |> rhs b |> auto |> pcg
              near 1e-7 [ 1.5; 0.5; -0.5; -1.5 ] solution.X

              for name in [ "x.csv"; "x.txt"; "x.mtx"; "X.CSV.GZ" ] do
                  Save.solution (folder.Path name) problem solution
                  Expect.equal (loadVectorFor problem (folder.Path name)) solution.X name

              Expect.stringContains (folder.Read "x.mtx") "% vertex Zürich\n% vertex New York, NY\n" "the comments"
              Expect.stringStarts (folder.Read "x.csv") "id,value\nZürich," "the table"
              Expect.stringContains (folder.Read "x.csv") "\n\"a \"\"b\"\"\",-0." "a quoted id"
          }

          test "the option that a refusal suggests is pipeline text, and reads the file" {
              use folder = new Folder()
              let path = folder.Write("a.txt", "2 1 0\n1 4 1\n0 1 2\n")
              let advice = "loadWith [ Load.Format FileFormat.Dense ]"
              Expect.stringContains (refusal (fun () -> load path |> auto |> pcg)) advice "the message"

              let method =
                  Pipeline.parseWhole (string(load path).Replace("load ", advice + " ") + " |> auto")

              near 1e-7 [ 0.5; 0.0; 0.5 ] (pcg method).X
          }

          test "rows of a vector go by id where they can, and otherwise by position" {
              use folder = new Folder()
              let problem = load (folder.Write("edges.txt", "10 30\n30 20\n"))

              let read (text: string) =
                  loadVectorFor problem (folder.Write("b.txt", text))

              for text in
                  [ "30 -3\n010 1\n20 2\n"
                    "1\n2\n-3\n"
                    "1 2 -3"
                    ",0\n0,1\n1,2\n2,-3\n"
                    "1 1\n2 2\n3 -3\n" ] do
                  Expect.equal (read text) [| 1.0; 2.0; -3.0 |] text

              for text, phrase in
                  [ "10 1\n40 -1\n", "line 2: the graph has no vertex '40'"
                    "10 1\n10 -1\n", "already has a value"
                    "10 1\n20\n", "line 2"
                    "10 1\n20 NaN\n", "line 2" ] do
                  Expect.stringContains (refusal (fun () -> read text)) phrase text
          }

          test "right-hand sides and partitions come from files, also in pipeline text" {
              use folder = new Folder()

              let quoted name text =
                  "\"" + folder.Write(name, text).Replace("\\", "\\\\") + "\""

              let b, parts =
                  quoted "b.txt" "1\n0\n0\n1\n", quoted "parts.csv" "part\n7\n7\n2\n2\n"

              let entries =
                  [ for i in 0..3 do
                        for j in max 0 (i - 1) .. min 3 (i + 1) -> i, j, (if i = j then 2.0 else -1.0) ]

              let method =
                  Problem.ofTriplets 4 entries
                  |> Pipeline.parse
                      $"rhs (loadVector {b}) |> subdomainsBy (loadParts {parts}) |> aggregateBy (loadParts {parts}) |> hybrid"

              near 1e-7 [ 1.0; 1.0; 1.0; 1.0 ] (pcg method).X
              Expect.equal ((describe method).Subdomains, (describe method).CoarseSize) (2, 2) "the parts"
          }

          test "a refused write leaves the old file, and no other" {
              use folder = new Folder()
              let path, problem = folder.Write("old.vtu", "old"), unitSquare 4
              let own, foreign = problem |> auto |> pcg, unitSquare 9 |> auto |> pcg

              for phrase, write in
                  [ "another problem", (fun () -> Save.vtu path [ Vtu.Solution foreign ] problem)
                    "another problem", (fun () -> Save.unknowns path problem foreign)
                    "wrong length", (fun () -> Save.solution path problem foreign)
                    "Two fields", (fun () -> Save.vtu path [ Vtu.Solution own; Vtu.Solution own ] problem)
                    "needs a mesh", (fun () -> Save.vtu path [] (Problem.ofEdges 2 [ 0, 1 ]))
                    "names no format", (fun () -> Save.solution (folder.Path "x.png") problem own) ] do
                  Expect.stringContains (refusal write) phrase "the message"

              Expect.equal (folder.Names, folder.Read "old.vtu") ([ "old.vtu" ], "old") "the folder"
          } ]

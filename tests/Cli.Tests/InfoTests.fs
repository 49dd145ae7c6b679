module Coarsen.Tests.InfoTests

open Expecto
open Coarsen.Tests.Workspace
open Coarsen.Tests.Tool

/// Two triangles apart, and a node that neither uses.
let private islands =
    "MeshVersionFormatted 2\nDimension 2\nVertices\n7\n0 0 0\n1 0 0\n0 1 0\n9 9 0\n3 0 0\n4 0 0\n3 1 0\n"
    + "Triangles\n2\n1 2 3 5\n5 6 7 8\nEnd\n"

[<Tests>]
let tests =
    testList
        "coarsen info"
        [ test "names the regions and the boundaries" {
              use folder = new Folder()

              let lines =
                  (run folder 0 [ "info"; bracket ]).Output.ReplaceLineEndings("\n").Split '\n'

              Expect.containsAll
                  lines
                  [ "regions        steel"
                    "boundaries     bore, slot, bolts, rim"
                    "components     1" ]
                  "the lines"
          }

          for name, text, expected in
              [ "islands.mesh",
                islands,
                [ "nodes", "7"
                  "cornerNodes", "6"
                  "components", "2"
                  "regions", """["5","8"]""" ]
                "edges.txt", "a b\nb c\nd e\n", [ "kind", "graph"; "vertices", "5"; "edges", "3"; "components", "2" ]
                "path.mtx", laplacian 5, [ "rows", "5"; "nonzeros", "13"; "symmetric", "True"; "components", "1" ]
                "skew.mtx", market "skew-symmetric" "3 3 1\n2 1 4\n", [ "symmetric", "False"; "components", "2" ]
                "upper.mtx", market "general" "2 2 1\n1 2 4\n", [ "symmetric", "False"; "components", "1" ]
                "wide.mtx", market "general" "2 3 1\n1 3 4\n", [ "columns", "3"; "symmetric", "False" ] ] do
              test $"describes {name}" {
                  use folder = new Folder()
                  has expected (json folder 0 [ "info"; folder.Write(name, text) ])
              } ]

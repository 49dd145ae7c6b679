/// Studies of a file that needs options to be read.
module Coarsen.Tests.LoadWithTests

open System.IO
open Expecto
open Coarsen
open Coarsen.Studies
open Coarsen.Tests.Workspace
open Coarsen.Tests.Samples

[<Tests>]
let tests: Test =
    test "loadWith: a study keeps the options and the file's hash, also in a folder that was moved" {
        use folder = new Folder()
        use moved = new Folder()
        let input = folder.Write("a.txt", "1 1 2\n1 2 1\n2 1 1\n2 2 2\n")

        let results =
            study "readings" [ Energy ] {
                for format in axis "format" [ FileFormat.Triplets; FileFormat.EdgeList ] do
                    loadWith [ Load.Format format ] input |> auto
            }
            |> runIn folder

        near 1e-7 [ 2.0 / 3.0; 1.0 ] (valuesOf Energy results)

        let path = moved.Path(Path.GetRelativePath(folder.Path "", results.Path))
        Directory.Move(Path.GetDirectoryName results.Path, Path.GetDirectoryName path)
        File.Move(input, moved.Path "a.txt")
        let replay () = Replay.file 0.0 path
        Expect.equal (replay().Passed, replay().Checked) (true, 2) (replay().Summary)
        File.AppendAllText(moved.Path "a.txt", "\n")
        Expect.stringContains (replay().Summary) "a.txt has changed" "the summary"
    }

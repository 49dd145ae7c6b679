/// What --out may and may not touch, in one process and under MPI.
module Coarsen.Tests.WriteTests

open System.IO
open Expecto
open Coarsen
open Coarsen.Tests.Launcher
open Coarsen.Tests.Tool
open Coarsen.Tests.Workspace

let private shell (folder: Folder) (script: string) : string =
    (ended 0 (folder.Run [ "sh"; "-ec"; script ])).Output

/// real/in.mtx, whose solution is 1.5, 2, 1.5, a right-hand side, a Triangle mesh, and links to their folders.
let private inputs () : Folder =
    let folder = new Folder()

    shell folder "mkdir -p real/sub; ln -s real alias; ln -s real/sub lnk" |> ignore

    for name, text in
        [ "in.mtx", laplacian 3
          "b.txt", "1\n1\n1\n"
          "parts.txt", "0\n0\n1\n"
          "m.node", "4 2 0 0\n1 0 0\n2 1 0\n3 0 1\n4 0.3 0.3\n"
          "m.ele", "3 3 0\n1 1 2 4\n2 2 3 4\n3 3 1 4\n" ] do
        folder.Write("real/" + name, text) |> ignore

    folder

let private isSolution (path: string) : unit =
    near 1e-6 [ 1.5; 2.0; 1.5 ] (loadVector path)

let private cases (solve: Folder -> int -> string list -> Ended) : Test list =
    let write (folder: Folder) (output: string) =
        solve folder 0 [ "real/in.mtx"; "--out"; output ] |> ignore

    [ for name, prepare, arguments in
          [ "a linked folder", ":", [ "real/in.mtx"; "--out"; "alias/in.mtx" ]
            "the parent of a link", ":", [ "real/in.mtx"; "--out"; "lnk/../in.mtx" ]
            "a hard link", "ln real/in.mtx x.mtx", [ "real/in.mtx"; "--out"; "x.mtx" ]
            "a mesh's other file", "ln -s real/m.node x.txt", [ "real/m.ele"; "--out"; "x.txt" ]
            "a file in the pipeline",
            ":",
            [ "real/in.mtx"
              "--pipeline"
              "subdomainsBy (loadParts \"alias/parts.txt\") |> oneLevel"
              "--out"
              "real/parts.txt" ]
            "the right-hand side", ":", [ "real/in.mtx"; "--rhs"; "alias/b.txt"; "--out"; "real/b.txt" ] ] do
          test $"refuses to replace an input: {name}" {
              use folder = inputs ()
              let before = shell folder $"{prepare}; cat real/*.*"
              Expect.stringContains (solve folder 2 arguments).Errors "would replace an input" "the message"
              Expect.equal (shell folder "cat real/*.*") before "the inputs"
          }

      test "follows a relative link from its real folder" {
          use folder = inputs ()
          shell folder "ln -s ../t.mtx real/sub/o.mtx; echo old >t.mtx" |> ignore
          write folder "lnk/o.mtx"
          Expect.equal (folder.Read "t.mtx") "old\n" "the file that was not named"
          isSolution (folder.Path "real/t.mtx")
      }

      test "may name what the input's path only looks like" {
          use folder = inputs ()
          shell folder "echo old >in.mtx; echo 5 >b.txt" |> ignore

          solve folder 0 [ "lnk/../in.mtx"; "--rhs"; "lnk/../b.txt"; "--out"; "in.mtx" ]
          |> ignore

          isSolution (folder.Path "in.mtx")
      }

      test "replaces a copy of the input, and keeps its mode" {
          use folder = inputs ()
          shell folder "cp real/in.mtx x.mtx; chmod 600 x.mtx" |> ignore
          write folder "x.mtx"
          isSolution (folder.Path "x.mtx")
          Expect.stringStarts (shell folder "ls -l x.mtx") "-rw-------" "the mode"
      }

      test "writes into a FIFO" {
          use folder = inputs ()
          shell folder "mkfifo x.txt" |> ignore
          use reader = folder.Start [ "timeout"; "170"; "cat"; "x.txt" ]
          write folder "x.txt"
          Expect.stringStarts (shell folder "ls -l x.txt") "p" "the kind of file"
          isSolution (folder.Write("copy.txt", (finish reader).Output))
      } ]

[<Tests>]
let outputs: Test =
    let onRanks (folder: Folder) (code: int) (arguments: string list) =
        ended code (launch folder "mpich" 2 (command ("solve" :: "--mpi" :: arguments)))

    testList
        "--out"
        [ testList "in one process" (cases (fun folder code arguments -> run folder code ("solve" :: arguments)))
          testList "under MPI" (cases onRanks)

          test "continues a file that the shell has opened" {
              use folder = inputs ()
              let script = "ln -s /dev/fd/3 x.txt; { echo 7 >&3; \"$@\"; echo 8 >&3; } 3>log.txt"
              let tool = command [ "solve"; "real/in.mtx"; "--out"; "x.txt" ]
              ended 0 (folder.Run([ "sh"; "-ec"; script; "sh" ] @ tool)) |> ignore
              near 1e-6 [ 7.0; 1.5; 2.0; 1.5; 8.0 ] (loadVector (folder.Path "log.txt"))
          } ]

[<Tests>]
let ranks: Test =
    testList
        "The ranks' write"
        [ for fate in [ "spoiled"; "full" ] do
              test $"keeps the old file and leaves no other after a failure: {fate}" {
                  use folder = new Folder()
                  folder.Write("x.txt", "old") |> ignore
                  let result = launch folder "mpich" 2 (rankProgram [ fate ])

                  Expect.isMatch
                      (result.Output + result.Errors)
                      (if fate = "full" then
                           "(?i)file ?size|size of files"
                       else
                           "must be finite")
                      "the cause"

                  Expect.equal folder.Names [ "rank0.txt"; "rank1.txt"; "x.txt" ] "the files"
                  Expect.equal (folder.Read "x.txt") "old" "the old file"
              }

          test "joins parts that take several messages" {
              use folder = new Folder()
              ended 0 (launch folder "openmpi" 2 (rankProgram [ "long" ])) |> ignore
              let expected = Array.init (721 * 721) (fun row -> float row / 7.0 + 1e-9)
              Expect.isGreaterThan (FileInfo(folder.Path "x.txt").Length) (8L <<< 20) "the bytes"
              Expect.isTrue (loadVector (folder.Path "x.txt") = expected) "the values"

              folder.Python
                  "x = numpy.loadtxt('x.csv.gz', delimiter=',', skiprows=1)\n\
                   assert (x[:, 0] == numpy.arange(721**2)).all() and (x[:, 1] == x[:, 0] / 7 + 1e-9).all()"
          } ]

/// coarsen solve --mpi, on files that the ranks read in slices.
module Coarsen.Tests.ToolTests

open System
open System.IO
open System.IO.Compression
open System.Text.RegularExpressions
open Expecto
open Coarsen
open Coarsen.Tests.Launcher
open Coarsen.Tests.Tool
open Coarsen.Tests.Workspace

let private solve (folder: Folder) (mpi: string) (ranks: int) (code: int) (arguments: string list) : Ended =
    ended code (launch folder mpi ranks (command ("solve" :: "--mpi" :: arguments)))

let private parabola (n: int) : float list =
    [ for i in 1..n -> float (i * (n + 1 - i)) / 2.0 ]

let private general (n: int) (entries: (int * int * float) list) : string =
    let lines = [ for i, j, value in entries -> $"{i} {j} {value}\r\n%% a comment\r\n" ]
    market "general" ($"{n} {n} {entries.Length}\n" + (String.concat "" lines))

let private tridiagonal (n: int) : (int * int * float) list =
    [ for i in 1..n do
          for j in max 1 (i - 1) .. min n (i + 1) -> i, j, (if i = j then 2.0 else -1.0) ]

[<Tests>]
let solves: Test =
    testList
        "coarsen solve --mpi"
        [ test "only rank 0 prints, and all write one file" {
              use folder = new Folder()
              let file = folder.Write("a.mtx", laplacian 900)

              solve folder "openmpi" 3 0 [ file; "--json"; "--out"; "x.mtx.gz" ]
              |> fields
              |> has [ "status", "Converged"; "unknowns", "900"; "ranks", "3" ]

              near 1e-3 (parabola 900) (loadVector (folder.Path "x.mtx.gz"))
              Expect.equal folder.Names [ "a.mtx"; "x.mtx.gz" ] "the files"
          }

          test "shuffled rows are dealt out anew, and come back in the file's order" {
              use folder = new Folder()
              let n, names = 300, Array.randomShuffleWith (Random 1) [| 1..300 |]

              let entries =
                  [ for i, j, value in tridiagonal n -> names[i - 1], names[j - 1], value ]

              let file = folder.Write("a.mtx", general n entries)

              let result =
                  fields (solve folder "mpich" 3 0 [ file; "--json"; "--out"; "x.csv"; "--pipeline"; "oneLevel" ])

              let x =
                  Outside.csv (folder.Path "x.csv")
                  |> List.map (fun row -> Outside.number (row "value"))

              near 1e-2 (parabola n) [ for name in names -> x[name - 1] ]

              // The slabs of a chain meet in at most four places, and each adds two eigenvalues.
              Expect.isLessThanOrEqual (result["iterations"].GetInt32()) 10 "the iterations"
          }

          test "a gzipped matrix with identity rows, and a right-hand side" {
              use folder = new Folder()

              let entries =
                  (1, 1, 1.0)
                  :: (9, 9, 2.0)
                  :: List.filter (fun (i, _, _) -> i > 1 && i < 9) (tridiagonal 9)

              do
                  use gzip =
                      new GZipStream(File.Create(folder.Path "a.mtx.gz"), CompressionMode.Compress)

                  gzip.Write(Text.Encoding.ASCII.GetBytes(general 9 entries))

              let b = folder.Write("b.txt", "1\n0\n0\n0\n0\n0\n0\n0\n18\n")
              solve folder "mpich" 2 0 [ "a.mtx.gz"; "--rhs"; b; "--out"; "x.txt" ] |> ignore
              near 1e-7 [ 1.0 .. 9.0 ] (loadVector (folder.Path "x.txt"))
          }

          test "a mesh is written for ParaView" {
              use folder = new Folder()

              let result =
                  fields (solve folder "mpich" 2 0 [ bracket; "--json"; "--out"; "x.vtu" ])

              let serial = load bracket |> auto |> pcg
              near (1e-7 * serial.Energy) [ serial.Energy ] [ result["energy"].GetDouble() ]

              folder.Python
                  $"assert abs(meshio.read('x.vtu').point_data['solution'].sum() / {Array.sum serial.X} - 1) < 1e-6"
          } ]

[<Tests>]
let refusals: Test =
    let badEntry = (laplacian 900).Replace("\n890 890 2\n", "\n890 890 nan\n")

    let skewed =
        [ for i, j, value in tridiagonal 20 -> i, j, (if (i, j) = (10, 11) then -0.5 else value) ]

    testList
        "coarsen solve --mpi refuses"
        [ for mpi, name, content, message in
              [ "openmpi", "a bad entry that only the last rank reads", badEntry, "line 1781: a value must be finite"
                "mpich", "a bad entry that only the last rank reads", badEntry, "line 1781: a value must be finite"
                "mpich",
                "a pair of entries on two ranks",
                general 20 skewed,
                "entry (10, 11) is -0.5, but entry (11, 10) is -1"
                "mpich",
                "a missing entry",
                market "symmetric" "2 2 3\n1 1 1\n2 2 1\n",
                "declares 3 entries, but holds 2" ] do
              test $"{mpi}: {name}" {
                  use folder = new Folder()
                  let result = solve folder mpi 2 2 [ folder.Write("a.mtx", content) ]
                  Expect.equal (Regex.Count(result.Errors, Regex.Escape message)) 1 result.Errors
              }

          test "without MPI, and says what to install" {
              use folder = new Folder()
              let missing = [ "env"; "COARSEN_MPI=" + folder.Path "libmpi.so" ]
              let result = ended 2 (folder.Run(missing @ command [ "solve"; bracket; "--mpi" ]))
              Expect.stringContains result.Errors "apt install openmpi-bin" "the advice"
          }

          test "what needs the whole problem" {
              let message = refusal (fun () -> unitSquare 4 |> distribute |> Problem.matrix)
              Expect.stringContains message "not available after 'distribute'" "the reason"
          } ]

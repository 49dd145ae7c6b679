/// Ctrl-C, sent once the tool has shown that it is in the phase to be tested.
module Coarsen.Tests.InterruptTests

open System
open System.Diagnostics
open Expecto
open Coarsen.Tests.Workspace
open Coarsen.Tests.Tool

let interrupt (folder: Folder) (signal: string) (arguments: string list) (reach: Process -> unit) : Ended =
    Outside.need (OperatingSystem.IsLinux()) "Linux"
    // A test run that was started in the background would pass on its indifference to SIGINT.
    use tool = folder.Start("env" :: "--default-signal=INT" :: command arguments)
    reach tool
    folder.Run [ "sh"; "-c"; $"kill -{signal} {tool.Id}" ] |> ended 0 |> ignore
    ended 1 (finish tool)

/// Reads standard error up to the first line that matches.
[<TailCall>]
let rec awaitLine (pattern: string) (tool: Process) : unit =
    match tool.StandardError.ReadLine() with
    | null -> failtest $"No line of progress matches '{pattern}'."
    | line when Text.RegularExpressions.Regex.IsMatch(line, pattern) -> ()
    | _ -> awaitLine pattern tool

[<Tests>]
let tests =
    testList
        "Ctrl-C"
        [ for signal in [ "INT"; "TERM" ] do
              test $"SIG{signal} stops a read that would never end" {
                  use folder = new Folder()

                  // More than a pipe holds, so the write returns only once the tool is reading.
                  interrupt
                      folder
                      signal
                      [ "solve"; "/dev/stdin"; "--json" ]
                      _.StandardInput.Write(String(' ', 1 <<< 21))
                  |> fields
                  |> has [ "status", "Cancelled" ]
              }

          test "stops a setup of many minutes, which shows its step" {
              use folder = new Folder()
              let slow = "refine 2 |> aggregateInto 2 |> spectral 0.08 |> twoGrid 1"

              awaitLine @"^Coarsen: \d+ s, eigenproblems, 0%$"
              |> interrupt folder "INT" [ "solve"; bracket; "--pipeline"; slow; "--json" ]
              |> fields
              |> has [ "status", "Cancelled" ]
          }

          test "stops the search for eigenpairs, and writes none" {
              use folder = new Folder()
              folder.Write("A.mtx", laplacian 50_000) |> ignore

              awaitLine "iteration"
              |> interrupt
                  folder
                  "INT"
                  [ "eigen"
                    "A.mtx"
                    "--pipeline=unpreconditioned"
                    "--max-iterations=1000000"
                    "--out=v.txt"
                    "--json" ]
              |> fields
              |> has [ "status", "Cancelled"; "unknowns", "50000" ]

              Expect.equal folder.Names [ "A.mtx" ] "the folder"
          }

          test "stops an iteration, reports it, and keeps the old output" {
              use folder = new Folder()
              folder.Write("A.mtx", laplacian 400_000) |> ignore
              folder.Write("x.txt", "old") |> ignore
              let slow = "localSolver (LocalSolver.Polynomial 0) |> oneLevel"

              let result =
                  interrupt
                      folder
                      "INT"
                      [ "solve"
                        "A.mtx"
                        "--pipeline"
                        slow
                        "--max-iterations=1000000"
                        "--out=x.txt"
                        "--json" ]
                      (awaitLine "iteration")
                  |> fields

              has [ "status", "Cancelled"; "unknowns", "400000" ] result
              Expect.equal (folder.Names, folder.Read "x.txt") ([ "A.mtx"; "x.txt" ], "old") "the folder"
          } ]

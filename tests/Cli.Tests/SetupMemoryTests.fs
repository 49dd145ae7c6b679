/// Setups in a process whose heap is limited, so that they are the same on every machine.
module Coarsen.Tests.SetupMemoryTests

open System
open Expecto
open Coarsen.Tests.Workspace
open Coarsen.Tests.Tool

let private solve (folder: Folder) (code: int) (threads: int) (pipeline: string) : Ended =
    Outside.need (OperatingSystem.IsLinux()) "Linux"

    let arguments =
        [ "solve"
          bracket
          "--pipeline"
          pipeline
          "--threads"
          string threads
          "--json" ]

    ended code (folder.Run("env" :: "DOTNET_GCHeapHardLimit=0x10000000" :: command arguments))

[<Tests>]
let tests =
    testList
        "Within 256 MiB"
        [ for agglomerates in [ 1; 4 ] do
              test $"spectral on {agglomerates} agglomerates gives on 64 threads what it gives on one" {
                  use folder = new Folder()

                  let pipeline =
                      $"refine 2 |> aggregateInto {agglomerates} |> spectral 0.0001 |> twoGrid 1"

                  let figures (threads: int) =
                      let result = fields (solve folder 0 threads pipeline)
                      [ for name in [ "iterations"; "residual"; "energy" ] -> string result[name] ]

                  Expect.equal (figures 64) (figures 1) "the figures"
              }

          test "a space that is too large in all is refused from a sample of its agglomerates" {
              use folder = new Folder()

              let result =
                  solve folder 2 2 "refine 2 |> aggregateInto 200 |> spectral 0.9 |> twoGrid 1"

              Expect.stringContains result.Errors "The spectral space and its coarse matrix would need" "the cause"
              Expect.stringContains result.Errors "Lower the threshold θ" "the remedy"
          }

          test "a block of eigenvectors that does not fit on one thread is refused before it is counted" {
              use folder = new Folder()

              let result =
                  solve folder 2 1 "refine 2 |> aggregateInto 1 |> spectral 0.1 |> twoGrid 1"

              Expect.isMatch (string (fields result).["error"]) @"A block for at least \d+ .* Lower θ" "the error"
          } ]

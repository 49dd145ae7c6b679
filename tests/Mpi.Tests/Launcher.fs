/// Ranks under either MPI, on this machine alone.
module Coarsen.Tests.Launcher

open System
open System.IO
open Expecto
open Coarsen.Tests.Workspace

/// Each launcher's suffix, and the library that belongs to it.
let libraries: Map<string, string> = Map [ "openmpi", "Open MPI"; "mpich", "MPICH" ]

let launch (folder: Folder) (mpi: string) (ranks: int) (command: string list) : Ended =
    Outside.need (File.Exists $"/usr/bin/mpirun.{mpi}") $"mpirun.{mpi}"
    folder.Run([ Outside.project ".ci/mpirun"; mpi; string ranks ] @ command)

let rankProgram (names: string list) : string list =
    "dotnet"
    :: Path.Combine(AppContext.BaseDirectory, "Coarsen.Mpi.Rank.dll")
    :: names

/// The named figures of each rank.
let figuresOf (mpi: string) (ranks: int) (names: string list) : Map<string, float[]> list =
    use folder = new Folder()
    let ended = launch folder mpi ranks (rankProgram names)
    Expect.equal ended.Code 0 ended.Errors

    [ for rank in 0 .. ranks - 1 do
          let lines = File.ReadAllLines(folder.Path $"rank{rank}.txt")
          Expect.equal lines[0] libraries[mpi] "the library"

          Map
              [ for fields in Array.tail lines |> Array.map _.Split('\t') ->
                    fields[0], Array.map Outside.number fields[1..] ] ]

/// Finding, identifying, starting and ending the MPI library, with real libraries and with mocks.
module Coarsen.Tests.LibraryTests

open System.IO
open Expecto
open Coarsen.Tests.Launcher
open Coarsen.Tests.Tool
open Coarsen.Tests.Workspace

/// Compiles the mock library under this name, and gives the setting that chooses it.
let private mockAs (name: string) (folder: Folder) (options: string list) : string =
    Outside.need (File.Exists "/usr/bin/gcc") "gcc"
    let source = Outside.project "tests/Mpi.Tests/mock-mpi.c"

    let compiled =
        folder.Run([ "gcc"; "-shared"; "-fPIC"; "-o"; name; source ] @ options)

    Expect.equal compiled.Code 0 compiled.Errors
    "COARSEN_MPI=" + folder.Path name

let private mock: Folder -> string list -> string = mockAs "libmock.so"

let private version (text: string) : string = $"-DVERSION=\"{text}\""

/// Solves without a launcher, with these variables set. Only a solve that succeeds writes its file.
let private solve (folder: Folder) (code: int) (settings: string list) : Ended =
    let matrix = folder.Write("a.mtx", laplacian 3)
    let tool = command [ "solve"; matrix; "--mpi"; "--out"; "x.txt" ]
    let result = ended code (folder.Run("env" :: settings @ tool))

    if code = 0 then
        near 1e-6 [ 1.5; 2.0; 1.5 ] (Coarsen.DataFiles.loadVector (folder.Path "x.txt"))
    else
        Expect.isFalse (File.Exists(folder.Path "x.txt")) "whether the solution was written"

    result

let private says (phrase: string) (result: Ended) : unit =
    Expect.stringContains result.Errors phrase "the message"

/// Runs the rank program alone, and gives the lines of its figures.
let private alone (folder: Folder) (settings: string list) (names: string list) : string list * Ended =
    let result = folder.Run("env" :: settings @ rankProgram names)
    Expect.equal result.Code 0 result.Errors
    File.ReadAllLines(folder.Path "rank0.txt") |> List.ofArray |> List.tail, result

[<Tests>]
let signals: Test =
    testList
        "Processor faults stay exceptions"
        [ for fault in [ "null"; "division" ] do
              for mpi in libraries.Keys do
                  test $"{mpi}: {fault}" {
                      for figures in figuresOf mpi 2 [ fault ] do
                          Expect.equal figures[fault] [| 1.0 |] "whether it was caught"
                  }

              test $"under any library that takes signals: {fault}" {
                  use folder = new Folder()
                  let lines, _ = alone folder [ mock folder [ "-DTAKES_SIGNALS" ] ] [ fault ]
                  Expect.equal lines [ $"{fault}\t1" ] "whether it was caught"
              }

          test "but UCX gets the signals that the user names" {
              use folder = new Folder()
              let settings = [ "prlimit"; "--core=0"; "env"; "UCX_ERROR_SIGNALS=SIGSEGV" ]
              let result = launch folder "mpich" 1 (settings @ rankProgram [ "division"; "null" ])
              Expect.stringEnds (folder.Read "rank0.txt") "division\t1\n" "what was caught"
              says "Caught signal 11" result
          } ]

[<Tests>]
let runningCode: Test =
    testList
        "Starting MPI leaves the code that other threads run"
        [ for mpi in libraries.Keys do
              test mpi {
                  for figures in figuresOf mpi 2 [ "rewritten" ] do
                      Expect.equal figures["rewritten"] [| 0.0 |] "whether mmap was rewritten"
              }

          test "unless the user asks UCX to watch memory" {
              use folder = new Folder()
              let settings = [ "env"; "UCX_MEM_EVENTS=yes" ]

              launch folder "mpich" 1 (settings @ rankProgram [ "rewritten" ])
              |> ended 0
              |> ignore

              Expect.stringEnds (folder.Read "rank0.txt") "rewritten\t1\n" "whether mmap was rewritten"
          } ]

[<Tests>]
let interfaces: Test =
    testList
        "The library's binary interface"
        [ for name, options in
              [ "MPICH 5's own", [ "-DNO_ABI" ]
                "Intel's", [ version "Intel(R) MPI Library 2021.6 for Linux* OS" ]
                "Cray's", [ version "MPI VERSION    : CRAY MPICH version 8.1.4.31 (ANL base 3.4a2)" ]
                "the standard's, under MPICH's version string", [ "-DABI=1" ] ] do
              test $"{name} is used" {
                  use folder = new Folder()
                  solve folder 0 [ mock folder options ] |> says "mock: ended"
              }

          for name, file, options, phrase in
              [ "an unknown one", "libmock.so", [ version "HPE MPT 2.23" ], "interface (ABI), that of 'HPE MPT 2.23'"
                "a later standard", "libmock.so", [ "-DABI=2" ], "version 2.0 of the standard"
                "a draft of the standard", "libmpi_abi.so.0", [], "a draft of the MPI 5 standard"
                "MPI 2", "libmock.so", [ "-DMPI_Iallreduce=absent" ], "lacks MPI_Iallreduce" ] do
              test $"{name} is refused" {
                  use folder = new Folder()
                  solve folder 2 [ mockAs file folder options ] |> says phrase
              }

          test "the loader's own error names a missing dependency" {
              use folder = new Folder()
              mockAs "libfabric-gone.so" folder [] |> ignore
              let setting = mock folder [ "-Wl,--no-as-needed"; "-L."; "-lfabric-gone" ]
              File.Delete(folder.Path "libfabric-gone.so")
              solve folder 2 [ setting ] |> says "libfabric-gone.so"
          } ]

[<Tests>]
let threads: Test =
    testList
        "MPI's threads"
        [ test "the thread that started MPI ends it" {
              use folder = new Folder()
              solve folder 0 [ mock folder [] ] |> says "ended on the first thread"
          }

          for options, level in [ [ "-DGRANTED=0" ], "SINGLE"; [ "-DABI=1"; "-DGRANTED=1024" ], "FUNNELED" ] do
              test $"a library that grants MPI_THREAD_{level} is refused" {
                  use folder = new Folder()
                  solve folder 2 [ mock folder options ] |> says $"grants only MPI_THREAD_{level}"
              }

          for start, expected in [ "funneled", "threads\t0\t1"; "serialized", "threads\t0\t0" ] do
              test $"a program that starts MPI as {start} is held to that, and ends it itself" {
                  use folder = new Folder()

                  let lines, result =
                      alone folder [ mock folder []; "COARSEN_THREADS=3" ] [ start; "threads" ]

                  Expect.equal lines [ expected ] "whether its own thread and another are refused"
                  Expect.isFalse (result.Errors.Contains "mock:") result.Errors
              } ]

[<Tests>]
let launchers: Test =
    testList
        "A library that sees one rank"
        [ for setting in
              [ "SLURM_STEP_NUM_TASKS=4"
                "SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1 SLURM_PROCID=1"
                "PMIX_RANK=1"
                "PMI_SIZE=2 SLURM_STEP_NUM_TASKS=1"
                "MV2_COMM_WORLD_SIZE=2"
                "FLUX_JOB_SIZE=2"
                "PALS_RANKID=3" ] do
              test $"is refused with {setting}" {
                  use folder = new Folder()
                  let settings = List.ofArray (setting.Split ' ')
                  solve folder 2 (mock folder [] :: settings) |> says $"({settings.Head})"
              }

          for place, setting in
              [ "a batch script", "SLURM_JOB_ID=7 SLURM_NTASKS=4 SLURM_NPROCS=4 SLURM_PROCID=0"
                "a step of one task", "SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0"
                "an interactive shell", "SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1 SLURM_PROCID=0"
                "mpirun -n 1 inside a step", "SLURM_STEP_NUM_TASKS=4 PMI_SIZE=1 PMI_RANK=0" ] do
              test $"solves in {place}" {
                  use folder = new Folder()
                  solve folder 0 (mock folder [] :: List.ofArray (setting.Split ' ')) |> ignore
              }

          test "is refused as MPICH under Open MPI's launcher" {
              use folder = new Folder()
              Outside.need (File.Exists "/usr/bin/mpirun.mpich") "MPICH"
              let settings = [ "env"; "COARSEN_MPI=libmpich.so.12"; "UCX_TLS=self,sm" ]

              launch folder "openmpi" 2 (settings @ command [ "solve"; bracket; "--mpi" ])
              |> ended 2
              |> says "(OMPI_COMM_WORLD_SIZE=2)"
          } ]

[<Tests>]
let memory: Test =
    testList
        "The memory guard"
        [ for name, setting, ranks, refused in
              [ "lets one rank take 96 MB of 256", "DOTNET_GCTotalPhysicalMemory", 1, 0
                "refuses each of three ranks 96 MB of 256", "DOTNET_GCTotalPhysicalMemory", 3, 1
                "does not divide a limit that each process has", "DOTNET_GCHeapHardLimit", 3, 0 ] do
              test name {
                  use folder = new Folder()

                  let result =
                      launch folder "mpich" ranks ("env" :: $"{setting}=10000000" :: rankProgram [ "memory" ])

                  Expect.stringEnds (folder.Read "rank0.txt") $"memory\t{refused}\n" result.Errors
                  Expect.equal (result.Errors.Contains "this machine's 3 ranks") (refused = 1) result.Errors
              } ]

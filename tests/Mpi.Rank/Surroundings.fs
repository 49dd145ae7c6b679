/// What a rank finds of the process and the machine around it: signal handlers, threads, memory and files.
module Coarsen.Tests.Surroundings

open System
open System.Diagnostics
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Threading
open Coarsen
open Coarsen.Mpi

type private InitThread = delegate of nativeint * nativeint * int * byref<int> -> int

/// 1 if the work throws this exception, and 0 if it returns.
let private throws<'Fault when 'Fault :> exn> (work: unit -> unit) : float =
    try
        work ()
        0.0
    with :? 'Fault as fault ->
        eprintfn $"{fault.Message}"
        1.0

[<MethodImpl(MethodImplOptions.NoInlining)>]
let private length (text: string) : int = text.Length

[<MethodImpl(MethodImplOptions.NoInlining)>]
let private quotient (above: int) (below: int) : int = above / below

/// The processor detects both faults, and .NET learns of them through a signal.
let nullReference () : float[] =
    [| throws<NullReferenceException> (fun () -> length null |> ignore) |]

let divisionByZero () : float[] =
    [| throws<DivideByZeroException> (fun () -> quotient 1 0 |> ignore) |]

/// The first instructions of the C library's functions that map memory.
let memoryFunctions () : int64 list =
    let library = NativeLibrary.Load "libc.so.6"

    [ for name in [ "mmap"; "munmap"; "madvise" ] -> Marshal.ReadInt64(NativeLibrary.GetExport(library, name)) ]

/// Starts the library that COARSEN_MPI names, as a program with its own use for MPI does.
let startMpi (level: int) : unit =
    let library = NativeLibrary.Load(Environment.GetEnvironmentVariable "COARSEN_MPI")

    let start =
        Marshal.GetDelegateForFunctionPointer<InitThread>(NativeLibrary.GetExport(library, "MPI_Init_thread"))

    let mutable granted = 0
    start.Invoke(0n, 0n, level, &granted) |> ignore

/// Whether a solve is refused on this thread, and on another.
let refusedThreads () : float[] =
    let refused () =
        throws<CoarsenException> (fun () -> unitSquare 200 |> distribute |> auto |> pcg |> ignore)

    let results = [| refused (); nan |]
    let other = Thread(fun () -> results[1] <- refused ())
    other.Start()
    other.Join()
    results

/// Whether each rank is refused a mesh for which the guard estimates 96 MB.
let refusedMemory () : float[] =
    Ranks.Together(fun () -> [| throws<CoarsenException> (fun () -> Core.Mesh.UnitSquare 1000 |> ignore) |])

/// Writes x.txt, after a value on the last rank was spoiled, or after files were limited to 1,000 bytes.
let failToWrite (spoiled: bool) : unit =
    let part = (unitSquare 64 |> distribute |> auto |> pcg).Part.Value

    if not spoiled then
        use limit =
            Process.Start("prlimit", [ "--fsize=1000"; "--core=0"; $"--pid={Environment.ProcessId}" ])

        limit.WaitForExit()
    elif Ranks.Rank = Ranks.Count - 1 then
        part.Values[0] <- nan

    part.Write "x.txt"

/// Writes x.csv.gz and x.txt. A rank's part of the second is longer than one message.
let writeLong () : unit =
    let solution = unitSquare 720 |> distribute |> auto |> pcg
    let part = solution.Part.Value
    part.Rows |> Seq.iteri (fun i row -> part.Values[i] <- float row / 7.0 + 1e-9)
    List.iter part.Write [ "x.csv.gz"; "x.txt" ]

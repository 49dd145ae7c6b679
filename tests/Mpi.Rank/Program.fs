/// One rank of a test. It writes its figures to a file of its own, a line to each name.
module Coarsen.Tests.Rank

open System
open System.Diagnostics
open System.IO
open System.Threading
open Coarsen
open Coarsen.Mpi

/// tridiag(−1, 2, −1) of 30 rows with b = 2, of which rank 1 has none. Then xᵢ = i(31 − i).
let private localRows () : float[] =
    let first, count = [| 0, 11; 11, 0; 11, 19; 30, 0 |].[Ranks.Rank]

    let rows =
        [| for i in first .. first + count - 1 ->
               [| for j in max 0 (i - 1) .. min 29 (i + 1) -> int64 j, (if i = j then 2.0 else -1.0) |] |]

    let columns, values = Array.unzip (Array.concat rows)
    let starts = rows |> Array.scan (fun start row -> start + row.Length) 0

    let solution =
        Problem.ofLocalRows starts columns values
        |> rhs (Array.create count 2.0)
        |> auto
        |> pcg

    if
        List.ofSeq solution.Part.Value.Rows
        <> [ int64 first .. int64 (first + count - 1) ]
    then
        failwith "The rows have moved."

    (gather solution).X

/// A held elastic body of which each rank gives whole nodes, with its own part of the modes. Rank 1 has none.
let private localBody () : float[] =
    let body: Bodies.Body = { Across = 9; Up = 4 }
    let first, last = [| 0, 29; 30, 29; 30, 69; 70, 99 |].[Ranks.Rank]

    let rows =
        [| for row in first..last ->
               [| for nodes, values in body.Elements 1.0 do
                      for i, j in List.allPairs [ 0..7 ] [ 0..7 ] do
                          if nodes[i] = row then
                              int64 nodes[j], values[i, j] |] |]

    let columns, values = Array.unzip (Array.concat rows)

    Problem.ofLocalRows (Array.scan (fun start (row: _[]) -> start + row.Length) 0 rows) columns values
    |> blockSize 2
    |> nearNullspace [ for mode in body.Modes -> mode[first..last] ]
    |> fixVertices body.Clamped
    |> auto
    |> pcg
    |> gather
    |> _.X

/// 1 if the attempt is refused with these words.
let private refused (words: string, attempt: unit -> Preconditioner) : string * float[] =
    try
        attempt () |> pcg |> ignore
        words, [| 0.0 |]
    with :? Core.CoarsenException as refusal when refusal.Message.Contains words ->
        words, [| 1.0 |]

/// Each rank claims 2·10⁹ indices, and reads the sixth of the next rank's. The last of those lies beyond 2³².
let private wideIndices () : float[] =
    Ranks.Together(fun () ->
        let share = 2_000_000_000L
        let layout = Layout.Of share
        let ghost = int64 ((Ranks.Rank + 1) % Ranks.Count) * share + 5L
        let halo = Halo(layout, [| ghost |])

        [| float layout.Total
           float (Array.exactlyOne halo.Shared)
           float (halo.GlobalOf(halo.LocalOf ghost) - ghost) |])

/// The last rank alone asks to stop.
let private cancelled () : float[] =
    use source = new CancellationTokenSource()

    let stop iteration _ =
        if iteration = 3 && Ranks.Rank = Ranks.Count - 1 then
            source.Cancel()

    let options =
        { SolveOptions.Default with
            Cancellation = source.Token
            Callback = Some stop }

    let solution =
        unitSquare 64 |> distribute |> subdomains 64 |> oneLevel |> pcgWith options

    [| (if solution.Status.IsCancelled then 1.0 else 0.0); solution.Iterations |]

/// The last rank alone stops the setup, each time one step later, until it ends. The figures are whether that took
/// several attempts, and how far the solution is from that of a setup which was left alone.
let private cancelledSetup (method: Problem -> Preconditioner) : float[] =
    let create () =
        unitSquare 64 |> distribute |> subdomains 16 |> method

    let stopped = create ()

    let stopsAfter (steps: int) =
        use source = new CancellationTokenSource()
        let seen = ref 0

        let report (progress: SetupProgress) =
            if progress.Step <> Core.SetupStep.Other && Ranks.Rank = Ranks.Count - 1 then
                seen.Value <- seen.Value + 1

                if seen.Value >= steps then
                    source.Cancel()

        let options =
            { SolveOptions.Default with
                Cancellation = source.Token }

        match watchSetup report CancellationToken.None (fun () -> pcgWith options stopped) with
        | { Status = Cancelled; Part = None } -> true
        | _ -> false

    let several = Seq.initInfinite ((+) 1) |> Seq.find (stopsAfter >> not) > 1
    let again, alone = gather (pcg stopped), gather (pcg (create ()))

    [| (if several then 1.0 else 0.0)
       Array.max (Array.map2 (fun x y -> abs (x - y)) again.X alone.X) |]

/// The messages, bytes and reductions of the third iteration.
let private traffic (method: Preconditioner) : float[] =
    let counts = ResizeArray()

    pcgWith
        { SolveOptions.Default with
            Callback = Some(fun _ _ -> counts.Add Ranks.Traffic) }
        method
    |> ignore

    let before, after = counts[1], counts[2]

    Array.map
        float
        [| after.Messages - before.Messages
           after.Bytes - before.Bytes
           after.Reductions - before.Reductions |]

/// 24³ unknowns to a rank, on 1 or 8 ranks.
let private weakScaling () : float[] =
    [| (unitCube (if Ranks.Count = 1 then 25 else 49) |> distribute |> auto |> pcg).Iterations |]

/// Rank 1 meets its fate in the third iteration, or between two solves, or in a coarse solver's method.
let private fail (fate: string) : unit =
    let coarse (problem: Problem) =
        if Ranks.Rank = 1 then
            File.WriteAllText("struck", "")
            failwith "The method has failed."

        auto problem

    if fate = "slot" then
        unitSquare 16
        |> distribute
        |> aggregate 4
        |> coarseSolver coarse
        |> twoGrid 1
        |> pcg
        |> ignore

    let method = unitSquare 64 |> distribute |> subdomains 64 |> oneLevel

    let strike iteration _ =
        if iteration = 3 && Ranks.Rank = 1 then
            File.WriteAllText("struck", "")

            match fate with
            | "killed" -> Process.GetCurrentProcess().Kill()
            | "throws" -> failwith "The callback has failed."
            | _ -> ()

    pcgWith
        { SolveOptions.Default with
            Callback = Some strike }
        method
    |> ignore

    if Ranks.Rank <> 1 then
        pcg method |> ignore

let private figures (name: string) : (string * float[]) seq =
    let run (cases: Cases.Case list) =
        cases
        |> Seq.filter (fun case -> Option.forall (Cases.shared >> File.Exists) case.Data)
        |> Seq.map (fun case -> case.Name, case.Run distribute)

    let boxes = unitCube 17 |> distribute |> subdomains 8

    match name with
    | "basic" -> run Cases.basic
    | "all" -> run Cases.all
    | "composed" -> run ComposedCases.all
    | "equations" -> seq { for name, run in EquationCases.all -> name, [| run () |] }
    | "refusals" -> Seq.map refused ComposedCases.refusals
    | "weak" -> [ name, weakScaling () ]
    | "four" ->
        [ "local rows", localRows ()
          "local body", localBody ()
          "wide indices", wideIndices ()
          "cancelled", cancelled ()
          "cancelled auto", cancelledSetup auto
          "cancelled hybrid", cancelledSetup (aggregate 2 >> smooth (Richardson 1) >> hybrid) ]
    | "traffic" ->
        [ "oneLevel", traffic (oneLevel boxes)
          "hybrid", traffic (boxes |> aggregate 2 |> hybrid) ]
    | "null" -> [ name, Surroundings.nullReference () ]
    | "division" -> [ name, Surroundings.divisionByZero () ]
    | "threads" -> [ name, Surroundings.refusedThreads () ]
    | "memory" -> [ name, Surroundings.refusedMemory () ]
    | "long" ->
        Surroundings.writeLong ()
        []
    | "spoiled"
    | "full" ->
        Surroundings.failToWrite (name = "spoiled")
        []
    | fate ->
        fail fate
        []

[<EntryPoint>]
let main (words: string[]) : int =
    // A first word may ask the program to start MPI itself, at this level of thread support.
    let names =
        match Map.tryFind words[0] (Map [ "funneled", 1; "serialized", 2 ]) with
        | Some level ->
            Surroundings.startMpi level
            Array.tail words
        | None -> words

    let memoryFunctions = Surroundings.memoryFunctions ()
    use file = File.CreateText $"rank{Ranks.Rank}.txt"
    file.AutoFlush <- true
    file.WriteLine Ranks.Library

    let figuresOf (name: string) =
        match name with
        | "rewritten" -> seq { name, [| Convert.ToDouble(Surroundings.memoryFunctions () <> memoryFunctions) |] }
        | _ -> figures name

    for name, values in Seq.collect figuresOf names do
        file.WriteLine(name + "\t" + String.Join('\t', values))

    0

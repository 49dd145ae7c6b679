// Times `auto |> pcg` on a raw CSR file, as a user's script runs it. It prints what peer.py prints.
//   dotnet fsi scripts/build.fsx && dotnet fsi benchmarks/contest/coarsen.fsx FILE.csr MOST_CALLS
#load "../../scripts/references.fsx"

open System
open System.Diagnostics
open System.IO
open System.Runtime.InteropServices
open Coarsen

let path, calls = fsi.CommandLineArgs[1], int fsi.CommandLineArgs[2]

let fill (file: Stream) (values: 'T[]) : 'T[] =
    file.ReadExactly(MemoryMarshal.AsBytes(Span values))
    values

let starts, columns, values =
    use file = File.OpenRead path
    let sizes = fill file [| 0; 0 |]

    fill file (Array.zeroCreate<int> (sizes[0] + 1)),
    fill file (Array.zeroCreate<int> sizes[1]),
    fill file (Array.zeroCreate<float> sizes[1])

let rows = starts.Length - 1

let withModes: Problem -> Problem =
    match FileInfo(Path.ChangeExtension(path, "modes")) with
    | found when found.Exists ->
        use file = found.OpenRead()
        let sizes = fill file [| 0; 0 |]
        let modes = Array.init sizes[1] (fun _ -> fill file (Array.zeroCreate<float> rows))
        blockSize sizes[0] >> nearNullspace modes
    | _ -> id

let memory (field: string) : int64 =
    let line = File.ReadAllLines "/proc/self/status" |> Array.find _.StartsWith(field)
    1024L * int64 (line[field.Length + 1 .. line.Length - 3].Trim())

/// ‖b − Ax‖/‖b‖ and ε‖|A||x|‖/‖b‖ for b = 1, by a plain loop that shares nothing with the solver.
let check (x: float[]) : float * float =
    let mutable residual, magnitude = 0.0, 0.0

    for row in 0 .. rows - 1 do
        let mutable sum, size = 0.0, 0.0

        for entry in starts[row] .. starts[row + 1] - 1 do
            let term = values[entry] * x[columns[entry]]
            sum <- sum + term
            size <- size + abs term

        residual <- residual + (1.0 - sum) * (1.0 - sum)
        magnitude <- magnitude + size * size

    if Double.IsFinite(residual + magnitude) then
        sqrt (residual / float rows), Math.ScaleB(sqrt (magnitude / float rows), -52)
    else
        Double.MaxValue, 0.0

let call (isFirst: bool) : unit =
    GC.Collect()
    let problem = Problem.ofCsr starts columns values |> withModes

    // What the compiler has freed goes back to the system, so that the solver's use of it is counted.
    if isFirst then
        GC.Collect(2, GCCollectionMode.Aggressive, true, true)

    File.WriteAllText("/proc/self/clear_refs", "5")
    let before, clock = memory "VmRSS", Stopwatch.StartNew()
    let solution = problem |> auto |> pcg
    let elapsed, peak = clock.Elapsed, memory "VmHWM"
    let residual, rounding = check solution.X

    // Not printf or a serializer, whose compilation would compete with the next call.
    let field (name: string) (value: float) =
        "\"" + name + "\":" + value.ToString Globalization.CultureInfo.InvariantCulture

    let fields =
        [ field "Setup" (elapsed - solution.SolveTime).TotalSeconds
          field "Solve" solution.SolveTime.TotalSeconds
          field "Iterations" (float solution.Iterations)
          field "Bytes" (float (peak - before))
          field "Residual" residual
          field "Rounding" rounding ]

    Console.WriteLine("{" + String.concat "," fields + "}")

Console.WriteLine "ready"

for number in 1..calls do
    call (number = 1)

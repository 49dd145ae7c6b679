/// The pipelines that `tune` tries, each as the text of its stages after the problem.
module internal Coarsen.Studies.Candidates

open System
open System.Text.RegularExpressions
open Coarsen

/// The text with the first match of a pattern replaced by each of the choices for its first group.
let private vary (pattern: string) (choices: string -> string list) (stages: string) : string list =
    let found = Regex.Match(stages, pattern).Groups[1]

    [ if found.Success then
          for choice in List.except [ found.Value ] (choices found.Value) do
              stages.Remove(found.Index, found.Length).Insert(found.Index, choice) ]

/// The rungs of a ladder above and below a value.
let private steps (ladder: string list) (text: string) : string list =
    let value (rung: string) = defaultArg (Labels.number rung) 0.0

    [ ladder |> List.tryFind (fun rung -> value rung > value text)
      ladder |> List.tryFindBack (fun rung -> value rung < value text) ]
    |> List.choose id

/// Single precision allows the V-cycle alone.
let private otherCycles (stages: string) : string list =
    vary
        @"((?:singlePrecision \|> )?multigridWith [VW])"
        (fun _ -> [ "singlePrecision |> multigridWith V"; "multigridWith V"; "multigridWith W" ])
        stages

let private prolongators (_: string) : string list = [ ""; "smooth FilteredJacobi |> " ]

/// The pipelines that differ from this one in one choice, the most promising first.
let neighbours (stages: string) : string list =
    [ vary @"Relaxation\.\w+ (\d+)" (steps [ "1"; "2"; "3"; "4"; "6"; "10"; "16" ])
      vary @"aggregateByStrength (\S+)" (steps [ "0.0"; "0.1"; "0.2"; "0.5" ])
      vary @"aggregateByStrength \S+ \|> ((?:smooth \w+ \|> )?(?:sparsify \|> )?)" prolongators
      vary @"aggregateInto (\d+) \|> s" (fun count -> [ string (max 1 (int count / 3)); string (2L * int64 count) ])
      vary @"smooth \(\w+ (\d+)\)" (steps [ "1"; "2"; "4" ])
      otherCycles ]
    |> List.collect (fun move -> move stages)

/// The most unknowns at one distance from a far corner of the matrix's graph: about the size of a separator.
let private widestLevel (system: Core.LinearSystem) : int =
    let matrix = system.GetMatrix()
    let starts, columns = matrix.RowStarts.ToArray(), matrix.Columns.ToArray()
    let queue = Array.zeroCreate<int> matrix.RowCount

    /// Gives the last unknown that it reaches, and the widest level.
    let search (seen: bool[]) (root: int) : int * int =
        let mutable first, count, widest = 0, 1, 1
        queue[0] <- root
        seen[root] <- true

        while first < count do
            let last = count

            for place in first .. last - 1 do
                for entry in starts[queue[place]] .. starts[queue[place] + 1] - 1 do
                    if not seen[columns[entry]] then
                        seen[columns[entry]] <- true
                        queue[count] <- columns[entry]
                        count <- count + 1

            widest <- max widest (last - first)
            first <- last

        queue[count - 1], widest

    let outward, back = Array.create queue.Length false, Array.create queue.Length false
    let mutable widest = 0

    for root in 0 .. queue.Length - 1 do
        if not outward[root] then
            widest <- max widest (snd (search back (fst (search outward root))))

    widest

/// The time of one product with the problem's matrix.
let private passSeconds (problem: Problem) : float =
    let matrix = (Problem.system problem).GetMatrix()
    let x, y = Array.create matrix.RowCount 1.0, Array.zeroCreate<float> matrix.RowCount

    List.min
        [ for _ in 1..3 do
              let started = Diagnostics.Stopwatch.GetTimestamp()
              matrix.Multiply(ReadOnlySpan x, Span y)
              Diagnostics.Stopwatch.GetElapsedTime(started).TotalSeconds ]

/// A start in each family, with a guess of its setup in seconds. A setup cannot be stopped once begun.
let families (problem: Problem) : (string * float) list =
    let system, pass = Problem.system problem, passSeconds problem
    let parts (size: int) = max 1 (system.Unknowns / size)
    let dense = float (widestLevel system) ** 3.0 / float (max 1 system.NonZeros)

    let cycle (degree: int) =
        $"singlePrecision |> multigridWith V (Relaxation.FourthKind {degree})"

    [ $"aggregateByStrength 0.2 |> smooth FilteredJacobi |> {cycle 2}", pass * 100.0
      $"aggregateByStrength 0.2 |> {cycle 2}", pass * 50.0
      "aggregateInto 1 |> twoGridWith (Relaxation.FourthKind 3)", pass * 50.0
      "subdomains 1 |> localSolver LocalSolver.Exact |> oneLevel", pass * (500.0 + 2.0 * dense)
      $"subdomains {parts 400} |> aggregate 3 |> smooth (Chebyshev 1) |> hybrid", pass * 3000.0
      $"aggregateInto {parts 400} |> spectral 0.005 |> smooth (Chebyshev 1) |> {cycle 4}", pass * 20_000.0 ]

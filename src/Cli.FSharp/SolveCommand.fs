/// coarsen solve.
module Coarsen.Cli.SolveCommand

open System
open System.Diagnostics
open System.IO
open System.Threading
open Argu
open Coarsen
open Coarsen.Cli.Output

/// A line a second, so that a quick solve is silent.
let private progress () : int -> float -> unit =
    let clock = Stopwatch.StartNew()

    fun iteration residual ->
        if clock.ElapsedMilliseconds >= 1000L then
            clock.Restart()
            notice $"""iteration {iteration}, residual {residual.ToString "0.0e0"}"""

let private optionsOf (arguments: ParseResults<SolveArgument>) (token: CancellationToken) : SolveOptions =
    let usual = SolveOptions.Default

    { usual with
        Tolerance =
            arguments.TryGetResult SolveArgument.Tol
            |> Option.fold (fun _ -> Arguments.notNegative "--tol") usual.Tolerance
        MaxIterations =
            arguments.TryGetResult SolveArgument.MaxIterations
            |> Option.fold (fun _ -> Arguments.count "--max-iterations" 0) usual.MaxIterations
        ProjectRightHandSide = arguments.Contains SolveArgument.Project
        Cancellation = token }

let private refuseToReplace (inputs: string list) (output: string) : unit =
    let target (path: string) =
        let file = FileInfo path

        match file.ResolveLinkTarget true with
        | null -> file.FullName
        | linked -> linked.FullName

    if
        File.Exists output
        && List.contains (target output) (inputs |> List.filter File.Exists |> List.map target)
    then
        Arguments.fail $"--out {output} would replace an input file. Choose another name."

/// A VTU file also shows the subdomains and the aggregates that the pipeline names.
let private save (stages: Stage list) (problem: Problem) (solution: Solution) (path: string) : unit =
    if solution.Status.IsCancelled || solution.Status.IsDiverged then
        notice $"{path} is not written."
    elif Save.isVtu path then
        let fields =
            [ Vtu.Solution solution
              if Array.exists (fun part -> part > 0) (Problem.subdomainOf problem) then
                  Vtu.Subdomains
              for stage in stages do
                  match stage with
                  | :? Aggregates as aggregates -> Vtu.Aggregates aggregates
                  | _ -> () ]

        Save.vtu path fields problem
    else
        Save.solution path problem solution

/// What the arguments ask for.
[<NoComparison; NoEquality>]
type private Request =
    { Stages: unit -> Stage list
      Rhs: string option
      Output: string option
      Options: SolveOptions
      Threads: int option }

/// The unknowns, and the solution.
let private inOneProcess (request: Request) (token: CancellationToken) : int64 * Solution =
    // Whatever can be refused is, before the setup.
    let prepare () =
        let stages = request.Stages()
        let method = List.last stages :?> Preconditioner

        if method.Problem.IsDistributed then
            Arguments.fail "A pipeline with 'distribute' needs --mpi."

        let system = Problem.system method.Problem

        request.Output
        |> Option.iter (fun path -> Core.OutputFile.CheckSolutionPath(path, system))

        let b = Option.map (loadVectorFor method.Problem) request.Rhs
        b |> Option.iter (fun values -> system.GetRightHandSide values |> ignore)
        Preconditioner.build method |> ignore
        stages, Option.foldBack rhs b method

    let stages, method =
        Interruption.abandonable token (fun () -> Arguments.onThreads request.Threads prepare)

    let solve () =
        pcgWith
            { request.Options with
                Callback = Some(progress ()) }
            method

    let solution =
        Interruption.within (TimeSpan.FromSeconds 2.0) token (fun () -> Arguments.onThreads request.Threads solve)

    Arguments.onThreads request.Threads (fun () -> Option.iter (save stages method.Problem solution) request.Output)
    int64 (Problem.system method.Problem).Unknowns, solution

let private onRanks (request: Request) : int64 * Solution =
    let method = List.last (request.Stages()) :?> Preconditioner
    let first = Mpi.Ranks.Rank = 0

    request.Output
    |> Option.filter (Save.isVtu >> not)
    |> Option.iter Mpi.DistributedSolution.CheckPath

    let solution =
        Option.foldBack rhs (Option.map (loadVectorFor method.Problem) request.Rhs) method
        |> pcgWith
            { request.Options with
                Callback = if first then Some(progress ()) else None }

    match request.Output with
    | Some path when not solution.Status.IsDiverged -> Save.solution path method.Problem solution
    | Some path when first -> notice $"{path} is not written."
    | _ -> ()

    method.Problem.Plan.Spread.Value.Unknowns, solution

let run (arguments: ParseResults<SolveArgument>) (token: CancellationToken) : int =
    let file =
        Arguments.file (arguments.GetResults SolveArgument.File @ arguments.UnrecognizedCliParams)

    let text = arguments.GetResult(SolveArgument.Pipeline, "auto").Trim()
    let distributed = arguments.Contains SolveArgument.Mpi

    let request =
        { Stages =
            fun () ->
                let start = if distributed then distribute else id
                Pipeline.stagesAfter start file (arguments.Contains SolveArgument.Graph) text
          Rhs = arguments.TryGetResult SolveArgument.Rhs
          Output = arguments.TryGetResult SolveArgument.Out
          Options = optionsOf arguments token
          Threads = Arguments.threads (arguments.TryGetResult SolveArgument.Threads) }

    Option.iter (refuseToReplace (file :: Option.toList request.Rhs)) request.Output

    let unknowns, solution =
        if distributed then
            Arguments.onThreads request.Threads (fun () -> onRanks request)
        else
            inOneProcess request token

    if not distributed || Mpi.Ranks.Rank = 0 then
        print
            (arguments.Contains SolveArgument.Json)
            [ "status", Value.Text(string solution.Status)
              "pipeline", Value.Text text
              "unknowns", Value.LongCount unknowns
              if distributed then
                  "ranks", Value.Count Mpi.Ranks.Count
              "iterations", Value.Count solution.Iterations
              "residual", Value.Number solution.Residual
              "energy", Value.Number solution.Energy
              "setupSeconds", Value.Number solution.SetupTime.TotalSeconds
              "solveSeconds", Value.Number solution.SolveTime.TotalSeconds ]

    if solution.Status.IsConverged then Succeeded else Failed

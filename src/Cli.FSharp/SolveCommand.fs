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
    let endsWith (suffix: string) =
        path.EndsWith(suffix, StringComparison.OrdinalIgnoreCase)

    if solution.Status.IsCancelled || solution.Status.IsDiverged then
        notice $"{path} is not written."
    elif endsWith ".vtu" || endsWith ".vtu.gz" then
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

let run (arguments: ParseResults<SolveArgument>) (token: CancellationToken) : int =
    let file =
        Arguments.file (arguments.GetResults SolveArgument.File @ arguments.UnrecognizedCliParams)

    let text = arguments.GetResult(SolveArgument.Pipeline, "auto").Trim()
    let rhsFile = arguments.TryGetResult SolveArgument.Rhs
    let output = arguments.TryGetResult SolveArgument.Out
    let options = optionsOf arguments token
    let threads = Arguments.threads (arguments.TryGetResult SolveArgument.Threads)
    Option.iter (refuseToReplace (file :: Option.toList rhsFile)) output

    // Whatever can be refused is, before the setup.
    let prepare () =
        let stages = Pipeline.stagesFor file (arguments.Contains SolveArgument.Graph) text
        let method = List.last stages :?> Preconditioner
        let system = Problem.system method.Problem

        output
        |> Option.iter (fun path -> Core.OutputFile.CheckSolutionPath(path, system))

        let b = Option.map (loadVectorFor method.Problem) rhsFile
        b |> Option.iter (fun values -> system.GetRightHandSide values |> ignore)
        Preconditioner.build method |> ignore
        stages, Option.foldBack rhs b method

    let stages, method =
        Interruption.abandonable token (fun () -> Arguments.onThreads threads prepare)

    let solve () =
        pcgWith
            { options with
                Callback = Some(progress ()) }
            method

    let solution =
        Interruption.within (TimeSpan.FromSeconds 2.0) token (fun () -> Arguments.onThreads threads solve)

    Arguments.onThreads threads (fun () -> Option.iter (save stages method.Problem solution) output)

    print
        (arguments.Contains SolveArgument.Json)
        [ "status", Value.Text(string solution.Status)
          "pipeline", Value.Text text
          "unknowns", Value.Count((Problem.system method.Problem).Unknowns)
          "iterations", Value.Count solution.Iterations
          "residual", Value.Number solution.Residual
          "energy", Value.Number solution.Energy
          "setupSeconds", Value.Number solution.SetupTime.TotalSeconds
          "solveSeconds", Value.Number solution.SolveTime.TotalSeconds ]

    if solution.Status.IsConverged then Succeeded else Failed

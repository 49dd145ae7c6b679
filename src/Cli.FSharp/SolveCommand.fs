/// coarsen solve.
module Coarsen.Cli.SolveCommand

open System
open System.Threading
open Argu
open Coarsen
open Coarsen.Cli.Output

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

/// What the arguments ask for.
[<NoComparison; NoEquality>]
type private Request =
    { Stages: unit -> Stage list * Verb option
      Rhs: string option
      Output: string option
      Options: SolveOptions
      Threads: int option }

/// The verb that ends the text, or else the one that suits the preconditioner.
let private verbFor (given: Verb option) (method: Preconditioner) : Verb =
    given |> Option.defaultWith (fun () -> Solving.suitedTo method)

/// The unknowns, the verb and the solution.
let private inOneProcess (request: Request) (token: CancellationToken) : int64 * Verb * Solution =
    // Whatever can be refused is, before the setup.
    let prepare () =
        let stages, verb = request.Stages()
        let method = List.last stages :?> Preconditioner

        if method.Problem.IsDistributed then
            Arguments.fail "A pipeline with 'distribute' needs --mpi."

        let system = Problem.system method.Problem

        request.Output
        |> Option.iter (fun path -> Core.OutputFile.CheckSolutionPath(path, system))

        let b = Option.map (loadVectorFor method.Problem) request.Rhs
        b |> Option.iter (fun values -> system.GetRightHandSide values |> ignore)
        Preconditioner.build method |> ignore
        stages, verbFor verb method, Option.foldBack rhs b method

    let stages, verb, method =
        ProgressLines.duringSetup token (fun () -> Arguments.onThreads request.Threads prepare)

    let solve () =
        Solving.one
            verb
            { request.Options with
                Callback = Some(ProgressLines.ofIterations ()) }
            method

    let solution =
        Interruption.within (TimeSpan.FromSeconds 2.0) token (fun () -> Arguments.onThreads request.Threads solve)

    Arguments.onThreads request.Threads (fun () ->
        Option.iter (SolutionFile.save stages method.Problem solution) request.Output)

    int64 (Problem.system method.Problem).Unknowns, verb, solution

let private onRanks (request: Request) : int64 * Verb * Solution =
    let stages, given = request.Stages()
    let method = List.last stages :?> Preconditioner
    let first = Mpi.Ranks.Rank = 0

    request.Output
    |> Option.filter (Save.isVtu >> not)
    |> Option.iter Mpi.DistributedSolution.CheckPath

    let prepare () =
        let b = Option.map (loadVectorFor method.Problem) request.Rhs
        let size = method.Problem.Plan.Distributed.Value.Size

        // In one process the reader knows the size, and says this itself.
        if b |> Option.exists (fun values -> int64 values.Length = size + 1L) then
            Arguments.fail (
                $"--rhs has the wrong length: {size + 1L} entries, where {size} are needed. "
                + "The first row may be a header or a count: if so, remove it."
            )

        method.Distributed |> ignore
        b

    let b = if first then ProgressLines.ofSetup prepare else prepare ()
    let verb = verbFor given method

    let solution =
        Option.foldBack rhs b method
        |> Solving.one
            verb
            { request.Options with
                Callback = if first then Some(ProgressLines.ofIterations ()) else None }

    match request.Output with
    | Some path when not solution.Status.IsDiverged -> Save.solution path method.Problem solution
    | Some path when first -> notice $"{path} is not written."
    | _ -> ()

    method.Problem.Plan.Distributed.Value.Unknowns, verb, solution

let run (arguments: ParseResults<SolveArgument>) (token: CancellationToken) : int =
    let file =
        Arguments.file (arguments.GetResults SolveArgument.File @ arguments.UnrecognizedCliParams)

    let text = arguments.GetResult(SolveArgument.Pipeline, "auto").Trim()
    let distributed = arguments.Contains SolveArgument.Mpi

    let flags = arguments.GetAllResults() |> InputFlags.among _.Reading

    let request =
        { Stages =
            fun () ->
                let start = if distributed then distribute else id
                Pipeline.stagesAfter (InputFlags.problem file flags >> start) text
          Rhs = arguments.TryGetResult SolveArgument.Rhs
          Output = arguments.TryGetResult SolveArgument.Out
          Options = optionsOf arguments token
          Threads = Arguments.threads (arguments.TryGetResult SolveArgument.Threads) }

    let inputs = file :: Option.toList request.Rhs @ SolutionFile.namedIn text
    Option.iter (SolutionFile.refuseToReplace inputs) request.Output

    let unknowns, verb, solution =
        if distributed then
            Arguments.onThreads request.Threads (fun () -> onRanks request)
        else
            inOneProcess request token

    if not distributed || Mpi.Ranks.Rank = 0 then
        SolveReport.write (arguments.Contains SolveArgument.Json) text unknowns verb solution

    if solution.Status.IsConverged then Succeeded else Failed

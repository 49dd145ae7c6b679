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
      Rhs: DataFlags.DataFile option
      Output: string option
      Options: SolveOptions
      Threads: int option
      Text: string
      Json: bool }

/// The verb that ends the text, or else the one that suits the preconditioner.
let private verbFor (given: Verb option) (method: Preconditioner) : Verb =
    given |> Option.defaultWith (fun () -> Solving.suitedTo method)

let private finish (request: Request) (unknowns: int64) (verb: Verb) (solution: Solution) : int =
    if solution.Part.IsNone || Mpi.Ranks.Rank = 0 then
        SolveReport.write request.Json request.Text unknowns verb solution

    if solution.Status.IsConverged then Succeeded else Failed

/// Runs the setup, and gives the rest of the work.
let private ofSteps (request: Request) (steps: TimeSteps) (verb: Verb option) : unit -> int =
    if verb.IsSome then
        Arguments.fail "Time steps choose their own verb. Leave it out of the pipeline."

    if request.Rhs.IsSome then
        Arguments.fail "For time steps, put 'rhs (loadVector \"FILE\")' before the initial state, in place of --rhs."

    TimeRun.prepare request.Output steps

    fun () ->
        Arguments.onThreads request.Threads (fun () ->
            TimeRun.run request.Json request.Text request.Output request.Options steps)

/// The same for one solve. Whatever can be refused is, before the setup.
let private ofSystem (request: Request) (stages: Stage list) (given: Verb option) : unit -> int =
    let method = List.last stages :?> Preconditioner

    if method.Problem.IsDistributed then
        Arguments.fail "A pipeline with 'distribute' needs --mpi."

    let system = Problem.system method.Problem

    request.Output
    |> Option.iter (fun path -> Core.OutputFile.CheckSolutionPath(path, system))

    let b = Option.map (DataFlags.vector method.Problem) request.Rhs
    b |> Option.iter (fun values -> system.GetRightHandSide values |> ignore)
    Preconditioner.build method |> ignore
    let verb = verbFor given method

    let solve () =
        Option.foldBack rhs b method
        |> Solving.one
            verb
            { request.Options with
                Callback = Some(ProgressLines.ofIterations ()) }

    fun () ->
        let solution =
            Interruption.within (TimeSpan.FromSeconds 2.0) request.Options.Cancellation (fun () ->
                Arguments.onThreads request.Threads solve)

        Arguments.onThreads request.Threads (fun () ->
            Option.iter (SolutionFile.save stages method.Problem solution) request.Output)

        finish request (int64 system.Unknowns) verb solution

let private inOneProcess (request: Request) : int =
    let prepare () =
        let stages, verb = request.Stages()

        match List.last stages with
        | :? TimeSteps as steps -> ofSteps request steps verb
        | _ -> ofSystem request stages verb

    let solve =
        ProgressLines.duringSetup request.Options.Cancellation (fun () -> Arguments.onThreads request.Threads prepare)

    solve ()

let private onRanks (request: Request) : int =
    let stages, given = request.Stages()

    if List.last stages :? TimeSteps then
        Arguments.fail "Time steps run in one process. Leave out --mpi."

    let method = List.last stages :?> Preconditioner
    let first = Mpi.Ranks.Rank = 0

    request.Output
    |> Option.filter (Save.isGathered >> not)
    |> Option.iter Mpi.DistributedSolution.CheckPath

    let prepare () =
        let b = Option.map (DataFlags.vector method.Problem) request.Rhs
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

    finish request method.Problem.Plan.Distributed.Value.Unknowns verb solution

let run (arguments: ParseResults<SolveArgument>) (token: CancellationToken) : int =
    let file =
        Arguments.file (arguments.GetResults SolveArgument.File @ arguments.UnrecognizedCliParams)

    let text = arguments.GetResult(SolveArgument.Pipeline, "auto").Trim()
    let distributed = arguments.Contains SolveArgument.Mpi

    let flags = arguments.GetAllResults() |> InputFlags.among _.Reading

    let vectors =
        arguments.TryGetResult SolveArgument.ModesVariable
        |> DataFlags.file "--near-nullspace" (arguments.TryGetResult SolveArgument.NearNullspace)

    let points =
        arguments.TryGetResult SolveArgument.PointsVariable
        |> DataFlags.file "--coordinates" (arguments.TryGetResult SolveArgument.Coordinates)

    let start =
        InputFlags.problem file flags
        >> (if distributed then distribute else id)
        >> DataFlags.modes vectors points

    let request =
        { Stages = fun () -> Pipeline.stagesAfter true start text
          Rhs =
            arguments.TryGetResult SolveArgument.RhsVariable
            |> DataFlags.file "--rhs" (arguments.TryGetResult SolveArgument.Rhs)
          Output = arguments.TryGetResult SolveArgument.Out
          Options = optionsOf arguments token
          Threads = Arguments.threads (arguments.TryGetResult SolveArgument.Threads)
          Text = text
          Json = arguments.Contains SolveArgument.Json }

    let inputs =
        file :: DataFlags.paths [ request.Rhs; vectors; points ]
        @ SolutionFile.namedIn text

    Option.iter (SolutionFile.refuseToReplace inputs) request.Output

    if distributed then
        Arguments.onThreads request.Threads (fun () -> onRanks request)
    else
        inOneProcess request

/// coarsen eigen.
module Coarsen.Cli.EigenCommand

open System
open System.Threading
open Argu
open Coarsen
open Coarsen.Cli.Output

let private optionsOf (arguments: ParseResults<EigenArgument>) (token: CancellationToken) : EigenOptions =
    let usual = EigenOptions.Default

    if
        arguments.Contains EigenArgument.Mass
        && arguments.Contains EigenArgument.IdentityMass
    then
        Arguments.fail "Give --mass or --identity-mass, not both."

    { usual with
        Tolerance =
            arguments.TryGetResult EigenArgument.Tol
            |> Option.fold (fun _ -> Arguments.notNegative "--tol") usual.Tolerance
        MaxIterations =
            arguments.TryGetResult EigenArgument.MaxIterations
            |> Option.fold (fun _ -> Arguments.count "--max-iterations" 0) usual.MaxIterations
        IdentityMass = arguments.Contains EigenArgument.IdentityMass
        Cancellation = token }

let private methodOf (start: Load list -> Problem) (text: string) : Preconditioner =
    let stages, verb = Pipeline.stagesAfter false start text
    let method = List.last stages :?> Preconditioner

    verb
    |> Option.iter (fun given ->
        Arguments.fail $"The pipeline ends in '{given.Word}', which solves a system. Leave it out for 'eigen'.")

    if method.Problem.IsDistributed then
        Arguments.fail "'eigen' runs in one process. Leave 'distribute' out of the pipeline."

    method

let private report (json: bool) (pipeline: string) (unknowns: int) (modes: Eigenmodes) : unit =
    print
        json
        [ "status", Value.Text(SolveReport.nameOf modes.Status)
          "pipeline", Value.Text pipeline
          "unknowns", Value.Count unknowns
          "nullVectors", Value.Count modes.NullVectors
          "iterations", Value.Count modes.Iterations
          "values", Value.Numbers modes.Values
          "residuals", Value.Numbers modes.Residuals
          "setupSeconds", Value.Number modes.SetupTime.TotalSeconds
          "solveSeconds", Value.Number modes.SolveTime.TotalSeconds ]

let run (arguments: ParseResults<EigenArgument>) (token: CancellationToken) : int =
    let file =
        Arguments.file (arguments.GetResults EigenArgument.File @ arguments.UnrecognizedCliParams)

    let text = arguments.GetResult(EigenArgument.Pipeline, "auto").Trim()

    let count =
        Arguments.count "--count" 1 (arguments.GetResult(EigenArgument.Count, "1"))

    let flags = arguments.GetAllResults() |> InputFlags.among _.Reading

    let options, output =
        optionsOf arguments token, arguments.TryGetResult EigenArgument.Out

    let threads = Arguments.threads (arguments.TryGetResult EigenArgument.Threads)

    let mass =
        arguments.TryGetResult EigenArgument.MassVariable
        |> DataFlags.file "--mass" (arguments.TryGetResult EigenArgument.Mass)

    let vectors =
        arguments.TryGetResult EigenArgument.ModesVariable
        |> DataFlags.file "--near-nullspace" (arguments.TryGetResult EigenArgument.NearNullspace)

    let points =
        arguments.TryGetResult EigenArgument.PointsVariable
        |> DataFlags.file "--coordinates" (arguments.TryGetResult EigenArgument.Coordinates)

    let withModes = DataFlags.modes vectors points

    let inputs =
        file :: DataFlags.paths [ mass; vectors; points ] @ SolutionFile.namedIn text

    Option.iter (SolutionFile.refuseToReplace inputs) output

    // The files are checked before the setup.
    let prepare () =
        let method = methodOf (InputFlags.problem file flags >> withModes) text
        let system = Problem.system method.Problem

        output
        |> Option.iter (fun path -> Core.OutputFile.CheckSolutionPath(path, system))

        let matrix = Option.map DataFlags.matrix mass
        Preconditioner.build method |> ignore
        method, matrix

    let method, matrix =
        ProgressLines.duringSetup token (fun () -> Arguments.onThreads threads prepare)

    let solve () =
        eigenmodesOf
            { options with
                Callback = Some(ProgressLines.ofIterations ()) }
            matrix
            count
            method

    let modes =
        Interruption.within (TimeSpan.FromSeconds 2.0) token (fun () -> Arguments.onThreads threads solve)

    match output with
    | Some path when modes.Status.IsCancelled || modes.Status.IsDiverged -> notice $"{path} is not written."
    | Some path -> Arguments.onThreads threads (fun () -> Save.modes path modes)
    | None -> ()

    report (arguments.Contains EigenArgument.Json) text (Problem.unknowns method.Problem) modes
    if modes.Status.IsConverged then Succeeded else Failed

namespace Coarsen.Cli

open System
open System.Globalization
open Argu
open Coarsen

[<RequireQualifiedAccess>]
type SolveArgument =
    | [<MainCommand>] File of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Rhs of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Pipeline of TEXT: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--near-nullspace")>] NearNullspace of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Coordinates of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Tol of T: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--max-iterations")>] MaxIterations of N: string
    | [<Unique; EqualsAssignmentOrSpaced>] Threads of N: string
    | [<Unique; EqualsAssignmentOrSpaced>] Out of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Format of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced>] Variable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--rhs-variable")>] RhsVariable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--near-nullspace-variable")>] ModesVariable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--coordinates-variable")>] PointsVariable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced>] Columns of LIST: string
    | Header
    | [<CustomCommandLine("--no-header")>] NoHeader
    | [<CustomCommandLine("--hash-names")>] HashNames
    | [<CustomCommandLine("--ignore-weights")>] IgnoreWeights
    | Graph
    | Project
    | Mpi
    | Json

    /// The option for reading the file that this argument gives, if any.
    member this.Reading: Load option =
        match this with
        | Format name -> Some(InputFlags.format name)
        | Variable name -> Some(Load.Variable name)
        | Columns names -> Some(InputFlags.columns names)
        | Header -> Some Load.Header
        | NoHeader -> Some Load.NoHeader
        | HashNames -> Some Load.HashNames
        | IgnoreWeights -> Some Load.IgnoreWeights
        | Graph -> Some Load.Graph
        | _ -> None

    interface IArgParserTemplate with
        member this.Usage: string =
            match this with
            | File _ -> "a mesh, a matrix or a graph."
            | Rhs _ -> "the right-hand side, as Matrix Market, plain text, CSV, NumPy, MATLAB or PETSc."
            | Pipeline _ ->
                "such as \"aggregate 8 |> smooth (Chebyshev 2) |> twoGrid 3\", "
                + "which may end in pcg, fcg, gmres or iterate. It may state a mesh's equation, and step in time. "
                + "The default is auto."
            | NearNullspace _ -> InputFlags.Usage.nearNullspace
            | Coordinates _ -> InputFlags.Usage.coordinates
            | RhsVariable _ -> InputFlags.Usage.variableOf "--rhs"
            | ModesVariable _ -> InputFlags.Usage.variableOf "--near-nullspace"
            | PointsVariable _ -> InputFlags.Usage.variableOf "--coordinates"
            | Tol _ ->
                "the relative residual to reach; the estimated error must be within 100 times that. The default is 1e-8."
            | MaxIterations _ -> "the most iterations. The default is 10000."
            | Threads _ -> "the number of threads. The default is COARSEN_THREADS, or every core."
            | Out _ -> "write the solution: .mtx, .csv, .txt, .npy or .vtu, perhaps with .gz; for time steps also .pvd."
            | Format _ -> InputFlags.Usage.format ()
            | Variable _ -> InputFlags.Usage.variable
            | Columns _ -> InputFlags.Usage.columns
            | Header -> InputFlags.Usage.header
            | NoHeader -> InputFlags.Usage.noHeader
            | HashNames -> InputFlags.Usage.hashNames
            | IgnoreWeights -> InputFlags.Usage.ignoreWeights
            | Graph -> "read a matrix as the adjacency of a graph, and solve with its Laplacian."
            | Project -> "in a singular system, remove the mean of b on each floating component."
            | Mpi -> "spread the problem over the ranks of mpirun or srun. Only rank 0 prints."
            | Json -> "print the result as JSON."

[<RequireQualifiedAccess>]
type InfoArgument =
    | [<MainCommand>] File of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Format of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced>] Variable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced>] Columns of LIST: string
    | Header
    | [<CustomCommandLine("--no-header")>] NoHeader
    | [<CustomCommandLine("--hash-names")>] HashNames
    | [<CustomCommandLine("--ignore-weights")>] IgnoreWeights
    | Graph
    | Json

    /// The option for reading the file that this argument gives, if any.
    member this.Reading: Load option =
        match this with
        | Format name -> Some(InputFlags.format name)
        | Variable name -> Some(Load.Variable name)
        | Columns names -> Some(InputFlags.columns names)
        | Header -> Some Load.Header
        | NoHeader -> Some Load.NoHeader
        | HashNames -> Some Load.HashNames
        | IgnoreWeights -> Some Load.IgnoreWeights
        | Graph -> Some Load.Graph
        | _ -> None

    interface IArgParserTemplate with
        member this.Usage: string =
            match this with
            | File _ -> "a mesh, a matrix or a graph."
            | Format _ -> InputFlags.Usage.format ()
            | Variable _ -> InputFlags.Usage.variable
            | Columns _ -> InputFlags.Usage.columns
            | Header -> InputFlags.Usage.header
            | NoHeader -> InputFlags.Usage.noHeader
            | HashNames -> InputFlags.Usage.hashNames
            | IgnoreWeights -> InputFlags.Usage.ignoreWeights
            | Graph -> "read a matrix as the adjacency of a graph."
            | Json -> "print the result as JSON."

[<RequireQualifiedAccess>]
type ReplayArgument =
    | [<MainCommand>] File of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Tol of T: string
    | [<Unique; EqualsAssignmentOrSpaced>] Threads of N: string
    | Json

    interface IArgParserTemplate with
        member this.Usage: string =
            match this with
            | File _ -> "the result file of a study."
            | Tol _ -> "the relative difference that a value may have. The default is 1e-6."
            | Threads _ -> "the number of threads, which changes no value."
            | Json -> "print the result as JSON."

[<RequireQualifiedAccess>]
type TuneArgument =
    | [<MainCommand>] File of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Problem of TEXT: string
    | [<Unique; EqualsAssignmentOrSpaced>] Budget of SECONDS: string
    | [<Unique; EqualsAssignmentOrSpaced>] Solves of N: string
    | [<Unique; EqualsAssignmentOrSpaced>] Tol of T: string
    | [<Unique; EqualsAssignmentOrSpaced>] Threads of N: string
    | [<Unique; EqualsAssignmentOrSpaced>] Format of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced>] Variable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced>] Columns of LIST: string
    | Header
    | [<CustomCommandLine("--no-header")>] NoHeader
    | [<CustomCommandLine("--hash-names")>] HashNames
    | [<CustomCommandLine("--ignore-weights")>] IgnoreWeights
    | Graph
    | Json

    /// The option for reading the file that this argument gives, if any.
    member this.Reading: Load option =
        match this with
        | Format name -> Some(InputFlags.format name)
        | Variable name -> Some(Load.Variable name)
        | Columns names -> Some(InputFlags.columns names)
        | Header -> Some Load.Header
        | NoHeader -> Some Load.NoHeader
        | HashNames -> Some Load.HashNames
        | IgnoreWeights -> Some Load.IgnoreWeights
        | Graph -> Some Load.Graph
        | _ -> None

    interface IArgParserTemplate with
        member this.Usage: string =
            match this with
            | File _ -> "a mesh, a matrix or a graph."
            | Problem _ -> "stages that complete the problem, such as \"refine 2\"."
            | Budget _ -> "the time for the search. The default is that of 30 runs of auto."
            | Solves _ -> "how many right-hand sides share one setup. The default is 1."
            | Tol _ -> "the relative residual that each solve must reach. The default is 1e-8."
            | Threads _ -> "the number of threads to tune for. The default is that of solve."
            | Format _ -> InputFlags.Usage.format ()
            | Variable _ -> InputFlags.Usage.variable
            | Columns _ -> InputFlags.Usage.columns
            | Header -> InputFlags.Usage.header
            | NoHeader -> InputFlags.Usage.noHeader
            | HashNames -> InputFlags.Usage.hashNames
            | IgnoreWeights -> InputFlags.Usage.ignoreWeights
            | Graph -> "read a matrix as the adjacency of a graph."
            | Json -> "print the result as JSON."

[<RequireQualifiedAccess>]
type Command =
    | [<CliPrefix(CliPrefix.None)>] Solve of ParseResults<SolveArgument>
    | [<CliPrefix(CliPrefix.None)>] Eigen of ParseResults<EigenArgument>
    | [<CliPrefix(CliPrefix.None)>] Info of ParseResults<InfoArgument>
    | [<CliPrefix(CliPrefix.None)>] Replay of ParseResults<ReplayArgument>
    | [<CliPrefix(CliPrefix.None)>] Tune of ParseResults<TuneArgument>
    | Version

    interface IArgParserTemplate with
        member this.Usage: string =
            match this with
            | Solve _ -> "solve the problem in a file. Exits with 0 if converged, 1 if not, and 2 on bad input."
            | Eigen _ -> "find the lowest eigenpairs of the problem in a file. Exits as solve does."
            | Info _ -> "print a file's sizes, symmetry, components, regions, boundaries and cell fields."
            | Replay _ -> "run the cases of a study's result file again. Exits with 1 if a value or an input differs."
            | Tune _ -> "search for the fastest pipeline on the problem in a file."
            | Version -> "print the version."

/// Checks of the arguments' values, with messages that name the option.
module Arguments =
    let fail (message: string) : 'T = raise (CoarsenException message)

    /// Argu takes whatever it does not know for the file, a misspelt option included.
    let file (given: string list) : string =
        match
            given
            |> List.tryFind (fun word -> word.StartsWith '-' && not (IO.File.Exists word)),
            given
        with
        | Some unknown, _ -> fail $"There is no option '{unknown}'. --help lists the options."
        | None, [ path ] -> path
        | None, [] -> fail "Name a file. --help shows how."
        | None, several ->
            let names = String.Join("', '", several)
            fail $"Name one file, not '{names}'. A pipeline, or a path with spaces, needs quotation marks."

    let count (option: string) (least: int) (text: string) : int =
        match Int32.TryParse(text, CultureInfo.InvariantCulture) with
        | true, value when value >= least -> value
        | _ -> fail $"{option} must be a whole number from {least} up, but is '{text}'."

    let notNegative (option: string) (text: string) : float =
        match Double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture) with
        | true, value when value >= 0.0 && Double.IsFinite value -> value
        | _ -> fail $"{option} must be a number that is not negative, such as 0.5 or 1e-8, but is '{text}'."

    let threads (text: string option) : int option = Option.map (count "--threads" 1) text

    /// Runs the work on the threads that --threads asks for.
    let onThreads (threads: int option) (work: unit -> 'T) : 'T =
        match threads with
        | Some number -> withThreads number work
        | None -> work ()

namespace Coarsen.Cli

open Argu
open Coarsen

[<RequireQualifiedAccess>]
type EigenArgument =
    | [<MainCommand>] File of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced; AltCommandLine("-k")>] Count of K: string
    | [<Unique; EqualsAssignmentOrSpaced>] Pipeline of TEXT: string
    | [<Unique; EqualsAssignmentOrSpaced>] Mass of FILE: string
    | [<CustomCommandLine("--identity-mass")>] IdentityMass
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--near-nullspace")>] NearNullspace of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Coordinates of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Tol of T: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--max-iterations")>] MaxIterations of N: string
    | [<Unique; EqualsAssignmentOrSpaced>] Threads of N: string
    | [<Unique; EqualsAssignmentOrSpaced>] Out of FILE: string
    | [<Unique; EqualsAssignmentOrSpaced>] Format of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced>] Variable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--mass-variable")>] MassVariable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--near-nullspace-variable")>] ModesVariable of NAME: string
    | [<Unique; EqualsAssignmentOrSpaced; CustomCommandLine("--coordinates-variable")>] PointsVariable of NAME: string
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
            | Count _ -> "how many of the lowest eigenpairs to find. Null vectors are left out. The default is 1."
            | Pipeline _ ->
                "the equation and the preconditioner, such as "
                + "'elasticity (Constant 1) 0.3 |> clamp (Named \"left\") |> auto'. The default is auto."
            | Mass _ -> "the M of Ax = λMx. The default is a mesh's mass matrix, or else the identity."
            | IdentityMass -> "solve Ax = λx also on a mesh."
            | NearNullspace _ -> InputFlags.Usage.nearNullspace
            | Coordinates _ -> InputFlags.Usage.coordinates
            | Tol _ -> "the relative residual that each pair must reach. The default is 1e-6."
            | MaxIterations _ -> "the most iterations. The default is 10000."
            | Threads _ -> "the number of threads. The default is COARSEN_THREADS, or every core."
            | Out _ -> "write the eigenvectors: as the columns of .mtx, .csv, .txt or .npy, or as the fields of .vtu."
            | Format _ -> InputFlags.Usage.format ()
            | Variable _ -> InputFlags.Usage.variable
            | MassVariable _ -> InputFlags.Usage.variableOf "--mass"
            | ModesVariable _ -> InputFlags.Usage.variableOf "--near-nullspace"
            | PointsVariable _ -> InputFlags.Usage.variableOf "--coordinates"
            | Columns _ -> InputFlags.Usage.columns
            | Header -> InputFlags.Usage.header
            | NoHeader -> InputFlags.Usage.noHeader
            | HashNames -> InputFlags.Usage.hashNames
            | IgnoreWeights -> InputFlags.Usage.ignoreWeights
            | Graph -> "read a matrix as the adjacency of a graph, and use its Laplacian."
            | Json -> "print the result as JSON."

/// The options that name a further file: --rhs, --near-nullspace, --coordinates and --mass.
module Coarsen.Cli.DataFlags

open Coarsen

/// A file, the option that names it, and what to read of it if it holds several things.
type DataFile =
    { Flag: string
      Path: string
      Variable: string option }

/// The file of an option such as --rhs, with the value of --rhs-variable.
let file (flag: string) (path: string option) (variable: string option) : DataFile option =
    match path with
    | None when variable.IsSome -> Arguments.fail $"{flag}-variable needs {flag} FILE."
    | None -> None
    | Some given ->
        Some
            { Flag = flag
              Path = given
              Variable = variable }

/// Of the options that a message may suggest, only the variable has a flag. The others need this word of the DSL.
let private optionsOf (loader: string) (data: DataFile) : Core.ReadOptions =
    let wording (options: Load list) =
        match options with
        | [ Load.Variable name ] -> $"{data.Flag}-variable {name}"
        | _ -> $"{loader} {Text.list (List.map string options)} {Text.quoted data.Path} in a pipeline or a script"

    LoadOptions.toCore wording [ for name in Option.toList data.Variable -> Load.Variable name ]

let vector (problem: Problem) (data: DataFile) : float[] =
    readVectorFor (optionsOf "loadVectorWith" data) problem data.Path

let matrix (data: DataFile) : Core.CsrMatrix =
    readMatrix (optionsOf "loadMatrixWith" data) data.Path

let private columns (problem: Problem) (data: DataFile) : float[][] =
    noticed problem.IsDistributed (Core.InputFile.ReadColumnsFile(data.Path, optionsOf "loadColumnsWith" data))

/// Where the vectors hold the translations of nodes, they also tell the block size.
let private withVectors (problem: Problem) (data: DataFile) : Problem =
    let vectors = columns problem data
    let rows = vectors |> Array.tryHead |> Option.fold (fun _ -> Array.length) 0

    if vectors.Length = 0 || vectors.Length > 1 && vectors.Length >= rows then
        Arguments.fail (
            $"{data.Path}: {data.Flag} needs a row to each row of the matrix, and a column to each of a few vectors, "
            + $"but this table is {rows} × {vectors.Length}."
        )

    match Core.RigidBodyModes.BlockSizeOf vectors with
    | 1 -> nearNullspace vectors problem
    | size -> problem |> blockSize size |> nearNullspace vectors

/// The stages that --near-nullspace or --coordinates stands for. The file is read when they are applied.
let modes (vectors: DataFile option) (points: DataFile option) : Problem -> Problem =
    match vectors, points with
    | Some _, Some _ -> Arguments.fail "Give --near-nullspace or --coordinates, not both: each sets the near-nullspace."
    | Some data, None -> fun problem -> withVectors problem data
    | None, Some data -> fun problem -> coordinates (Coordinates.ofColumns data.Path (columns problem data)) problem
    | None, None -> id

let paths (files: DataFile option list) : string list =
    files |> List.choose id |> List.map _.Path

/// The options that say how to read FILE, which solve, eigen, info and tune share.
module Coarsen.Cli.InputFlags

open System
open Coarsen

/// Each format with the names that --format takes for it. Messages give the first.
let private formats () : (FileFormat * string list) list =
    [ FileFormat.Automatic, [ "auto" ]
      FileFormat.MatrixMarket, [ "matrix-market"; "mtx"; "mm" ]
      FileFormat.HarwellBoeing, [ "harwell-boeing"; "rutherford-boeing"; "hb"; "rb" ]
      FileFormat.Gmsh, [ "gmsh"; "msh" ]
      FileFormat.Medit, [ "medit" ]
      FileFormat.Triangle, [ "triangle"; "tetgen" ]
      FileFormat.Metis, [ "metis" ]
      FileFormat.EdgeList, [ "edge-list"; "edges" ]
      FileFormat.Triplets, [ "triplets"; "ijv"; "coo" ]
      FileFormat.Dense, [ "dense" ]
      FileFormat.Vtu, [ "vtu" ]
      FileFormat.Vtk, [ "vtk" ]
      FileFormat.Abaqus, [ "abaqus"; "inp" ]
      FileFormat.Obj, [ "obj" ]
      FileFormat.Off, [ "off" ]
      FileFormat.Stl, [ "stl" ]
      FileFormat.Ply, [ "ply" ]
      FileFormat.Dimacs, [ "dimacs" ]
      FileFormat.Npz, [ "npz" ]
      FileFormat.Npy, [ "npy" ]
      FileFormat.Matlab, [ "matlab"; "mat" ]
      FileFormat.Petsc, [ "petsc" ] ]

let private formatNames () : string =
    formats () |> List.map (snd >> List.head) |> String.concat ", "

/// The help of each option.
module Usage =
    let format () : string =
        $"the file's format: {formatNames ()}. By default its content tells."

    let columns: string =
        "the table's columns FROM,TO or FROM,TO,WEIGHT, by name or by position from 1."

    let header: string = "the table's first row is a header."
    let noHeader: string = "the table's first row is data."

    let hashNames: string =
        "the table's names may begin with # or %; a comment needs a blank after its mark."

    let ignoreWeights: string = "give every edge the weight 1."

    let variable: string =
        "what to read of FILE: a variable of .mat or .npz, a member of an archive, or a PETSc object's position from 1."

    let variableOf (flag: string) : string =
        $"as --variable, for the file of {flag}."

    let nearNullspace: string =
        "a table with a column to each vector of low energy, such as a body's rigid-body modes."

    let coordinates: string =
        "a table of x, y and perhaps z for each node of a stiffness matrix, which gives the rigid-body modes."

/// The value of --format, in any case and with or without its hyphen.
let format (name: string) : Load =
    let plain (text: string) =
        text.Replace("-", "").Replace("_", "").Replace(" ", "").ToLowerInvariant()

    match formats () |> List.tryFind (snd >> List.map plain >> List.contains (plain name)) with
    | Some(known, _) -> Load.Format known
    | None -> raise (CoarsenException $"--format must be one of {formatNames ()}, but is '{name}'.")

/// The value of --columns.
let columns (names: string) : Load =
    Load.Columns(List.ofArray (names.Split(',', StringSplitOptions.TrimEntries)))

/// Options as they are typed, for the messages that suggest them.
let wording (options: Load list) : string =
    let flag (option: Load) =
        match option with
        | Load.Format known -> "--format " + (Map(formats ())).[known].Head
        | Load.Graph -> "--graph"
        | Load.Columns names -> "--columns " + String.concat "," names
        | Load.Header -> "--header"
        | Load.NoHeader -> "--no-header"
        | Load.HashNames -> "--hash-names"
        | Load.IgnoreWeights -> "--ignore-weights"
        | Load.Variable name -> $"--variable {name}"

    options |> List.map flag |> String.concat " "

/// The options among a command's arguments.
let among (choose: 'Argument -> Load option) (arguments: 'Argument list) : Load list =
    let options = List.choose choose arguments

    if List.contains Load.Header options && List.contains Load.NoHeader options then
        raise (CoarsenException "Give --header or --no-header, not both.")

    options

/// The problem in a file, with the options of a pipeline's own `loadWith` before those of the command.
let problem (path: string) (flags: Load list) (ofPipeline: Load list) : Problem =
    match ofPipeline @ flags with
    | [] -> loadWorded wording "load" [] path
    | [ Load.Graph ] as options -> loadWorded wording "loadGraph" options path
    | options -> loadWorded wording (LoadOptions.text options) options path

namespace Coarsen

open MathNet.Numerics.LinearAlgebra

/// Data for a pipeline, from files: Matrix Market, plain text, CSV, NumPy, MATLAB or PETSc.
[<AutoOpen>]
module DataFiles =
    let internal noticed (distributed: bool) (file: Core.VectorFile<'T>) : 'T[] =
        Statement.notify distributed file.Notices
        file.Values

    /// Messages suggest the options as an argument of this word.
    let private optionsOf (word: string) (options: Load list) : Core.ReadOptions =
        LoadOptions.toCore
            (fun given -> $"{word} {Text.list (List.map string given)}")
            (Stage.notNull "options" options)

    /// Vectors and tables of them take none of the options for graphs.
    let private variableOf (word: string) (options: Load list) : Core.ReadOptions =
        match
            Stage.notNull "options" options
            |> List.tryFind (fun option -> not (option.IsVariable || option.IsFormat))
        with
        | Some other -> Stage.fail $"'{word}' takes only Load.Variable and Load.Format, not {other}."
        | None -> optionsOf word options

    /// As `loadVector`, with `Load.Variable` for a file that holds several.
    let loadVectorWith (options: Load list) (path: string) : float[] =
        noticed false (Core.InputFile.ReadVectorFileWith(path, variableOf "loadVectorWith" options))

    /// A vector, for `rhs` or `PerElement`.
    let loadVector (path: string) : float[] = loadVectorWith [] path

    let internal readVectorFor (options: Core.ReadOptions) (problem: Problem) (path: string) : float[] =
        Core.InputFile.ReadVectorFileWith(path, options, Option.toObj (Plan.systemWithIds problem.Plan))
        |> noticed problem.IsDistributed

    /// As `loadVector`; for a graph with ids, a row may give an id and a value, and vertices left out get 0.
    let loadVectorFor (problem: Problem) (path: string) : float[] =
        readVectorFor (variableOf "loadVectorWith" []) problem path

    /// The part of each row or element, for `subdomainsBy` or `aggregateBy`.
    let loadParts (path: string) : int[] =
        noticed false (Core.InputFile.ReadPartitionFile path)

    /// As `loadColumns`, with `Load.Variable` for a file that holds several tables.
    let loadColumnsWith (options: Load list) (path: string) : float[][] =
        noticed false (Core.InputFile.ReadColumnsFile(path, variableOf "loadColumnsWith" options))

    /// The columns of a table, for `nearNullspace`.
    let loadColumns (path: string) : float[][] = loadColumnsWith [] path

    /// As `loadPoints`, with `Load.Variable` for a file that holds several tables.
    let loadPointsWith (options: Load list) (path: string) : Point[] =
        Core.InputFile.ReadColumnsFile(path, variableOf "loadPointsWith" options)
        |> noticed false
        |> Coordinates.ofColumns path

    /// The points in a table of x, y and perhaps z, for `coordinates` or `Problem.ofMesh`.
    let loadPoints (path: string) : Point[] = loadPointsWith [] path

    let internal readMatrix (options: Core.ReadOptions) (path: string) : Core.CsrMatrix =
        let file = Core.InputFile.ReadWith(path, options)
        Statement.notify false file.Notices

        match file.Matrix with
        | null -> Stage.fail $"{path}: a matrix is needed, but the file holds a mesh or a graph ({file.Format})."
        | matrix -> matrix

    /// As `loadMatrix`, with the options of `loadWith`.
    let loadMatrixWith (options: Load list) (path: string) : Matrix<float> =
        Core.MathNetInterop.ToMathNet(readMatrix (optionsOf "loadMatrixWith" options) path)

    /// A matrix as it stands in its file, for `massMatrix`, `basis` or the Mass of `EigenOptions`.
    let loadMatrix (path: string) : Matrix<float> = loadMatrixWith [] path

/// Hashes that tell a finished case from one whose input or pipeline has changed.
module internal Coarsen.Studies.Identity

open System
open System.IO
open System.Runtime.InteropServices
open System.Security.Cryptography
open Coarsen

type InputFile = { File: string; Sha256: string }

let private digest (fill: IncrementalHash -> unit) : string =
    use hash = IncrementalHash.CreateHash HashAlgorithmName.SHA256
    fill hash
    Convert.ToHexStringLower(hash.GetHashAndReset())

let ofTexts (texts: string seq) : string =
    digest (fun hash ->
        for text in texts do
            hash.AppendData(Text.Encoding.UTF8.GetBytes $"{text.Length}:{text}"))

let unreadable: string = "unreadable"

let ofFile (path: string) : string =
    try
        let target = FileInfo(Core.RealPath.Target path)

        // A pipe has no length, and opening it a second time would wait for ever.
        use content =
            if target.Length = 0L then
                Stream.Null
            else
                target.OpenRead()

        Convert.ToHexStringLower(SHA256.HashData content)
    with
    | :? IOException
    | :? ArgumentException
    | :? UnauthorizedAccessException -> unreadable

/// A Triangle or TetGen mesh is several files of one name.
let private companions (path: string) : string list =
    let plain =
        if path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) then
            Path.ChangeExtension(path, null)
        else
            path

    [ if List.contains (Path.GetExtension(plain).ToLowerInvariant()) [ ".node"; ".ele" ] then
          for part in [ ".node"; ".ele"; ".edge"; ".face"; ".poly" ] do
              for ending in [ part; part + ".gz" ] do
                  yield!
                      [ ending; ending.ToUpperInvariant() ]
                      |> List.map (fun extension -> Path.ChangeExtension(plain, extension))
                      |> List.tryFind File.Exists
                      |> Option.toList ]

let inputsOf (problem: Problem) : InputFile list =
    [ for path in Option.toList problem.Plan.Statement.File do
          for file in List.distinct (path :: companions path) -> { File = file; Sha256 = ofFile file } ]

let private probe (size: int) : float[] =
    Array.init size (fun i -> sin (float i * float i + 1.0))

/// The assembled matrix, right-hand side and unknowns. A problem may have read its file before the file changed.
/// Of a matrix-free operator, its product with one vector stands for the matrix.
let ofSystem (problem: Problem) : string =
    digest (fun hash ->
        match problem.Plan.Statement.Input.Value with
        | Input.Operator(size, multiply) ->
            let product = Array.zeroCreate size
            multiply (probe size) product
            hash.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan product))
        | _ ->
            let matrix = (Problem.system problem).GetMatrix()
            hash.AppendData(MemoryMarshal.AsBytes matrix.RowStarts)
            hash.AppendData(MemoryMarshal.AsBytes matrix.Columns)
            hash.AppendData(MemoryMarshal.AsBytes matrix.Values)

        hash.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan(Problem.rightHandSide problem)))
        hash.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan(Problem.unknownRows problem))))

/// The stages whose functions and data act only through the assembled system.
let private assembled =
    set
        [ "coefficient"
          "source"
          "dirichlet"
          "neumann"
          "reaction"
          "robin"
          "elasticity"
          "clamp"
          "displacement"
          "roller"
          "traction"
          "bodyForce"
          "fixVertices"
          "Problem.ofTriplets"
          "Problem.ofCsr"
          "Problem.ofMatrix"
          "Problem.ofEdges"
          "Problem.ofWeightedEdges" ]

/// Whether the text and the assembled system leave nothing open.
let isSettledBySystem (text: string) : bool =
    match PipelineText.terms text with
    | [] -> false
    | terms ->
        terms
        |> List.forall (fun term -> not (PipelineText.isOpaque term) || assembled.Contains(PipelineText.word term))

/// What the preconditioner does to one vector, and its right-hand side. It stands for data that nothing else shows.
let ofBehaviour (method: Preconditioner) : string =
    digest (fun hash ->
        let system = (Preconditioner.build method).System
        let image = Preconditioner.apply (probe system.Unknowns) method

        for vector in [ image; system.GetRightHandSide method.Rhs ] do
            hash.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan vector)))

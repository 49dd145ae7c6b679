namespace Coarsen

/// A format that `loadWith` can be told, such as FileFormat.EdgeList or FileFormat.Triplets.
type FileFormat = Core.FileFormat

/// An option of `loadWith`. Of two that contradict each other, the later holds.
[<RequireQualifiedAccess; StructuredFormatDisplay("{Source}")>]
type Load =
    /// The file's format, in place of the one that its content suggests.
    | Format of format: FileFormat
    /// A matrix is the adjacency of a graph, as for `loadGraph`.
    | Graph
    /// The columns of an edge's two vertices and perhaps its weight, each by its name or its position from 1.
    | Columns of columns: string list
    /// The table's first row is a header.
    | Header
    /// The table's first row is data.
    | NoHeader
    /// A table's fields may begin with #, % or //. A comment then needs a blank after its mark.
    | HashNames
    /// Every edge gets the weight 1.
    | IgnoreWeights
    /// What to read of a file that holds several things: a variable of a .mat or .npz file, a member of an archive, or
    /// the position from 1 of an object in a PETSc file.
    | Variable of name: string

    member internal this.Source: string = this.ToString()

    override this.ToString() : string =
        match this with
        | Format format -> $"Load.Format FileFormat.{format}"
        | Graph -> "Load.Graph"
        | Columns columns -> "Load.Columns " + Text.list (List.map Text.quoted columns)
        | Header -> "Load.Header"
        | NoHeader -> "Load.NoHeader"
        | HashNames -> "Load.HashNames"
        | IgnoreWeights -> "Load.IgnoreWeights"
        | Variable name -> $"Load.Variable {Text.quoted name}"

/// The options of `loadWith` as the core takes them, and back.
module internal LoadOptions =
    let text (options: Load list) : string =
        "loadWith " + Text.list (List.map string options)

    let private ofCore (options: Core.ReadOptions) : Load list =
        [ if options.Format <> FileFormat.Automatic then
              Load.Format options.Format
          if options.AsGraph then
              Load.Graph
          if options.Columns.Count > 0 then
              Load.Columns(List.ofSeq options.Columns)
          if options.Header.HasValue then
              if options.Header.Value then Load.Header else Load.NoHeader
          if options.HashNames then
              Load.HashNames
          if options.IgnoreWeights then
              Load.IgnoreWeights
          match options.Variable with
          | null -> ()
          | name -> Load.Variable name ]

    /// `wording` turns the options that a message suggests into what the user would type.
    let toCore (wording: Load list -> string) (options: Load list) : Core.ReadOptions =
        let latestFirst = List.rev options

        let format =
            latestFirst
            |> List.tryPick (function
                | Load.Format format -> Some format
                | _ -> None)

        let columns =
            latestFirst
            |> List.tryPick (function
                | Load.Columns columns -> Some(Array.ofList columns)
                | _ -> None)

        let variable =
            latestFirst
            |> List.tryPick (function
                | Load.Variable name -> Some name
                | _ -> None)

        let header =
            latestFirst
            |> List.tryPick (fun option ->
                if option.IsHeader || option.IsNoHeader then
                    Some option.IsHeader
                else
                    None)

        Core.ReadOptions(
            Format = defaultArg format FileFormat.Automatic,
            AsGraph = List.contains Load.Graph options,
            Columns = defaultArg columns [||],
            Header = Option.toNullable header,
            HashNames = List.contains Load.HashNames options,
            IgnoreWeights = List.contains Load.IgnoreWeights options,
            Variable = Option.toObj variable,
            Wording = System.Func<_, _>(ofCore >> wording)
        )

    /// Whether the ranks may read the file in slices, should it be Matrix Market.
    let allowSlices (options: Load list) : bool =
        List.except [ Load.Format FileFormat.Automatic; Load.Format FileFormat.MatrixMarket ] options
        |> List.isEmpty

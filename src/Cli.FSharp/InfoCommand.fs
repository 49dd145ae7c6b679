/// coarsen info.
module Coarsen.Cli.InfoCommand

open System.Threading
open Argu
open Coarsen
open Coarsen.Cli.Output

let private facts (flags: Load list) (path: string) : (string * Value) list =
    let file =
        Core.InputFile.ReadWith(path, LoadOptions.toCore InputFlags.wording flags)

    let summary = file.Summarize()
    Seq.iter notice summary.Notices

    [ "format", Value.Text file.Format

      match file.Mesh, file.Matrix, file.Graph with
      | NonNull mesh, _, _ ->
          "kind", Value.Text "mesh"
          "dimension", Value.Count mesh.Dimension
          "nodes", Value.Count mesh.NodeCount
          "cornerNodes", Value.Count(mesh.NodeCount - summary.UnusedNodes)
          "elements", Value.Count mesh.ElementCount
          "regions", Value.Names(List.ofSeq mesh.RegionNames)
          "boundaries", Value.Names(List.ofSeq mesh.BoundaryNames)
          "cellFields", Value.Names(List.ofSeq mesh.CellFieldNames)
      | _, NonNull matrix, _ ->
          "kind", Value.Text "matrix"
          "rows", Value.Count matrix.RowCount
          "columns", Value.Count matrix.ColumnCount
          "nonzeros", Value.Count matrix.NonZeros
      | _, _, graph ->
          "kind", Value.Text "graph"
          "vertices", Value.Count((nonNull graph).VertexCount)
          "edges", Value.Count((nonNull graph).EdgeCount)

      match summary.Asymmetry with
      | null -> "symmetric", Value.Flag true
      | reason ->
          "symmetric", Value.Flag false
          "asymmetry", Value.Text reason

      if summary.Components.HasValue then
          "components", Value.Count summary.Components.Value ]

let run (arguments: ParseResults<InfoArgument>) (token: CancellationToken) : int =
    let path =
        Arguments.file (arguments.GetResults InfoArgument.File @ arguments.UnrecognizedCliParams)

    let flags = arguments.GetAllResults() |> InputFlags.among _.Reading
    print (arguments.Contains InfoArgument.Json) (Interruption.abandonable token (fun () -> facts flags path))
    Succeeded

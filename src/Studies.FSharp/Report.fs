/// One HTML file with the tables and plots of studies. It needs no network.
[<RequireQualifiedAccess>]
module Coarsen.Studies.Report

open System
open System.IO
open System.Net
open System.Reflection
open Coarsen

let private encode: string -> string = WebUtility.HtmlEncode

let private resource (assembly: Assembly) (ending: string) : string =
    let name =
        assembly.GetManifestResourceNames()
        |> Array.find _.EndsWith(ending, StringComparison.Ordinal)

    use reader = new StreamReader(assembly.GetManifestResourceStream name)
    reader.ReadToEnd()

/// Without a `<`, no label can end the element that holds the data.
let private figure (plot: Figure) : string =
    let data = plot.Json.Replace("\"NaN\"", "null").Replace("<", "\\u003c")

    $"""<figure data-name="{encode plot.Title}"><div class="plot"></div><script type="application/json">{data}</script>
<figcaption><button type="button">Save as SVG</button>{encode plot.Caption}</figcaption></figure>"""

let private figures (plots: Figure list) : string list =
    [ "<div class=\"plots\">"; yield! List.map figure plots; "</div>" ]

let private provenance (results: Results) : string list =
    [ "<details><summary>Pipelines and machine</summary>"
      $"<p>Results: <code>{encode results.Path}</code></p>"
      for run in results.Runs do
          $"""<p>{encode $"{run.Started}: Coarsen {run.Library}, {run.Threads} threads of {run.Machine}"}</p>"""
      "<ul>"
      for row in results.Rows do
          $"<li>{encode (Labels.text row.Axes)} <code>{encode row.Pipeline}</code></li>"
      "</ul></details>" ]

let private section (results: Results, tables: Table list) : string list =
    [ $"<section><h2>{encode results.Name}</h2>"
      $"<p class=\"note\">{results.Rows.Length} cases, {results.Failures.Length} failed</p>"
      yield!
          figures (
              Plots.ofResults results
              @ List.collect Plots.ofPicture (Option.toList results.Picture.Value)
          )
      for table in tables do
          TableFormats.html table.Grid
      yield! provenance results
      "</section>" ]

/// A section to each of the results, with its plots and these tables. Gives the report's full path.
let writeSections (path: string) (sections: (Results * Table list) list) : string =
    if List.isEmpty (Stage.notNull "sections" sections) then
        Stage.fail "A report needs the results of at least one study."

    let own = resource typeof<Table>.Assembly

    let full =
        Contents.accessing path (fun () ->
            let full = Core.RealPath.Absolute path
            Directory.CreateDirectory(Path.GetDirectoryName full) |> ignore
            full)

    for results, _ in sections do
        if results.Path = full || Core.FileIdentity.AreSame(results.Path, full) then
            Stage.fail $"{path}: this is the study's result file. Give the report another name."

    let page =
        [ "<!DOCTYPE html><html lang=\"en\"><head><meta charset=\"utf-8\">"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
          + "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:\">"
          $"<title>{encode (Path.GetFileNameWithoutExtension full)}</title>"
          $"""<style>{own "report.css"}</style></head><body>"""
          yield! List.collect section sections
          $"""<script>{resource typeof<Plotly.NET.GenericChart>.Assembly ".min.js"}</script>"""
          $"""<script>{own "report.js"}</script></body></html>""" ]

    let bytes = Text.Encoding.UTF8.GetBytes(String.concat "\n" page)
    Core.AtomicFile.Write(full, (fun file -> file.Write(ReadOnlySpan bytes)))
    full

/// The report of one study, beside its result file. Gives the report's full path.
let write (results: Results) : string =
    writeSections (Path.ChangeExtension(results.Path, ".html")) [ results, [ Table.ofResults results ] ]

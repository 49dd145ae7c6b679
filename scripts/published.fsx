// The published values in tables/, for the reproductions. Load it after references.fsx.
module Published

open System
open System.IO
open Coarsen.Studies

/// A line of a table, by the names of its columns.
type Line = Map<string, string>

let read (name: string) : Line list =
    let lines =
        File.ReadAllLines $"{__SOURCE_DIRECTORY__}/tables/{name}"
        |> Array.map _.Split(',')

    [ for fields in Array.tail lines -> Map(Array.zip lines[0] fields) ]

/// An axis over the values in a column, each with the lines that have it.
let along (name: string) (column: string) (lines: Line list) : Axis<Line list> =
    lines |> List.groupBy (Map.find column) |> labelledAxis name

let number (column: string) (line: Line) : float =
    Double.Parse(line[column], Globalization.CultureInfo.InvariantCulture)

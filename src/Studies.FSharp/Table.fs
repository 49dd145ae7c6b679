namespace Coarsen.Studies

open System
open System.Globalization
open Coarsen

/// Results arranged for reading. It prints as it does in a terminal.
[<Sealed>]
type Table internal (grid: Grid) =
    member internal _.Grid: Grid = grid
    override _.ToString() : string = TableFormats.terminal grid

/// Tables of results, and their formats.
[<RequireQualifiedAccess>]
module Table =
    let private empty = Cell.OfText ""

    let private number (format: float -> string) (value: float) : Cell =
        { Cell.OfText(format value) with
            Number = Some value }

    let private formatted (format: string) : float -> Cell =
        number _.ToString(format, CultureInfo.InvariantCulture)

    let private labels (axes: string list) (row: Row) : Cell list =
        [ for axis in axes do
              let label = defaultArg (Row.label axis row) ""

              { Cell.OfText label with
                  Number = Labels.number label } ]

    let private notesOf (row: Row) : string list =
        Option.toList row.Failure @ Option.toList row.Note

    /// A column: its heading, and its cell for a case.
    type private Column = string * (Row -> Cell)

    /// The quantity's value, and its reference and deviation if any case has them.
    let private columnsOf (results: Results) (heading: string) (quantity: Quantity) : Column list =
        let cell (read: Row -> float option) (show: float -> Cell) =
            read >> Option.fold (fun _ -> show) empty

        let measured (row: Row) =
            match Row.value quantity row, row.Failure with
            | None, Some _ -> Cell.OfText "failed"
            | _ -> cell (Row.value quantity) (number quantity.Format) row

        [ heading, measured
          if results.Rows |> List.exists (Row.reference quantity >> Option.isSome) then
              "ref.", cell (Row.reference quantity) (number quantity.Format)
              "dev. %", cell (Row.deviation quantity) ((*) 100.0 >> formatted "+0.0;-0.0;0.0") ]

    /// The case's footnotes go to its first cell.
    let private cellsOf (columns: Column list) (row: Row) : Cell list =
        columns
        |> List.mapi (fun i (_, cell) ->
            if i = 0 then
                { cell row with Notes = notesOf row }
            else
                cell row)

    let private create (title: string) (header: string list) (body: Cell list list) : Table =
        Table
            { Title = title
              Header = header
              Body = body }

    /// A row to each case: its labels, then every quantity. Where labels do not tell cases apart, the pipeline is shown.
    let ofResults (results: Results) : Table =
        let axes, rows = Labels.axesOf results.Rows, results.Rows
        let isAmbiguous = axes.IsEmpty || (List.distinctBy _.Axes rows).Length < rows.Length

        let columns =
            [ for quantity in results.Quantities do
                  yield! columnsOf results quantity.Heading quantity
              if isAmbiguous then
                  "pipeline", _.Pipeline >> Cell.OfText ]

        create results.Name (axes @ List.map fst columns) [ for row in rows -> labels axes row @ cellsOf columns row ]

    /// Some axes down and others across. Of several quantities, one that is the same all along each row stands once.
    let pivot (down: string list) (across: string list) (quantities: Quantity list) (results: Results) : Table =
        Quantities.check quantities
        Results.requireAxes (down @ across) results

        quantities
        |> List.iter (fun quantity -> Results.requireMeasured quantity results)

        let agree (rows: Row list) (quantity: Quantity) =
            let values (row: Row) =
                Row.value quantity row, Row.reference quantity row

            (List.distinctBy values rows).Length = 1

        for labels, rows in List.groupBy (Labels.only (down @ across)) results.Rows do
            if not (List.forall (agree rows) quantities) then
                Stage.fail (
                    $"{rows.Length} cases give the cell '{Labels.text labels}' different values. Add the other axes "
                    + $"""({String.concat ", " (Labels.varying rows)}) to the table, or choose with Results.where."""
                )

        let lines = results.Rows |> List.groupBy (Labels.only down) |> List.map snd

        let heads =
            results.Rows
            |> List.map (Labels.only across)
            |> List.distinct
            |> List.sortBy (List.map (snd >> Labels.number))

        let isConstant (quantity: Quantity) =
            lines |> List.forall (fun rows -> agree rows quantity)

        let once, repeated =
            match List.partition isConstant quantities with
            | _, [] -> [], quantities
            | split -> split

        let leading =
            once
            |> List.collect (fun quantity -> columnsOf results quantity.Heading quantity)

        let under (head: (string * string) list) =
            [ for quantity in repeated do
                  let heading =
                      if head.IsEmpty then quantity.Heading
                      elif quantities.Length = 1 then Labels.text head
                      else $"{quantity.Heading}, {Labels.text head}"

                  yield! columnsOf results heading quantity ]

        let groups = [ for head in heads -> head, under head ]

        let line (rows: Row list) =
            [ yield! labels down rows.Head
              for _, cell in leading do
                  cell rows.Head
              for head, columns in groups do
                  match rows |> List.tryFind (Labels.only across >> (=) head) with
                  | Some row -> yield! cellsOf columns row
                  | None -> yield! List.replicate columns.Length empty ]

        let title =
            results.Name + ": " + String.Join(", ", quantities |> List.map _.Heading)

        create title (down @ List.map fst (leading @ List.collect snd groups)) (List.map line lines)

    /// `Growth.fit` for each combination of the labels on some axes.
    let growth (down: string list) (against: string) (quantity: Quantity) (results: Results) : Table =
        Results.requireAxes down results
        Results.requireMeasured quantity results
        let x = Growth.variable against results

        let line (rows: Row list) =
            labels down rows.Head
            @ match Growth.tryFit x quantity rows with
              | Some fit ->
                  [ formatted "0.000" fit.Exponent
                    formatted "G4" fit.Factor
                    formatted "0.0000" fit.RSquared
                    formatted "0" (float fit.Points) ]
              | None -> List.replicate 4 empty

        create
            $"{results.Name}: {quantity.Heading} as C·({against})^p"
            (down @ [ "p"; "C"; "R²"; "cases" ])
            (results.Rows |> List.groupBy (Labels.only down) |> List.map (snd >> line))

    /// The table with another title.
    let titled (title: string) (table: Table) : Table =
        Table
            { table.Grid with
                Title = Stage.notNull "title" title }

    /// Writes the table to standard output.
    let print (table: Table) : unit = Console.Out.WriteLine(string table)

    /// Numbers in full precision. A label that a spreadsheet would evaluate gets a leading apostrophe.
    let toCsv (table: Table) : string = TableFormats.csv table.Grid

    /// A GitHub-flavoured Markdown table.
    let toMarkdown (table: Table) : string = TableFormats.markdown table.Grid

    /// A `table` environment that needs no package.
    let toLatex (table: Table) : string = TableFormats.latex table.Grid

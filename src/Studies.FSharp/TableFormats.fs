namespace Coarsen.Studies

open System
open System.Globalization
open System.IO
open System.Net
open System.Text.RegularExpressions

type internal Cell =
    {
        Text: string
        /// In full precision, if the cell is a number.
        Number: float option
        Notes: string list
    }

    static member OfText(text: string) : Cell =
        { Text = text
          Number = None
          Notes = [] }

type internal Grid =
    { Title: string
      Header: string list
      Body: Cell list list }

    /// Each footnote once, in the order of its first use.
    member this.Notes: string list =
        this.Body |> List.collect (List.collect _.Notes) |> List.distinct

    member this.IsNumeric(column: int) : bool =
        this.Body |> List.exists (fun row -> row[column].Number.IsSome)

/// A table's cells in each format. Labels are escaped, so that they stay text.
module internal TableFormats =
    let private oneLine: string -> string =
        String.map (fun c -> if Char.IsControl c then ' ' else c)

    /// The title, the header, the rows and the footnotes as escaped text, with the footnotes' numbers as marks.
    let private texts (escape: string -> string) (mark: string -> string) (grid: Grid) =
        let notes, safe = grid.Notes, oneLine >> escape

        let shown (cell: Cell) =
            match [ for note in cell.Notes -> string (List.findIndex ((=) note) notes + 1) ] with
            | [] -> safe cell.Text
            | numbers -> safe cell.Text + mark (String.concat "," numbers)

        safe grid.Title,
        List.map safe grid.Header,
        List.map (List.map shown) grid.Body,
        notes
        |> List.mapi (fun i note -> $"{(mark (string (i + 1))).Trim()} {safe note}")

    let private lines (items: string list) : string = String.concat "\n" items + "\n"

    let terminal (grid: Grid) : string =
        let title, header, rows, notes = texts id (fun numbers -> $" [{numbers}]") grid
        let plain (text: string) : Spectre.Console.Rendering.IRenderable = Spectre.Console.Text text
        let table = Spectre.Console.Table(Border = Spectre.Console.TableBorder.Rounded)

        for column, name in List.indexed header do
            let side =
                if grid.IsNumeric column then
                    Spectre.Console.Justify.Right
                else
                    Spectre.Console.Justify.Left

            table.AddColumn(Spectre.Console.TableColumn(plain name, Alignment = side))
            |> ignore

        for row in rows do
            table.Rows.Add(List.map plain row) |> ignore

        use text = new StringWriter(NewLine = "\n")

        let console =
            Spectre.Console.AnsiConsoleSettings(
                Out = Spectre.Console.AnsiConsoleOutput text,
                Ansi = Spectre.Console.AnsiSupport.No,
                Enrichment = Spectre.Console.ProfileEnrichment(UseDefaultEnrichers = false)
            )
            |> Spectre.Console.AnsiConsole.Create

        // A number that is wrapped over two lines reads as two numbers.
        console.Profile.Width <- 10_000
        console.Profile.Capabilities.Unicode <- true
        console.Write table
        lines (title :: text.ToString().TrimEnd() :: notes)

    /// What a spreadsheet would take for a formula or a date.
    let private active = Regex @"\A(\s*[=+\-@]|[\t\r]|\d+[-/:]\d)"

    let csv (grid: Grid) : string =
        let quote (text: string) =
            let inert = if active.IsMatch text then "'" + text else text

            if inert.IndexOfAny [| ','; ';'; '"'; '\n'; '\r'; '\t' |] >= 0 then
                "\"" + inert.Replace("\"", "\"\"") + "\""
            else
                inert

        let field (cell: Cell) =
            match cell.Number with
            | Some value when Double.IsFinite value -> value.ToString("R", CultureInfo.InvariantCulture)
            | _ -> quote cell.Text

        let hasNotes = not grid.Notes.IsEmpty
        let last (text: string) = if hasNotes then [ quote text ] else []

        [ List.map quote grid.Header @ last "notes"
          for row in grid.Body do
              List.map field row
              @ last (row |> List.collect _.Notes |> List.distinct |> String.concat " ") ]
        |> List.map (String.concat ",")
        |> lines

    let markdown (grid: Grid) : string =
        let escape (text: string) =
            Regex.Replace(text, @"[\\`*_\[\]<>|&~$#!]", @"\$0")

        let title, header, rows, notes = texts escape (fun numbers -> $" ({numbers})") grid
        let line (cells: string list) = "| " + String.concat " | " cells + " |"

        let rule =
            header
            |> List.mapi (fun column _ -> if grid.IsNumeric column then "---:" else "---")

        lines (
            [ $"**{title.Trim()}**"; "" ]
            @ List.map line (header :: rule :: rows)
            @ List.collect (fun note -> [ ""; note ]) notes
        )

    /// What pdfLaTeX would take for a command, or cannot set as it stands.
    let private latexCharacters: Map<char, string> =
        let greek =
            "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi "
            + "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega times le ge"

        Map
            [ for c in "#$%&_{}" do
                  c, $"\\{c}"
              // After the end of a row, these would be taken as its options.
              for c in "[]*" do
                  c, $"{{{c}}}"
              for c in "<>|" do
                  c, $"${c}$"
              for c, name in Seq.zip "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ×≤≥" (greek.Split ' ') do
                  c, $"$\\{name}$"
              for digit in 0..9 do
                  char (int '₀' + digit), $"$_{digit}$"
              '\\', @"\textbackslash{}"
              '^', @"\textasciicircum{}"
              '~', @"\textasciitilde{}"
              '−', "$-$"
              '²', "$^2$"
              'ᵀ', "$^T$"
              '‖', @"$\|$" ]

    let latex (grid: Grid) : string =
        let escape =
            String.collect (fun c -> latexCharacters.TryFind c |> Option.defaultValue (string c))

        let title, header, rows, notes =
            texts escape (fun numbers -> $"$^{{[{numbers}]}}$") grid

        let line (cells: string list) = String.concat " & " cells + @" \\"

        let columns =
            String.init header.Length (fun column -> if grid.IsNumeric column then "r" else "l")

        lines
            [ @"\begin{table}"
              @"\centering"
              $"\\caption{{{title}}}"
              $"\\begin{{tabular}}{{{columns}}}"
              @"\hline"
              line header
              @"\hline"
              yield! List.map line rows
              @"\hline"
              @"\end{tabular}"
              for note in notes do
                  $"\\par{{\\footnotesize {note}}}"
              @"\end{table}" ]

    let html (grid: Grid) : string =
        let title, header, rows, notes =
            texts WebUtility.HtmlEncode (fun numbers -> $"<sup>[{numbers}]</sup>") grid

        let numeric = Array.init header.Length grid.IsNumeric

        let line (tag: string) (cells: string list) =
            let cell column text =
                $"""<{tag}{if numeric[column] then "" else " class=\"text\""}>{text}</{tag}>"""

            "<tr>" + String.Concat(List.mapi cell cells) + "</tr>"

        lines
            [ $"<div class=\"table\"><table><caption>{title}</caption>"
              line "th" header
              yield! List.map (line "td") rows
              "</table>"
              for note in notes do
                  $"<p class=\"note\">{note}</p>"
              "</div>" ]

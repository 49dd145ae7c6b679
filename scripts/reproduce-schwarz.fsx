// Tables 1–10 of M. Sala, "Analysis of two-level domain decomposition preconditioners based on aggregation",
// and four studies beyond them. Exits with 1 if a value that is not marked is more than 1% off.
//   dotnet fsi scripts/reproduce-schwarz.fsx
#load "build.fsx"
#load "references.fsx"
#load "published.fsx"

open Coarsen
open Coarsen.Studies
open Published

let pipelineOf (line: Line) : Preconditioner =
    let problem =
        unitSquare (int line["inv_h"]) |> subdomains (pown (int line["inv_H"]) 2)

    let space: CoarseSpace =
        match line["coarse_space"], int line["richardson_steps"] with
        | "grid", _ -> coarseGrid problem
        | _, 0 -> aggregate (int line["chi"]) problem
        | _, steps -> problem |> aggregate (int line["chi"]) |> smooth (Richardson steps)

    match line["combination"] with
    | "one-level" -> oneLevel problem
    | "additive" -> additive space
    | _ -> hybrid space

/// The 11 published values that an independent model in SciPy does not give either.
let explanation (line: Line) : string option =
    match line["table"], line["chi"], line["inv_h"], line["inv_H"] with
    | "2", _, "32", "4" -> Some "Likely a misprint of 7.30."
    | "6", _, "64", "4" -> Some "Likely a misprint of 53.03."
    | "8", _, "64", ("16" | "32") -> Some "Likely a misprint: the published value breaks the pattern of the other rows."
    | "4", ("2" | "3"), "32", ("4" | "8")
    | "4", ("2" | "3"), "64", ("4" | "8") -> Some "The paper's aggregates may not nest in its subdomains."
    | _ -> None

let titleOf (line: Line) : string =
    let space =
        match line["coarse_space"], line["richardson_steps"] with
        | "none", _ -> ""
        | "grid", _ -> ", coarse grid"
        | _, "0" -> ", plain aggregation"
        | _, steps -> $", aggregation with Richardson {steps}"

    $"""Table {line["table"]}: κ, {line["combination"]}{space}"""

let published = read "schwarz.csv"
let bounded = [ ConditionNumber; SubdomainRatio; BoundFactor ]

let paper =
    study "Sala" bounded {
        for lines in published |> along "table" "table" do
            for lines in lines |> along "χ" "chi" do
                for lines in lines |> along "1/h" "inv_h" do
                    for lines in lines |> along "1/H" "inv_H" do
                        let line = List.exactlyOne lines

                        { Method = pipelineOf line
                          References = [ (ConditionNumber, number "published" line) ]
                          Note = explanation line }
    }
    |> Study.run

let tables =
    [ for table, lines in List.groupBy (Map.find "table") published do
          let results = paper |> Results.where "table" table
          let down = if table = "4" then [ "χ"; "1/h" ] else [ "1/h" ]
          let pivoted = results |> Table.pivot down [ "1/H" ] [ ConditionNumber ]
          results, [ pivoted |> Table.titled (titleOf lines.Head) ] ]

let methods = labelledAxis "method" [ "additive", additive; "hybrid", hybrid ]

let beyond =
    [ "overlap",
      study "Schwarz against the overlap" bounded {
          for combine in methods do
              for layers in axis "overlap" [ 0; 1; 2; 4; 8 ] do
                  unitSquare 128 |> subdomains 64 |> overlap layers |> aggregate 1 |> combine
      }
      "χ",
      study "Schwarz against χ" bounded {
          for combine in methods do
              for chi in axis "χ" [ 1; 2; 4; 8; 16 ] do
                  unitSquare 128 |> subdomains 16 |> aggregate chi |> combine
      }
      "1/h",
      study "Schwarz in 3D" bounded {
          for combine in methods do
              for cells in axis "1/h" [ 12; 16; 24; 32; 40 ] do
                  unitCube cells |> subdomains 64 |> aggregate 1 |> combine
      }
      "refinements",
      study "Schwarz on an unstructured mesh" bounded {
          for combine in methods do
              for times in axis "refinements" [ 1; 2; 3; 4 ] do
                  load $"{__SOURCE_DIRECTORY__}/meshes/square-coarse.msh"
                  |> refine times
                  |> subdomains 32
                  |> aggregate 1
                  |> combine
      } ]
    |> List.map (fun (down, cases) ->
        let results = Study.run cases

        results,
        [ results |> Table.pivot [ down ] [ "method" ] bounded
          if down = "1/h" || down = "refinements" then
              results |> Table.growth [ "method" ] "H/h" ConditionNumber ])

tables @ beyond |> List.collect snd |> List.iter Table.print

let marked, checkedRows = paper.Rows |> List.partition _.Note.IsSome

let missed =
    checkedRows
    |> List.filter (
        Row.deviation ConditionNumber
        >> Option.exists (fun off -> abs off <= 0.01)
        >> not
    )

for row in missed do
    printfn $"More than 1%% off: {row.Pipeline}"

let failed = beyond |> List.collect (fst >> _.Failures)

printfn
    $"{checkedRows.Length - missed.Length} of {checkedRows.Length} values are within 1%%; {marked.Length} more are marked."

printfn $"""Report: {Report.writeSections "coarsen-results/reproduce-schwarz.html" (tables @ beyond)}"""

exit (
    if missed.IsEmpty && paper.Failures.IsEmpty && failed.IsEmpty then
        0
    else
        1
)

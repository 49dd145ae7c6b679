/// What a pipeline's text says about it.
module internal Coarsen.Studies.PipelineText

open Coarsen
open Coarsen.PipelineSyntax

/// The stages of a text; none where it is not a pipeline's.
let terms (text: string) : Term list =
    try
        PipelineParser.stages text
    with SyntaxException _ ->
        []

let word (term: Term) : string =
    match term.Shape with
    | Shape.Call(name, _) -> name
    | _ -> ""

let source (text: string) (term: Term) : string =
    text.Substring(term.Start, term.End - term.Start)

/// Whether the stage holds a function or data, which do not print.
let isOpaque (term: Term) : bool =
    everyTerm [ term ] |> List.exists _.Shape.IsOmitted

/// Whether the word stands anywhere in the text, inside a slot or a term too.
let mentions (name: string) (text: string) : bool =
    everyTerm (terms text) |> List.exists (word >> (=) name)

let isComplete (text: string) : bool =
    match terms text with
    | [] -> false
    | all -> not (List.exists isOpaque all)

/// The text up to the end of each stage.
let prefixes (text: string) : string list =
    [ for term in terms text -> text.Substring(0, term.End) ]

let apply (term: Term) (stage: Stage) : Stage =
    snd (PipelineGrammar.follow Map.empty stage [ term ])

/// The text with other paths in each `load`, `loadGraph` and `loadWith`. `moved` also gets their number, from 0.
let withInputs (moved: int -> string -> string) (text: string) : string =
    let paths =
        [ for term in everyTerm (terms text) do
              match term.Shape with
              | Shape.Call(("load" | "loadGraph"), [ { Shape = Shape.Quoted path } as old ])
              | Shape.Call("loadWith", [ _; { Shape = Shape.Quoted path } as old ]) -> path, old
              | _ -> () ]

    (List.indexed paths, text)
    ||> List.foldBack (fun (index, (path, old)) text ->
        text.Remove old.Start + Text.quoted (moved index path) + text.Substring old.End)

[<TailCall>]
let rec private degree (term: Term) : int =
    match term.Shape with
    | Shape.Number literal -> Labels.number literal |> Option.fold (fun _ value -> int value) 1
    | Shape.Call(_, first :: _)
    | Shape.Tuple(first :: _) -> degree first
    | _ -> 1

/// The degrees of the prolongator's smoothers, added up.
let smoothing (text: string) : int =
    terms text |> List.filter (word >> (=) "smooth") |> List.sumBy degree

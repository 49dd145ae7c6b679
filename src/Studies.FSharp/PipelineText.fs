/// What a pipeline's text says about it.
module internal Coarsen.Studies.PipelineText

open Coarsen
open Coarsen.PipelineSyntax

/// The stages of a text; none where it is not a pipeline's.
let terms (text: string) : Term list =
    try
        stages text
    with SyntaxException _ ->
        []

let word (term: Term) : string =
    match term.Shape with
    | Shape.Call(name, _) -> name
    | _ -> ""

let source (text: string) (term: Term) : string =
    text.Substring(term.Start, term.End - term.Start)

[<TailCall>]
let rec private anyOmitted (waiting: Term list) : bool =
    match waiting with
    | [] -> false
    | term :: rest ->
        match term.Shape with
        | Shape.Omitted -> true
        | Shape.Call(_, items)
        | Shape.Tuple items
        | Shape.Items items -> anyOmitted (items @ rest)
        | _ -> anyOmitted rest

/// Whether the stage holds a function or data, which do not print.
let isOpaque (term: Term) : bool = anyOmitted [ term ]

let isComplete (text: string) : bool =
    match terms text with
    | [] -> false
    | all -> not (List.exists isOpaque all)

/// The text up to the end of each stage.
let prefixes (text: string) : string list =
    [ for term in terms text -> text.Substring(0, term.End) ]

let apply (term: Term) (stage: Stage) : Stage =
    let words =
        PipelineWords.stages
        |> List.filter (fun (before, _) -> before.IsInstanceOfType stage)
        |> List.map snd

    PipelineReaders.choose "a stage" words term stage

/// The text with another path in its `load`, `loadGraph` or `loadWith`.
let withInput (path: string) (text: string) : string =
    match terms text with
    | { Shape = Shape.Call(("load" | "loadGraph"), [ old ]) } :: _
    | { Shape = Shape.Call("loadWith", [ _; old ]) } :: _ ->
        text.Remove old.Start + Text.quoted path + text.Substring old.End
    | _ -> text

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

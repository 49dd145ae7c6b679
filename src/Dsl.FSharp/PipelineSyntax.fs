/// The shape of a pipeline's text: words with arguments, joined by `|>`, `>>` and `+`.
/// Nothing here knows what a word means.
module internal Coarsen.PipelineSyntax

open System

/// A piece of the text, from the character Start up to End.
type Term = { Start: int; End: int; Shape: Shape }

and [<RequireQualifiedAccess>] Shape =
    | Number of literal: string
    | Quoted of value: string
    | Call of word: string * arguments: Term list
    | Tuple of items: Term list
    | Items of items: Term list
    | Range of first: Term * last: Term
    /// Stages joined by `|>` or `>>`.
    | Chain of stages: Term list
    | Sum of terms: Term list
    /// `fun name -> body`.
    | Lambda of name: string * body: Term
    /// `<function>` or `<12 values>`, which stands for something that does not print.
    | Omitted

/// The terms directly inside a term.
let partsOf (term: Term) : Term list =
    match term.Shape with
    | Shape.Call(_, parts)
    | Shape.Tuple parts
    | Shape.Items parts
    | Shape.Chain parts
    | Shape.Sum parts -> parts
    | Shape.Range(first, last) -> [ first; last ]
    | Shape.Lambda(_, body) -> [ body ]
    | _ -> []

/// These terms and all inside them, in the order of the text.
let everyTerm (terms: Term list) : Term list =
    terms
    |> List.unfold (function
        | [] -> None
        | term :: rest -> Some(term, partsOf term @ rest))

/// What is wrong, and at which character.
exception SyntaxException of at: int * reason: string

let fault (at: int) (reason: string) : 'T = raise (SyntaxException(at, reason))

/// A piece of the text, short enough for a message.
let excerpt (text: string) : string =
    let shown = String.map (fun c -> if Char.IsControl c then ' ' else c) text

    if shown.Length > 40 then
        $"'{shown.Substring(0, 40)}…'"
    else
        $"'{shown}'"

/// Pipelines from the text that they print as. The text is parsed, and never run as code.
[<RequireQualifiedAccess>]
module Coarsen.Pipeline

open Coarsen.PipelineSyntax
open Coarsen.PipelineReaders

let private wordsAfter (stage: Stage) : Word<Stage -> Stage> list =
    [ for before, word in PipelineWords.stages do
          if before.IsInstanceOfType stage then
              word ]

let private nextStage (stage: Stage) : string =
    match stage with
    | :? Problem -> "a stage that takes a problem"
    | :? Aggregates -> "a stage that takes aggregates"
    | :? CoarseSpace -> "a stage that takes a coarse space"
    | _ -> "the end of the text, or a stage that takes a preconditioner"

/// Gives a word's own refusal of its argument the place of that word.
let private placed (term: Term) (work: unit -> 'T) : 'T =
    try
        work ()
    with :? CoarsenException as refusal ->
        fault term.Start refusal.Message

/// Applies the stages as it reads them. That does no work, and it checks their order and their arguments.
let private follow (text: string) (terms: Term list) (problem: Problem) : Preconditioner * (Stage -> Stage) list =
    let read (stage: Stage) (term: Term) =
        placed term (fun () ->
            let step = choose (nextStage stage) (wordsAfter stage) term
            step, step stage)

    match List.mapFold read problem terms with
    | steps, (:? Preconditioner as preconditioner) -> preconditioner, steps
    | _, last ->
        let usages = wordsAfter last |> List.map _.Usage |> String.concat ", "
        fault text.Length $"the text ends before it makes a preconditioner. Add {nextStage last}: {usages}."

/// Each stage repeats the text before it, and waits on the stack for the one before it.
let private mostStages = 200

let private interpret (text: string) (read: Term list -> 'T) : 'T =
    let refuse (at: int) (reason: string) =
        Stage.fail $"In the pipeline at character {at + 1}: {reason}"

    try
        match stages (Stage.notNull "text" text) with
        | terms when terms.Length > mostStages -> refuse terms[mostStages].Start $"more than {mostStages} stages."
        | terms -> read terms
    with
    | SyntaxException(at, reason) -> refuse at reason
    | MismatchException(term, expected) ->
        let found = excerpt (text.Substring(term.Start, term.End - term.Start))

        match term.Shape with
        | Shape.Omitted ->
            refuse term.Start $"{found} does not print, so the text cannot rebuild it. Give it in a script."
        | Shape.Call(word, _) when word.StartsWith("Problem.", System.StringComparison.Ordinal) ->
            refuse term.Start $"{found} came from memory, so the text cannot rebuild it. Give it in a script."
        | _ -> refuse term.Start $"found {found}, but expected {expected}."

/// The stages after a problem's source, up to a preconditioner, such as "refine 1 |> aggregate 8 |> twoGrid 3".
let parse (text: string) : Problem -> Preconditioner =
    let _, steps = interpret text (fun terms -> follow text terms (unitSquare 1))

    fun problem -> List.fold (|>) (Stage.notNull "problem" problem :> Stage) steps :?> Preconditioner

/// A pipeline that begins with unitSquare, unitCube, rectangle, load, loadGraph or loadWith, up to a preconditioner.
let parseWhole (text: string) : Preconditioner =
    interpret text (fun terms ->
        placed terms.Head (fun () -> choose "a problem" PipelineWords.sources terms.Head)
        |> follow text terms.Tail
        |> fst)

/// Every stage of a pipeline for a file, from the problem to the preconditioner.
/// `start` makes the problem from the options of a leading `load`, `loadGraph` or `loadWith`, whose path is not used.
let internal stagesAfter (start: Load list -> Problem) (text: string) : Stage list =
    interpret text (fun terms ->
        let options, rest =
            match terms.Head.Shape with
            | Shape.Call("load", [ { Shape = Shape.Quoted _ } ]) -> [], terms.Tail
            | Shape.Call("loadGraph", [ { Shape = Shape.Quoted _ } ]) -> [ Load.Graph ], terms.Tail
            | Shape.Call("loadWith", [ given; { Shape = Shape.Quoted _ } ]) ->
                PipelineWords.loadOptions.Read given, terms.Tail
            | _ -> [], terms

        let problem = start options
        follow text rest problem |> snd |> List.scan (|>) (problem :> Stage))

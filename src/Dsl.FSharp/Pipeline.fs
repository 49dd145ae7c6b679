/// Pipelines from the text that they print as. The text is parsed, and never run as code.
[<RequireQualifiedAccess>]
module Coarsen.Pipeline

open Coarsen.PipelineSyntax
open Coarsen.PipelineReaders

/// Each stage waits on the stack for the one before it.
let private mostStages = 200

/// The stage at which there are too many in a row. A pipeline inside a stage counts on from the one around it.
let private beyondMost (terms: Term list) : Term option =
    let inside (before: int, term: Term) : (int * Term) list =
        match term.Shape with
        | Shape.Chain stages -> stages |> List.mapi (fun index stage -> before + index, stage)
        | _ -> [ for part in partsOf term -> before, part ]

    List.indexed terms
    |> List.unfold (function
        | [] -> None
        | next :: rest -> Some(next, inside next @ rest))
    |> List.tryFind (fun (before, _) -> before >= mostStages)
    |> Option.map snd

let private interpret (text: string) (read: Term list -> 'T) : 'T =
    let refuse (at: int) (reason: string) =
        Stage.fail $"In the pipeline at character {at + 1}: {reason}"

    try
        let terms = PipelineParser.stages (Stage.notNull "text" text)

        match beyondMost terms with
        | Some term -> refuse term.Start $"more than {mostStages} stages."
        | None -> read terms
    with
    | SyntaxException(at, reason) -> refuse at reason
    | MismatchException(term, expected) ->
        let found = excerpt (text.Substring(term.Start, term.End - term.Start))

        match term.Shape with
        | Shape.Omitted ->
            refuse term.Start $"{found} does not print, so the text cannot rebuild it. Give it in a script."
        | Shape.Call(word, _) when word.StartsWith("Problem.of", System.StringComparison.Ordinal) ->
            refuse term.Start $"{found} came from memory, so the text cannot rebuild it. Give it in a script."
        | _ -> refuse term.Start $"found {found}, but expected {expected}."

let private linksAfter (mayStep: bool) (text: string) (problem: Problem) (terms: Term list) : (Stage -> Stage) list =
    let links, last = PipelineGrammar.follow Map.empty problem terms

    if mayStep && (last :? Transient || last :? TimeSteps) then
        PipelineGrammar.stepsEnding text.Length last |> ignore
    else
        PipelineGrammar.ending text.Length last |> ignore

    [ for link in links -> link Map.empty ]

let private lastOf (terms: Term list) : Stage =
    let _, start = PipelineGrammar.whole Map.empty terms.Head
    snd (PipelineGrammar.follow Map.empty start terms.Tail)

let private wholeOf (text: string) (terms: Term list) : Preconditioner =
    PipelineGrammar.ending text.Length (lastOf terms)

/// The stages before a last verb such as `gmres`, and that verb.
let private splitVerb (terms: Term list) : Term list * Verb option =
    match List.rev terms with
    | { Shape = Shape.Call(name, []) } as last :: before when
        not before.IsEmpty
        && PipelineWords.verbs |> List.exists (fun verb -> verb.Word = name)
        ->
        List.rev before, Some(choose "a verb" PipelineWords.verbs last)
    | _ -> terms, None

/// A method: the stages after a problem's source, up to a preconditioner, such as "aggregate 8 |> twoGrid 3".
let parse (text: string) : Problem -> Preconditioner =
    let steps = interpret text (linksAfter false text (PipelineGrammar.sample ()))

    fun problem -> List.fold (|>) (Stage.notNull "problem" problem :> Stage) steps :?> Preconditioner

/// A pipeline that begins with unitSquare, unitCube, rectangle, load, loadGraph or loadWith, up to a preconditioner.
let parseWhole (text: string) : Preconditioner = interpret text (wholeOf text)

/// As `parseWhole`, for a text that ends in `implicitEuler` or `crankNicolson`.
let parseSteps (text: string) : TimeSteps =
    interpret text (fun terms -> PipelineGrammar.stepsEnding text.Length (lastOf terms))

/// As `parseWhole`, for a text that may end in a verb.
let internal parseSolve (text: string) : Preconditioner * Verb option =
    interpret text (fun all ->
        let terms, verb = splitVerb all
        wholeOf text terms, verb)

/// Every stage of a pipeline for a file, from the problem to the preconditioner, and the verb that may follow.
/// `start` makes the problem from the options of a leading `load`, `loadGraph` or `loadWith`, whose path is not used.
/// With `mayStep`, it may end in time steps instead.
let internal stagesAfter (mayStep: bool) (start: Load list -> Problem) (text: string) : Stage list * Verb option =
    interpret text (fun all ->
        let terms, verb = splitVerb all

        let options, rest =
            match terms.Head.Shape with
            | Shape.Call("load", [ { Shape = Shape.Quoted _ } ]) -> [], terms.Tail
            | Shape.Call("loadGraph", [ { Shape = Shape.Quoted _ } ]) -> [ Load.Graph ], terms.Tail
            | Shape.Call("loadWith", [ given; { Shape = Shape.Quoted _ } ]) ->
                PipelineWords.loadOptions.Read given, terms.Tail
            | _ -> [], terms

        let problem = start options
        linksAfter mayStep text problem rest |> List.scan (|>) (problem :> Stage), verb)

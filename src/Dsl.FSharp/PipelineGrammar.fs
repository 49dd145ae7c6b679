/// How stages, methods and whole pipelines fit together in text. Each stage is applied to a sample as it is read, which
/// does no work, and which checks its place and its arguments.
module internal Coarsen.PipelineGrammar

// The grammar descends into brackets, whose depth the parser has limited.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions

// Its readers refer to each other, inside functions that run after they are made.
#nowarn "40"

open Coarsen.PipelineSyntax
open Coarsen.PipelineReaders

/// The problems that the enclosing `fun name ->` have named.
type Names = Map<string, Problem>

/// A stage that has been read.
type Link = Names -> Stage -> Stage

let sample () : Problem = unitSquare 1

let private nextStage (stage: Stage) : string =
    match stage with
    | :? Problem -> "a stage that takes a problem"
    | :? Aggregates -> "a stage that takes aggregates"
    | :? CoarseSpace -> "a stage that takes a coarse space"
    | :? Transient -> "a stage that follows an initial state"
    | :? TimeSteps -> "the end of the text"
    | _ -> "the end of the text, or a stage that takes a preconditioner"

/// Gives a word's own refusal of its argument the place of that word.
let private placed (term: Term) (work: unit -> 'T) : 'T =
    try
        work ()
    with :? CoarsenException as refusal ->
        fault term.Start refusal.Message

let private run (links: Link list) (names: Names) (start: Stage) : Stage =
    List.fold (fun stage link -> link names stage) start links

let private needed<'T when 'T :> Stage> (what: string) (term: Term) (stage: Stage) : 'T =
    match stage with
    | :? 'T as fitting -> fitting
    | _ -> raise (MismatchException(term, what))

let private aMethod =
    "a method, which goes from a problem to a preconditioner. A term of '+' that has several stages needs parentheses"

let rec private words: Lazy<(System.Type * Word<Stage -> Stage>) list> =
    let problem (term: Term) : Problem =
        snd (whole Map.empty term) |> needed "a problem" term

    lazy PipelineWords.stages { Name = "METHOD"; Read = method } { Name = "PROBLEM"; Read = problem }

and private wordsAfter (stage: Stage) : Word<Stage -> Stage> list =
    [ for before, word in words.Value do
          if before.IsInstanceOfType stage then
              word ]

/// A call with one argument more than its word has is that word applied to the last, as in `scaled 0.5 direct`.
and private asChain (accepts: System.Type -> bool) (term: Term) : Term list option =
    match term.Shape with
    | Shape.Call(name, arguments) when
        words.Value
        |> List.exists (fun (before, word) ->
            accepts before
            && word.Word = name
            && word.Parameters.Length + 1 = arguments.Length)
        ->
        let others = List.take (arguments.Length - 1) arguments

        Some
            [ List.last arguments
              { term with
                  Shape = Shape.Call(name, others) } ]
    | _ -> None

and private method (term: Term) : Problem -> Preconditioner =
    let links, last = follow Map.empty (sample ()) [ term ]
    needed<Preconditioner> aMethod term last |> ignore
    fun problem -> run links Map.empty problem :?> Preconditioner

/// The links of one term, and what they make of the sample.
and private stage (names: Names) (before: Stage) (term: Term) : Link list * Stage =
    let single (link: Link) =
        [ link ], placed term (fun () -> link names before)

    match term.Shape, before with
    | Shape.Tuple _, _ -> raise (MismatchException(term, "a stage. The items of a list are separated by ';'"))
    | Shape.Chain terms, _ -> follow names before terms
    | Shape.Sum terms, :? Problem ->
        let methods = List.map method terms
        single (fun _ problem -> sumOf methods (problem :?> Problem))
    | Shape.Lambda(name, body), (:? Problem as problem) ->
        let make, made = whole (names.Add(name, problem)) body
        [ fun names problem -> make (names.Add(name, problem :?> Problem)) ], made
    | Shape.Call("applyTo", [ argument ]), :? Preconditioner ->
        let make, made = whole names argument
        needed<Problem> "a problem" argument made |> ignore
        single (fun names inner -> applyTo (make names :?> Problem) (inner :?> Preconditioner))
    | _ ->
        match asChain (fun taken -> before :? Problem && taken = typeof<Preconditioner>) term with
        | Some terms -> follow names before terms
        | None ->
            let step =
                placed term (fun () -> choose (nextStage before) (wordsAfter before) term)

            single (fun _ -> step)

and follow (names: Names) (start: Stage) (terms: Term list) : Link list * Stage =
    let links, last = List.mapFold (stage names) start terms
    List.concat links, last

/// A term that needs nothing before it: how to make it, and what it makes of the samples.
and whole (names: Names) (term: Term) : (Names -> Stage) * Stage =
    let combined (combine: Preconditioner list -> Preconditioner) (terms: Term list) =
        let parts = List.map (whole names) terms

        let made =
            List.map2 (fun part (_, made) -> needed "a preconditioner" part made) terms parts

        (fun names -> combine [ for make, _ in parts -> make names :?> Preconditioner ] :> Stage),
        placed term (fun () -> combine made :> Stage)

    let chained (terms: Term list) =
        let make, made = whole names terms.Head
        let links, last = follow names made terms.Tail
        (fun names -> run links names (make names)), last

    match term.Shape with
    | Shape.Call(name, []) when names.ContainsKey name -> (fun names -> names[name]), names[name]
    | Shape.Chain terms -> chained terms
    | Shape.Sum terms -> combined (List.reduce (+)) terms
    | Shape.Call("inTurn", [ { Shape = Shape.Items terms } ]) -> combined inTurn terms
    | _ ->
        match asChain (fun _ -> true) term with
        | Some terms -> chained terms
        | None ->
            let named = [ for name in names.Keys -> word0 name names[name] ]

            let problem =
                placed term (fun () -> choose "a problem" (named @ PipelineWords.sources) term)

            (fun _ -> problem), problem

let private unfinished (length: int) (what: string) (last: Stage) : 'T =
    let usages = wordsAfter last |> List.map _.Usage |> String.concat ", "
    fault length $"the text ends before it makes {what}. Add {nextStage last}: {usages}."

/// The time steps at the end of a text of this length.
let stepsEnding (length: int) (last: Stage) : TimeSteps =
    match last with
    | :? TimeSteps as steps -> steps
    | :? Transient -> unfinished length "time steps" last
    | _ -> fault length "the text makes no time steps. They begin with 'initially' or 'initialValues' after a problem."

/// The preconditioner at the end of a text of this length.
let ending (length: int) (last: Stage) : Preconditioner =
    match last with
    | :? Preconditioner as preconditioner -> preconditioner
    | :? Transient
    | :? TimeSteps ->
        fault
            length
            "the text steps in time, where a preconditioner is needed. Leave out the stages from 'initially' on."
    | _ -> unfinished length "a preconditioner" last

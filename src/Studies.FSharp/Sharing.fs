namespace Coarsen.Studies

open System
open System.Collections.Generic
open Coarsen

/// A problem with what identifies it.
[<Sealed>]
type internal Source(problem: Problem) =
    let inputs = lazy Identity.inputsOf problem

    let system =
        Stage.later (fun () -> Guard.attempt (fun () -> Identity.ofSystem problem) |> Result.defaultValue "")

    member _.Problem: Problem = problem
    member _.Inputs: Identity.InputFile list = inputs.Value

    /// Empty where the text says everything, or the problem cannot be assembled.
    member _.System: string =
        if problem.Plan.Statement.File.IsNone && PipelineText.isComplete (string problem) then
            ""
        else
            system.Value

    /// For a source of the same text.
    member this.IsSameAs(other: Source) : bool =
        obj.ReferenceEquals(problem.Plan.System, other.Problem.Plan.System)
        && obj.ReferenceEquals(problem.Plan.Rhs, other.Problem.Plan.Rhs)
        && obj.ReferenceEquals(problem.Plan.Decomposition, other.Problem.Plan.Decomposition)
        || problem.Plan.Statement.File = other.Problem.Plan.Statement.File
           && (PipelineText.isComplete (string problem)
               || Identity.isSettledBySystem (string problem)
                  && this.System <> ""
                  && this.System = other.System)

/// A case's pipeline, built on the stages that it has in common with other cases.
[<NoComparison; NoEquality>]
type internal Shared =
    {
        /// The problem that the text begins with, and then any other that it names.
        Sources: Source list
        Method: Preconditioner
        /// From the first coarse space to the last; empty where data keep the stages from being rebuilt.
        Spaces: CoarseSpace list
    }

    member this.Inputs: Identity.InputFile list =
        this.Sources |> List.collect _.Inputs |> List.distinct

/// Keeps each stage from the first case whose text begins with it to the last.
/// Values share work only by identity, and a pipeline written out in the innermost loop would share none.
[<Sealed>]
type internal Sharing(texts: string seq) =
    let remaining =
        Dictionary(texts |> Seq.collect PipelineText.prefixes |> Seq.countBy id |> dict)

    let sources = Dictionary<string, Source>()
    let stages = Dictionary<string, Source * Stage>()

    let sourceOf (problem: Problem) : Source =
        let fresh = Source problem

        match sources.TryGetValue(string problem) with
        | true, known when known.IsSameAs fresh -> known
        | _ ->
            sources[string problem] <- fresh
            fresh

    let step (source: Source) (text: string) (before: Stage) (term: PipelineSyntax.Term) : Stage =
        let prefix = text.Substring(0, term.End)

        match stages.TryGetValue prefix with
        | true, (owner, stage) when obj.ReferenceEquals(owner, source) -> stage
        | _ ->
            let stage = PipelineText.apply term before
            stages[prefix] <- (source, stage)
            stage

    /// The problem before it was cut into subdomains, so that all its cuts share one assembly.
    let uncut (problem: Problem) : Problem =
        let text = string problem

        let isCut (term: PipelineSyntax.Term) =
            List.contains
                (PipelineText.word term)
                [ "subdomains"; "subdomainsBy"; "overlap"; "localSolver"; "localMethod" ]

        let terms = PipelineText.terms text

        let before, after =
            List.takeWhile (isCut >> not) terms, List.skipWhile (isCut >> not) terms

        match List.tryLast before with
        | Some last when
            not after.IsEmpty
            && after
               |> List.forall (fun term -> isCut term && not (PipelineText.isOpaque term))
            ->
            Problem(text.Remove last.End, Plan.uncut problem.Plan)
        | _ -> problem

    member _.Share(method: Preconditioner) : Shared =
        let text, problems = string method, method.Makeup.Sources
        let source = sourceOf (uncut problems.Head)
        let all = source :: List.map Source problems.Tail
        let start = string source.Problem

        // A second source would be read again from its text, perhaps from another folder.
        let rebuilt =
            if
                problems.Length > 1
                || not (text.StartsWith(start + " |> ", StringComparison.Ordinal))
            then
                Ok []
            else
                Guard.attempt (fun () ->
                    PipelineText.terms text
                    |> List.filter (fun term -> term.Start > start.Length)
                    |> List.scan (step source text) source.Problem)

        match rebuilt |> Result.map List.rev with
        | Ok((:? Preconditioner as same) :: before) when String.Equals(string same, text) ->
            { Sources = all
              Method = same
              Spaces = List.rev before |> List.choose tryUnbox<CoarseSpace> }
        | _ ->
            { Sources = all
              Method = method
              Spaces = [] }

    /// Lets go of the stages that no later case needs.
    member _.Release(text: string) : unit =
        for prefix in PipelineText.prefixes text do
            remaining[prefix] <- remaining.GetValueOrDefault prefix - 1

            if remaining[prefix] <= 0 then
                remaining.Remove prefix |> ignore
                sources.Remove prefix |> ignore
                stages.Remove prefix |> ignore

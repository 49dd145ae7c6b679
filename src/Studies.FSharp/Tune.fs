namespace Coarsen.Studies

open System
open System.Collections.Generic
open System.Diagnostics
open System.Globalization
open Coarsen

/// What `tune` looks for, and for how long. Begin with `{ TuneOptions.Default with ... }`.
type TuneOptions =
    {
        /// The time for the search, after assembly; None for that of 30 runs of `auto`.
        Budget: TimeSpan option
        /// How many solves share one setup.
        RightHandSides: int
        /// The relative residual that each solve must reach.
        Tolerance: float
    }

    /// One right-hand side, to 1e-8, within 30 runs of `auto`.
    static member Default: TuneOptions =
        { Budget = None
          RightHandSides = 1
          Tolerance = SolveOptions.Default.Tolerance }

/// The fastest pipeline that a search found.
[<NoComparison; NoEquality; StructuredFormatDisplay("{Summary}")>]
type Tuned =
    {
        /// The pipeline, on the problem that was tuned.
        Best: Preconditioner
        /// Its stages after the problem, as `Pipeline.parse` reads them.
        Stages: string
        /// Its setup and all its solves, without assembly.
        Seconds: float
        /// The same for `auto`; infinite if that did not converge.
        AutoSeconds: float
        /// Every run, in order.
        Trials: Trial list
        /// The time that the search took.
        Elapsed: TimeSpan
        /// A table of the pipelines, and in its last line the best, ready to paste.
        Summary: string
    }

    override this.ToString() : string = this.Summary

/// A descent from what `auto` chose, a look at the other families, and a final between the best and `auto`.
[<Sealed>]
type internal Search(problem: Problem, options: TuneOptions) =
    let timer = Timer(problem, options.RightHandSides, options.Tolerance)
    let clock, trials = Stopwatch.StartNew(), List<Trial>()

    /// The least time that a run of each pipeline took from the budget.
    let spent = Dictionary<string, float>()

    let mutable budget =
        options.Budget |> Option.fold (fun _ time -> time.TotalSeconds) infinity

    let left () = budget - clock.Elapsed.TotalSeconds

    let secondsOf (stages: string) : float =
        trials
        |> Seq.fold
            (fun least trial ->
                if trial.Stages = stages then
                    min least trial.Seconds
                else
                    least)
            infinity

    let ranked () : string list =
        spent.Keys |> Seq.sortBy secondsOf |> List.ofSeq

    let best () : string = (ranked ()).Head

    let record (stages: string) (run: unit -> Trial) : unit =
        let started = Timer.Now
        trials.Add(run ())
        spent[stages] <- min (Timer.Now - started) (spent.GetValueOrDefault(stages, infinity))

    /// A pipeline that the problem does not allow is one that lost.
    let attempt (allowed: float) (stages: string) : unit =
        record stages (fun () ->
            try
                timer.Run(stages, 1.25 * secondsOf (best ()), allowed)
            with :? CoarsenException as refusal ->
                { Stages = stages
                  Seconds = infinity
                  Iterations = 0
                  Failure = Some refusal.Message })

    /// What remains once the final is paid for.
    let free () : float =
        left ()
        - if Double.IsFinite(secondsOf (best ())) then
              2.0 * spent["auto"] + 3.0 * spent[best ()]
          else
              0.0

    let rec descend (spelled: string -> string) (chosen: string) : unit =
        let untried (stages: string) =
            stages <> chosen && not (spent.ContainsKey stages)

        let next =
            ranked ()
            |> List.takeWhile (fun stages -> stages = "auto" || secondsOf stages <= 1.25 * secondsOf (best ()))
            |> List.collect (spelled >> Candidates.neighbours)
            |> List.tryFind untried

        match next with
        | Some stages when free () > 1.5 * spent[best ()] ->
            attempt (free ()) stages
            descend spelled chosen
        | _ -> ()

    member _.Run() : unit =
        // A fault in the problem itself ends the search here. The first run also pays for cold code and cold memory.
        let first = problem |> auto

        let runAuto () =
            record "auto" (fun () -> timer.Run("auto", infinity, left ()))

        runAuto ()

        if left () > spent["auto"] then
            runAuto ()

        if options.Budget.IsNone then
            budget <- clock.Elapsed.TotalSeconds + 27.0 * spent["auto"]

        if free () > 3.0 * spent["auto"] then
            let chosen =
                (describe first).Pipeline.Substring((string problem).Length + " |> ".Length)

            for stages, setup in Candidates.families problem (Candidates.passSeconds problem) do
                if setup < free () / 3.0 && setup < 3.0 * secondsOf (best ()) then
                    attempt (free () / 3.0) stages

            descend (fun stages -> if stages = "auto" then chosen else stages) chosen

        let finalists = ranked () |> List.except [ "auto" ] |> List.truncate 2

        for stages in List.collect id (List.replicate 2 (finalists @ [ "auto" ])) do
            if secondsOf stages <= 1.25 * secondsOf (best ()) && left () > 1.3 * spent[stages] then
                attempt (left ()) stages

    member _.Trials: Trial list = List.ofSeq trials
    member _.Elapsed: TimeSpan = clock.Elapsed
    member _.SecondsOf(stages: string) : float = secondsOf stages
    member _.Ranked: string list = ranked ()

    /// `auto` stays unless another wins by more than timings scatter.
    member _.Winner: string =
        if secondsOf (best ()) < 0.95 * secondsOf "auto" then
            best ()
        else
            "auto"

/// The search for the fastest pipeline.
[<RequireQualifiedAccess>]
module Tune =
    let private table (search: Search) : string =
        let line (stages: string) =
            let trial =
                search.Trials |> List.filter (_.Stages >> (=) stages) |> List.minBy _.Seconds

            let number (format: string) (value: float) =
                { Cell.OfText(value.ToString(format, CultureInfo.InvariantCulture)) with
                    Number = Some value }

            [ match trial.Failure with
              | None -> number "0.0000" trial.Seconds
              | Some reason ->
                  { Cell.OfText "–" with
                      Notes = [ reason ] }
              number "0" (float trial.Iterations)
              Cell.OfText stages ]

        TableFormats.terminal
            { Title = "Setup and solves, the fastest first"
              Header = [ "seconds"; "iterations"; "stages" ]
              Body = List.map line search.Ranked }

    let private check (options: TuneOptions) : unit =
        if options.RightHandSides < 1 then
            Stage.fail $"The number of right-hand sides must be at least 1, but is {options.RightHandSides}."

        if not (options.Tolerance > 0.0 && options.Tolerance < 1.0) then
            Stage.fail $"The tolerance must lie in (0, 1), but is {Text.number options.Tolerance}."

        for budget in Option.toList options.Budget do
            if budget <= TimeSpan.Zero then
                Stage.fail $"The time budget must be positive, but is {Text.number budget.TotalSeconds} s."

    /// Searches for the pipeline with the least time for setup and solves on this problem and this machine.
    let run (options: TuneOptions) (problem: Problem) : Tuned =
        check options
        Problem.system (Stage.notNull "problem" problem) |> ignore
        let search = Search(problem, options)
        search.Run()
        let elapsed, stages = search.Elapsed, search.Winner
        let seconds, autoSeconds = search.SecondsOf stages, search.SecondsOf "auto"

        if not (Double.IsFinite seconds) then
            Stage.fail $"No pipeline converged within the budget. Raise the budget or the tolerance.\n{table search}"

        let best = Pipeline.parse stages problem

        let verdict =
            if stages = "auto" then
                "None is clearly faster than auto:"
            elif Double.IsFinite autoSeconds then
                $"The best is {autoSeconds / seconds:F2} times as fast as auto:"
            else
                "auto did not converge. The best is:"

        { Best = best
          Stages = stages
          Seconds = seconds
          AutoSeconds = autoSeconds
          Trials = search.Trials
          Elapsed = elapsed
          Summary = $"{table search}{search.Ranked.Length} pipelines in {elapsed.TotalSeconds:F2} s. {verdict}\n{best}" }

/// The search as a pipeline's last word.
[<AutoOpen>]
module TuneWords =
    /// `Tune.run` with the default options.
    let tune (problem: Problem) : Tuned = Tune.run TuneOptions.Default problem

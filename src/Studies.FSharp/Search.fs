namespace Coarsen.Studies

open System
open System.Collections.Generic
open System.Diagnostics
open System.Runtime
open Coarsen

/// A look at each family of pipelines, a descent from the fastest, and a final between the leaders and `auto`.
[<Sealed>]
type internal Search(problem: Problem, timer: ITimer, budget: TimeSpan option) =
    let clock, trials = Stopwatch.StartNew(), List<Trial>()

    /// The least time that a run of each pipeline took from the budget.
    let spent = Dictionary<string, float>()

    let compiling () : float =
        JitInfo.GetCompilationTime(false).TotalSeconds

    let working () : float =
        (clock.Elapsed - JitInfo.GetCompilationTime true).TotalSeconds

    /// When the first run ended. It pays for cold code and cold memory, and counts as one run whatever it took.
    let mutable warm = None

    let secondsOf (stages: string) : float =
        List.min
            [ infinity
              yield! trials |> Seq.filter (_.Stages >> (=) stages) |> Seq.map _.Seconds ]

    /// The default keeps seven of its 30 runs in hand, since the time of `auto` is known only roughly.
    let left () : float =
        match budget, warm with
        | Some time, _ -> (time - clock.Elapsed).TotalSeconds
        | None, Some since -> 22.0 * min spent["auto"] (secondsOf "auto") - (working () - since)
        | None, None -> infinity

    let ranked () : string list =
        spent.Keys |> Seq.sortBy secondsOf |> List.ofSeq

    let best () : string = (ranked ()).Head

    let isClose (margin: float) (stages: string) : bool =
        secondsOf stages <= margin * secondsOf (best ())

    /// The runtime compiles busy methods again on a thread of its own, which takes a core. A run that met it is repeated.
    let rec record (repeats: int) (stages: string) (run: unit -> Trial) : unit =
        let started, compiled = Timer.Now, compiling ()
        trials.Add(run ())
        let time = Timer.Now - started
        spent[stages] <- min time (spent.GetValueOrDefault(stages, infinity))

        if repeats > 0 && compiling () - compiled > 0.3 * time && left () > 4.0 * time then
            record (repeats - 1) stages run

    /// A pipeline that the problem does not allow is one that lost.
    let attempt (allowed: unit -> float) (stages: string) : unit =
        record 2 stages (fun () ->
            try
                timer.Run(
                    stages,
                    (if stages = "auto" then
                         infinity
                     else
                         1.5 * secondsOf (best ())),
                    allowed ()
                )
            with :? CoarsenException as refusal ->
                { Trial.Stages = stages
                  Seconds = infinity
                  Iterations = 0
                  Failure = Some refusal.Message })

    /// What remains once the final is paid for.
    let free () : float =
        if Double.IsFinite(secondsOf (best ())) then
            left () - 2.0 * spent["auto"] - 4.0 * spent[best ()]
        else
            left ()

    /// Each neighbour that a pipeline has had makes it less attractive, so that no flat valley takes the whole budget.
    let rec descend (steps: Map<string, int>) : unit =
        let stepsFrom (stages: string) = defaultArg (steps.TryFind stages) 0

        let next =
            ranked ()
            |> List.filter (fun stages -> Double.IsFinite(secondsOf stages) && isClose 1.5 stages)
            |> List.sortBy (fun stages -> secondsOf stages * 1.04 ** float (stepsFrom stages))
            |> List.collect (fun stages -> [ for neighbour in Candidates.neighbours stages -> stages, neighbour ])
            |> List.tryFind (snd >> spent.ContainsKey >> not)

        match next with
        | Some(parent, stages) when free () > 1.5 * spent[best ()] ->
            attempt free stages
            descend (steps.Add(parent, stepsFrom parent + 1))
        | _ -> ()

    let search () : unit =
        // A fault in the problem itself ends the search here.
        record 0 "auto" (fun () -> timer.Run("auto", infinity, left ()))
        warm <- Some(working ())

        if left () > spent["auto"] then
            attempt left "auto"

        if free () > 3.0 * spent["auto"] then
            // Spelled out, its stages save the time that `auto` takes to choose them.
            for stages, setup in (timer.Chosen, 0.0) :: Candidates.families problem do
                if
                    not (spent.ContainsKey stages)
                    && setup < free () / 3.0
                    && setup < 1.5 * secondsOf (best ())
                then
                    attempt (fun () -> free () / 3.0) stages

            descend Map.empty

        let finalists = ranked () |> List.except [ "auto" ] |> List.truncate 3

        for stages in List.concat (List.replicate 3 ("auto" :: finalists)) do
            if
                isClose (if stages = "auto" then 2.0 else 1.25) stages
                && left () > 1.3 * spent[stages]
            then
                attempt left stages

    /// A collection in the background would take a core too, so the collector stops the program while the search runs.
    member _.Run() : unit =
        let usual = GCSettings.LatencyMode

        try
            if usual = GCLatencyMode.Interactive then
                GCSettings.LatencyMode <- GCLatencyMode.Batch

            search ()
        finally
            if usual = GCLatencyMode.Interactive then
                GCSettings.LatencyMode <- usual

    member _.Trials: Trial list = List.ofSeq trials
    member _.Elapsed: TimeSpan = clock.Elapsed
    member _.SecondsOf(stages: string) : float = secondsOf stages
    member _.Ranked: string list = ranked ()

    /// `auto` stays unless another wins by more than timings scatter.
    member _.Winner: string =
        if secondsOf (best ()) < 0.88 * secondsOf "auto" then
            best ()
        else
            "auto"

namespace Coarsen.Studies

open System
open System.Diagnostics
open System.Threading
open Coarsen

/// One timed run of a pipeline that `tune` tried.
[<RequireQualifiedAccess>]
type Trial =
    {
        /// The stages after the problem.
        Stages: string
        /// Setup and all the solves, without assembly; infinite if the run did not converge.
        Seconds: float
        /// The iterations that it ran.
        Iterations: int
        /// Why it did not converge.
        Failure: string option
    }

/// What a search learns the times of pipelines from.
type internal ITimer =
    /// The stages that `auto` stands for, once it has run.
    abstract Chosen: string

    /// Gives up once the run cannot finish in `toBeat` seconds, or once it has taken `allowed` seconds.
    abstract Run: stages: string * toBeat: float * allowed: float -> Trial

/// Times pipelines on one problem, each from its first stage.
[<Sealed>]
type internal Timer(problem: Problem, rightHandSides: int, tolerance: float) =
    /// `pcgMany` carries four to eight right-hand sides at the cost of eight, and fewer one by one.
    let block, repeats =
        if rightHandSides < 4 then
            None, float rightHandSides
        else
            let b = Array.zeroCreate (Problem.system problem).Size

            for row, value in Seq.zip (Problem.unknownRows problem) (Problem.rightHandSide problem) do
                b[row] <- value

            Some(Array.create 8 b), ceil (float rightHandSides / 8.0)

    let mutable chosen = None

    /// Neither compiling the kernels nor collecting an earlier run's garbage is part of a pipeline's time.
    static member Now: float =
        (Stopwatch.GetElapsedTime 0L
         - Runtime.JitInfo.GetCompilationTime true
         - GC.GetTotalPauseDuration())
            .TotalSeconds

    member _.Run(stages: string, toBeat: float, allowed: float) : Trial =
        let started = Timer.Now
        let method = Pipeline.parse stages problem
        Preconditioner.build method |> ignore
        let ready = Timer.Now
        use stop = new CancellationTokenSource()
        let worst, ends = ref 1.0, ResizeArray<float>()

        // All iterations do the same work, so a slow one was disturbed, and each counts as the fastest of the last few.
        let solving () =
            match [ for k in max 1 (ends.Count - 32) .. ends.Count - 1 -> ends[k] - ends[k - 1] ] with
            | [] -> Timer.Now - ready
            | laps ->
                ends[0] - ready + float (ends.Count - 1) * List.min laps + Timer.Now
                - ends[ends.Count - 1]

        let cost (solve: float) = ready - started + repeats * solve

        let watch (iteration: int) (residual: float) =
            ends.Add Timer.Now

            // The residual of CG may rise at first and fall faster later, so the forecast is trusted only by half.
            worst.Value <- max worst.Value residual
            let progress = log (worst.Value / residual) / log (worst.Value / tolerance)

            let share =
                if iteration < 4 then
                    1.0
                else
                    min 1.0 (2.0 * progress + 0.1)

            if
                residual > tolerance
                && (cost (solving () / share) > toBeat || Timer.Now - started > allowed)
            then
                stop.Cancel()

        if cost 0.0 > toBeat || ready - started > allowed then
            stop.Cancel()

        let options =
            { SolveOptions.Default with
                Tolerance = tolerance
                Callback = Some watch
                Cancellation = stop.Token }

        let solution =
            match block with
            | Some all -> (pcgManyWith options all method)[0]
            | None -> pcgWith options method

        let seconds = cost (solving ())

        if stages = "auto" && chosen.IsNone then
            chosen <-
                (Preconditioner.build method).Describe().Choice
                |> Option.ofObj
                |> Option.map ChosenStages.text

        { Trial.Stages = stages
          Seconds = if solution.Status = Converged then seconds else infinity
          Iterations = solution.Iterations
          Failure =
            match solution.Status with
            | Converged -> None
            | Cancelled -> Some "stopped early"
            | status -> Some(string status) }

    interface ITimer with
        member _.Chosen: string = defaultArg chosen "auto"
        member this.Run(stages: string, toBeat: float, allowed: float) : Trial = this.Run(stages, toBeat, allowed)

module internal Coarsen.Studies.ProgressBar

open System
open System.Threading
open Spectre.Console
open Coarsen

/// Runs work that calls its argument after each of its steps. A terminal shows a bar with the time left,
/// and where the current setup stands.
let run (title: string) (steps: int) (work: (unit -> unit) -> 'T) : 'T =
    if Console.IsErrorRedirected then
        work ignore
    else
        let console =
            AnsiConsole.Create(AnsiConsoleSettings(Out = AnsiConsoleOutput Console.Error))

        // Drawing seldom leaves the cores to the case that is being timed.
        Progress(console, AutoClear = true, RefreshRate = TimeSpan.FromSeconds 0.5)
            .Columns(TaskDescriptionColumn(), ProgressBarColumn(), PercentageColumn(), RemainingTimeColumn())
            .Start(fun context ->
                let name = Markup.Escape(String.filter (Char.IsControl >> not) title)
                let task = context.AddTask(name, true, float steps)

                let show (progress: SetupProgress) =
                    task.Description <-
                        if progress.Step = Core.SetupStep.Other then
                            name
                        else
                            $"{name}: {progress}"

                watchSetup show CancellationToken.None (fun () -> work (fun () -> task.Increment 1.0)))

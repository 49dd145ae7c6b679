module internal Coarsen.Studies.ProgressBar

open System
open Spectre.Console

/// Runs work that calls its argument after each of its steps. A terminal shows a bar with the time left.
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
                let task =
                    context.AddTask(Markup.Escape(String.filter (Char.IsControl >> not) title), true, float steps)

                work (fun () -> task.Increment 1.0))

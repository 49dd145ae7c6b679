namespace Coarsen

open System

/// Ends a probe that asks for work.
exception internal ProbeStoppedException

/// Ends the search for a text that has no end, as that of a method which is its own coarse solver.
exception internal EndlessTextException

/// A call of a user's method that only looks at what it builds. No stage does any work on that thread meanwhile.
[<Sealed; AbstractClass>]
type internal Probe =
    [<ThreadStatic; DefaultValue>]
    static val mutable private active: bool

    [<ThreadStatic; DefaultValue>]
    static val mutable private stopped: bool

    [<ThreadStatic; DefaultValue>]
    static val mutable private depth: int

    [<ThreadStatic; DefaultValue>]
    static val mutable private visited: int

    /// Every piece of work calls this before it begins.
    static member BeforeWork() : unit =
        if Probe.active then
            Probe.stopped <- true
            raise ProbeStoppedException

    /// None if the call throws or asks for work, even where it catches the refusal.
    static member Run(call: unit -> 'T) : 'T option =
        let active, stopped = Probe.active, Probe.stopped
        Probe.active <- true
        Probe.stopped <- false

        try
            try
                Some(call ()) |> Option.filter (fun _ -> not Probe.stopped)
            with _ ->
                None
        finally
            Probe.active <- active
            Probe.stopped <- stopped

    /// Finds the text of a slot, which may hold further slots. The outermost gives None if they do not end.
    static member Nested(write: unit -> string option) : string option =
        // The parser takes 32 brackets inside each other, and a slot has at least one.
        let deepest, mostSlots = 30, 1000
        let isOutermost = Probe.depth = 0
        Probe.visited <- if isOutermost then 1 else Probe.visited + 1

        if Probe.depth >= deepest || Probe.visited > mostSlots then
            raise EndlessTextException

        Probe.depth <- Probe.depth + 1

        try
            try
                write ()
            with EndlessTextException when isOutermost ->
                None
        finally
            Probe.depth <- Probe.depth - 1

namespace Coarsen

open System

/// Where the notices of a setup go: to standard error, or to the slot whose method this thread is setting up.
[<Sealed; AbstractClass>]
type internal Notices =
    [<ThreadStatic; DefaultValue>]
    static val mutable private collector: (string -> unit) option

    static member Print(notice: string) : unit =
        match Notices.collector with
        | Some collect -> collect notice
        | None -> Console.Error.WriteLine $"Coarsen: {notice}"

    static member Collect(collect: string -> unit, work: unit -> 'T) : 'T =
        let before = Notices.collector
        Notices.collector <- Some collect

        try
            work ()
        finally
            Notices.collector <- before

/// Which settings of its problem a preconditioner uses, and a notice for each that has no effect.
type internal Effects =
    {
        /// Settings such as "overlap 1".
        Used: Set<string>
        /// Each setting without effect, and its notice.
        Idle: (string * string) list
    }

    member this.Notices: string list = List.map snd this.Idle

module internal Effects =
    /// Notices that hold whatever other terms use.
    let ofNotices (notices: string list) : Effects =
        { Used = Set.empty
          Idle = [ for notice in notices -> notice, notice ] }

    /// A setting has an effect on a combination if it has one on any term.
    let merge (terms: Effects list) : Effects =
        let used = Set.unionMany (List.map _.Used terms)

        { Used = used
          Idle =
            List.collect _.Idle terms
            |> List.distinctBy fst
            |> List.filter (fst >> used.Contains >> not) }

/// What the calls of a slot's method have shown. The method may be called on several threads at once.
[<Sealed>]
type internal SlotRecord(word: string) =
    let gate = obj ()
    let mutable built: Recipe option option = None
    let mutable effects = Effects.ofNotices []

    member _.Word: string = word

    /// What the calls built: `Some None` if that has no text, and None before any call.
    member _.Built: Recipe option option = lock gate (fun () -> built)

    member _.Effects: Effects = lock gate (fun () -> effects)

    /// The notices, each with the innermost slot that it comes from.
    member this.Notices: string list =
        this.Effects.Notices
        |> List.map (fun notice ->
            if notice.StartsWith("In '", StringComparison.Ordinal) then
                notice
            else
                $"In '{word}': {notice}")
        |> List.distinct

    /// A method that builds one thing here and another there has no text.
    member _.Record(recipe: Recipe option) : unit =
        let labels = Option.map Recipe.labels

        lock gate (fun () ->
            match built with
            | None -> built <- Some recipe
            | Some first when labels first <> labels recipe -> built <- Some None
            | Some _ -> ())

    /// Thousands of subdomains may each have their own notice, so only the first few in alphabetical order are kept.
    member _.Add(more: Effects) : unit =
        lock gate (fun () ->
            effects <-
                { Used = effects.Used + more.Used
                  Idle = effects.Idle @ more.Idle |> List.distinct |> List.sort |> List.truncate 4 })

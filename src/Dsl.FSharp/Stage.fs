namespace Coarsen

open System.Runtime.CompilerServices

/// Misuse or bad input. The message says what is wrong, where, and what to do.
type CoarsenException = Core.CoarsenException

/// An immutable description of work, which prints as the text that builds it.
[<AbstractClass>]
type Stage internal (recipe: Recipe) =
    member internal _.Recipe: Recipe = recipe

    /// This stage's text with one more stage after it.
    member internal _.Then(stage: string) : Recipe = Recipe.add (Step stage) recipe

    override _.ToString() : string = Recipe.text recipe

/// A stage whose right-hand side can be replaced without repeating any setup.
type ITakesRhs<'Stage> =
    /// The same stage with this right-hand side.
    abstract WithRhs: b: float[] -> 'Stage

module internal Stage =
    let fail (message: string) : 'T = raise (CoarsenException message)

    let notNull<'T when 'T: not struct> (name: string) (value: 'T) : 'T =
        if obj.ReferenceEquals(value, null) then
            fail $"The argument '{name}' is null."
        else
            value

    /// Arrays are copied on the way in, so that changing one later changes no pipeline.
    let copy (name: string) (values: 'T[]) : 'T[] = Array.copy (notNull name values)

    /// Work that is done once, when a finishing verb needs it. Use this in place of `lazy`, which would keep a
    /// cancellation as its result. It is not inlined, since this library's callers cannot reach the core's internals.
    [<MethodImpl(MethodImplOptions.NoInlining)>]
    let later (work: unit -> 'T) : Lazy<'T> =
        Core.Once.Later(fun () ->
            Probe.BeforeWork()
            work ())

    /// As `later`. The notices of the work go to standard error.
    let once (notices: 'T -> string seq) (work: unit -> 'T) : Lazy<'T> =
        later (fun () ->
            let result = work ()

            for notice in notices result do
                Notices.Print notice

            result)

    /// Work that all ranks do once, together. An error on one ends them all, and rank 0 prints the notices.
    let together (notices: 'T -> string seq) (work: unit -> 'T) : Lazy<'T> =
        once (fun result -> if Mpi.Ranks.Rank = 0 then notices result else []) (fun () -> Mpi.Ranks.Together work)

    let serialOnly (what: string) : 'T =
        fail $"{what} is not available after 'distribute', as it needs the whole problem in one process."

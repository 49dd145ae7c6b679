namespace Coarsen

open System.Threading

/// A preconditioner's setup and what it tells its user, whichever right-hand side it has.
[<Sealed>]
type internal Work
    (whole: Lazy<Core.Preconditioner>, spread: Lazy<Mpi.DistributedPreconditioner>, effects: Lazy<Effects>) =
    let mutable previous: string list = []

    /// The setup as a term or in a slot. It prints no idle stage, since another term may use that stage.
    member _.Whole: Lazy<Core.Preconditioner> = whole
    member _.Spread: Lazy<Mpi.DistributedPreconditioner> = spread
    member _.Effects: Lazy<Effects> = effects

    /// The setup for a finishing verb, which prints the stages without effect.
    member val Finished: Lazy<Core.Preconditioner> = Stage.once (fun _ -> effects.Value.Notices) (fun () -> whole.Value)

    member val FinishedSpread: Lazy<Mpi.DistributedPreconditioner> =
        Stage.together (fun _ -> effects.Value.Notices) (fun () -> spread.Value)

    /// Prints a solve's notices, unless the solve before it had the same, as in a loop over time steps.
    member _.Print(notices: string list) : unit =
        if Interlocked.Exchange(&previous, notices) <> notices then
            List.iter Notices.Print notices

module internal Work =
    /// The effects are found after the setup, which has called the slots' methods. They get the distributed setup.
    let create
        (isDistributed: bool)
        (effects: Mpi.DistributedPreconditioner option -> Effects)
        (build: unit -> Core.Preconditioner)
        (buildSpread: unit -> Mpi.DistributedPreconditioner)
        : Work =
        let whole, spread = Stage.later build, Stage.later buildSpread

        let afterSetup () =
            if isDistributed then
                effects (Some spread.Value)
            else
                whole.Force() |> ignore
                effects None

        Work(whole, spread, Stage.later afterSetup)

/// What a preconditioner is for, and what it is made from.
[<NoComparison; NoEquality>]
type internal Makeup =
    {
        /// The problem that a verb solves.
        Problem: Problem
        Rhs: GivenRhs option
        /// A problem for each input that the text names, in the order of the text.
        Sources: Problem list
        /// How many combinations lie inside each other.
        Depth: int
    }

module internal Makeup =
    let ofProblem (problem: Problem) : Makeup =
        { Problem = problem
          Rhs = problem.Plan.Rhs
          Sources = [ problem ]
          Depth = 0 }

    let requireAlike (word: string) (first: Problem) (second: Problem) : unit =
        if first.IsDistributed <> second.IsDistributed then
            Stage.fail $"'{word}' has a problem after 'distribute' and one without. Distribute both, or neither."

    /// The setup and the text of a combination wait on the stack for those of its terms.
    let private deepest = 100

    /// That of a combination which solves the problem of `solved`.
    let around (word: string) (solved: Makeup) (terms: Makeup list) : Makeup =
        let depth = 1 + List.max (List.map _.Depth terms)

        if depth > deepest then
            Stage.fail (
                $"'{word}' would put more than {deepest} combinations inside each other. "
                + "Give one 'inTurn' or one sum a list of all the terms."
            )

        { solved with
            Sources =
                List.collect _.Sources terms
                |> List.distinctBy (fun problem -> problem.Plan.Statement.Input)
            Depth = depth }

namespace Coarsen

open System

/// A user's method in the slot of a stage such as `coarseSolver`. The core calls it with the systems that it derives.
/// `around` is the problem whose subdomains the method's problem inherits, where both have the same unknowns.
[<Sealed>]
type internal Slot(word: string, method: Problem -> Preconditioner, around: Problem option) =
    let method = Stage.notNull "method" method
    let record = SlotRecord word

    let problemOf (plan: Plan) : Problem = Problem("<problem>", plan)

    let planOf (origin: Origin) (input: Lazy<Input>) : Plan =
        Plan.ofSlot origin input (around |> Option.map _.Plan.Decomposition)

    /// What the method built, if it did so on this problem alone.
    let recipeOn (problem: Problem) (result: Preconditioner) : Recipe option =
        Some result.Recipe
        |> Option.filter (fun recipe -> obj.ReferenceEquals(List.last recipe.Steps, problem.Recipe.Steps.Head))

    /// A method that looks at its problem may build something else on another, so it has no text.
    let probe () : Recipe option =
        let placeholder =
            Stage.later (fun () ->
                Stage.fail $"This problem has no matrix: the method in '{word}' got it only to find the method's text.")
            |> planOf Origin.Whole
            |> problemOf

        Probe.Run(fun () -> recipeOn placeholder (method placeholder)) |> Option.flatten

    /// A method inside a local method may have looked at the subdomain around it, which only a probe shows.
    let isSettled (built: Recipe option) : bool =
        word <> "localMethod"
        || built |> Option.forall (_.Steps >> List.forall (_.HoldsMethods >> not))

    let text () : string =
        Probe.Nested(fun () ->
            record.Built
            |> Option.filter isSettled
            |> Option.defaultWith probe
            |> Option.map (Recipe.methodText 1 >> Text.argument))
        |> Option.defaultValue "<function>"

    /// Every look at the problem forces `input`.
    let call (input: Lazy<'Input>) (plan: Plan) (build: Work -> 'Built) : 'Built =
        let problem = problemOf plan

        let setUp () =
            let result = method problem

            if obj.ReferenceEquals(result, null) then
                Stage.fail $"The method in '{word}' returned null. It must return a preconditioner of its problem."

            Makeup.requireAlike word problem result.Problem

            record.Record(
                if input.IsValueCreated then
                    None
                else
                    recipeOn problem result
            )

            let built = build result.Work
            record.Add result.Work.Effects.Value

            if result.Makeup.Rhs.IsSome && around.IsNone then
                record.Add(Effects.ofNotices [ "'rhs' has no effect, since a slot solves for the residuals it gets." ])

            built

        Notices.Collect(List.singleton >> Effects.ofNotices >> record.Add, setUp)

    let borrowed (input: Lazy<'Input>) (work: Lazy<'T>) : Lazy<'T> =
        Stage.later (fun () ->
            input.Force() |> ignore
            work.Value)

    member _.Record: SlotRecord = record

    /// The text of the stage, which is found when it is first needed.
    member _.Step: Step = Step(word, fun () -> $"{word} {text ()}")

    /// The same for a stage that has these arguments before its method.
    member _.StepAfter(arguments: string) : Step =
        Step(word, fun () -> $"{word} {arguments} {text ()}")

    /// On the very system of the problem around it, the method shares that problem's subdomains and factorisations.
    member _.Method: Func<Core.LinearSystem, Core.Preconditioner> =
        Func<_, _>(fun system ->
            let input = Stage.later (fun () -> Input.Derived(word, system))

            let plan =
                match around with
                | Some outer when obj.ReferenceEquals(system, outer.Plan.System.Value) ->
                    { planOf Origin.Whole input with
                        Blocks = borrowed input outer.Plan.Blocks
                        Schwarz = borrowed input outer.Plan.Schwarz }
                | _ -> planOf Origin.Whole input

            call input plan _.Whole.Value)

    /// The same after `distribute`, where every rank calls the method.
    member _.SpreadMethod: Func<Mpi.DistributedSystem, Mpi.DistributedPreconditioner> =
        Func<_, _>(fun system ->
            let input = Stage.later (fun () -> system)

            let own =
                planOf (Origin.Derived(word, input)) (lazy Stage.serialOnly $"A mesh's stage in '{word}'")

            let plan =
                match around with
                | Some outer when obj.ReferenceEquals(system, outer.Plan.Distributed.Value) ->
                    { own with
                        Distributed = borrowed input outer.Plan.Distributed
                        DistributedSchwarz = borrowed input outer.Plan.DistributedSchwarz }
                | _ -> own

            call input plan _.Spread.Value)

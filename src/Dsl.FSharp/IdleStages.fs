/// The notices for stages that have no effect on the preconditioner that follows them.
module internal Coarsen.IdleStages

let private inPlan (plan: Plan) : string list =
    [ if plan.Statement.Source.IsSome && plan.Rhs.IsSome && not (Plan.hasOwnRhs plan) then
          "'source' has no effect, since 'rhs' replaces the whole load." ]

let private inSpace (making: Making option) : string list =
    [ if making |> Option.exists (fun space -> space.Drops && not space.IsSmoothed) then
          "'dropTolerance' has no effect, since no 'smooth' makes entries to drop." ]

/// For a Schwarz method that has this many subdomains, and perhaps a coarse space.
let ofSchwarz (word: string) (plan: Plan) (making: Making option) (subdomains: int64) : string list =
    let decomposition = plan.Decomposition

    let isExact =
        decomposition.Local
        |> Option.forall (fun solver -> solver = Core.LocalSolver.Exact)

    [ if subdomains = 1L && making.IsSome && isExact then
          $"'{word}' on one subdomain is a direct solve, so its coarse space has no effect. Add 'subdomains m' before the aggregates."
      if subdomains = 1L && decomposition.Overlap > 0 then
          "'overlap' has no effect on one subdomain. Add 'subdomains m'."
      yield! inSpace making
      yield! inPlan plan ]

/// For a cycle on a coarse space, or for `auto`, which makes its own. Among ranks the subdomains also place the rows.
let ofCycle (word: string) (plan: Plan) (making: Making option) : string list =
    let decomposition = plan.Decomposition

    let isCut =
        decomposition.Count |> Option.forall (fun count -> count > 1)
        && not plan.Statement.IsDistributed

    [ if decomposition.Overlap > 0 then
          $"'overlap' has no effect on '{word}': only the Schwarz methods solve on subdomains."
      if decomposition.Local.IsSome then
          $"'localSolver' has no effect on '{word}': only the Schwarz methods solve on subdomains."
      if isCut && not (making |> Option.exists _.FollowsSubdomains) then
          $"'subdomains' has no effect on '{word}' here: only the Schwarz methods, 'aggregate' and 'coarseGrid' use them."
      yield! inSpace making
      yield! inPlan plan ]

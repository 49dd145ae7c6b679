/// The notices for stages that have no effect on the preconditioner that follows them.
module internal Coarsen.IdleStages

/// A setting's name holds its value, since the terms of a sum may each have their own.
let private subdomainsOf (decomposition: Decomposition) : string = $"subdomains {decomposition.Count}"
let private overlapOf (decomposition: Decomposition) : string = $"overlap {decomposition.Overlap}"

let private localWord (decomposition: Decomposition) : string =
    if decomposition.LocalSlot.IsSome then
        "localMethod"
    else
        "localSolver"

/// The loads that `rhs` has replaced.
let inPlan (plan: Plan) : string list =
    let terms = plan.Statement.Terms

    let loads =
        [ "'source'", terms.Source.IsSome
          "The g of 'robin'", terms.HasRobinLoad
          "'bodyForce'", terms.BodyForce.IsSome
          "'traction'", not terms.Tractions.IsEmpty ]

    [ for load, isGiven in loads do
          if isGiven && plan.Rhs.IsSome && not (Plan.hasOwnRhs plan) then
              $"{load} has no effect, since 'rhs' replaces the whole load." ]

let private inSpace (making: Making option) : string list =
    [ for space in Option.toList making do
          if space.Drops && not space.IsSmoothed then
              "'dropTolerance' has no effect, since no 'smooth' makes entries to drop."

          for slot in Option.toList space.CoarseSlot do
              yield! slot.Notices ]

/// For a Schwarz method that has this many subdomains, and perhaps a coarse space.
let ofSchwarz (word: string) (plan: Plan) (making: Making option) (subdomains: int64) : Effects =
    let decomposition = plan.Decomposition

    let isExact =
        decomposition.Local
        |> Option.forall (fun solver -> solver = Core.LocalSolver.Exact)

    let notices =
        [ if subdomains = 1L && making.IsSome && isExact then
              $"'{word}' on one subdomain is a direct solve, so its coarse space has no effect. "
              + "Add 'subdomains m' before the aggregates."
          if subdomains = 1L && decomposition.Overlap > 0 then
              "'overlap' has no effect on one subdomain. Add 'subdomains m'."
          for slot in Option.toList decomposition.LocalSlot do
              yield! slot.Notices
          yield! inSpace making
          yield! inPlan plan ]

    { Effects.ofNotices notices with
        Used = set [ subdomainsOf decomposition; overlapOf decomposition; localWord decomposition ] }

/// For a method that solves on no subdomain, such as a cycle. Among ranks the subdomains also place the rows.
let withoutSubdomains (word: string) (plan: Plan) (making: Making option) : Effects =
    let decomposition = plan.Decomposition
    let follows = making |> Option.exists _.FollowsSubdomains
    let onlySchwarz = "only the Schwarz methods solve on subdomains."

    let isCut =
        decomposition.Count |> Option.forall (fun count -> count > 1)
        && not plan.Statement.IsDistributed

    { Used =
        if follows then
            set [ subdomainsOf decomposition ]
        else
            Set.empty
      Idle =
        [ if decomposition.Overlap > 0 then
              overlapOf decomposition, $"'overlap' has no effect on '{word}': {onlySchwarz}"
          if decomposition.Local.IsSome then
              localWord decomposition, $"'{localWord decomposition}' has no effect on '{word}': {onlySchwarz}"
          if isCut && not follows then
              subdomainsOf decomposition,
              $"'subdomains' has no effect on '{word}' here: "
              + "only the Schwarz methods, 'aggregate' and 'coarseGrid' use them."
          yield! (Effects.ofNotices (inSpace making @ inPlan plan)).Idle ] }

namespace Coarsen

open System

/// What the stages have said of the equation on a mesh. They may come in any order, so it is checked when it is used.
[<NoComparison; NoEquality; RequireQualifiedAccess>]
type internal Terms =
    {
        /// The stages that belong to diffusion alone.
        DiffusionWords: string list
        /// The stages that need `elasticity`.
        ElasticWords: string list
        Coefficient: Core.Coefficient option
        Source: (Point -> float) option
        Reactions: (Point -> float) list
        Dirichlet: Core.BoundaryCondition list
        Neumann: Core.BoundaryCondition list
        Robin: Core.RobinCondition list
        /// Whether the g of some Robin condition is not known to be 0.
        HasRobinLoad: bool
        /// Young's modulus and Poisson's ratio.
        Material: (Core.Coefficient * float) option
        BodyForce: (Point -> Point) option
        Displacements: Core.VectorCondition list
        Tractions: Core.VectorCondition list
        Rollers: Core.Roller list
    }

[<NoComparison; NoEquality; RequireQualifiedAccess>]
type internal Equation =
    | Diffusion of diffusion: Core.Diffusion
    | Elasticity of elasticity: Core.Elasticity

module internal Terms =
    let none: Terms =
        { DiffusionWords = []
          ElasticWords = []
          Coefficient = None
          Source = None
          Reactions = []
          Dirichlet = []
          Neumann = []
          Robin = []
          HasRobinLoad = false
          Material = None
          BodyForce = None
          Displacements = []
          Tractions = []
          Rollers = [] }

    let private adviceOn (word: string) : string =
        match word with
        | "coefficient" -> "Give Young's modulus as the first argument of 'elasticity'."
        | "source" -> "Use 'bodyForce'."
        | "dirichlet" -> "Use 'clamp', 'displacement' or 'roller'."
        | "neumann" -> "Use 'traction'."
        | _ -> "Leave it out."

    /// The sum of the reactions. A negative term is handed on as it is, so that the core refuses it.
    let private reactionOf (terms: Terms) : (Point -> float) option =
        let plus (first: Point -> float) (second: Point -> float) (p: Point) =
            let a, b = first p, second p
            if a < 0.0 || b < 0.0 then min a b else a + b

        if terms.Reactions.IsEmpty then
            None
        else
            Some(List.reduce plus terms.Reactions)

    let private toCore (f: (Point -> 'T) option) : Func<Point, 'T> | null =
        f |> Option.map (fun f -> Func<_, _> f) |> Option.toObj

    let equation (terms: Terms) : Equation =
        match terms.Material, List.tryLast terms.DiffusionWords, List.tryLast terms.ElasticWords with
        | Some _, Some word, _ ->
            Stage.fail $"'{word}' belongs to diffusion, but this problem has 'elasticity'. {adviceOn word}"
        | None, _, Some word ->
            Stage.fail (
                $"'{word}' belongs to elasticity, but this problem is diffusion. Add 'elasticity young poisson', "
                + "or use 'source', 'dirichlet' and 'neumann'."
            )
        | Some(young, poisson), _, _ ->
            Core.Elasticity(
                young,
                poisson,
                BodyForce = toCore terms.BodyForce,
                Displacements = terms.Displacements,
                Tractions = terms.Tractions,
                Rollers = terms.Rollers
            )
            |> Equation.Elasticity
        | None, _, _ ->
            Core.Diffusion(
                Coefficient = defaultArg terms.Coefficient (Core.Coefficient.Constant 1.0),
                Source = toCore terms.Source,
                Reaction = toCore (reactionOf terms),
                Dirichlet = terms.Dirichlet,
                Neumann = terms.Neumann,
                Robin = terms.Robin
            )
            |> Equation.Diffusion

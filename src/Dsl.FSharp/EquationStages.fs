/// The stages that add to diffusion on a mesh, and those of elasticity.
[<AutoOpen>]
module Coarsen.EquationStages

/// The function with this vector everywhere. Unlike a lambda, it appears in the pipeline's text.
let constantVector (x: float, y: float, z: float) : Point -> Point =
    unbox<Point -> Point> (box (ConstantVector(Point(x, y, z))))

/// Whether a point lies in the box between these corners, for `Where`. Unlike a lambda, it appears in the text.
let inBox (xLow: float, yLow: float, zLow: float) (xHigh: float, yHigh: float, zHigh: float) : Point -> bool =
    if not (xLow <= xHigh && yLow <= yHigh && zLow <= zHigh) then
        Stage.fail "The first corner of 'inBox' must not exceed the second in any coordinate."

    unbox<Point -> bool> (box (BoxPredicate(Point(xLow, yLow, zLow), Point(xHigh, yHigh, zHigh))))

/// Adds c·u to the equation, with the consistent mass matrix. The function c must not be negative.
let reaction (c: Point -> float) (problem: Problem) : Problem =
    problem
    |> ofDiffusion "reaction" (Functions.text (Stage.notNull "c" c)) (fun terms ->
        { terms with
            Reactions = terms.Reactions @ [ c ] })

/// Prescribes a ∂u/∂n + αu = g on a part of the boundary. The boundary that no condition names is then insulated.
let robin (boundary: Boundary) (alpha: Point -> float) (g: Point -> float) (problem: Problem) : Problem =
    let condition =
        Core.RobinCondition(boundary.ToCore(), Functions.toCore "alpha" alpha, Functions.toCore "g" g)

    let isZero =
        match box g with
        | :? ConstantFunction as constant -> constant.Value = 0.0
        | _ -> false

    problem
    |> ofDiffusion "robin" $"{Text.argument boundary} {Functions.text alpha} {Functions.text g}" (fun terms ->
        { terms with
            Robin = terms.Robin @ [ condition ]
            HasRobinLoad = terms.HasRobinLoad || not isZero })

/// Isotropic linear elasticity in place of diffusion, as plane strain in 2D. It sets the block size and the rigid-body
/// modes. A solution has the d displacements of each node in turn.
let elasticity (young: Coefficient) (poisson: float) (problem: Problem) : Problem =
    let material = Some(young.ToCore(), poisson)

    problem
    |> withTerms "elasticity" $"{Text.argument young} {Text.number poisson}" (fun terms ->
        { terms with Material = material })

let private ofElasticity (word: string) (arguments: string) (change: Terms -> Terms) : Problem -> Problem =
    withTerms word arguments (fun terms ->
        change
            { terms with
                ElasticWords = word :: terms.ElasticWords })

let private displaced (boundary: Boundary) (value: Point -> Point) (terms: Terms) : Terms =
    { terms with
        Displacements =
            terms.Displacements
            @ [ Core.VectorCondition(boundary.ToCore(), Functions.toCore "value" value) ] }

/// Holds a part of an elastic body's boundary at rest. The boundary that no condition names is free.
let clamp (boundary: Boundary) (problem: Problem) : Problem =
    ofElasticity "clamp" (Text.argument boundary) (displaced boundary (constantVector (0.0, 0.0, 0.0))) problem

/// Prescribes the displacement on a part of the boundary.
let displacement (boundary: Boundary) (value: Point -> Point) (problem: Problem) : Problem =
    ofElasticity "displacement" $"{Text.argument boundary} {Functions.text value}" (displaced boundary value) problem

/// Holds the displacement along one axis at 0 on a part of the boundary, which may slide along the others.
let roller (boundary: Boundary) (axis: Direction) (problem: Problem) : Problem =
    problem
    |> ofElasticity "roller" $"{Text.argument boundary} Direction.{axis}" (fun terms ->
        { terms with
            Rollers = terms.Rollers @ [ Core.Roller(boundary.ToCore(), axis) ] })

/// Prescribes the force per area on a part of the boundary; in 2D, per length.
let traction (boundary: Boundary) (force: Point -> Point) (problem: Problem) : Problem =
    let condition =
        Core.VectorCondition(boundary.ToCore(), Functions.toCore "force" force)

    problem
    |> ofElasticity "traction" $"{Text.argument boundary} {Functions.text force}" (fun terms ->
        { terms with
            Tractions = terms.Tractions @ [ condition ] })

/// The force per volume, in place of an earlier one. It is called from several threads at once. The default is 0.
let bodyForce (force: Point -> Point) (problem: Problem) : Problem =
    problem
    |> ofElasticity "bodyForce" (Functions.text (Stage.notNull "force" force)) (fun terms ->
        { terms with BodyForce = Some force })

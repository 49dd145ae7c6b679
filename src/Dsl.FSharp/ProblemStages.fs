/// The stages that make and change a problem.
[<AutoOpen>]
module Coarsen.ProblemStages

open System.IO

let private ofMesh (text: string) (cells: int[]) (sizes: float[]) (create: unit -> Core.Mesh) : Problem =
    Problem(text, Plan.ofInput (Origin.Grid(cells, sizes)) None (Stage.later (fun () -> Input.Mesh(create ()))))

let private readInput (options: Core.ReadOptions) (path: string) : Input =
    let file = Core.InputFile.ReadWith(path, options)

    match file.Mesh, file.Matrix with
    | NonNull mesh, _ -> Input.Mesh mesh
    | _, NonNull matrix -> Input.MatrixFile(matrix, List.ofSeq file.Notices)
    | _ -> Input.Graph(nonNull file.Graph)

/// The problem in a file. It prints as `word` and the path, and its messages suggest options in this wording.
/// The path is resolved now, so that a later change of the working folder does not change the problem.
let internal loadWorded (wording: Load list -> string) (word: string) (options: Load list) (path: string) : Problem =
    let full =
        try
            Core.RealPath.Absolute(Stage.notNull "path" path)
        with
        | :? System.ArgumentException -> Stage.fail $"{Text.quoted path} is not the path of a file."
        | :? IOException as fault -> Stage.fail $"{path}: the file cannot be read. {fault.Message}"

    let origin =
        if LoadOptions.allowSlices options then
            Origin.Sliceable full
        else
            Origin.Whole

    let input =
        Stage.later (fun () -> readInput (LoadOptions.toCore wording options) full)

    Problem($"{word} {Text.quoted path}", Plan.ofInput origin (Some full) input)

let private restate (text: string) (change: Statement -> Statement) (problem: Problem) : Problem =
    let plan = problem.Plan
    Problem(problem.Then text, Plan.create (change plan.Statement) plan.Decomposition plan.Rhs)

/// A stage of the equation, which only a mesh can take.
let internal withTerms (word: string) (arguments: string) (change: Terms -> Terms) : Problem -> Problem =
    restate $"{word} {arguments}" (fun statement ->
        { statement with
            Input = Stage.later (fun () -> Input.Mesh(Plan.meshOf word statement.Input.Value))
            Terms = change statement.Terms
            Origin =
                match statement.Origin with
                | Origin.Sliceable _
                | Origin.LocalRows _
                | Origin.Derived _ -> Origin.Whole
                | other -> other })

/// A stage that elasticity refuses.
let internal ofDiffusion (word: string) (arguments: string) (change: Terms -> Terms) : Problem -> Problem =
    withTerms word arguments (fun terms ->
        change
            { terms with
                DiffusionWords = word :: terms.DiffusionWords })

/// The unit square as n × n squares, each cut by the same diagonal.
let unitSquare (n: int) : Problem =
    ofMesh $"unitSquare {Text.integer n}" [| n; n |] [| 1.0; 1.0 |] (fun () -> Core.Mesh.UnitSquare n)

/// The unit cube as n³ cubes of six tetrahedra.
let unitCube (n: int) : Problem =
    ofMesh $"unitCube {Text.integer n}" [| n; n; n |] [| 1.0; 1.0; 1.0 |] (fun () -> Core.Mesh.UnitCube n)

/// The rectangle of this (width, height), with this many (cells across, cells up).
let rectangle (width: float, height: float) (across: int, up: int) : Problem =
    ofMesh
        $"rectangle ({Text.number width}, {Text.number height}) ({across}, {up})"
        [| across; up |]
        [| width; height |]
        (fun () -> Core.Mesh.Rectangle(width, height, across, up))

/// The mesh, matrix or graph in a file, told by its content.
let load (path: string) : Problem =
    loadWorded LoadOptions.text "load" [] path

/// The Laplacian of the graph in a file. A matrix file is read as adjacency.
let loadGraph (path: string) : Problem =
    loadWorded LoadOptions.text "loadGraph" [ Load.Graph ] path

/// As `load`, with the format, or a table's columns and header, given.
let loadWith (options: Load list) (path: string) : Problem =
    loadWorded LoadOptions.text (LoadOptions.text (Stage.notNull "options" options)) options path

/// Halves every edge of the mesh, this many times.
let refine (times: int) (problem: Problem) : Problem =
    problem
    |> restate $"refine {Text.integer times}" (fun statement ->
        { statement with
            Input = Stage.later (fun () -> Input.Mesh((Plan.meshOf "refine" statement.Input.Value).Refine times))
            Origin =
                match statement.Origin with
                | Origin.Refined(coarse, before) when times >= 0 && before >= 0 ->
                    Origin.Refined(coarse, before + times)
                | _ ->
                    Origin.Refined(
                        Stage.later (fun () -> Input.Mesh(Plan.meshOf "refine" statement.Input.Value)),
                        times
                    ) })

/// The function with this value everywhere. Unlike a lambda, it prints.
let constant (value: float) : Point -> float =
    unbox<Point -> float> (box (ConstantFunction value))

/// The coefficient a of −∇·(a∇u) = f. The default is 1.
let coefficient (a: Coefficient) (problem: Problem) : Problem =
    let core = Some(a.ToCore())
    ofDiffusion "coefficient" (Text.argument a) (fun terms -> { terms with Coefficient = core }) problem

/// The source f, which is called from several threads at once. The default is 1.
let source (f: Point -> float) (problem: Problem) : Problem =
    ofDiffusion "source" (Functions.text f) (fun terms -> { terms with Source = Some f }) problem

/// Prescribes u on a part of the boundary. The boundary that no condition names is then insulated.
let dirichlet (boundary: Boundary) (value: Point -> float) (problem: Problem) : Problem =
    problem
    |> ofDiffusion "dirichlet" $"{Text.argument boundary} {Functions.text value}" (fun terms ->
        { terms with
            Dirichlet = terms.Dirichlet @ [ boundary.With value ] })

/// Prescribes the outward flux a ∂u/∂n on a part of the boundary. Without `dirichlet` or `robin`, the rest keeps u = 0.
let neumann (boundary: Boundary) (flux: Point -> float) (problem: Problem) : Problem =
    problem
    |> ofDiffusion "neumann" $"{Text.argument boundary} {Functions.text flux}" (fun terms ->
        { terms with
            Neumann = terms.Neumann @ [ boundary.With flux ] })

/// The load, with one entry to an input row or node; the Dirichlet values are moved over to it. After a
/// preconditioner, it reuses that one's setup.
let rhs (b: float[]) (stage: ITakesRhs<'Stage>) : 'Stage = stage.WithRhs(Stage.copy "b" b)

/// Fixes these vertices, nodes or rows, counted from 0, at the value 0. With `elasticity` they are whole nodes.
let fixVertices (vertices: int seq) (problem: Problem) : Problem =
    let rows = Seq.toArray (Stage.notNull "vertices" vertices)

    problem
    |> restate $"fixVertices {Text.indices rows}" (fun statement ->
        { statement with
            FixedRows = Array.append statement.FixedRows rows })

/// Vectors of low energy that the coarse spaces must hold, such as rigid-body modes; one entry to a row.
let nearNullspace (vectors: float[] seq) (problem: Problem) : Problem =
    let copies =
        [| for vector in Stage.notNull "vectors" vectors -> Stage.copy "vector" vector |]

    problem
    |> restate ("nearNullspace " + Text.data copies.Length "vectors") (fun statement ->
        { statement with
            NearNullspace = copies
            Coordinates = None })

/// The position of each node of a stiffness matrix, whose rows are the displacements of each node in turn. It sets the
/// rigid-body modes, and unless `blockSize` is given, a block size of 2 for points of one z and otherwise of 3.
let coordinates (points: Point[]) (problem: Problem) : Problem =
    let copy = Stage.copy "points" points

    problem
    |> restate ("coordinates " + Text.data copy.Length "points") (fun statement ->
        { statement with
            NearNullspace = [||]
            Coordinates = Some copy })

/// The unknowns to a node, which are consecutive rows and are aggregated together.
let blockSize (size: int) (problem: Problem) : Problem =
    restate $"blockSize {Text.integer size}" (fun statement -> { statement with BlockSize = size }) problem

/// Recovers an elastic body's rigid-body modes from its matrix, as its near-nullspace. It needs `blockSize` 2 or 3.
let findRotations (problem: Problem) : Problem =
    restate "findRotations" (fun statement -> { statement with FindRotations = true }) problem

/// Declares a matrix's entries exact, so that row sums in their last digit are not taken for a singular matrix's rounding.
let exactEntries (problem: Problem) : Problem =
    restate "exactEntries" (fun statement -> { statement with ExactEntries = true }) problem

/// Spreads the problem over the ranks of an MPI run. The later stages keep their names, and every rank runs them.
let distribute (problem: Problem) : Problem =
    restate "distribute" (fun statement -> { statement with IsDistributed = true }) problem

/// Cuts the unknowns into m subdomains: boxes where a structured mesh allows, otherwise the partitioner's parts.
let subdomains (m: int) (problem: Problem) : Problem =
    Problem(
        problem.Then $"subdomains {Text.integer m}",
        Plan.withCut (Some(if m < 1 then -1 else m)) [||] (fun system -> Core.Subdomains.Create(system, m)) problem.Plan
    )

/// The user's own subdomains: a number for each row, or for each element.
let subdomainsBy (parts: int[]) (problem: Problem) : Problem =
    let copy = Stage.copy "parts" parts

    let plan =
        Plan.withCut None copy (fun system -> Core.Subdomains.FromParts(system, copy)) problem.Plan

    Problem(problem.Then("subdomainsBy " + Text.data copy.Length "parts"), plan)

/// Widens each subdomain by this many layers of nodes. The default, 0, is the minimal overlap δ = h.
let overlap (layers: int) (problem: Problem) : Problem =
    if layers < 0 then
        Stage.fail $"The layers of overlap must be at least 0, but is {layers}."

    let plan = problem.Plan

    Problem(
        problem.Then $"overlap {layers}",
        Plan.withSolves
            { plan.Decomposition with
                Overlap = layers }
            plan
    )

/// How the Schwarz methods solve each subdomain. The default is exact.
let localSolver (solver: LocalSolver) (problem: Problem) : Problem =
    let plan = problem.Plan

    let decomposition =
        { plan.Decomposition with
            Local = Some(solver.ToCore())
            LocalSlot = None }

    Problem(problem.Then $"localSolver {Text.argument solver}", Plan.withSolves decomposition plan)

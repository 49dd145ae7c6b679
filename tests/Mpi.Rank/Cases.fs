/// Pipelines that the ranks run with `distribute`, and the tests without it.
module Coarsen.Tests.Cases

open System.IO
open Coarsen

/// How the distributed figures must compare with those of one process.
type Demand =
    /// Within this fraction of the largest.
    | Same of tolerance: float
    /// Iterations, where decoupling changes the method: no more than half as many again, and three.
    | AboutAsFew
    /// The iterations within 20%, followed by the same solution.
    | SolvedAlike

[<NoComparison; NoEquality>]
type Case =
    {
        Name: string
        /// The file in ../shared that the case reads, if any. Without that file the case is left out.
        Data: string option
        Demand: Demand
        Run: (Problem -> Problem) -> float[]
    }

let private root = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", ".."))

let shared (relative: string) : string =
    Path.Combine(root, "..", "shared", relative)

let private onData (name: string) (case: Problem -> Case) : Case =
    { case (load (shared $"data/{name}")) with
        Data = Some $"data/{name}" }

let private mesh (name: string) =
    load (Path.Combine(root, "scripts", "meshes", name))

let converged (solution: Solution) : Solution =
    if solution.Status.IsConverged then
        solution
    else
        failwith (string solution)

let private figure (name: string) (problem: Problem) (finish: Problem -> float) : Case =
    { Name = name
      Data = None
      Demand = Same 1e-3
      Run = fun spread -> [| finish (spread problem) |] }

let private solvedWith (options: SolveOptions) (name: string) (problem: Problem) : Case =
    { Name = name
      Data = None
      Demand = Same 1e-6
      Run = fun spread -> (spread problem |> auto |> pcgWith options |> converged |> gather).X }

let private solved: string -> Problem -> Case =
    solvedWith
        { SolveOptions.Default with
            Tolerance = 1e-9 }

let private iterations (name: string) (problem: Problem) (method: Problem -> Preconditioner) : Case =
    { Name = name
      Data = None
      Demand = AboutAsFew
      Run = fun spread -> [| (spread problem |> method |> pcg |> converged).Iterations |] }

/// Table, 1/h, 1/H, χ and Richardson steps. Sala's even tables are additive, and the odd ones hybrid.
let private tables: Case list =
    [ for table, cells, strips, chi, steps in
          [ 4, 32, 4, 1, 0
            4, 64, 4, 3, 0
            5, 32, 8, 1, 0
            6, 64, 8, 1, 1
            7, 32, 4, 1, 1
            8, 32, 8, 1, 2
            9, 16, 4, 1, 2
            10, 32, 4, 1, 3 ] ->
          figure
              $"table {table}, h = 1/{cells}, H = 1/{strips}, chi = {chi}"
              (unitSquare cells)
              (subdomains (strips * strips)
               >> aggregate chi
               >> smooth (Richardson steps)
               >> (if table % 2 = 0 then additive else hybrid)
               >> conditionNumber) ]

let private matrices: Case list =
    [ for name in [ "1138_bus.mtx"; "bodyy4.mtx"; "bcsstk14.mtx"; "nos3.mtx"; "bcsstk02.rsa" ] ->
          onData $"matrices/{name}" (solvedWith SolveOptions.Default name) ]

let private methods: Case list =
    let square, boxes = unitSquare 48, unitSquare 32 |> subdomains 16
    let jumps = coefficient (Checkerboard(5, 1e6))

    let stripes =
        Array.init (49 * 49) (fun node -> node % 49 / 5 + 10 * (node / 49 / 7))

    [ figure "oneLevel on fewer boxes than ranks" (unitSquare 2 |> subdomains 1) (oneLevel >> conditionNumber)
      figure "overlap" boxes (overlap 2 >> aggregate 2 >> additive >> conditionNumber)
      figure "multiplicative" boxes (aggregate 1 >> smooth Spai >> multiplicative >> convergenceFactor)
      figure
          "hybrid in 3D"
          (unitCube 13)
          (subdomains 27
           >> aggregate 2
           >> smooth (Chebyshev 1)
           >> hybrid
           >> conditionNumber)
      figure
          "boxes under a Neumann side"
          (boxes |> dirichlet (Named "left") (constant 0.0))
          (aggregate 1 >> hybrid >> conditionNumber)
      figure "twoGrid" (jumps square) (aggregate 7 >> smooth (ChebyshevSquared 2) >> twoGrid 2 >> conditionNumber)
      figure
          "aggregates across ranks"
          square
          (aggregateBy stripes
           >> smooth (RecursiveRichardson 2)
           >> dropTolerance 0.05
           >> twoGridWith (Relaxation.Jacobi 2)
           >> convergenceFactor)
      figure
          "the stationary iteration"
          square
          (aggregate 12
           >> smooth (Jacobi 1)
           >> twoGrid 1
           >> iterate
           >> converged
           >> _.Iterations
           >> float)
      figure
          "describe"
          square
          (aggregate 8
           >> smooth (Chebyshev 1)
           >> twoGrid 1
           >> describe
           >> _.CoarseNonZeros
           >> float)
      iterations
          "spectral"
          (mesh "square-coarse.msh" |> refine 2 |> jumps)
          (aggregateInto 24 >> spectral 0.01 >> smooth (Chebyshev 2) >> twoGrid 2)
      iterations
          "spectral multigrid"
          (unitSquare 96 |> jumps)
          (aggregate 16 >> spectral 0.02 >> smooth (Chebyshev 1) >> multigrid W 2)
      onData "matrices/1138_bus.mtx" (fun matrix ->
          iterations "spectral on a matrix" matrix (aggregateInto 20 >> spectral 0.01 >> twoGrid 2))
      iterations
          "a coarse matrix whose entries cancel"
          (unitCube 20)
          (subdomains 512 >> aggregate 2 >> smooth (Chebyshev 1) >> hybrid)
      { figure
            "the third level under wide aggregates"
            (unitSquare 241)
            (aggregate 30
             >> smooth (Chebyshev 1)
             >> multigrid W 1
             >> describe
             >> fun method -> float method.Levels[2].Unknowns) with
          Demand = Same 0.05 }
      iterations "AMLI" (unitSquare 128) (aggregate 43 >> smooth (Chebyshev 1) >> multigrid (Amli 2) 1)
      iterations "Schwarz on a mesh file" (mesh "bracket.msh") (subdomains 12 >> overlap 1 >> aggregate 2 >> hybrid)
      iterations "auto with jumps" (unitCube 30 |> jumps) auto ]

let private chain (n: int) (ends: float) (scale: int -> float) : (int * int * float) list =
    [ for i in 0 .. n - 1 do
          i, i, (if i = 0 || i = n - 1 then ends else 2.0) * scale i * scale i

          for j in [ i - 1; i + 1 ] do
              if j >= 0 && j < n then
                  i, j, -(scale i * scale j) ]

let private inputs: Case list =
    let ramp (p: Point) = 1.0 + p.X + 2.0 * p.Y

    let projected =
        { SolveOptions.Default with
            ProjectRightHandSide = true }

    [ solved "one unknown" (unitSquare 2)
      solved "no unknown" (unitSquare 1)
      solved "two rows" (Problem.ofTriplets 2 (chain 2 2.0 (fun _ -> 1.0)))
      solved
          "conditions on a rectangle"
          (rectangle (3.0, 1.0) (30, 11)
           |> dirichlet (Named "left") ramp
           |> neumann (Where(fun p -> p.Y > 0.999)) ramp
           |> source ramp
           |> fixVertices [ 200 ]
           |> coefficient (PerElement(Array.init 660 (fun i -> 1.0 + float (i % 7)))))
      solved "a right-hand side" (unitCube 6 |> rhs (Array.init 343 (float >> sin)))
      solved "refined tetrahedra" (mesh "cube-coarse.msh" |> refine 1 |> dirichlet WholeBoundary ramp)
      onData "meshes/mixedtriquad.msh" (refine 3 >> source ramp >> solved "refined triangles and quadrilaterals")
      solved
          "a refined grid"
          (unitSquare 5
           |> refine 2
           |> coefficient (PerElement(Array.init 800 (fun i -> 1.0 + float (i % 5)))))
      onData "meshes/palace_cpw2d_thin_tri6.msh" (solved "second-order nodes")
      solvedWith projected "a pure Neumann problem" (unitSquare 30 |> neumann WholeBoundary ramp)
      onData "graphs/power.graph" (solved "a graph")
      solved
          "a graph in pieces"
          (Problem.ofEdges
              40
              [ for i in 0..35 do
                    if i % 9 > 0 then
                        i, i - 1 ])
      solved "a huge scale" (Problem.ofTriplets 900 (chain 900 2.0 (fun _ -> 1e75)))
      iterations "scaled rows and columns" (Problem.ofTriplets 3000 (chain 3000 2.0 (float >> sin >> ( ** ) 10.0))) auto ]

/// What every launch runs.
let basic: Case list = tables @ matrices

let all: Case list = basic @ methods @ inputs

/// Equations on distributed meshes. Each figure is the relative distance from the solution of one process.
module Coarsen.Tests.EquationCases

open System
open System.IO
open Coarsen.Core
open Coarsen.Mpi

let private near (a: float) (b: float) = abs (a - b) < 1e-9
let private left = Boundary.Where(fun p -> near p.X 0.0)
let private right = Boundary.Where(fun p -> near p.X 1.0)
let private bottom = Boundary.Where(fun p -> near p.Y 0.0)

let private vector (on: Boundary) (x: float) (y: float) =
    VectorCondition(on, fun _ -> Point(x, y, 0.0))

let private options = SolveOptions(Tolerance = 1e-10)

let private distance (whole: LinearSystem) (method: DistributedPreconditioner) : float =
    let truth = Preconditioner.Direct(whole).Solve(null, options).X
    let x = method.Solve(null, options).Gather()

    if List.ofSeq method.System.Notices <> List.ofSeq whole.Notices then
        failwith $"The notices differ: %A{method.System.Notices}"

    Array.max (Array.map2 (fun a b -> abs (a - b)) truth x)
    / Array.max (Array.map abs truth)

let private auto: DistributedSystem -> DistributedPreconditioner =
    DistributedMultigrid.Auto

let private hybrid (system: DistributedSystem) =
    DistributedSchwarz(system, 1).Hybrid(DistributedSpace.FromAggregates(DistributedAggregates.Within(system, 2)))

let private spectral (system: DistributedSystem) =
    let space = DistributedSpace.Spectral(DistributedAggregates.Into(system, 7), 0.02)
    DistributedMultigrid.TwoGrid(space, Relaxation.FourthKind 2)

let private cube () : Mesh =
    let path =
        Path.Combine(__SOURCE_DIRECTORY__, "../../scripts/meshes/cube-coarse.msh")

    nonNull (InputFile.Read path).Mesh

/// Two squares that meet at the node (1, 1).
let private hinged () : Mesh =
    let corners = [ 0, 0; 1, 0; 1, 1; 0, 1; 2, 1; 2, 2; 1, 2 ]

    Mesh
        .Create([| for x, y in corners -> Point(x, y, 0.0) |], [| [| 0; 1; 2; 3 |]; [| 2; 4; 5; 6 |] |])
        .WithCellField("young", ReadOnlySpan [| 1.0; 5.0 |])

let private cooled =
    Diffusion(
        Reaction = Func<Point, float>(fun p -> 1.0 + p.X),
        Robin = [| RobinCondition(right, (fun p -> 2.0 + p.Y), fun _ -> 3.0) |]
    )

let private loaded =
    Elasticity(
        Coefficient.Function(fun p -> 1.0 + p.Y),
        0.3,
        BodyForce = Func<Point, Point>(fun p -> Point(p.Y, -1.0, 0.0)),
        Displacements = [| vector left 0.1 0.0 |],
        Tractions = [| vector right 1.0 1.0 |],
        Rollers = [| Roller(bottom, Axis.Y) |]
    )

let private sliding =
    Elasticity(
        Coefficient.Constant 1.0,
        0.3,
        Tractions = [| vector left -1.0 0.0; vector right 1.0 0.0 |],
        Rollers = [| Roller(bottom, Axis.Y) |]
    )

/// The force along the diagonal does no work about the hinge.
let private pulled =
    Elasticity(
        Coefficient.CellField "young",
        0.3,
        Displacements = [| vector left 0.0 0.0 |],
        BodyForce = Func<Point, Point>(fun _ -> Point(1.0, 1.0, 0.0))
    )

/// The first traction and the force along z have no effect.
let private overdone =
    Elasticity(
        Coefficient.Constant 1.0,
        0.3,
        Displacements = [| vector left 0.0 0.0 |],
        Tractions = [| vector right 1.0 0.0; vector right 0.0 1.0 |],
        BodyForce = Func<Point, Point>(fun p -> Point(p.Y, 0.0, max 0.0 (0.2 - p.X)))
    )

let private onSquare (equation: Elasticity) (n: int) (subdomains: int) =
    LinearSystem.FromElasticity(Mesh.UnitSquare n, equation),
    DistributedSystem.FromElasticGrid([| n; n |], [| 1.0; 1.0 |], equation, null, subdomains)

let private onMesh (equation: Elasticity) (mesh: Mesh) (times: int) (subdomains: int) =
    LinearSystem.FromElasticity(mesh.Refine times, equation),
    DistributedSystem.FromElasticity(mesh, equation, times, null, subdomains)

let private by (method: DistributedSystem -> DistributedPreconditioner) (whole: LinearSystem, spread) : float =
    distance whole (method spread)

let private byNodes (whole: LinearSystem, spread: DistributedSystem) =
    whole, spread.WithSubdomainsBy(Array.init (nonNull whole.Mesh).NodeCount (fun node -> node % 3))

let all: (string * (unit -> float)) list =
    [ "reaction and robin on a grid",
      fun () ->
          (LinearSystem.FromMesh(Mesh.UnitSquare 12, cooled),
           DistributedSystem.FromGrid([| 12; 12 |], [| 1.0; 1.0 |], cooled, null, 4))
          |> by hybrid
      "reaction and robin on a refined mesh",
      fun () ->
          (LinearSystem.FromMesh(cube().Refine(), cooled), DistributedSystem.FromMesh(cube (), 1, cooled))
          |> by spectral
      "elasticity on a grid", (fun () -> onSquare loaded 40 0 |> by auto)
      "elasticity in boxes", (fun () -> onSquare loaded 12 9 |> by hybrid)
      "elasticity on one cell", (fun () -> onSquare loaded 1 0 |> by auto)
      "elasticity with ranks without rows", (fun () -> onSquare loaded 12 2 |> by spectral)
      "elasticity on a refined mesh", (fun () -> onMesh loaded (cube ()) 1 0 |> by auto)
      "loads without effect", (fun () -> onSquare overdone 8 0 |> by auto)
      "a body that slides", (fun () -> onSquare sliding 12 1 |> by auto)
      "a body that slides, with its rows moved", (fun () -> onSquare sliding 8 0 |> byNodes |> by hybrid)
      "a hinge", (fun () -> onMesh pulled (hinged ()) 3 0 |> by auto)
      "a hinge in a whole system",
      fun () ->
          let whole = LinearSystem.FromElasticity(hinged().Refine 3, pulled)
          distance whole (auto (DistributedSystem.FromWhole whole)) ]

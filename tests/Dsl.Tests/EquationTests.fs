/// The words of the equations, against solutions that linear elements hold exactly.
module Coarsen.Tests.EquationTests

open Expecto
open MathNet.Numerics.LinearAlgebra
open Coarsen
open Coarsen.Tests.Workspace

let private solve (problem: Problem) : Solution =
    problem
    |> auto
    |> pcgWith
        { SolveOptions.Default with
            Tolerance = 1e-11 }

let private flat (points: Point seq) : float seq =
    points |> Seq.collect (fun p -> [ p.X; p.Y; p.Z ])

/// Four unit squares in a row, of two materials.
let private strip: Problem =
    Problem.ofMesh
        [| for i in 0..9 -> Point(float (i / 2), float (i % 2), 0.0) |]
        [| for i in 0..2..6 -> [| i; i + 2; i + 3; i + 1 |] |]
    |> Problem.withRegion "copper" [ 0 ]
    |> Problem.withRegionWhere "wood" (fun p -> p.X > 1.0)
    |> Problem.withBoundary "hot" [ [| 0; 1 |] ]
    |> Problem.withBoundaryWhere "cold" (fun p -> p.X = 4.0)

/// A stress of 3 along x, with E = 100 and ν = 0.25.
let private stretched (problem: Problem) : Problem =
    problem
    |> traction (Named "right") (constantVector (3.0, 0.0, 0.0))
    |> roller (Named "left") Direction.X
    |> elasticity (Constant 100.0) 0.25

let private cantilever (young: float) : Problem =
    rectangle (4.0, 1.0) (32, 8)
    |> elasticity (Constant young) 0.3
    |> clamp (Named "left")
    |> bodyForce (constantVector (0.0, -1.0, 0.0))

let private diffusion =
    [ test "a mesh from arrays has its names, and conducts as two resistors in series" {
          Expect.equal (Problem.regionOf strip) [| Some "copper"; Some "wood"; Some "wood"; Some "wood" |] "regions"
          Expect.equal (Problem.boundaryNodes "cold" strip) [| 8; 9 |] "nodes"
          Expect.equal (Problem.boundaryFaces "hot" strip |> Array.map Array.sort) [| [| 0; 1 |] |] "faces"
          Expect.equal (Problem.elements strip).[1] [| 2; 4; 5; 3 |] "corners"

          let problem =
              strip
              |> refine 1
              |> coefficient (PerRegion [ "copper", 2.0; "wood", 0.5 ])
              |> source (constant 0.0)
              |> dirichlet (Named "hot") (constant 13.0)
              |> dirichlet (Named "cold") (constant 0.0)

          near 1e-8 (flat (Array.create 16 (Point(2.0, 0.0, 0.0)))) (solve problem |> heatFlux problem |> flat)
      }

      test "reactions add their sum times the mass matrix, which sums to the area" {
          let insulated =
              rectangle (2.0, 1.5) (4, 3) |> robin WholeBoundary (constant 0.0) (constant 0.0)

          let mass = Problem.mass insulated
          let reacting = insulated |> reaction (constant 2.0) |> reaction (fun _ -> 3.0)

          near
              1e-12
              ((Problem.matrix insulated + 5.0 * mass).ToRowMajorArray())
              ((Problem.matrix reacting).ToRowMajorArray())

          near 1e-12 [ 3.0 ] [ mass.RowSums().Sum() ]
          near 1e-12 (mass.RowSums()) ((Problem.lumpedMass insulated).Diagonal())
          near 1e-9 (Array.create 20 0.2) (solve reacting).X
      }

      test "robin gives u = gx/(1 + α)" {
          let problem =
              unitCube 3
              |> robin (Where(inBox (0.99, -1.0, -1.0) (2.0, 2.0, 2.0))) (constant 3.0) (constant 8.0)
              |> source (constant 0.0)
              |> dirichlet (Named "left") (constant 0.0)

          near 1e-9 [ for p in Problem.nodes problem -> 2.0 * p.X ] (solve problem).X
      }

      test "a saved coefficient comes back as a cell field" {
          use folder = new Folder()
          let problem = unitSquare 6 |> coefficient (Function(fun p -> 1.0 + p.X))
          let solution = solve problem
          Save.solution (folder.Path "a.vtu") problem solution
          let again = loadWith [ Load.Format FileFormat.Vtu ] (folder.Path "a.vtu")
          near 1e-9 solution.X (again |> coefficient (CellField "coefficient") |> solve).X
          near 1e-12 (flat (heatFlux problem solution)) (Problem.cellField "heat_flux" again)
      } ]

let private elastic =
    [ test "rollers and a traction give plane strain" {
          let problem = unitSquare 4 |> stretched |> roller (Named "bottom") Direction.Y
          let solution = solve problem

          let exact =
              [ for p in Problem.nodes problem -> Point(0.028125 * p.X, -0.009375 * p.Y, 0.0) ]

          near 1e-9 (flat exact) (flat (nodeVectors problem solution.X))
          near 1e-7 (Array.create 32 (3.0 * sqrt 0.8125)) (vonMises problem solution)
      }

      test "in 3D they give a uniaxial stress" {
          let problem =
              unitCube 2
              |> roller (Named "front") Direction.Y
              |> roller (Named "bottom") Direction.Z
              |> stretched
              |> refine 1

          let solution = solve problem

          near
              1e-9
              (flat [ for p in Problem.nodes problem -> Point(0.03 * p.X, -0.0075 * p.Y, -0.0075 * p.Z) ])
              solution.X

          near 1e-7 (Array.create 384 3.0) (vonMises problem solution)
      }

      test "a prescribed rotation stores no stress" {
          let turn (p: Point) = Point(-p.Y, p.X, 0.0)

          let problem =
              unitSquare 4
              |> elasticity (Checkerboard(2, 10.0)) 0.3
              |> displacement (Named "left") turn

          near 1e-8 (flat (Array.map turn (Problem.nodes problem))) (flat (nodeVectors problem (solve problem).X))
      }

      test "fixVertices holds whole nodes" {
          let free =
              unitSquare 4
              |> elasticity (Constant 1.0) 0.3
              |> bodyForce (fun p -> Point(p.Y, 1.0, 0.0))

          let pinned = free |> fixVertices (Problem.boundaryNodes "left" free)
          near 1e-8 (solve (clamp (Named "left") free)).X (solve pinned).X
      }

      test "updateTo, spectral and rhs agree with a dense solve" {
          let problem = cantilever 200.0
          let b = CreateVector.Dense(Problem.rightHandSide problem)
          let exact = CreateMatrix.DenseOfMatrix(Problem.matrix problem).Cholesky().Solve b
          let load = Array.zeroCreate (2 * (Problem.nodes problem).Length)
          Problem.unknownRows problem |> Array.iteri (fun k row -> load[row] <- b[k])

          for method in
              [ cantilever 1.0 |> auto |> updateTo problem
                problem |> aggregateInto 8 |> spectral 0.05 |> twoGrid 2
                problem |> bodyForce (constantVector (0.0, 0.0, 0.0)) |> auto |> rhs load ] do
              near (1e-6 * exact.InfinityNorm()) exact (pcg method |> unknownsVector problem)
      }

      test "a VTU file has vectors, stresses and one label to a node" {
          use folder = new Folder()
          let problem = cantilever 200.0 |> subdomains 4
          let solution = solve problem

          problem
          |> Save.vtu
              (folder.Path "a.vtu")
              [ Vtu.Solution solution; Vtu.Subdomains; Vtu.Aggregates(aggregate 2 problem) ]

          Save.solution (folder.Path "x.npy") problem solution
          Save.vector (folder.Path "s.npy") (vonMises problem solution)

          folder.Python
              """m = meshio.read('a.vtu')
assert (m.point_data['displacement'][:, :2].ravel() == numpy.load('x.npy')).all()
assert (m.cell_data['von_mises'][0].ravel() == numpy.load('s.npy')).all()
assert m.point_data['subdomain'].size == m.point_data['aggregate'].size == len(m.points)"""
      } ]

let private refused =
    let square, chain = unitSquare 2, Systems.problemOf (Systems.chain 4)
    let one, down = constant 1.0, constantVector (0.0, -1.0, 0.0)
    let body = elasticity (Constant 1.0) 0.3 >> clamp (Named "left")

    [ for word, stage in
          [ "coefficient", coefficient (Constant 2.0)
            "source", source one
            "reaction", reaction one
            "dirichlet", dirichlet WholeBoundary one
            "neumann", neumann WholeBoundary one
            "robin", robin WholeBoundary one one ] do
          test $"'{word}' is refused with elasticity, in either order, and on a matrix" {
              for problem in [ stage (body square); body (stage square) ] do
                  Expect.stringContains (refusal (fun () -> solve problem)) $"'{word}' belongs to diffusion" word

              Expect.stringContains (refusal (fun () -> solve (stage chain))) $"'{word}' needs a mesh" word
          }

      for word, stage in
          [ "clamp", clamp WholeBoundary
            "displacement", displacement WholeBoundary down
            "roller", roller WholeBoundary Direction.X
            "traction", traction WholeBoundary down
            "bodyForce", bodyForce down ] do
          test $"'{word}' is refused without elasticity" {
              Expect.stringContains (refusal (fun () -> solve (stage square))) "Add 'elasticity" word
          }

      test "bad physics and the wrong field are refused" {
          for phrase, work in
              [ "Poisson", fun () -> ignore (solve (elasticity (Constant 1.0) 0.5 square))
                "reaction", fun () -> ignore (square |> reaction (constant 2.0) |> reaction (constant -1.0) |> solve)
                "mesh", fun () -> ignore (Problem.mass chain)
                "elastic", fun () -> ignore (vonMises square (solve square))
                "another problem", fun () -> ignore (heatFlux square (solve (unitSquare 3)))
                "vertex 9", fun () -> ignore (solve (body square |> fixVertices [ 9 ])) ] do
              Expect.stringContains (refusal work) phrase "the message"
      } ]

[<Tests>]
let tests = testList "Equations" (diffusion @ elastic @ refused)

/// Systems of equations, the user's own subdomains, updates and composed methods, on generated problems.
module Coarsen.Tests.ComposedCases

// A recursive method is not a tail call.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions

open System.Globalization
open System.IO
open Coarsen
open Coarsen.Tests.Bodies
open Coarsen.Tests.Cases

let private options =
    { SolveOptions.Default with
        Tolerance = 1e-9
        ProjectRightHandSide = true }

/// The iterations, followed by x. The builder applies its argument to each problem that it starts from.
let private built
    (solve: SolveOptions -> Preconditioner -> Solution)
    (name: string)
    (build: (Problem -> Problem) -> Preconditioner)
    : Case =
    let run spread =
        let solution = build spread |> solve options |> converged |> gather
        Array.append [| float solution.Iterations |] solution.X

    { Name = name
      Data = None
      Demand = SolvedAlike
      Run = run }

let private solvedBy
    (solve: SolveOptions -> Preconditioner -> Solution)
    (name: string)
    (problem: Problem)
    (method: Problem -> Preconditioner)
    : Case =
    built solve name (fun spread -> method (spread problem))

let private solves: string -> Problem -> (Problem -> Preconditioner) -> Case =
    solvedBy pcgWith

let private body = { Across = 48; Up = 24 }

/// The held body as a matrix file in a shuffled order of its nodes, which makes the ranks deal out its rows anew.
let private fromFile (spread: Problem -> Problem) : Preconditioner =
    let place (row: int) =
        2 * (row / 2 * 101 % (body.Rows / 2)) + row % 2

    let entries =
        [ for rows, values in body.Elements 1.0 do
              for i, j in List.allPairs [ 0..7 ] [ 0..7 ] do
                  $"{place rows[i] + 1} {place rows[j] + 1} "
                  + values[i, j].ToString("R", CultureInfo.InvariantCulture) ]

    let header =
        [ "%%MatrixMarket matrix coordinate real general"
          $"{body.Rows} {body.Rows} {entries.Length}" ]

    let path = Path.GetTempFileName()

    try
        File.WriteAllLines(path, header @ entries)

        let method =
            load path
            |> blockSize 2
            |> nearNullspace (List.map (Array.permute place) body.Modes)
            |> fixVertices (List.map place body.Clamped)
            |> spread
            |> auto

        // The file is read by the first verb.
        describe method |> ignore
        method
    finally
        File.Delete path

let private elasticity: Case list =
    let held = body.Held 1.0

    let tiles width =
        body.OnRows(fun x y _ -> x / width + 50 * (y / width))

    let loaded =
        body.Free 1.0
        |> rhs (body.OnRows(fun x y direction -> sin (float (x + 2 * y + direction))))

    [ solves "elasticity by auto" held auto
      built pcgWith "a truss by auto" (fun spread -> truss 15 |> spread |> auto)
      built pcgWith "elasticity from a file" fromFile
      solves "a free elastic body by auto" loaded auto
      solves "elasticity by multigrid" held (aggregateInto 120 >> smooth (Chebyshev 1) >> multigrid V 2)
      solves
          "elasticity by a spectral space"
          held
          (aggregateInto 24 >> spectral 0.02 >> smooth (Chebyshev 1) >> twoGrid 2)
      solves
          "elasticity by Schwarz on the user's own sets"
          held
          (subdomainsBy (tiles 13) >> overlap 1 >> aggregateBy (tiles 5) >> hybrid)
      solves
          "a free elastic body by three-level Schwarz"
          loaded
          (subdomains 48
           >> overlap 1
           >> aggregate 1
           >> coarseSolver (subdomains 4 >> overlap 1 >> aggregate 1 >> additive)
           >> additive)
      built pcgWith "an update of elasticity" (fun spread -> spread held |> auto |> updateTo (spread (body.Held 3.0))) ]

/// The load has no symmetry. With one, subdomains that happen to share it would hide eigenvalues from the iteration.
let private squareOf (cells: int) : Problem =
    unitSquare cells
    |> source (fun p -> exp (2.0 * p.X) * (1.0 + sin (5.0 * p.Y + p.X)))

let private square = squareOf 32

let private threeLevels: Problem -> Preconditioner =
    subdomains 256
    >> aggregate 1
    >> coarseSolver (subdomains 16 >> aggregate 1 >> additive)
    >> additive

let rec private kCycle (problem: Problem) : Preconditioner =
    if Problem.unknowns problem < 100 then
        direct problem
    else
        problem
        |> aggregatePairwise 2
        |> coarseSolver (kCycle >> krylovSteps 2)
        |> twoGrid 1

let private words: Case list =
    let strips = Array.init (33 * 33) (fun node -> node % 33 / 7)
    let jacobi = relax (Relaxation.Jacobi 1)
    let correction = aggregate 8 >> smooth (Roots [ 0.75 ]) >> coarseCorrection
    let varying = coefficient (Checkerboard(3, 4.0))
    let fibres = Tensor(SymmetricTensor(0.801, 0.201, 0.0, 0.4))

    [ solves "three-level Schwarz" (squareOf 65) threeLevels
      solves
          "three-level Schwarz with a coarse level on several ranks"
          (squareOf 129)
          (subdomains 4096
           >> aggregate 1
           >> coarseSolver (subdomains 64 >> overlap 1 >> aggregate 1 >> additive)
           >> additive)
      solves "subdomainsBy" square (subdomainsBy strips >> overlap 1 >> aggregateBy strips >> additive)
      solves
          "subdomainsBy in a coarse solver"
          square
          (aggregate 12
           >> coarseSolver (fun coarse ->
               coarse
               |> subdomainsBy (Array.init (Problem.unknowns coarse) (fun _ -> 0))
               |> oneLevel)
           >> twoGrid 1)
      solves "rotated anisotropy" (squareOf 270 |> coefficient fibres) auto
      solves "sparsified by auto" (squareOf 230) auto
      solves "sparsified" square (aggregateByStrength 0.2 >> smooth FilteredJacobi >> sparsify >> twoGrid 1)
      solves "direct" square direct
      solves "unpreconditioned" square unpreconditioned
      solves "relax" square (relax (Relaxation.Roots [ 0.9; 0.4 ]))
      solves "a scaled relaxation" square (relax (Relaxation.Scaled(Scaling.Diagonal, Relaxation.Jacobi 2)))
      solves "block Jacobi" (body.Held 1.0) (aggregateInto 120 >> twoGridWith (Relaxation.BlockJacobi 2))
      solvedBy gmresWith "restricted" square (subdomains 16 >> overlap 2 >> restricted)
      solves
          "localMethod"
          square
          (subdomains 16
           >> overlap 1
           >> localMethod (relax (Relaxation.Jacobi 3))
           >> oneLevel)
      solves "a sum" square (sumOf [ jacobi >> scaled 0.5; correction ])
      solves "a sum over other subdomains" square (sumOf [ subdomains 9 >> oneLevel; subdomainsBy strips >> oneLevel ])
      solves "inTurn" square (inTurnOf [ jacobi; correction; jacobi ])
      solves "twoGridBy" square (subdomains 16 >> aggregate 2 >> twoGridBy (oneLevel >> scaled 0.5))
      solvedBy fcgWith "a K-cycle on pairs" square kCycle
      built pcgWith "applyTo" (fun spread -> spread square |> threeLevels |> applyTo (spread (varying square)))
      built pcgWith "an update of three levels" (fun spread ->
          spread square |> threeLevels |> updateTo (spread (varying square)))
      built pcgWith "an update of a smoothed space" (fun spread ->
          let method = subdomains 9 >> aggregate 3 >> smooth (Chebyshev 2) >> hybrid
          spread square |> method |> updateTo (spread (varying square)))
      { Name = "spectrum"
        Data = None
        Demand = Same 1e-3
        Run =
          fun spread ->
              let found = spread square |> sumOf [ jacobi; correction ] |> spectrum
              [| found.Lowest; found.Highest |] } ]

let all: Case list = elasticity @ words

/// Misuse, and words of the message that refuses it. Only a single rank can catch these.
let refusals: (string * (unit -> Preconditioner)) list =
    let problem = distribute square
    let other = problem |> coefficient (Constant 2.0)

    let within method () =
        problem |> aggregate 4 |> coarseSolver method |> twoGrid 1

    let rec endless (coarse: Problem) =
        coarse
        |> aggregateBy [| 0 .. Problem.unknowns coarse - 1 |]
        |> coarseSolver endless
        |> twoGrid 1

    [ "belongs to another matrix", fun () -> direct problem + direct other
      "has the wrong size", within (fun _ -> direct problem)
      "The recursion does not coarsen", within endless
      "An update needs the same unknowns", fun () -> auto problem |> updateTo (distribute (unitSquare 8))
      "other fixed rows", fun () -> problem |> fixVertices [ 0 ] |> auto |> updateTo (problem |> fixVertices [ 1 ])
      "applyTo needs a problem of the same size", fun () -> auto problem |> applyTo (distribute (unitSquare 8))
      "whose sweeps are sequential",
      fun () -> relax (Relaxation.Scaled(Scaling.SymmetricGaussSeidel, Relaxation.Jacobi 1)) problem
      "has a negative number", fun () -> problem |> subdomainsBy (Array.create (33 * 33) -1) |> oneLevel ]

/// Uses that would be silently wrong, or silently without effect.
module Coarsen.Tests.NoticeTests

open Expecto
open Coarsen
open Coarsen.Tests.Systems

/// u = 1 + x, between two sides that hold those values.
let private ramp =
    unitSquare 10
    |> source (constant 0.0)
    |> dirichlet (Named "left") (constant 1.0)
    |> dirichlet (Named "right") (constant 2.0)

let private exact = [| for p in Problem.nodes ramp -> 1.0 + p.X |]

[<Tests>]
let rightHandSides =
    testList
        "The load and the reduced right-hand side"
        [ underEach "a problem's own reduced right-hand side gets the Dirichlet values once" (fun method ->
              let b = Problem.rightHandSide ramp

              for solution in
                  [ ramp |> rhs b |> method |> pcg
                    ramp |> method |> rhs b |> pcg
                    yield! ramp |> method |> pcgMany (List.replicate 4 b) ] do
                  expectClose 1e-6 exact solution.X
                  Expect.isEmpty solution.Notices "No notice")

          test "so does that of a load which was given before, and one that was saved" {
              let loaded = ramp |> rhs (randomVector 1 exact.Length)
              let expected = (loaded |> auto |> pcg).X
              let again = loaded |> rhs (Problem.rightHandSide loaded)
              Expect.equal (again |> auto |> pcg).X expected "On the problem"
              Expect.equal (again |> rhs (Problem.rightHandSide again) |> auto |> pcg).X expected "Twice"
              Expect.equal (loaded |> auto |> rhs (Problem.rightHandSide loaded) |> pcg).X expected "On the method"

              let many = loaded |> auto |> pcgMany [ Problem.rightHandSide loaded ]
              Expect.equal many[0].X expected "Among many"

              let short =
                  ramp
                  |> rhs (Array.zeroCreate (Problem.unknownRows ramp).Length |> Array.map ((+) 0.01))

              Expect.equal
                  (short |> rhs (Problem.rightHandSide short) |> auto |> pcg).X
                  (short |> auto |> pcg).X
                  "After a load on the unknowns"

              withFile "" (fun path ->
                  Save.rightHandSide (path + ".mtx") ramp
                  expectClose 1e-6 exact (ramp |> rhs (loadVector (path + ".mtx")) |> auto |> pcg).X)
          }

          test "so does that of identity rows" {
              let problem =
                  problemOf [| 0, 0, 1.0; 1, 0, -3.0; 1, 1, 3.0; 1, 2, -1.0; 2, 1, -1.0; 2, 2, 1.0 |]

              expectClose 1e-7 [| 1.0; 2.5; 3.5 |] (problem |> rhs (Problem.rightHandSide problem) |> auto |> pcg).X
          }

          test "any other vector over the unknowns is a load, with a notice if that matters" {
              let zeros problem =
                  problem
                  |> rhs (Array.zeroCreate (Problem.unknownRows problem).Length)
                  |> auto
                  |> pcg

              expectClose 1e-6 exact (zeros ramp).X
              Expect.exists (zeros ramp).Notices _.Contains("taken as a load") "A notice"
              Expect.isEmpty (zeros (unitSquare 4)).Notices "The Dirichlet values are 0"
              Expect.isEmpty (ramp |> rhs (Array.zeroCreate exact.Length) |> auto |> pcg).Notices "A load by nodes"
          } ]

[<Tests>]
let idleStages =
    let notices (text: string) =
        (describe (Pipeline.parse text (unitSquare 16))).Notices

    testList
        "Stages without effect"
        [ for text, words in
              [ "aggregate 2 |> hybrid", "'hybrid' on one subdomain is a direct solve"
                "subdomains 1 |> aggregate 2 |> additive", "'additive' on one subdomain"
                "aggregate 2 |> multiplicative", "'multiplicative' on one subdomain"
                "overlap 1 |> oneLevel", "'overlap' has no effect on one subdomain"
                "subdomains 4 |> overlap 1 |> aggregate 2 |> twoGrid 1", "'overlap' has no effect on 'twoGrid'"
                "localSolver LocalSolver.Exact |> aggregate 2 |> twoGrid 1", "'localSolver' has no effect on 'twoGrid'"
                "overlap 2 |> aggregate 4 |> multigrid V 1", "'overlap' has no effect on 'multigrid'"
                "subdomains 4 |> auto", "'subdomains' has no effect on 'auto'"
                "subdomains 4 |> aggregateInto 9 |> spectral 0.01 |> twoGrid 1", "'subdomains' has no effect"
                "aggregate 4 |> dropTolerance 0.1 |> twoGrid 1", "'dropTolerance' has no effect" ] do
              test text { Expect.stringContains (List.exactlyOne (notices text)) words "The notice" }

          for text in
              [ "auto"
                "oneLevel"
                "subdomains 4 |> overlap 1 |> aggregateInto 9 |> hybrid"
                "localSolver LocalSolver.IncompleteCholesky |> aggregate 2 |> hybrid"
                "subdomains 4 |> aggregate 2 |> spectral 0.01 |> twoGrid 1"
                "subdomains 4 |> coarseGrid |> twoGrid 1"
                "aggregate 4 |> dropTolerance 0.1 |> smooth (Chebyshev 2) |> twoGrid 1" ] do
              test $"none in {text}" { Expect.isEmpty (notices text) "No notice" }

          test "a source under rhs" {
              let noticesFor b =
                  (ramp |> rhs b |> auto |> describe).Notices

              Expect.exists (noticesFor exact) _.Contains("'source' has no effect") "A notice"
              Expect.isEmpty (noticesFor (Problem.rightHandSide ramp)) "The source is still in b"
          }

          test "the g of robin under rhs" {
              let noticesFor g =
                  let cooled = unitSquare 2 |> robin WholeBoundary (constant 1.0) (constant g)
                  (cooled |> rhs (Array.create 9 1.0) |> auto |> describe).Notices

              Expect.exists (noticesFor 20.0) _.Contains("The g of 'robin' has no effect") "A notice"
              Expect.isEmpty (noticesFor 0.0) "Nothing is lost"
          }

          underEach "a problem with no unknowns" (fun method ->
              Expect.exists (unitSquare 1 |> method |> describe).Notices _.Contains("no unknowns") "A notice") ]

[<Tests>]
let figures =
    test "A solution keeps its estimate when it is copied" {
        let solution = ramp |> auto |> pcg
        Expect.isTrue (solution.ErrorEstimate > 0.0 && solution.ErrorEstimate < 1e-6) (string solution)
        Expect.equal { solution with X = [||] }.ErrorEstimate solution.ErrorEstimate "The copy"
        Expect.stringContains (string solution) "estimated error" "The summary"
    }

/// What composed methods share, report and refuse.
module Coarsen.Tests.CompositionUseTests

// A method that fills a slot with itself makes no tail call.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions

open System.Threading
open Expecto
open MathNet.Numerics.LinearAlgebra
open Coarsen
open Coarsen.Tests.Systems

let private square = unitSquare 16
let private jacobi = relax (Relaxation.Jacobi 1)
let private copying = Preconditioner.ofFunction "copy" (fun r z -> r.CopyTo(z, 0))

let private boom () : 'T = failwith "boom"

let private free =
    Problem.ofOperator 30 (fun x y -> (multiply (chain 30) x).CopyTo(y, 0))

/// The method, and the number of its calls so far.
let private counted (method: Problem -> Preconditioner) : (Problem -> Preconditioner) * (unit -> int) =
    let calls = ref 0

    (fun problem ->
        Interlocked.Increment &calls.contents |> ignore
        method problem),
    (fun () -> calls.Value)

let private namesIn (root: Core.MethodTree) : (string * int64) list =
    [ root ]
    |> List.unfold (function
        | [] -> None
        | node :: rest -> Some((node.Name, node.Unknowns), List.ofSeq node.Children @ rest))

[<Tests>]
let sharing =
    testList
        "Composed work"
        [ test "two updates in a chain are two terms" {
              let once = direct square |> updateTo (square |> coefficient (Constant 2.0))
              let twice = once |> updateTo (square |> coefficient (Constant 4.0))
              let sum = spectrum (applyTo square once + applyTo square twice)
              Expect.floatClose Accuracy.high sum.Highest 0.75 "BA = 1/2 + 1/4"
          }

          test "nothing is done before a verb, and then once" {
              let evaluations = ref 0

              let problem =
                  square
                  |> coefficient (
                      Function(fun _ ->
                          Interlocked.Increment &evaluations.contents |> ignore
                          1.0)
                  )

              let solver, calls = counted direct
              let m = problem |> aggregate 4 |> coarseSolver solver |> twoGrid 1
              let method = inTurn [ m; problem |> subdomains 4 |> oneLevel |> scaled 0.3; m ] + m
              Expect.equal (evaluations.Value, calls ()) (0, 0) "before the verb"
              Expect.equal ((pcg method).Status, (pcg m).Status) (Converged, Converged) "the solves"
              describe method |> ignore
              Expect.equal (evaluations.Value, calls ()) (2 * 16 * 16, 1) "one assembly and one setup"
          }

          test "terms that are written alike are set up once" {
              let method =
                  inTurn [ jacobi square; square |> aggregate 4 |> coarseCorrection; jacobi square ]

              Expect.equal (pcg method).Status Converged "the product is symmetric"
              let parts = (describe method).Tree.Children
              Expect.equal (parts[0].Name, parts[0].SetupTime) (parts[2].Name, parts[2].SetupTime) "one setup"
          }

          test "a method that is listed twice is set up once" {
              let solver, calls = counted direct

              let term () =
                  aggregate 4 >> coarseSolver solver >> coarseCorrection

              let m = term ()
              square |> inTurnOf [ m; jacobi; m ] |> Preconditioner.build |> ignore
              Expect.equal (calls ()) 1 "calls"
          }

          test "the smoother of twoGridBy has the problem's subdomains, and shares their solves" {
              let local, calls = counted direct
              let cut = square |> subdomains 4 |> localMethod local
              let m, space = oneLevel cut |> scaled 0.5, aggregate 1 cut
              let r = randomVector 1 225
              let expected = Preconditioner.apply r (inTurn [ m; coarseCorrection space; m ])
              expectClose 1e-13 expected (Preconditioner.apply r (twoGridBy (oneLevel >> scaled 0.5) space))
              Expect.equal (calls ()) 4 "one call to a subdomain"
          }

          test "outside localMethod, the user's functions run on the thread of the verb" {
              let threads = System.Collections.Concurrent.ConcurrentDictionary<int, unit>()

              let copy (r: float[]) (z: float[]) =
                  threads[System.Environment.CurrentManagedThreadId] <- ()
                  r.CopyTo(z, 0)

              let own (p: Problem) =
                  copy [||] [||]
                  p |> Preconditioner.ofFunction "copy" copy |> scaled 0.1

              let method =
                  unitSquare 200
                  |> aggregatePairwise 1
                  |> coarseSolver own
                  |> twoGridBy own
                  |> applyTo (Problem.ofOperator (199 * 199) copy)

              let options =
                  { SolveOptions.Default with
                      MaxIterations = 2 }

              let loads = List.init 5 (fun seed -> randomVector seed (199 * 199))
              withThreads 4 (fun () -> pcgManyWith options loads method) |> ignore
              Expect.sequenceEqual threads.Keys [ System.Environment.CurrentManagedThreadId ] "the threads"
          }

          test "a slot's problem takes blockSize and nearNullspace" {
              let sizeWith (stages: Problem -> Problem) =
                  let inner = stages >> aggregateInto 4 >> twoGrid 1
                  (square |> aggregate 8 |> coarseSolver inner |> twoGrid 1 |> describe).Levels[2].Unknowns

              Expect.equal (sizeWith id) 4 "constants"
              Expect.equal (sizeWith (blockSize 2)) 8 "two to a node"

              Expect.equal
                  (sizeWith (nearNullspace (List.init 3 (fun seed -> randomVector seed 64))))
                  12
                  "three vectors"
          }

          test "describe shows the tree with its sizes" {
              let description =
                  unitSquare 64
                  |> subdomains 256
                  |> aggregate 1
                  |> coarseSolver (subdomains 16 >> aggregate 1 >> additive)
                  |> additive
                  |> describe

              Expect.equal (description.Levels |> List.map _.Unknowns) [ 3969; 256; 16 ] "the levels"

              Expect.containsAll
                  (namesIn description.Tree)
                  [ "additive", 3969L; "additive", 256L; "direct", 16L ]
                  "the tree"

              Expect.stringContains description.Summary "coarseSolver: additive, 256 unknowns" "the summary"

              Expect.equal
                  [ for each in description.Phases do
                        if each.Phase = Core.SetupPhase.Factorisation then
                            each.Level ]
                  [ 0; 1; 2 ]
                  "the levels that factor"
          }

          test "a sum may have very many terms" {
              let r, term = randomVector 2 225, unpreconditioned square

              expectClose
                  1e-12
                  (Array.map ((*) 300.0) r)
                  (Preconditioner.apply r (List.reduce (+) (List.replicate 300 term)))
          }

          test "plain and smoothed aggregates stand in one list" {
              let plain = aggregate 4 square
              let spaces = [ unsmoothed plain; smooth (Chebyshev 2) plain ]
              let again = [ for stage in [ unsmoothed; smooth (Chebyshev 2) ] -> stage plain ]
              let factors = spaces @ again |> List.map (twoGrid 1 >> convergenceFactor)
              Expect.equal factors[0] (plain |> twoGrid 1 |> convergenceFactor) "the plain space"
              Expect.isLessThan factors[1] factors[0] "the smoothed space"
              Expect.equal factors[2..] factors[..1] "as stages"
          }

          test "a cancelled solve of a matrix-free problem returns its start" {
              Problem.unknowns free |> ignore

              let options =
                  { SolveOptions.Default with
                      Cancellation = CancellationToken true }

              let solution = problemOf (chain 30) |> auto |> applyTo free |> fcgWith options
              Expect.equal (solution.Status, solution.X) (Cancelled, Array.zeroCreate 30) "the solution"
          } ]

[<Tests>]
let notices =
    let noticesOf (text: string) =
        (describe (Pipeline.parse text square)).Notices

    testList
        "Composed stages without effect"
        [ for text, words in
              [ "subdomains 4 |> direct", "'subdomains' has no effect on 'direct'"
                "overlap 1 |> sumOf [ direct; unpreconditioned ]", "'overlap' has no effect"
                "localMethod direct |> auto |> scaled 2", "'localMethod' has no effect on 'auto'"
                "aggregate 4 |> coarseSolver (aggregate 2 >> additive) |> twoGrid 1",
                "In 'coarseSolver': 'additive' on one"
                "subdomains 4 |> localMethod (overlap 1 >> direct) |> oneLevel", "In 'localMethod': 'overlap'"
                "overlap 1 |> aggregate 4 |> twoGridBy auto", "'overlap' has no effect on 'twoGridBy'" ] do
              test text { Expect.stringContains (List.exactlyOne (noticesOf text)) words "The notice" }

          for text in
              [ "subdomains 4 |> overlap 1 |> oneLevel + (aggregate 1 >> coarseCorrection) + direct"
                "subdomains 4 |> overlap 1 |> aggregatePairwise 2 |> twoGridBy (oneLevel >> scaled 0.25)" ] do
              test $"none in {text}" { Expect.isEmpty (noticesOf text) "No notice" }

          test "rhs on a later term" {
              let description =
                  describe (jacobi square + rhs (randomVector 1 289) (direct square))

              Expect.stringContains (List.exactlyOne description.Notices) "'rhs' has no effect" "The notice"
          } ]

[<Tests>]
let refusals =
    let inCoarseSolver method =
        square |> aggregate 4 |> coarseSolver method |> twoGrid 1

    let mine = Preconditioner.ofFunction "mine"
    let other = problemOf (chain 225)

    let rec endless (p: Problem) =
        p
        |> aggregateBy (Array.init (Problem.system p).Size id)
        |> coarseSolver endless
        |> twoGrid 1

    let rec ownSmoother (p: Problem) =
        p |> aggregate 2 |> twoGridBy ownSmoother

    testList
        "Composed misuse"
        [ for name, words, method in
              [ "a function that throws",
                [ "mine"; "boom"; "coarseSolver"; "term 2" ],
                fun () -> inCoarseSolver (sumOf [ jacobi; mine (fun _ _ -> boom ()) ])
                "a function that gives NaN",
                [ "mine"; "NaN"; "localMethod" ],
                fun () ->
                    square
                    |> subdomains 4
                    |> localMethod (mine (fun _ z -> z[0] <- nan))
                    |> oneLevel
                "a function for another size",
                [ "mine"; "coarseSolver" ],
                fun () -> inCoarseSolver (mine (fun _ z -> (Array.create 225 1.0).CopyTo(z, 0)))
                "an operator that throws",
                [ "boom" ],
                fun () -> Problem.ofOperator 5 (fun _ _ -> boom ()) |> unpreconditioned
                "a method that throws", [ "coarseSolver"; "boom" ], fun () -> inCoarseSolver (fun _ -> boom ())
                "a method that gives null",
                [ "coarseSolver"; "null" ],
                fun () -> inCoarseSolver (fun _ -> Unchecked.defaultof<_>)
                "a method of another problem",
                [ "coarseSolver"; "16"; "225" ],
                fun () -> inCoarseSolver (fun _ -> direct square)
                "a mesh's stage in a slot",
                [ "'refine'"; "coarseSolver" ],
                fun () -> inCoarseSolver (refine 1 >> direct)
                "fixed rows in a slot",
                [ "'fixVertices'"; "coarseSolver" ],
                fun () -> inCoarseSolver (fixVertices [ 0 ] >> direct)
                "a basis of another size",
                [ "7"; "225" ],
                fun () -> square |> basis (CreateMatrix.Dense(7, 1, 1.0)) |> twoGrid 1
                "a recursion that does not coarsen", [ "does not coarsen" ], fun () -> endless square
                "a method that is its own smoother", [ "does not coarsen" ], fun () -> ownSmoother square
                "terms of two matrices", [ "matri" ], fun () -> direct square + direct other
                "distribute in a slot",
                [ "coarseSolver"; "'distribute'" ],
                fun () -> inCoarseSolver (distribute >> auto)
                "fixed rows of an operator",
                [ "'fixVertices'"; "entries" ],
                fun () -> free |> fixVertices [ 0 ] |> unpreconditioned
                "no term", [ "'inTurn'"; "empty" ], fun () -> inTurn []
                "applyTo another size", [ "applyTo"; "30"; "225" ], fun () -> auto square |> applyTo free
                "entries of an operator", [ "entries" ], fun () -> auto free
                "nesting without end",
                [ "inside each other" ],
                fun () -> List.fold (fun b _ -> scaled 1.0 b) (copying square) [ 1..100_000 ]
                "unsmoothed after smooth",
                [ "'unsmoothed'" ],
                fun () -> square |> aggregate 2 |> smooth Spai |> unsmoothed |> hybrid
                "pcg with restricted Schwarz",
                [ "restricted"; "gmres" ],
                fun () -> square |> subdomains 4 |> overlap 1 |> restricted
                "pcg with a one-sided product",
                [ "gmres" ],
                fun () -> square |> inTurnOf [ jacobi; aggregate 4 >> coarseCorrection ]
                "pcg with Krylov steps", [ "krylovSteps"; "fcg" ], fun () -> inCoarseSolver (jacobi >> krylovSteps 2)
                "pcg with a coarse correction alone",
                [ "singular" ],
                fun () -> square |> aggregate 4 |> coarseCorrection ] do
              test name { expectRefused words (method >> pcg) } ]

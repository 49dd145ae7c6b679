/// The text of composed methods.
module Coarsen.Tests.CompositionTextTests

// A method that fills a slot with itself makes no tail call.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions

open System
open Expecto
open Coarsen
open Coarsen.Tests.Systems
open Coarsen.Tests.Workspace

let private square = unitSquare 12
let private jacobi = relax (Relaxation.Jacobi 1)
let private correction = aggregate 3 >> coarseCorrection
let private bits = Preconditioner.apply (randomVector 1 121)

let private inSlot (method: Problem -> Preconditioner) : string =
    (string (square |> aggregate 3 |> coarseSolver method)).Replace("unitSquare 12 |> aggregate 3 |> coarseSolver ", "")

[<Tests>]
let tests =
    testList
        "Composed text"
        [ for method, text in
              [ square
                |> subdomains 16
                |> aggregate 1
                |> coarseSolver (subdomains 4 >> aggregate 1 >> additive)
                |> additive,
                "unitSquare 12 |> subdomains 16 |> aggregate 1 |> "
                + "coarseSolver (subdomains 4 >> aggregate 1 >> additive) |> additive"
                oneLevel (subdomains 4 square)
                + oneLevel (subdomains 9 square)
                + scaled -0.5 (correction (unitSquare 12)),
                "unitSquare 12 |> sumOf [ subdomains 4 >> oneLevel; subdomains 9 >> oneLevel; "
                + "aggregate 3 >> coarseCorrection >> scaled (-0.5) ]"
                inTurn [ direct square; unpreconditioned square + direct square ]
                |> krylovSteps 2,
                "unitSquare 12 |> inTurnOf [ direct; sumOf [ unpreconditioned; direct ] ] |> krylovSteps 2"
                direct square + auto (rectangle (1.0, 1.0) (12, 12)) |> scaled 0.5,
                "(unitSquare 12 |> direct) + (rectangle (1.0, 1.0) (12, 12) |> auto) |> scaled 0.5"
                inTurn [ auto (rectangle (1.0, 1.0) (12, 12)); direct square ],
                "inTurn [ rectangle (1.0, 1.0) (12, 12) |> auto; unitSquare 12 |> direct ]"
                auto square |> applyTo (coefficient (Constant 2.0) square),
                "unitSquare 12 |> auto |> applyTo (unitSquare 12 |> coefficient (Constant 2.0))" ] do
              test text {
                  let again = Pipeline.parseWhole text
                  Expect.equal (string method, string again) (text, text) "the text"
                  Expect.equal (bits again) (bits method) "the bits"
              }

          for text, method in
              [ "relax (Relaxation.Jacobi 1) + (aggregate 3 >> coarseCorrection)", sumOf [ jacobi; correction ]
                "(aggregate 3 |> additive)+direct", sumOf [ aggregate 3 >> additive; direct ]
                "sumOf [\n  direct\n  aggregate\n    3\n  >> coarseCorrection\n]", sumOf [ direct; correction ]
                "aggregate 3 >> (smooth Spai >> additive)", aggregate 3 >> smooth Spai >> additive
                "inTurn [direct; scaled 0.5 (relax (Relaxation.Jacobi 1));]", inTurnOf [ direct; jacobi >> scaled 0.5 ]
                "fun p -> inTurn [ direct p; p |> aggregate 3 |> coarseCorrection ]", inTurnOf [ direct; correction ]
                "aggregate 3 |> twoGridBy (fun q -> scaled 0.5 (direct q) + auto q)",
                aggregate 3 >> twoGridBy (sumOf [ direct >> scaled 0.5; auto ])
                "fun p -> p |> coefficient (Constant 2) |> auto |> applyTo p",
                (fun p -> p |> coefficient (Constant 2.0) |> auto |> applyTo p) ] do
              test $"reads {text}" {
                  Expect.equal (string (Pipeline.parse text square)) (string (method square)) "the text"
              }

          for text, place, phrases in
              [ "aggregate 3 |> coarseSolver (aggregate 2) |> additive", 29, [ "aggregate 2"; "a method" ]
                "aggregate 3 |> coarseSolver (aggregate 2 >> aditive) |> additive", 45, [ "aditive"; "additive" ]
                "oneLevel + aggregate 1 >> coarseCorrection", 12, [ "parentheses" ]
                "inTurn [ direct, auto ]", 10, [ "';'" ]
                "sumOf []", 1, [ "empty" ]
                "direct |> krylovSteps 0", 11, [ "at least 1" ]
                "fun p -> direct q", 17, [ "'q'"; "a problem: p" ]
                "fun -> direct", 5, [ "name" ]
                "auto |> applyTo (unitSquare 3 |> auto)", 17, [ "a problem" ]
                "aggregate 3 |> coarseSolver <function> |> additive", 29, [ "cannot rebuild" ]
                String.replicate 10_000 "sumOf [ ", 265, [ "nested" ]
                String.replicate 10_000 "fun p -> ", 298, [ "nested" ]
                "(" + String.replicate 10_000 "refine 0 >> " + "auto)", 2402, [ "200 stages" ] ] do
              test $"refuses '{text.Substring(0, min 60 text.Length)}'" {
                  let message = refusal (fun () -> Pipeline.parse text)

                  for phrase in $"character {place}:" :: phrases do
                      Expect.stringContains message phrase "the message"
              }

          test "a method that looks at its problem, throws, works or never ends prints as a function" {
              let rec endless p =
                  p |> aggregate 2 |> coarseSolver endless |> twoGridBy endless

              let careful p =
                  try
                      if Problem.unknowns p > 5 then direct p else auto p
                  with _ ->
                      jacobi p

              let working p =
                  jacobi p |> scaled (unitSquare 2000 |> auto |> conditionNumber)

              for method in
                  [ endless
                    careful
                    working
                    (fun _ -> failwith "no text")
                    (fun _ -> direct square) ] do
                  Expect.equal (inSlot method) "<function>" "the text"
          }

          test "the text of a method that looks at its problem is the same after the setup" {
              let method =
                  square
                  |> aggregate 3
                  |> twoGridBy (fun p -> if Problem.unknowns p > 5 then jacobi p else direct p)

              Expect.stringEnds (describe method).Pipeline "twoGridBy <function>" "the text"
          }

          test "a local method that differs between the subdomains prints as a function after the setup" {
              let calls = ref 0

              let byTurns p =
                  if Threading.Interlocked.Increment &calls.contents % 2 = 0 then
                      direct p
                  else
                      jacobi p

              let bySize p =
                  p
                  |> aggregate 2
                  |> coarseSolver (fun q -> if Problem.unknowns p > 30 then direct q else jacobi q)
                  |> twoGrid 1

              for local in [ byTurns; bySize ] do
                  let description =
                      square |> subdomains 4 |> localMethod local |> oneLevel |> describe

                  Expect.stringContains description.Pipeline "<function>" "the text"
          }

          test "a recursion by count prints in full" {
              let rec levels k =
                  if k = 0 then
                      direct
                  else
                      aggregatePairwise 1 >> coarseSolver (levels (k - 1)) >> twoGrid 1

              let text = string (levels 25 square)
              Expect.equal (string (Pipeline.parseWhole text)) text "the text"
              Expect.equal (text.Split("coarseSolver").Length) 26 "the levels"
          } ]

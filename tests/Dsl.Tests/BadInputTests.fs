/// Input that every method must refuse, naming the cause and the place.
module Coarsen.Tests.BadInputTests

open System
open Expecto
open Coarsen
open Coarsen.Tests.Systems

let private refusal (name: string) (cases: (string list * (unit -> Problem)) list) =
    underEach name (fun method ->
        for words, problem in cases do
            expectRefused words (fun () -> problem () |> method |> pcg))

let private changed (row: int, column: int) (value: float) () =
    problemOf [| for i, j, old in chain 30 -> i, j, (if (i, j) = (row, column) then value else old) |]

let private refusedFile (name: string) (words: string list) (text: string) =
    underEach name (fun method ->
        withFile text (fun path -> expectRefused words (fun () -> load path |> method |> pcg)))

let private banner = "%%MatrixMarket matrix coordinate"

[<Tests>]
let values =
    testList
        "Bad values"
        [ refusal
              "NaN or infinity in A or b"
              [ for bad in [ nan; infinity; -infinity ] do
                    [ "finite"; "row 7, column 8" ], changed (7, 8) bad

                    [ "right-hand side"; "entry 4" ],
                    fun () -> problemOf (chain 30) |> rhs (Array.updateAt 4 bad (Array.create 30 1.0)) ]

          refusal
              "a coefficient that is not positive and finite"
              [ for bad in [ nan; infinity; 0.0; -1.0 ] do
                    let on a () = unitSquare 4 |> coefficient a
                    [ "coefficient"; "positive" ], on (Constant bad)
                    [ "coefficient"; "positive" ], on (Checkerboard(2, bad))
                    [ "coefficient"; "element 5 " ], on (PerElement(Array.updateAt 5 bad (Array.create 32 1.0)))
                    [ "coefficient"; "element 24 " ], on (Function(fun p -> if p.Y > 0.75 then bad else 1.0))
                    [ "tensor"; "element 0 " ], on (Tensor(SymmetricTensor(1.0, bad))) ]

          refusal
              "a source or a boundary value that is not finite"
              [ [ "source"; "NaN at (" ], (fun () -> unitSquare 4 |> source (constant nan))
                [ "Dirichlet"; "(0, 0, 0)" ],
                (fun () -> unitSquare 4 |> dirichlet WholeBoundary (fun p -> log (p.X + p.Y)))
                [ "Neumann"; "NaN at (1," ], (fun () -> unitSquare 4 |> neumann (Named "right") (constant nan)) ]

          refusal
              "b of the wrong length"
              [ [ "wrong length"; "29"; "30" ], fun () -> problemOf (chain 30) |> rhs (Array.create 29 1.0) ]

          refusal
              "an index out of range"
              [ [ "(30, 0)"; "out of range" ], (fun () -> Problem.ofTriplets 30 [ 30, 0, 1.0 ])
                [ "30"; "out of range" ], (fun () -> problemOf (chain 30) |> fixVertices [ 30 ]) ]

          refusal
              "an unknown name"
              [ for condition in [ dirichlet; neumann ] ->
                    [ "'inlet'"; "left, right, bottom, top" ],
                    fun () -> unitSquare 4 |> condition (Named "inlet") (constant 0.0) ]

          refusedFile
              "an element of zero volume"
              [ "zero volume"; "element 17 " ]
              "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 2 0 0\n$EndNodes\n$Elements\n2\n5 2 0 1 2 3\n17 2 0 1 2 4\n$EndElements\n" ]

[<Tests>]
let matrices =
    testList
        "Bad matrices"
        [ refusal
              "a zero or missing diagonal"
              [ [ "row 11 "; "diagonal" ], changed (11, 11) 0.0
                [ "row 11 "; "diagonal" ],
                fun () -> problemOf (chain 30 |> Array.filter (fun (i, j, _) -> (i, j) <> (11, 11))) ]

          refusal
              "negative definite"
              [ [ "negative definite"; "negate" ], fun () -> problemOf (tridiagonal 30 -2.0 1.0) ]

          refusal
              "indefinite"
              [ for diagonal, beside in [ 1.0, 2.0; 1.5, -1.0; 1.99, -1.0; 1.99, 1.0 ] ->
                    [ "not positive definite" ],
                    fun () -> problemOf (tridiagonal 200 diagonal beside) |> rhs (randomVector 1 200) ]

          refusal
              "nonsymmetric"
              [ [ "not symmetric"; "(7, 8) is -0.5"; "(8, 7) is -1" ], changed (7, 8) -0.5
                [ "not symmetric"; "(7, 8) is 0"; "(8, 7) is -1" ], changed (7, 8) 0.0 ]

          underEach "public matrices that are indefinite or nonsymmetric" (fun method ->
              for name, words in
                  [ "hangGlider_2", [ "not positive definite" ]
                    "cryg2500", [ "not symmetric"; "entry (" ] ] do
                  let path = Outside.shared $"data/matrices/{name}.mtx"
                  expectRefused words (fun () -> load path |> method |> pcg))

          refusedFile
              "one triangle labelled general"
              [ "only one triangle" ]
              $"{banner} real general\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n"
          refusedFile "complex" [ "complex" ] $"{banner} complex general\n1 1 1\n1 1 2 1\n"
          refusedFile "rectangular" [ "rectangular"; "2 × 3" ] $"{banner} real general\n2 3 2\n1 1 2\n2 2 2\n" ]

/// Preferential attachment, in which a few steps reach every vertex.
let private scaleFree (n: int) =
    let random = Random 1
    let ends = ResizeArray [ 0 ]

    let edges =
        [ for vertex in 1 .. n - 1 do
              for other in List.init 2 (fun _ -> ends[random.Next ends.Count]) do
                  ends.AddRange [ vertex; other ]
                  vertex, other ]

    Problem.ofEdges n edges |> fixVertices [ 0 ]

[<Tests>]
let arguments =
    let mesh = unitSquare 8
    let aggregates = aggregate 2 mesh

    testList
        "Bad arguments"
        [ testList
              "are named with their range"
              [ for name, words, pipeline in
                    [ "aggregate 0", [ "χ"; "at least 1" ], (fun () -> aggregate 0 mesh |> twoGrid 1)
                      "aggregateInto 0", [ "aggregates"; "at least 1" ], (fun () -> aggregateInto 0 mesh |> additive)
                      "subdomains 0", [ "subdomains"; "at least 1" ], (fun () -> subdomains 0 mesh |> oneLevel)
                      "overlap -1", [ "overlap"; "at least 0" ], (fun () -> overlap -1 mesh |> oneLevel)
                      "refine -1", [ "refinements"; "at least 0" ], (fun () -> refine -1 mesh |> auto)
                      "unitSquare 0", [ "cells"; "at least 1" ], (fun () -> unitSquare 0 |> auto)
                      "twoGrid -1", [ "ν_r"; "at least 0" ], (fun () -> twoGrid -1 aggregates)
                      for smoother in [ Chebyshev -1; ChebyshevSquared -1; Jacobi -1 ] do
                          string smoother, [ "ν"; "at least 0" ], (fun () -> smooth smoother aggregates |> hybrid)
                      for theta in [ 0.0; 1.0; -0.1; nan ] do
                          $"spectral {theta}", [ "θ"; "(0, 1)" ], (fun () -> spectral theta aggregates |> twoGrid 1) ] ->
                    test name { expectRefused words (pipeline >> pcg) } ]

          test "a mesh that would outgrow memory" {
              expectRefused [ "GiB"; "Refine fewer" ] (fun () -> refine 20 mesh |> auto |> pcg)
              expectRefused [ "GiB"; "fewer cells" ] (fun () -> unitCube 5000 |> auto |> pcg)
          }

          test "an exact subdomain that would outgrow memory" {
              let n, random = 150_000, Random 1

              let expander =
                  Problem.ofEdges n [ for k in 0 .. 6 * n - 1 -> k % n, (k + 1 + random.Next(n - 1)) % n ]

              expectRefused [ "GiB"; "more subdomains" ] (fun () -> expander |> fixVertices [ 0 ] |> oneLevel |> pcg)
          }

          test "a coarse matrix that would outgrow memory" {
              let space = scaleFree 120_000 |> aggregateBy (Array.init 120_000 (fun i -> i / 2))
              expectRefused [ "GiB"; "degree ν" ] (fun () -> space |> smooth (Chebyshev 8) |> twoGrid 1 |> pcg)
          } ]

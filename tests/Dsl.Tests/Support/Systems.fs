/// Model matrices as entries, one pipeline of each family, and checks that use nothing but the entries.
module Coarsen.Tests.Systems

open System
open System.IO
open Expecto
open Coarsen

type Entries = (int * int * float)[]

let tridiagonal (n: int) (diagonal: float) (beside: float) : Entries =
    [| for i in 0 .. n - 1 do
           i, i, diagonal

           if i > 0 then
               i, i - 1, beside
               i - 1, i, beside |]

/// tridiag(−1, 2, −1).
let chain (n: int) : Entries = tridiagonal n 2.0 -1.0

let laplacian (edges: (int * int * float) seq) : Entries =
    [| for i, j, w in edges do
           yield! [ i, i, w; j, j, w; i, j, -w; j, i, -w ] |]

/// The edges of a side × side lattice whose vertices begin at the given one.
let lattice (side: int) (first: int) : (int * int) list =
    [ for k in 0 .. side * side - 1 do
          if k % side > 0 then
              first + k - 1, first + k

          if k >= side then
              first + k - side, first + k ]

/// The five-point stencil.
let fivePoint (side: int) : Entries =
    [| for k in 0 .. side * side - 1 do
           k, k, 4.0
       for i, j in lattice side 0 do
           yield! [ i, j, -1.0; j, i, -1.0 ] |]

let size (entries: Entries) : int =
    entries |> Seq.map (fun (i, j, _) -> max i j + 1) |> Seq.max

let problemOf (entries: Entries) : Problem =
    Problem.ofTriplets (size entries) entries

let randomVector (seed: int) (n: int) : float[] =
    let random = Random seed
    Array.init n (fun _ -> random.NextDouble() - 0.5)

let multiply (entries: Entries) (x: float[]) : float[] =
    let y = Array.zeroCreate x.Length

    for i, j, value in entries do
        y[i] <- y[i] + value * x[j]

    y

/// ‖actual − expected‖/‖expected‖, with no overflow.
let distance (expected: float[]) (actual: float[]) : float =
    let scale = expected |> Seq.map abs |> Seq.max
    let norm = Array.sumBy (fun value -> (value / scale) ** 2.0) >> sqrt
    norm (Array.map2 (-) expected actual) / norm expected

let expectClose (tolerance: float) (expected: float[]) (actual: float[]) : unit =
    let error = distance expected actual
    Expect.isTrue (error <= tolerance) $"The relative error is {error}, above {tolerance}"

let expectSolved (entries: Entries) (b: float[]) (solution: Solution) : unit =
    Expect.equal solution.Status Converged (string solution)
    expectClose 1.01e-8 b (multiply entries solution.X)

/// The work must throw the product's own error, with these words in it.
let expectRefused (words: string list) (work: unit -> 'T) : unit =
    let message =
        try
            failtest $"No error, but {work ()}"
        with :? CoarsenException as error ->
            error.Message

    for word in words do
        Expect.stringContains message word "The message"

let withFile (text: string) (work: string -> 'T) : 'T =
    let folder = Directory.CreateTempSubdirectory "coarsen"

    try
        let path = Path.Combine(folder.FullName, "input")
        File.WriteAllText(path, text)
        work path
    finally
        folder.Delete true

let methods: (string * (Problem -> Preconditioner)) list =
    [ "auto", auto
      "twoGrid", aggregate 4 >> smooth (Chebyshev 2) >> twoGrid 2
      "multigrid", aggregate 12 >> smooth (Jacobi 1) >> multigrid W 1
      "oneLevel", subdomains 4 >> oneLevel
      "additive", subdomains 4 >> overlap 1 >> aggregate 2 >> additive
      "hybrid", subdomains 4 >> aggregate 2 >> smooth (Richardson 1) >> hybrid
      "multiplicative", subdomains 4 >> aggregate 2 >> smooth Spai >> multiplicative
      "spectral", aggregateInto 12 >> spectral 0.003 >> smooth (ChebyshevSquared 1) >> twoGrid 2 ]

/// One test for each family of methods.
let underEach (name: string) (check: (Problem -> Preconditioner) -> unit) : Test =
    testList name [ for family, method in methods -> test family { check method } ]

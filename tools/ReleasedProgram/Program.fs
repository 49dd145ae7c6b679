// A program of the released API. It must print the same on today's libraries, whether it is compiled again or not.
module Coarsen.ReleasedProgram

/// It stands before `open Coarsen`, so a new record with one of these fields would take over the inference below.
type Own =
    { Lowest: float
      Highest: float
      Values: float list
      Tree: string
      Method: string }

type Part = { Mass: float; Source: string }

open Coarsen

let width own =
    own.Highest - own.Lowest + List.sum own.Values

let label own = own.Tree + own.Method

let weigh part = part.Mass + float part.Source.Length

// The released options still win the inference of their fields.
let tighten options = { options with Tolerance = 1e-10 }
let limit options = options.MaxIterations

let isUniform coefficient =
    match coefficient with
    | Constant _
    | Tensor _ -> true
    | Function _
    | Checkerboard _
    | PerElement _
    | PerRegion _
    | TensorFunction _ -> false

let smootherDegree smoother =
    match smoother with
    | Chebyshev k
    | ChebyshevSquared k
    | Jacobi k
    | Richardson k
    | RichardsonWith(k, _, _)
    | RecursiveRichardson k
    | RecursiveRichardsonWith(k, _) -> k
    | Spai
    | SpaiOnPattern -> -1
    | FilteredJacobi -> -2

let relaxationDegree relaxation =
    match relaxation with
    | Relaxation.Chebyshev k -> 3 * k + 1
    | Relaxation.Jacobi k
    | Relaxation.FourthKind k -> k
    | Relaxation.Scaled _ -> -1

// The names of the program's own values and cases hide those that the vocabulary has gained.
type Polynomial = Roots of float list

let basis, direct, scaled = Roots [ 0.5 ], 1, 2

let smoothers =
    [ FilteredJacobi; Spai; Jacobi 2; Chebyshev 1; RecursiveRichardson 1 ]

let relaxations =
    [ Relaxation.Scaled(Scaling.Diagonal, Relaxation.Jacobi 1)
      Relaxation.FourthKind 2
      Relaxation.Chebyshev 1 ]

let own =
    { Lowest = 1.0
      Highest = 2.0
      Values = []
      Tree = "a"
      Method = "b" }

printfn $"%A{basis} {direct + scaled} {width own} {label own}"

let part = { Mass = 1.5; Source = "a" }
printfn $"{weigh part} {limit (tighten SolveOptions.Default)} {isUniform (Constant 1.0)}"

for smoother in List.sort smoothers do
    for relaxation in List.sort relaxations do
        let method =
            unitSquare 12 |> aggregate 3 |> smooth smoother |> twoGridWith relaxation

        printfn $"{smootherDegree smoother} {relaxationDegree relaxation} {method} {(pcg method).Status}"

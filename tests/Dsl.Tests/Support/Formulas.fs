/// Random trees of the composing words, each with its formula in dense algebra. The formulas take only the
/// subdomains and the tentative prolongators from the library.
module Coarsen.Tests.Formulas

open System
open System.Collections.Concurrent
open MathNet.Numerics.LinearAlgebra
open Coarsen

/// r ↦ Br. It is a function, since `krylovSteps` is not linear.
type Inverse = Vector<float> -> Vector<float>

/// A method, and its formula for a problem whose matrix is given too.
[<NoComparison; NoEquality>]
type Tree =
    { Method: Problem -> Preconditioner
      Formula: Problem -> Matrix<float> -> Inverse
      IsWords: bool }

let dense (matrix: Matrix<float>) : Matrix<float> = CreateMatrix.DenseOfMatrix matrix

let private identity (a: Matrix<float>) =
    CreateMatrix.DenseIdentity<float> a.RowCount

/// ∏(I − X/t), with X = D⁻¹A and the weighted ℓ1 diagonal D.
let polynomial (roots: float list) (a: Matrix<float>) : Matrix<float> =
    let weight i =
        Seq.sum (seq { for j in 0 .. a.RowCount - 1 -> abs a[i, j] * sqrt (a[i, i] / a[j, j]) })

    let x =
        CreateMatrix.DenseDiagonal(a.RowCount, a.RowCount, fun i -> 1.0 / weight i) * a

    roots
    |> List.fold (fun product t -> product * (identity a - x / t)) (identity a)

let private exact (a: Matrix<float>) : Inverse = a.Cholesky().Solve

let private ofError (error: Matrix<float>) (a: Matrix<float>) : Inverse = exact a >> fun x -> x - error * x

let private successive (a: Matrix<float>) (terms: Inverse list) : Inverse =
    fun r -> terms |> List.fold (fun x b -> x + b (r - a * x)) (r * 0.0)

let private added (terms: Inverse list) : Inverse =
    fun r -> terms |> List.map (fun b -> b r) |> List.reduce (+)

/// After each step, the best x in the energy norm among the combinations of the preconditioned residuals so far.
let private krylov (steps: int) (a: Matrix<float>) (b: Inverse) : Inverse =
    fun r ->
        let step (x: Vector<float>, directions: Vector<float> list) _ =
            if (r - a * x).L2Norm() <= 1e-13 * r.L2Norm() then
                x, directions
            else
                let all = (b (r - a * x)).Normalize 2.0 :: directions
                let z = CreateMatrix.DenseOfColumnVectors all
                z * (z.Transpose() * a * z).Solve(z.Transpose() * r), all

        fst (List.fold step (r * 0.0, []) [ 1..steps ])

/// The problem that a slot gets for this matrix. That there is one proves its entries and the order of its rows.
let private inSlot (fill: (Problem -> Preconditioner) -> Preconditioner) : Matrix<float> -> Problem =
    let seen = ConcurrentBag<Problem>()

    fill (fun problem ->
        seen.Add problem
        unpreconditioned problem)
    |> Preconditioner.build
    |> ignore

    fun a ->
        seen
        |> Seq.find (fun problem ->
            Problem.unknowns problem = a.RowCount
            && (dense (Problem.matrix problem) - a).FrobeniusNorm()
               <= 1e-12 * a.FrobeniusNorm())

/// The subdomains' solves. Restricted, each corrects only the unknowns that it has without the overlap.
let private schwarz (isRestricted: bool) (layers: int) (local: Tree) (cut: Problem) (a: Matrix<float>) : Inverse =
    let parts, all = Problem.subdomainOf cut, [ 0 .. a.RowCount - 1 ]
    let blockProblem = inSlot (fun spy -> cut |> localMethod spy |> oneLevel)

    let widen (rows: int list) _ =
        all |> List.filter (fun i -> rows |> List.exists (fun j -> a[i, j] <> 0.0))

    added
        [ for part in Array.distinct parts do
              let rows =
                  List.fold widen (all |> List.filter (fun i -> parts[i] = part)) [ 1..layers ]

              let select (keeps: int -> bool) =
                  CreateMatrix.Dense(rows.Length, a.RowCount, fun k i -> if rows[k] = i && keeps i then 1.0 else 0.0)

              let restriction, back =
                  select (fun _ -> true), select (fun i -> not isRestricted || parts[i] = part)

              let block = restriction * a * restriction.Transpose()
              let solve = local.Formula (blockProblem block) block
              fun r -> back.Transpose() * solve (restriction * r) ]

let private word (method: Problem -> Preconditioner) (formula: Matrix<float> -> Inverse) : Tree =
    { Method = method
      Formula = fun _ -> formula
      IsWords = true }

let private directly = word direct exact

/// Draws trees. Every one is of full rank, so that Krylov steps on it do not break down.
[<Sealed>]
type Forest(random: Random) =
    let pick (choices: (unit -> 'T) list) : 'T = choices[random.Next choices.Length]()

    let roots () =
        List.init (random.Next(1, 4)) (fun _ -> 0.55 + 0.45 * random.NextDouble())

    let leaf () : Tree =
        let ts, degree = roots (), random.Next(1, 3)
        let weight (i: int) = 0.05 + 0.01 * float (i % 5)

        pick
            [ fun () -> directly
              fun () -> word (unpreconditioned >> scaled 0.0625) (fun _ r -> r * 0.0625)
              fun () -> word (relax (Relaxation.Roots ts)) (fun a -> ofError (polynomial ts a) a)
              fun () -> word (relax (Relaxation.Roots ts)) (fun a -> ofError (polynomial ts a) a)
              fun () ->
                  word (relax (Relaxation.Jacobi degree)) (fun a ->
                      ofError (polynomial (List.replicate degree 1.0) a) a)
              fun () ->
                  { word
                        (Preconditioner.ofFunction "weights" (fun r z ->
                            r |> Array.iteri (fun i v -> z[i] <- weight i * v)))
                        (fun _ r -> r.MapIndexed(fun i v -> weight i * v)) with
                      IsWords = false } ]

    /// A coarse correction, as the stages of its space and a tree.
    let coarse (solver: Tree) : (Problem -> CoarseSpace) * Tree =
        let passes, ts = random.Next(1, 3), (if random.Next 2 = 0 then [] else roots ())

        let ownBasis (problem: Problem) =
            let n = Problem.unknowns problem

            let entry i j =
                if i / 3 = j then 1.0 + float (i % 2) else 0.0

            basis (CreateMatrix.Dense(n, (n + 2) / 3, entry)) problem

        let tentative, isWords =
            pick
                [ fun () -> aggregatePairwise passes >> unsmoothed, true
                  fun () -> aggregateByStrength 0.1 >> unsmoothed, true
                  fun () -> aggregate 2 >> unsmoothed, true
                  fun () -> aggregate 3 >> unsmoothed, true
                  fun () -> ownBasis, false ]

        let space =
            if ts.IsEmpty then
                tentative
            else
                tentative >> smooth (Roots ts)

        let formula (problem: Problem) (a: Matrix<float>) : Inverse =
            if (CoarseSpace.build (tentative problem)).Size = 0 then
                fun r -> r * 0.0
            else
                let p = polynomial ts a * dense (CoarseSpace.prolongator (tentative problem))
                let galerkin = p.Transpose() * a * p

                let inner =
                    inSlot (fun spy -> space problem |> coarseSolver spy |> coarseCorrection) galerkin

                let solve = solver.Formula inner galerkin
                fun r -> p * solve (p.Transpose() * r)

        let stages = space >> coarseSolver solver.Method

        stages,
        { Method = stages >> coarseCorrection
          Formula = formula
          IsWords = isWords && solver.IsWords }

    let decomposed (local: Tree) : (Problem -> Problem) * (bool -> Problem -> Matrix<float> -> Inverse) =
        let layers = random.Next 2
        let cut = subdomains (random.Next(1, 4)) >> overlap layers
        cut >> localMethod local.Method, (fun isRestricted -> cut >> schwarz isRestricted layers local)

    let over (parts: Tree list) (method: Problem -> Preconditioner) (formula: Problem -> Matrix<float> -> Inverse) =
        { Method = method
          Formula = formula
          IsWords = List.forall _.IsWords parts }

    let formulas (terms: Tree list) (problem: Problem) (a: Matrix<float>) =
        [ for term in terms -> term.Formula problem a ]

    member private _.Terms(part: unit -> Tree) : Tree list =
        let first, correction = part (), snd (coarse (part ()))

        pick
            [ fun () -> [ first; part () ]
              fun () -> [ correction; first ]
              fun () -> [ first; correction; first ] ]

    member private _.Schwarz(part: unit -> Tree) : Tree =
        let local = part ()
        let cut, solves = decomposed local
        let space, correction = coarse (part ())

        let twoLevel finish combine =
            over [ local; correction ] (cut >> space >> finish) (fun p a ->
                combine a (solves false p a) (correction.Formula (cut p) a))

        pick
            [ fun () -> over [ local ] (cut >> oneLevel) (solves false)
              fun () -> over [ local ] (cut >> restricted) (solves true)
              fun () -> twoLevel additive (fun _ m c -> added [ m; c ])
              fun () -> twoLevel hybrid (fun a m c -> successive a [ c; m; c ]) ]

    member private _.TwoGrid(part: unit -> Tree) : Tree =
        let smoother, ts = part (), roots ()
        let space, correction = coarse (part ())

        pick
            [ fun () ->
                  over [ smoother; correction ] (space >> twoGridBy smoother.Method) (fun p a ->
                      successive a (formulas [ smoother; correction; smoother ] p a))
              fun () ->
                  over [ correction ] (space >> twoGridWith (Relaxation.Roots ts)) (fun p a ->
                      let m = ofError (polynomial ts a) a
                      successive a [ m; correction.Formula p a; m ]) ]

    member private _.Wrapped(inner: Tree) : Tree =
        let omega, steps = 0.2 + random.NextDouble(), random.Next(1, 4)
        let shifted (a: Matrix<float>) = a + identity a * omega

        let other (problem: Problem) =
            Problem.ofMatrix (shifted (dense (Problem.matrix problem)))

        pick
            [ fun () -> over [ inner ] (inner.Method >> scaled omega) (fun p a -> inner.Formula p a >> (*) omega)
              fun () ->
                  over [ inner ] (inner.Method >> krylovSteps steps) (fun p a -> krylov steps a (inner.Formula p a))
              fun () ->
                  over [ inner ] (inner.Method >> krylovSteps steps) (fun p a -> krylov steps a (inner.Formula p a))
              fun () ->
                  { Method = fun p -> other p |> inner.Method |> applyTo p
                    Formula = fun p a -> inner.Formula (other p) (shifted a)
                    IsWords = false } ]

    /// A tree with this many combinations inside each other, or fewer in some branches.
    member this.Tree(depth: int) : Tree =
        let part () =
            this.Tree(if random.Next 3 = 0 then 0 else depth - 1)

        let combined (combine: Preconditioner list -> Preconditioner) formula =
            let terms = this.Terms part

            over terms (fun p -> combine [ for term in terms -> term.Method p ]) (fun p a ->
                formula a (formulas terms p a))

        if depth = 0 then
            leaf ()
        else
            pick
                [ fun () -> combined (List.reduce (+)) (fun _ -> added)
                  fun () -> combined inTurn successive
                  fun () -> this.Schwarz part
                  fun () -> this.TwoGrid part
                  fun () -> this.Wrapped(part ()) ]

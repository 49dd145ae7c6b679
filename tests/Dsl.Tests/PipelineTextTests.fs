/// Pipelines read back from the text that they print as.
module Coarsen.Tests.PipelineTextTests

open System
open Expecto
open Microsoft.FSharp.Reflection
open Coarsen
open Coarsen.Tests.Workspace

let private square = unitSquare 12
let private space = square |> aggregate 3

let private samples: Preconditioner list =
    [ auto (unitCube 3)
      auto (rectangle (2.5, 1e-7) (4, 3) |> refine 1)
      auto (load "a \"b\"\\n\n|> é.msh" |> blockSize 3 |> exactEntries)
      auto (load "body.mtx" |> blockSize 3 |> findRotations)
      auto (
          loadGraph "roads.txt"
          |> fixVertices [ 3..90 ]
          |> fixVertices [ 7; -1 ]
          |> fixVertices []
      )
      auto (loadWith [] "a.txt")
      auto (loadWith [ Load.Variable "Problem.A" ] "a.mat")
      square
      |> reaction (constant 2.0)
      |> robin (Where(inBox (-infinity, -1.0, 0.0) (0.5, 1e-9, infinity))) (constant 1.0) (constant -3.0)
      |> auto
      square
      |> Problem.withRegion "core" [ 0..9 ]
      |> Problem.withRegionWhere "corner" (inBox (0.0, 0.0, 0.0) (0.5, 0.5, 0.0))
      |> Problem.withBoundaryWhere "foot" (inBox (0.0, 0.0, 0.0) (0.5, 0.0, 0.0))
      |> elasticity (CellField "Young's modulus") -0.25
      |> clamp (Named "foot")
      |> displacement WholeBoundary (constantVector (-1.0, 1e-7, 0.0))
      |> roller (Named "top") Direction.Y
      |> traction (Named "right") (constantVector (1.0, 2.0, 3.0))
      |> bodyForce (constantVector (0.0, -9.81, 0.0))
      |> auto
      auto (loadWith [ Load.Columns [ "from \"bus\""; "3" ]; Load.Header; Load.HashNames ] "a.csv")
      for format in Enum.GetValues<FileFormat>() do
          auto (loadWith [ Load.Format format; Load.Graph; Load.NoHeader; Load.IgnoreWeights ] "a.txt")
      for a in
          [ Constant 0.1234567890123e-20
            Checkerboard(4, 1e6)
            PerRegion [ "steel", 45.0; "2", 1.0 / 3.0 ]
            Tensor(SymmetricTensor(2.0, 1.0, 3.0, -0.25, 0.125, 1e-5)) ] do
          auto (coefficient a square)
      for value in [ -1.5; 1.2345678e300; nan; infinity; -infinity ] do
          additive (dropTolerance value space)
      for solver in [ LocalSolver.Exact; LocalSolver.IncompleteCholesky; LocalSolver.Polynomial 2 ] do
          oneLevel (square |> subdomains 4 |> overlap 1 |> localSolver solver)
      additive (coarseGrid square)
      relaxFirst (Relaxation.FourthKind 2) 5 (aggregate 3 >> twoGrid 1) square
      auto (distribute square)
      hybrid (aggregateInto 5 square |> spectral 0.003)
      hybrid (spectralWith [ Spectral.StiffestOwner ] 0.1 space)
      multiplicative (spectralWith [ Spectral.DiagonalScaling; Spectral.Exactly 2; Spectral.AtMost 3 ] 0.1 space)
      for smoother in
          [ Chebyshev 2
            ChebyshevSquared 1
            Jacobi 3
            Richardson 1
            RichardsonWith(2, Damping.Coarse, Estimate.Lanczos)
            RichardsonWith(2, Damping.Fine, Estimate.PowerMethod)
            RichardsonWith(1, Damping.Fixed 0.2, Estimate.Gershgorin)
            RecursiveRichardson 2
            RecursiveRichardsonWith(1, Estimate.Gershgorin)
            Spai
            SpaiOnPattern
            FilteredJacobi
            MinimalEnergy
            Roots [ 0.9; 1e-5 ] ] do
          space |> dropTolerance 0.01 |> smooth smoother |> twoGrid 1
      twoGridWith (Relaxation.Jacobi 2) space
      multigrid V 1 (aggregateByStrength 0.25 square |> singlePrecision)
      multigrid V 1 (aggregateByStrength 0.25 square |> smooth FilteredJacobi |> sparsify)
      multigrid (Amli 2) 0 space
      square |> localMethod unpreconditioned |> restricted |> krylovSteps 2
      aggregatePairwise 2 square
      |> unsmoothed
      |> twoGridBy (relax (Relaxation.Roots [ 0.5; 1.0 ]))
      square
      |> inTurnOf
          [ relax (Relaxation.BlockJacobi 2)
            aggregate 3 >> coarseSolver auto >> coarseCorrection ]
      inTurn [ direct square + scaled 0.5 (auto square); auto (unitCube 2) ]
      |> applyTo square
      multigridWith W (Relaxation.FourthKind 2) space
      for scaling in Enum.GetValues<Scaling>() do
          twoGridWith (Relaxation.Scaled(scaling, Relaxation.Chebyshev 1)) space ]

let private unprintable: Preconditioner list =
    [ auto (coefficient (Function _.X) square)
      auto (coefficient (PerElement [| 1.0 |]) square)
      auto (coefficient (TensorFunction(fun _ -> SymmetricTensor(1.0, 1.0))) square)
      auto (source _.X square)
      auto (neumann WholeBoundary _.X square)
      auto (dirichlet (Named "left") _.X square)
      auto (dirichlet (Where(fun p -> p.X = 0.0)) (constant 0.0) square)
      auto (rhs [| 1.0 |] square)
      rhs [| 1.0 |] (auto square)
      updateTo square (auto square)
      auto (nearNullspace [ [| 1.0 |] ] square)
      auto (coordinates [| Point() |] square)
      auto (bodyForce id square)
      auto (Problem.withBoundary "foot" [ [| 0; 1 |] ] square)
      auto (Problem.ofMesh (Problem.nodes square) (Problem.elements square))
      auto (fixVertices [ 0..2..100 ] square)
      oneLevel (subdomainsBy [| 0 |] square)
      additive (aggregateBy [| 0 |] square)
      additive (basis (MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(1, 1, 1.0)) square)
      Preconditioner.ofFunction "mine" (fun _ _ -> ()) square
      unpreconditioned (Problem.ofOperator 2 (fun _ _ -> ()))
      auto (Problem.ofEdges 2 [ 0, 1 ]) ]

let private start = initially (constant 1.0) square

let private inTime: TimeSteps list =
    [ start
      |> startingAt -1.0
      |> heatCapacity (Constant 2.0)
      |> lumpedMass
      |> implicitEuler 1e-4 10 auto
      start |> dampedSteps 2 |> crankNicolson 0.5 0 (subdomains 4 >> oneLevel) ]

let private unprintableInTime: TimeSteps list =
    [ initialValues [| 1.0 |] square
      massMatrix (MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(1, 1, 1.0)) start
      sourceAt (fun t _ -> t) start
      rhsAt Array.singleton start
      dirichletAt WholeBoundary (fun t _ -> t) start
      neumannAt WholeBoundary (fun t _ -> t) start
      robinAt WholeBoundary (constant 1.0) (fun t _ -> t) start ]
    |> List.map (implicitEuler 1.0 1 auto)

let private mutate (random: Random) (text: string) : string =
    let pieces =
        "( ) [ ] < > |> >> + fun -> \" \\ .. ; , - . e 0 99999999999 1e999 auto \u0000 \u2212".Split ' '

    let start = random.Next(text.Length + 1)
    let stop = min text.Length (start + random.Next 8)

    match random.Next 6 with
    | 0 -> text.Substring(0, start)
    | 1 -> text.Remove(start, stop - start)
    | 2 -> text.Insert(start, String.replicate (random.Next 50) (text.Substring(start, stop - start)))
    | 3 -> text.Insert(start, string (char (random.Next 0x10000)))
    | 4 -> text.Replace(string (random.Next 4), string (random.Next(-3, 1 <<< random.Next 31)))
    | _ -> text.Remove(start, min 1 (stop - start)).Insert(start, pieces[random.Next pieces.Length])

[<Tests>]
let tests =
    testList
        "Pipeline text"
        [ test "every word reads back as it prints" {
              for sample in samples do
                  Expect.equal (string (Pipeline.parseWhole (string sample))) (string sample) "the text"

              for sample in inTime do
                  Expect.equal (string (Pipeline.parseSteps (string sample))) (string sample) "the text"
          }

          test "what does not print is named as such" {
              for sample in unprintable do
                  Expect.stringContains
                      (refusal (fun () -> Pipeline.parseWhole (string sample)))
                      "cannot rebuild"
                      (string sample)

              for sample in unprintableInTime do
                  Expect.stringContains
                      (refusal (fun () -> Pipeline.parseSteps (string sample)))
                      "cannot rebuild"
                      (string sample)
          }

          test "the samples hold every stage and every case of an argument" {
              let used =
                  List.map string (samples @ unprintable)
                  @ List.map string (inTime @ unprintableInTime)
                  |> List.collect (fun text -> List.ofArray (text.Split [| ' '; '('; ')'; '.'; ','; ';' |]))

              // The options of a solve are no part of a pipeline's text.
              let verbs = [ nameof implicitEulerWith; nameof crankNicolsonWith ]

              let words =
                  [ for kind in typeof<Problem>.Assembly.GetExportedTypes() do
                        if kind.Name.EndsWith "Stages" then
                            for stage in kind.GetMethods() do
                                if
                                    stage.ReturnType.IsSubclassOf typeof<Stage>
                                    && not (List.contains stage.Name verbs)
                                then
                                    stage.Name

                                    for parameter in stage.GetParameters() |> Array.map _.ParameterType do
                                        if parameter.Namespace = "Coarsen" && FSharpType.IsUnion parameter then
                                            yield! FSharpType.GetUnionCases parameter |> Array.map _.Name ]

              Expect.contains words "ChebyshevSquared" "the words found"
              Expect.isEmpty (List.except used words) $"words without a sample: %A{List.except used words}"
          }

          test "the stages that auto chooses for an easy system give its bits" {
              let easy = Systems.problemOf (Systems.tridiagonal 60_000 2.1 -1.0)
              let chosen = (describe (auto easy)).Pipeline.Substring((string easy).Length)
              Expect.stringContains chosen "relaxFirst" "the stages"
              Expect.equal (easy |> Pipeline.parse chosen |> pcg).X (pcg (auto easy)).X "x"
          }

          test "parsed stages solve to the same bits, however they are spaced" {
              let text =
                  "\n |>coefficient(Constant 2)\r\n|>\taggregate (3) |> smooth (Chebyshev(2))|>twoGrid 3 "

              let written =
                  square
                  |> coefficient (Constant 2.0)
                  |> aggregate 3
                  |> smooth (Chebyshev 2)
                  |> twoGrid 3

              Expect.equal (square |> Pipeline.parse text |> pcg).X (pcg written).X "x"
          }

          for text, place, phrases in
              [ "", 1, [ "a stage"; "ends" ]
                "agregate 8 |> twoGrid 3", 1, [ "agregate"; "aggregate INT" ]
                "aggregate 8", 12, [ "preconditioner"; "twoGrid INT" ]
                "aggregate 8.5 |> hybrid", 11, [ "8.5"; "whole number" ]
                "aggregate 0 |> hybrid", 1, [ "at least 1" ]
                "aggregate |> hybrid", 1, [ "aggregate INT" ]
                "twoGrid 3", 1, [ "twoGrid"; "takes a problem" ]
                "coarseGrid |> spectral 0.1 |> hybrid", 15, [ "spectral"; "takes a coarse space" ]
                "aggregate 8 |> smooth (Cheby 2) |> hybrid", 23, [ "Cheby 2"; "ChebyshevSquared INT" ]
                "aggregate 8 |> smooth Chebyshev 2 |> hybrid", 16, [ "parentheses" ]
                "aggregate 8 |> smooth (Jacobi 2 |> hybrid", 33, [ "')'" ]
                "aggregate 8 |> spectral 0,1 |> hybrid", 26, [ ",1" ]
                "auto |> pcg", 9, [ "pcg"; "the end of the text" ]
                "auto; exit 3", 5, [ "'|>'" ]
                "fixVertices [ 0 .. 2000000000 ] |> auto", 13, [ "at most" ]
                String('(', 100_000), 34, [ "nested" ]
                String.replicate 100_000 "refine 0 |> " + "auto", 2401, [ "200 stages" ] ] do
              test $"refuses '{text.Substring(0, min 50 text.Length)}'" {
                  let message = refusal (fun () -> Pipeline.parse text)

                  for phrase in $"character {place}:" :: phrases do
                      Expect.stringContains message phrase "the message"
              }

          test "mutated and truncated text gives a pipeline or the product's own error" {
              let random, texts =
                  Random 6, samples @ unprintable |> List.map string |> Array.ofList

              let mutable accepted = 0

              for _ in 1..10_000 do
                  let once = mutate random texts[random.Next texts.Length]
                  let text = if random.Next 3 = 0 then mutate random once else once
                  let before = GC.GetAllocatedBytesForCurrentThread()

                  try
                      Pipeline.parseWhole text |> ignore
                      accepted <- accepted + 1
                  with
                  | :? CoarsenException as error -> Expect.stringContains error.Message "at character" text
                  | other -> failtest $"{text}: {other}"

                  Expect.isLessThan (GC.GetAllocatedBytesForCurrentThread() - before) 20_000_000L text

              Expect.isGreaterThan accepted 500 "texts that were still pipelines"
              Expect.isLessThan accepted 5000 "texts that were still pipelines"
          } ]

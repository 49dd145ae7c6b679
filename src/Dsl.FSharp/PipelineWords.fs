/// The vocabulary of pipeline text, a word to a line.
module internal Coarsen.PipelineWords

// The reader of relaxations refers to itself, inside a function that runs after it is made.
#nowarn "40"

open System
open Coarsen.PipelineReaders

let private estimate = enumeration<Estimate> "Estimate"
let private scaling = enumeration<Scaling> "Scaling"

let loadOptions: Reader<Load list> =
    [ word1 "Load.Format" (enumeration<FileFormat> "FileFormat") Load.Format
      word0 "Load.Graph" Load.Graph
      word1 "Load.Columns" (listOf quoted) Load.Columns
      word0 "Load.Header" Load.Header
      word0 "Load.NoHeader" Load.NoHeader
      word0 "Load.HashNames" Load.HashNames
      word0 "Load.IgnoreWeights" Load.IgnoreWeights
      word1 "Load.Variable" quoted Load.Variable ]
    |> oneOf "OPTION"
    |> listOf

/// Data from a file, by a word that takes its path, or by the word's form with options.
let private fromFile (name: string) (word: string) (read: Load list -> string -> 'T) : Reader<'T> =
    oneOf name [ word1 word quoted (read []); word2 $"{word}With" loadOptions quoted read ]

let private values = fromFile "VALUES" "loadVector" loadVectorWith
let private columns = fromFile "VECTORS" "loadColumns" loadColumnsWith
let private points = fromFile "POINTS" "loadPoints" loadPointsWith
let private matrix = fromFile "MATRIX" "loadMatrix" loadMatrixWith
let private parts = oneOf "PARTS" [ word1 "loadParts" quoted loadParts ]
let private field = oneOf "FUNCTION" [ word1 "constant" number constant ]

let private vectorField =
    let components = numbers 2 [ "X"; "Y"; "Z" ]
    oneOf "VECTOR" [ word1 "constantVector" components (fun v -> constantVector (v[0], v[1], v[2])) ]

let private predicate =
    let corner = triple number number number
    oneOf "PREDICATE" [ word2 "inBox" corner corner inBox ]

let private cycle =
    oneOf "CYCLE" [ word0 "V" V; word0 "W" W; word1 "Amli" integer Amli ]

let private tensor =
    let entries = numbers 2 [ "XX"; "YY"; "ZZ"; "XY"; "XZ"; "YZ" ]
    oneOf "TENSOR" [ word1 "SymmetricTensor" entries (fun t -> SymmetricTensor(t[0], t[1], t[2], t[3], t[4], t[5])) ]

let private material =
    oneOf
        "COEFFICIENT"
        [ word1 "Constant" number Constant
          word1 "Checkerboard" (pair integer number) Checkerboard
          word1 "PerRegion" (listOf (pair quoted number)) PerRegion
          word1 "PerElement" values PerElement
          word1 "Tensor" tensor Tensor
          word1 "Function" field Function
          word1 "TensorFunction" (unprintable "FUNCTION") TensorFunction
          word1 "CellField" quoted CellField ]

let private boundary =
    oneOf
        "BOUNDARY"
        [ word0 "WholeBoundary" WholeBoundary
          word1 "Named" quoted Named
          word1 "Where" predicate Where ]

let private damping =
    oneOf
        "DAMPING"
        [ word0 "Damping.Coarse" Damping.Coarse
          word0 "Damping.Fine" Damping.Fine
          word1 "Damping.Fixed" number Damping.Fixed ]

let private smoother =
    oneOf
        "SMOOTHER"
        [ word1 "Chebyshev" integer Chebyshev
          word1 "ChebyshevSquared" integer ChebyshevSquared
          word1 "Jacobi" integer Jacobi
          word1 "Richardson" integer Richardson
          word1 "RichardsonWith" (triple integer damping estimate) RichardsonWith
          word1 "RecursiveRichardson" integer RecursiveRichardson
          word1 "RecursiveRichardsonWith" (pair integer estimate) RecursiveRichardsonWith
          word0 "Spai" Spai
          word0 "SpaiOnPattern" SpaiOnPattern
          word0 "FilteredJacobi" FilteredJacobi
          word0 "MinimalEnergy" MinimalEnergy
          word1 "Roots" (listOf number) Roots ]

let rec private relaxation: Reader<Relaxation> =
    let inner =
        { Name = "RELAXATION"
          Read = fun term -> relaxation.Read term }

    oneOf
        inner.Name
        [ word1 "Relaxation.Chebyshev" integer Relaxation.Chebyshev
          word1 "Relaxation.Jacobi" integer Relaxation.Jacobi
          word1 "Relaxation.FourthKind" integer Relaxation.FourthKind
          word1 "Relaxation.Scaled" (pair scaling inner) Relaxation.Scaled
          word1 "Relaxation.Roots" (listOf number) Relaxation.Roots
          word1 "Relaxation.BlockJacobi" integer Relaxation.BlockJacobi ]

let private solver =
    oneOf
        "SOLVER"
        [ word0 "LocalSolver.Exact" LocalSolver.Exact
          word0 "LocalSolver.IncompleteCholesky" LocalSolver.IncompleteCholesky
          word1 "LocalSolver.Polynomial" integer LocalSolver.Polynomial ]

let private spectralOption =
    oneOf
        "OPTION"
        [ word0 "Spectral.DiagonalScaling" Spectral.DiagonalScaling
          word0 "Spectral.StiffestOwner" Spectral.StiffestOwner
          word1 "Spectral.Exactly" integer Spectral.Exactly
          word1 "Spectral.AtMost" integer Spectral.AtMost ]

let sources: Word<Problem> list =
    [ word1 "unitSquare" integer unitSquare
      word1 "unitCube" integer unitCube
      word2 "rectangle" (pair number number) (pair integer integer) rectangle
      word1 "load" quoted load
      word1 "loadGraph" quoted loadGraph
      word2 "loadWith" loadOptions quoted loadWith ]

/// Each word with the type of the stage that it follows.
let private after (words: Word<'Before -> 'After> list) : (Type * Word<Stage -> Stage>) list =
    [ for word in words ->
          typeof<'Before>,
          { Word = word.Word
            Parameters = word.Parameters
            Build = fun terms -> unbox<'Before> >> word.Build terms >> unbox<Stage> } ]

let verbs: Word<Verb> list =
    [ for verb in [ Verb.Pcg; Verb.Fcg; Verb.Gmres; Verb.Iterate ] -> word0 verb.Word verb ]

/// The grammar reads the arguments that are pipelines themselves.
let stages (method: Reader<Problem -> Preconditioner>) (problem: Reader<Problem>) : (Type * Word<Stage -> Stage>) list =
    List.concat
        [ after
              [ word1 "refine" integer refine
                word1 "coefficient" material coefficient
                word1 "source" field source
                word2 "dirichlet" boundary field dirichlet
                word2 "neumann" boundary field neumann
                word1 "reaction" field reaction
                word3 "robin" (boundary, field, field) robin
                word2 "elasticity" material number elasticity
                word1 "clamp" boundary clamp
                word2 "displacement" boundary vectorField displacement
                word2 "roller" boundary (enumeration<Direction> "Direction") roller
                word2 "traction" boundary vectorField traction
                word1 "bodyForce" vectorField bodyForce
                word2 "Problem.withRegion" quoted indices Problem.withRegion
                word2 "Problem.withRegionWhere" quoted predicate Problem.withRegionWhere
                word2 "Problem.withBoundary" quoted (unprintable "FACES") Problem.withBoundary
                word2 "Problem.withBoundaryWhere" quoted predicate Problem.withBoundaryWhere
                word1 "rhs" values (rhs: float[] -> Problem -> Problem)
                word1 "fixVertices" indices fixVertices
                word1 "nearNullspace" columns nearNullspace
                word1 "coordinates" points coordinates
                word1 "blockSize" integer blockSize
                word0 "findRotations" findRotations
                word0 "exactEntries" exactEntries
                word0 "distribute" distribute
                word1 "subdomains" integer subdomains
                word1 "subdomainsBy" parts subdomainsBy
                word1 "overlap" integer overlap
                word1 "localSolver" solver localSolver
                word1 "localMethod" method localMethod ]
          after
              [ word1 "aggregate" integer aggregate
                word1 "aggregateInto" integer aggregateInto
                word1 "aggregateByStrength" number aggregateByStrength
                word1 "aggregatePairwise" integer aggregatePairwise
                word1 "aggregateBy" parts aggregateBy ]
          after [ word0 "coarseGrid" coarseGrid; word1 "basis" matrix basis ]
          after
              [ word0 "oneLevel" oneLevel
                word0 "restricted" restricted
                word0 "auto" auto
                word0 "direct" direct
                word0 "unpreconditioned" unpreconditioned
                word1 "relax" relaxation relax
                word3 "relaxFirst" (relaxation, integer, method) relaxFirst
                word1 "sumOf" (listOf method) sumOf
                word1 "inTurnOf" (listOf method) inTurnOf
                word1 "inTurn" (listOf method) inTurnOf
                word2 "Preconditioner.ofFunction" quoted (unprintable "FUNCTION") Preconditioner.ofFunction ]
          after
              [ word1 "spectral" number spectral
                word2 "spectralWith" (listOf spectralOption) number spectralWith ]
          after
              [ word1 "smooth" smoother smooth
                word0 "unsmoothed" unsmoothed
                word1 "coarseSolver" method coarseSolver
                word1 "dropTolerance" number dropTolerance
                word0 "sparsify" sparsify
                word0 "singlePrecision" singlePrecision ]
          after
              [ word0 "additive" additive
                word0 "hybrid" hybrid
                word0 "multiplicative" multiplicative
                word0 "coarseCorrection" coarseCorrection
                word1 "twoGridBy" method twoGridBy
                word1 "twoGrid" integer twoGrid
                word1 "twoGridWith" relaxation twoGridWith
                word2 "multigrid" cycle integer multigrid
                word2 "multigridWith" cycle relaxation multigridWith ]
          after
              [ word1 "rhs" values (rhs: float[] -> Preconditioner -> Preconditioner)
                word1 "scaled" number scaled
                word1 "krylovSteps" integer krylovSteps
                word1 "applyTo" problem applyTo
                word1 "updateTo" (unprintable "PROBLEM") updateTo ]
          after
              [ word1 "initially" field initially
                word1 "initialValues" values initialValues ]
          after
              [ word1 "startingAt" number startingAt
                word1 "heatCapacity" material heatCapacity
                word0 "lumpedMass" lumpedMass
                word1 "massMatrix" matrix massMatrix
                word1 "dampedSteps" integer dampedSteps
                word1 "sourceAt" (unprintable "FUNCTION") sourceAt
                word1 "rhsAt" (unprintable "FUNCTION") rhsAt
                word2 "dirichletAt" boundary (unprintable "FUNCTION") dirichletAt
                word2 "neumannAt" boundary (unprintable "FUNCTION") neumannAt
                word3 "robinAt" (boundary, field, unprintable "FUNCTION") robinAt ]
          after
              [ word3 "implicitEuler" (number, integer, method) implicitEuler
                word3 "crankNicolson" (number, integer, method) crankNicolson ] ]

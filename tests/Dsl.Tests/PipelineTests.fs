/// Pipelines as values: their text, their sharing of work, and their types.
module Coarsen.Tests.PipelineTests

open System
open System.Diagnostics
open System.Globalization
open System.IO
open System.Threading
open Expecto
open FsCheck
open Coarsen
open Coarsen.Tests.Systems

let private seeded =
    { FsCheckConfig.defaultConfig with
        maxTest = 60
        replay = Some(1UL, 3UL, None) }

/// Each pipeline beside its source, which F# Interactive compiles again.
let private printed: (string * string) list =
    [ unitSquare 256 |> aggregate 16 |> smooth (Chebyshev 4) |> twoGrid 3 |> string,
      "unitSquare 256 |> aggregate 16 |> smooth (Chebyshev 4) |> twoGrid 3"
      unitCube 4
      |> subdomains 8
      |> overlap 1
      |> localSolver (LocalSolver.Polynomial 2)
      |> coarseGrid
      |> hybrid
      |> string,
      "unitCube 4 |> subdomains 8 |> overlap 1 |> localSolver (LocalSolver.Polynomial 2) |> coarseGrid |> hybrid"
      load "a \"b\"\\c.msh"
      |> refine 2
      |> coefficient (Checkerboard(10, 1e6))
      |> auto
      |> string,
      """load "a \"b\"\\c.msh" |> refine 2 |> coefficient (Checkerboard(10, 1e6)) |> auto"""
      loadGraph "g"
      |> fixVertices [ 0..355 ]
      |> aggregateInto 9
      |> spectral 0.003
      |> multigrid (Amli 2) 1
      |> string,
      """loadGraph "g" |> fixVertices [ 0 .. 355 ] |> aggregateInto 9 |> spectral 0.003 |> multigrid (Amli 2) 1"""
      rectangle (2.0, 0.5) (8, 2)
      |> dirichlet (Named "left") (constant -1.0)
      |> source (constant 2e-7)
      |> string,
      """rectangle (2.0, 0.5) (8, 2) |> dirichlet (Named "left") (constant (-1.0)) |> source (constant 2e-7)"""
      load "m"
      |> coefficient (PerRegion [ "a", 1.0; "b", 2.5 ])
      |> neumann WholeBoundary (constant 0.0)
      |> string,
      """load "m" |> coefficient (PerRegion [ ("a", 1.0); ("b", 2.5) ]) |> neumann WholeBoundary (constant 0.0)"""
      unitSquare 4
      |> coefficient (Tensor(SymmetricTensor(1.0, 2.0)))
      |> oneLevel
      |> string,
      "unitSquare 4 |> coefficient (Tensor(SymmetricTensor(1.0, 2.0, 0.0, 0.0, 0.0, 0.0))) |> oneLevel"
      unitSquare 4
      |> aggregate 2
      |> smooth (RichardsonWith(1, Damping.Fixed 0.2, Estimate.Gershgorin))
      |> string,
      "unitSquare 4 |> aggregate 2 |> smooth (RichardsonWith(1, Damping.Fixed 0.2, Estimate.Gershgorin))"
      unitSquare 4
      |> aggregate 2
      |> spectralWith [ Spectral.AtMost 3 ] 0.1
      |> smooth Spai
      |> dropTolerance 0.01
      |> string,
      "unitSquare 4 |> aggregate 2 |> spectralWith [ Spectral.AtMost 3 ] 0.1 |> smooth Spai |> dropTolerance 0.01"
      unitSquare 4
      |> aggregate 2
      |> twoGridWith (Relaxation.Scaled(Scaling.Diagonal, Relaxation.Jacobi 2))
      |> string,
      "unitSquare 4 |> aggregate 2 |> twoGridWith (Relaxation.Scaled(Scaling.Diagonal, Relaxation.Jacobi 2))" ]

[<Tests>]
let text =
    testList
        "A pipeline's text"
        [ test "is its source" {
              for text, source in printed do
                  Expect.equal text source "The text"
          }

          test "shows data by its size" {
              Expect.equal
                  (problemOf (chain 3) |> rhs [| 1.0; 2.0; 3.0 |] |> auto |> string)
                  "Problem.ofTriplets 3 <7 entries> |> rhs <3 values> |> auto"
                  "The text"
          }

          testPropertyWithConfig
              seeded
              "holds each number exactly, in any culture"
              (fun (NormalFloat mantissa) (exponent: sbyte) (round: bool) ->
                  let value =
                      (if round then Math.Round mantissa else mantissa)
                      * 10.0 ** float (exponent / 4y)

                  let before = CultureInfo.CurrentCulture
                  let comma = CultureInfo.InvariantCulture.Clone() :?> CultureInfo
                  comma.NumberFormat.NumberDecimalSeparator <- ","

                  let text =
                      try
                          CultureInfo.CurrentCulture <- comma
                          unitSquare 2 |> source (constant value) |> string
                      finally
                          CultureInfo.CurrentCulture <- before

                  let literal = text.Split("constant ").[1].Trim('(', ')')
                  Outside.number literal = value && literal.IndexOfAny [| '.'; 'e' |] >= 0) ]

let private clear (arrays: Array list) =
    for array in arrays do
        Array.Clear array

[<Tests>]
let sharing =
    testList
        "Stages"
        [ test "do no work until it is needed, and then once" {
              let calls = ref 0

              let counted (_: Point) =
                  Interlocked.Increment &calls.contents |> ignore
                  1.0

              let problem = unitSquare 16 |> coefficient (Function counted) |> subdomains 4
              let space = problem |> aggregate 2 |> spectral 0.01

              let pipelines =
                  [| twoGrid 1 space
                     space |> smooth (Chebyshev 2) |> hybrid
                     problem |> overlap 1 |> oneLevel
                     problem |> rhs (Array.create 289 1.0) |> subdomains 2 |> auto |]

              Expect.equal calls.Value 0 "Evaluations before a finishing verb"
              Expect.all (Array.Parallel.map pcg pipelines) (fun solution -> solution.Status = Converged) "Status"
              Expect.equal calls.Value 512 "One evaluation to an element"
          }

          test "share their coarse space and their setup" {
              let space = unitSquare 16 |> aggregate 2 |> spectral 0.01 |> smooth (Jacobi 1)

              let coarse () =
                  (CoarseSpace.build space).GetCoarseMatrix()

              let before, method = coarse (), twoGrid 1 space
              let other = method |> rhs (Array.create 289 2.0)
              Expect.equal (pcg other).SetupTime (pcg method).SetupTime "The setup's time"
              Expect.isTrue (obj.ReferenceEquals(Preconditioner.build method, Preconditioner.build other)) "The setup"
              Expect.isTrue (obj.ReferenceEquals(before, coarse ())) "The coarse matrix"
          }

          test "copy their inputs" {
              let solve (spoil: Array list -> unit) =
                  let starts, columns, values =
                      [| 0; 2; 4 |], [| 0; 1; 0; 1 |], [| 2.0; -1.0; -1.0; 3.0 |]

                  let rows, element, entries =
                      [| 0; 1 |], array2D [ [ 2.0; 1.0 ]; [ 1.0; 2.0 ] ], chain 4

                  let b, mode, a =
                      randomVector 1 25, Array.init 25 (fun i -> float (i + 1)), Array.create 32 2.0

                  let parts, corner = Array.init 25 (fun i -> i / 10), [| 3 |]

                  let pipelines =
                      [ Problem.ofCsr starts columns values |> auto
                        Problem.ofElements 2 [ rows, element ] |> auto
                        Problem.ofTriplets 4 entries |> auto
                        unitSquare 4
                        |> coefficient (PerElement a)
                        |> fixVertices corner
                        |> nearNullspace [ mode ]
                        |> rhs b
                        |> subdomainsBy parts
                        |> aggregateBy parts
                        |> additive ]

                  spoil [ starts; columns; values; rows; element; entries; b; mode; a; parts; corner ]
                  [ for pipeline in pipelines -> (pcg pipeline).X ]

              Expect.equal (solve clear) (solve ignore) "The solutions"
          }

          test "are not changed through their results" {
              let problem = unitSquare 4 |> dirichlet (Named "left") (constant 1.0)
              let method = problem |> aggregate 2 |> twoGrid 1
              let first = pcg method
              let kept = Array.copy first.X

              clear [ first.X; Problem.rightHandSide problem; Problem.unknownRows problem ]

              Expect.equal (pcg method).X kept "The second solution"
          }

          testPropertyWithConfig
              seeded
              "solve any grounded graph"
              (fun (edges: (byte * byte * byte) list) (family: byte) ->
                  let weighted =
                      [ for i, j, w in edges do
                            if i % 40uy <> j % 40uy then
                                int i % 40, int j % 40, float w + 1.0 ]

                  let entries =
                      Array.append (laplacian weighted) (Array.init 40 (fun i -> i, i, 0.01))

                  let method = snd methods[int family % methods.Length]
                  problemOf entries |> method |> pcg |> expectSolved entries (Array.create 40 1.0)) ]

/// Standard output and standard error of one session, which goes on after an error.
let private interact (lines: string list) =
    let host =
        Environment.GetEnvironmentVariable "DOTNET_HOST_PATH"
        |> Option.ofObj
        |> Option.defaultValue "dotnet"

    let references =
        [ for name in
              [ "System.Numerics.Tensors"
                "CSparse"
                "MathNet.Numerics"
                "Coarsen.Core"
                "Coarsen.Dsl" ] -> "-r:" + Path.Combine(AppContext.BaseDirectory, name + ".dll") ]

    let start =
        ProcessStartInfo(host, [ "fsi"; "--nologo"; "--readline-"; "--preferreduilang:en" ] @ references)

    start.RedirectStandardInput <- true
    start.RedirectStandardOutput <- true
    start.RedirectStandardError <- true
    use session = Process.Start start

    let output, errors =
        session.StandardOutput.ReadToEndAsync(), session.StandardError.ReadToEndAsync()

    for line in "open Coarsen" :: lines @ [ "#quit" ] do
        session.StandardInput.WriteLine(line + ";;")

    session.StandardInput.Close()
    output.Result, errors.Result

[<Tests>]
let interactive =
    test "F# Interactive compiles printed pipelines, refuses a wrong order, and prints briefly" {
        let wrong =
            [ "unitSquare 8 |> twoGrid 1"
              "unitSquare 8 |> smooth (Chebyshev 1)"
              "unitSquare 8 |> aggregate 2 |> pcg"
              "unitSquare 8 |> aggregate 2 |> refine 1"
              "unitSquare 8 |> aggregate 2 |> smooth Spai |> spectral 0.1"
              "unitSquare 8 |> coarseGrid |> spectral 0.1"
              "unitSquare 8 |> auto |> subdomains 4" ]

        let values =
            [ "let method = unitSquare 40 |> aggregate 4 |> twoGrid 1", "unitSquare 40 |> aggregate 4 |> twoGrid 1"
              "let solution = pcg method", "Converged after"
              "let description = describe method", "1521 unknowns"
              "let mesh = Problem.mesh (unitSquare 40)", "1681 nodes"
              "let system = Problem.system (unitSquare 40)", "1521 unknowns"
              "let built = Preconditioner.build method", "1521 unknowns"
              "let a = PerElement(Array.create 5000 1.0)", "<5000 values>" ]

        let again =
            printed |> List.map (fun (_, source) -> $"stdout.WriteLine(string ({source}))")

        let output, errors =
            interact (String.concat "; " again :: wrong @ List.map fst values)

        for _, source in printed do
            Expect.stringContains output source "The text of the compiled text"

        for line in 3 .. wrong.Length + 2 do
            Expect.isMatch errors $@"stdin\({line},\d+\): error FS0(001|193)" wrong[line - 3]

        for source, words in values do
            let shown = output.Split($"val {source.Split(' ')[1]}:").[1].Split("\n>").[0]
            Expect.stringContains shown words source
            Expect.isLessThan shown.Length 700 shown
    }

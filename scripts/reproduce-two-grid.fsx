// Tables I–III of X. Hu, P. S. Vassilevski and J. Xu, "A two-grid SA-AMG convergence bound that improves when
// increasing the polynomial degree". The authors' meshes and partitions are not published, so the values agree in
// trend and magnitude only. GRAPH is the paper's Opte map of the Internet, 1069524880, as an edge list.
//   dotnet fsi scripts/reproduce-two-grid.fsx [GRAPH]
#load "build.fsx"
#load "references.fsx"
#load "published.fsx"

open Coarsen
open Coarsen.Studies
open Published

/// Preferential attachment: a tree, and further edges spread evenly over its growth. The hubs are numbered last.
let scaleFree (vertices: int) (edges: int) : Problem =
    let random, ends = System.Random 1, ResizeArray [ 0; 1 ]

    for vertex in 2 .. vertices - 1 do
        let wanted =
            int (int64 edges * int64 vertex / int64 (vertices - 1)) - ends.Count / 2

        let chosen =
            Seq.initInfinite (fun _ -> ends[random.Next ends.Count])
            |> Seq.distinct
            |> Seq.take wanted
            |> List.ofSeq

        for other in chosen do
            ends.AddRange [ other; vertex ]

    Problem.ofEdges vertices [ for pair in Seq.chunkBySize 2 ends -> vertices - 1 - pair[0], vertices - 1 - pair[1] ]

let graphName, graph =
    match fsi.CommandLineArgs with
    | [| _ |] ->
        printfn "No graph is given, so Table III runs on a generated scale-free graph of the paper's size."
        "a generated scale-free graph, not the paper's", scaleFree 35_638 42_827
    | [| _; path |] -> System.IO.Path.GetFileName path, loadGraph path
    | _ ->
        eprintfn "Usage: dotnet fsi reproduce-two-grid.fsx [GRAPH]"
        exit 2

let checkered (mesh: string) (refinements: int) : Problem =
    load $"{__SOURCE_DIRECTORY__}/meshes/{mesh}"
    |> refine refinements
    |> coefficient (Checkerboard(10, 1e6))

let smoothers = Map [ "S2", ChebyshevSquared; "S", Chebyshev; "Z", Jacobi ]
let sizes = [ CoarseSize; CoarseNonZeros; OperatorComplexity ]

let reproduce (table: string) (subject: string) (publishedSize: int) (space: CoarseSpace) : Results * Table list =
    let published = read "two-grid.csv" |> List.filter (Map.find "table" >> (=) table)

    let results =
        study $"Table {table}" (sizes @ [ ConvergenceFactor ]) {
            for lines in published |> along "P" "prolongator" do
                for lines in lines |> along "ν" "nu_p" do
                    for lines in lines |> along "ν_r" "nu_r" do
                        let line = List.exactlyOne lines

                        space
                        |> smooth (Map.find line["prolongator"] smoothers (int line["nu_p"]))
                        |> twoGrid (int line["nu_r"])
                        |> beside
                            [ CoarseSize, float publishedSize
                              CoarseNonZeros, number "coarse_nnz" line
                              OperatorComplexity, number "operator_complexity" line
                              ConvergenceFactor, number "rho" line ]
        }
        |> Study.run

    let tables =
        [ Table.pivot [ "P"; "ν" ] [] sizes results
          |> Table.titled $"Table {table}, sizes: {subject}"
          Table.pivot [ "P"; "ν" ] [ "ν_r" ] [ ConvergenceFactor ] results
          |> Table.titled $"Table {table}, ρ: {subject}" ]

    List.iter Table.print tables

    let gaps =
        [ for row in results.Rows do
              match Row.value ConvergenceFactor row, Row.reference ConvergenceFactor row with
              | Some rho, Some theirs -> (1.0 - rho) / (1.0 - theirs)
              | _ -> () ]

    if not gaps.IsEmpty then
        printfn $"1 − ρ is %.2f{List.min gaps} to %.2f{List.max gaps} times the published.\n"

    results, tables

let sections =
    [ checkered "square-coarse.msh" 4
      |> aggregateInto 200
      |> spectral 0.003
      |> reproduce "I" "a square of 102,400 triangles" 350

      checkered "cube-coarse.msh" 3
      |> aggregateInto 400
      |> spectral 0.003
      |> reproduce "II" "a cube of 481,280 tetrahedra" 439

      graph
      |> fixVertices [ 0..355 ]
      |> aggregateInto 143
      |> spectral 0.004
      |> reproduce "III" graphName 502 ]

printfn $"""Report: {Report.writeSections "coarsen-results/reproduce-two-grid.html" sections}"""
let failures = sections |> List.collect (fst >> _.Failures)
exit (if failures.IsEmpty then 0 else 1)

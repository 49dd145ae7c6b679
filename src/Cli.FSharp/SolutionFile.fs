/// The file that --out names.
module Coarsen.Cli.SolutionFile

open System
open System.IO
open Coarsen
open Coarsen.Cli.Output

/// A file, and those that may be read with it: a Triangle or TetGen mesh is several files of one name.
let private withCompanions (path: string) : string list =
    let plain =
        if Core.Source.IsGzipName path then
            Path.ChangeExtension(path, null) |> nonNull
        else
            path

    [ path
      for part in [ ".node"; ".ele"; ".face"; ".edge"; ".poly" ] do
          for ending in [ part; part + ".gz" ] do
              for extension in [ ending; ending.ToUpperInvariant() ] do
                  Path.ChangeExtension(plain, extension) |> nonNull ]

/// The files that a pipeline's text names, as in `loadVector "b.txt"`. Text that does not parse is refused later.
let namedIn (text: string) : string list =
    try
        [ for term in PipelineSyntax.everyTerm (PipelineParser.stages text) do
              match term.Shape with
              | PipelineSyntax.Shape.Call(word, arguments) when word.StartsWith("load", StringComparison.Ordinal) ->
                  for argument in arguments do
                      match argument.Shape with
                      | PipelineSyntax.Shape.Quoted path -> path
                      | _ -> ()
              | _ -> () ]
    with PipelineSyntax.SyntaxException _ ->
        []

/// Refuses an output that is one of the inputs under any name: through symbolic links, hard links or mounts.
let refuseToReplace (inputs: string list) (output: string) : unit =
    for input in List.collect withCompanions inputs do
        if Core.FileIdentity.AreSame(input, output) then
            Arguments.fail $"--out {output} would replace an input file, {input}. Choose another name."

/// A VTU file also shows the subdomains and the aggregates that the pipeline names.
let save (stages: Stage list) (problem: Problem) (solution: Solution) (path: string) : unit =
    if solution.Status.IsCancelled || solution.Status.IsDiverged then
        notice $"{path} is not written."
    elif Save.isVtu path then
        let fields =
            [ Vtu.Solution solution
              if Array.exists (fun part -> part > 0) (Problem.subdomainOf problem) then
                  Vtu.Subdomains
              for stage in stages do
                  match stage with
                  | :? Aggregates as aggregates -> Vtu.Aggregates aggregates
                  | _ -> () ]

        Save.vtu path fields problem
    else
        Save.solution path problem solution

/// The file that --out names.
module Coarsen.Cli.SolutionFile

open System.IO
open Coarsen
open Coarsen.Cli.Output

let refuseToReplace (inputs: string list) (output: string) : unit =
    let target (path: string) =
        let file = FileInfo path

        match file.ResolveLinkTarget true with
        | null -> file.FullName
        | linked -> linked.FullName

    if
        File.Exists output
        && List.contains (target output) (inputs |> List.filter File.Exists |> List.map target)
    then
        Arguments.fail $"--out {output} would replace an input file. Choose another name."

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

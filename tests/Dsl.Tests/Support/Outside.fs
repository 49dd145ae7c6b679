/// Data and programs that are not part of the project. Without them a test is skipped, except in CI.
module Coarsen.Tests.Outside

open System
open System.Globalization
open System.IO
open Expecto

let root = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", "..", ".."))

let need present what =
    if not present then
        if Environment.GetEnvironmentVariable "CI" = "true" then
            failtest $"CI must provide {what}."

        skiptest $"Needs {what}."

/// A file or folder of the public data in ../shared.
let shared (relative: string) =
    let path = Path.GetFullPath(Path.Combine(root, "..", "shared", relative))
    need (Path.Exists path) $"../shared/{relative}"
    path

/// A file of the project.
let project (relative: string) = Path.Combine(root, relative)

/// The rows of a CSV file, each as a function from a column's name to its field.
let csv (path: string) =
    let lines = File.ReadAllLines path |> Array.map _.Split(',')
    [ for fields in Array.tail lines -> fun (name: string) -> fields[Array.IndexOf(lines[0], name)] ]

let number (text: string) =
    Double.Parse(text, CultureInfo.InvariantCulture)

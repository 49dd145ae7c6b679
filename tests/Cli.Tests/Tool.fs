/// The real executable, and files for it.
module Coarsen.Tests.Tool

open System
open System.IO
open System.Text.Json
open Expecto
open Coarsen.Tests.Workspace

/// The tool beside the tests, unless COARSEN_TEST_TOOL names another build, such as the precompiled one.
let private assembly: string =
    match Environment.GetEnvironmentVariable "COARSEN_TEST_TOOL" with
    | null -> Path.Combine(AppContext.BaseDirectory, "Coarsen.Cli.dll")
    | path -> path

let command (arguments: string list) : string list = "dotnet" :: assembly :: arguments

/// Checks the exit code, and that no stack trace was printed.
let ended (code: int) (result: Ended) : Ended =
    Expect.equal result.Code code $"the exit code, after: {result.Errors}"
    Expect.isFalse (result.Errors.Contains "   at " || result.Errors.Contains "Exception") result.Errors
    result

let run (folder: Folder) (code: int) (arguments: string list) : Ended =
    ended code (folder.Run(command arguments))

/// The fields of standard output, which must be one JSON object and nothing else.
let fields (result: Ended) : Map<string, JsonElement> =
    Map [ for field in JsonDocument.Parse(result.Output).RootElement.EnumerateObject() -> field.Name, field.Value ]

let json (folder: Folder) (code: int) (arguments: string list) : Map<string, JsonElement> =
    fields (run folder code (arguments @ [ "--json" ]))

let has (expected: (string * string) list) (actual: Map<string, JsonElement>) : unit =
    Expect.equal [ for name, _ in expected -> name, actual[name].ToString() ] expected "the fields"

let market (kind: string) (body: string) : string =
    "%%MatrixMarket matrix coordinate real " + kind + "\n" + body

/// tridiag(−1, 2, −1). With b = 1, xᵢ = i(n + 1 − i)/2 and the energy is n(n + 1)(n + 2)/12.
let laplacian (n: int) : string =
    let rows = [ for i in 2..n -> $"{i} {i - 1} -1\n{i} {i} 2\n" ]
    market "symmetric" ($"{n} {n} {2 * n - 1}\n1 1 2\n" + String.concat "" rows)

let bracket: string = Outside.project "scripts/meshes/bracket.msh"

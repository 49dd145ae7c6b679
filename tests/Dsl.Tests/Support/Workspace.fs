/// A folder for one test's files, and other programs to run in it.
module Coarsen.Tests.Workspace

open System
open System.Diagnostics
open System.IO
open Expecto

type Ended =
    { Code: int
      Output: string
      Errors: string }

/// Waits for the end of a program. One that hangs is ended, and fails the test.
let finish (program: Process) : Ended =
    let output, errors =
        program.StandardOutput.ReadToEndAsync(), program.StandardError.ReadToEndAsync()

    if not (program.WaitForExit(TimeSpan.FromMinutes 3.0)) then
        program.Kill()
        failtest $"{program.StartInfo.FileName} did not end."

    { Code = program.ExitCode
      Output = output.Result
      Errors = errors.Result }

/// Its name has a space and an accent.
[<Sealed>]
type Folder() =
    let root = Directory.CreateTempSubdirectory("coarsen é ").FullName

    member _.Path(name: string) : string = Path.Combine(root, name)

    member _.Names: string list =
        [ for file in Directory.GetFiles root -> Path.GetFileName file ] |> List.sort

    member this.Write(name: string, text: string) : string =
        File.WriteAllText(this.Path name, text)
        this.Path name

    member this.Read(name: string) : string = File.ReadAllText(this.Path name)

    /// In a culture with a decimal comma.
    member _.Start(command: string list) : Process =
        let start = ProcessStartInfo(command.Head, command.Tail, WorkingDirectory = root)
        start.RedirectStandardInput <- true
        start.RedirectStandardOutput <- true
        start.RedirectStandardError <- true
        start.Environment["LANG"] <- "de_DE.UTF-8"
        Process.Start start

    member this.Run(command: string list) : Ended =
        use program = this.Start command
        program.StandardInput.Close()
        finish program

    /// Runs a script of assertions with NumPy, SciPy and meshio.
    member this.Python(script: string) : unit =
        let python, imports = "/usr/bin/python3", "import meshio, numpy, scipy.io\n"

        let probe =
            "import importlib.util as u; assert all(map(u.find_spec, ['scipy', 'meshio']))"

        Outside.need (File.Exists python && this.Run([ python; "-c"; probe ]).Code = 0) "Python with SciPy and meshio"
        let ended = this.Run [ python; "-c"; imports + script ]
        Expect.equal ended.Code 0 ended.Errors

    interface IDisposable with
        member _.Dispose() = Directory.Delete(root, true)

/// The message of the product's own error.
let refusal (work: unit -> 'T) : string =
    try
        failtest $"Accepted, as {work ()}."
    with :? Coarsen.Core.CoarsenException as error ->
        error.Message

let near (tolerance: float) (expected: float seq) (actual: float seq) : unit =
    Expect.hasLength actual (Seq.length expected) "the number of values"

    for a, e in Seq.zip actual expected do
        Expect.isTrue (abs (a - e) <= tolerance) $"found {a}, expected {e}"

// Builds the libraries into artifacts/lib if their sources have changed, and is silent otherwise.
// Load it before references.fsx: F# Interactive resolves a nested #r before it runs a loaded file.

open System
open System.Diagnostics
open System.IO
open System.Security.Cryptography
open System.Text

let private root = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, ".."))
let private artifacts = Path.Combine(root, "artifacts")
let private output = Path.Combine(artifacts, "lib")
let private portable = Path.Combine(artifacts, "publish", "lib")
let private stamp = Path.Combine(output, "sources.sha256")
let private project = Path.Combine(root, "src", "Studies.FSharp")
let private precompiler = Path.Combine(root, "tools", "Precompile")

/// By content, since a checkout or a copy changes the times of files.
let private fingerprint () : string =
    use hash = IncrementalHash.CreateHash HashAlgorithmName.SHA256

    let files =
        [ for pattern in [ "*.cs"; "*.fs"; "*.csproj"; "*.fsproj"; "*.props"; "*.js"; "*.css" ] do
              yield! Directory.GetFiles(Path.Combine(root, "src"), pattern, SearchOption.AllDirectories)
          yield! Directory.GetFiles precompiler
          yield! Directory.GetFiles(root, "*.props")
          Path.Combine(root, "paket.dependencies") ]

    // Precompiled code loads only on the platform that it was made for.
    hash.AppendData(Encoding.UTF8.GetBytes Runtime.InteropServices.RuntimeInformation.RuntimeIdentifier)

    for file in List.sort files do
        hash.AppendData(Encoding.UTF8.GetBytes(Path.GetRelativePath(root, file)))
        hash.AppendData(File.ReadAllBytes file)

    Convert.ToHexString(hash.GetHashAndReset())

let private isCurrent (sources: string) : bool =
    File.Exists stamp
    && File.Exists(Path.Combine(output, "Coarsen.Studies.dll"))
    && File.ReadAllText stamp = sources

/// Scripts that start together, such as the ranks of one run, take turns, and all but the first find the work done.
[<TailCall>]
let rec private takeTurn (attempts: int) : FileStream =
    let path = Path.Combine(artifacts, "lib.lock")

    let turn =
        try
            Some(File.Open(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None))
        with :? IOException when attempts > 0 ->
            None

    match turn with
    | Some file -> file
    | None ->
        Threading.Thread.Sleep 200
        takeTurn (attempts - 1)

/// Runs a command of the SDK that builds, and gives its output if it fails.
let private failureOf (command: string list) (programArguments: string list) : string option =
    let dotnet =
        match Environment.GetEnvironmentVariable "DOTNET_HOST_PATH" with
        | null
        | "" -> "dotnet"
        | path -> path

    let options =
        [ "--configuration"
          "Release"
          "--verbosity"
          "quiet"
          "--disable-build-servers"
          "-p:RunAnalyzers=false"
          "-p:TreatWarningsAsErrors=false" ]

    let start =
        ProcessStartInfo(dotnet, command @ options @ programArguments, WorkingDirectory = root)

    start.RedirectStandardOutput <- true
    start.RedirectStandardError <- true
    use build = Process.Start start
    let errors = build.StandardError.ReadToEndAsync()
    let log = build.StandardOutput.ReadToEnd()
    build.WaitForExit()

    if build.ExitCode = 0 then
        None
    else
        Some(log + errors.Result)

let private compile () : unit =
    eprintfn "Building Coarsen; this happens once."

    match failureOf [ "publish"; project; "--output"; portable; "--nologo" ] [] with
    | Some log ->
        eprintfn $"{log}\nThe build failed. It needs the .NET SDK that global.json names, and a NuGet feed."
        exit 1
    | None -> ()

    for file in Directory.GetFiles portable do
        // A running script may have mapped the old file, so it is replaced and not overwritten.
        let copy = Path.Combine(output, Path.GetFileName file)
        File.Delete copy
        File.Copy(file, copy)

    let libraries =
        [ "Coarsen.Core"; "Coarsen.Mpi"; "Coarsen.Dsl"; "Coarsen.Studies"; "CSparse" ]

    if Option.isSome (failureOf [ "run"; "--project"; precompiler ] ([ "--"; portable; output ] @ libraries)) then
        eprintfn "The ReadyToRun compiler is not available, so the first solve of each script takes longer."

do
    let sources = fingerprint ()

    if not (isCurrent sources) then
        Directory.CreateDirectory output |> ignore
        use _turn = takeTurn 6000

        if not (isCurrent sources) then
            File.Delete stamp
            compile ()
            File.WriteAllText(stamp, sources)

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
let private stamp = Path.Combine(output, "sources.sha256")
let private project = Path.Combine(root, "src", "Studies.FSharp")

/// By content, since a checkout or a copy changes the times of files.
let private fingerprint () : string =
    use hash = IncrementalHash.CreateHash HashAlgorithmName.SHA256

    let files =
        [ for pattern in [ "*.cs"; "*.fs"; "*.csproj"; "*.fsproj"; "*.props"; "*.js"; "*.css" ] do
              yield! Directory.GetFiles(Path.Combine(root, "src"), pattern, SearchOption.AllDirectories)
          yield! Directory.GetFiles(root, "*.props")
          Path.Combine(root, "paket.dependencies") ]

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

let private compile () : unit =
    eprintfn "Building Coarsen; this happens once."

    let dotnet =
        match Environment.GetEnvironmentVariable "DOTNET_HOST_PATH" with
        | null
        | "" -> "dotnet"
        | path -> path

    let arguments =
        [ "publish"
          project
          "--output"
          output
          "--nologo"
          "--verbosity"
          "quiet"
          "--disable-build-servers"
          "-p:RunAnalyzers=false"
          "-p:TreatWarningsAsErrors=false" ]

    use build =
        Process.Start(ProcessStartInfo(dotnet, arguments, WorkingDirectory = root, RedirectStandardOutput = true))

    let log = build.StandardOutput.ReadToEnd()
    build.WaitForExit()

    if build.ExitCode <> 0 then
        eprintfn $"{log}\nThe build failed. It needs the .NET SDK that global.json names, and a NuGet feed."
        exit 1

do
    let sources = fingerprint ()

    if not (isCurrent sources) then
        Directory.CreateDirectory output |> ignore
        use _turn = takeTurn 6000

        if not (isCurrent sources) then
            File.Delete stamp
            compile ()
            File.WriteAllText(stamp, sources)

/// The tool holds its assemblies twice: as IL, and precompiled for the platform that built it, which no other can load.
module internal Coarsen.Cli.Precompiled

open System
open System.IO
open System.Reflection
open System.Runtime.InteropServices
open System.Runtime.Loader

/// Loads each of the tool's assemblies from the folder if it is there, and otherwise as IL.
type private Context(folder: string) =
    inherit AssemblyLoadContext("precompiled")

    override this.Load(name: AssemblyName) : Assembly | null =
        let file = String.Concat(name.Name, ".dll")

        let precompiled, portable =
            Path.Join(folder, file), Path.Join(AppContext.BaseDirectory, file)

        if File.Exists precompiled then
            this.LoadFromAssemblyPath precompiled
        elif File.Exists portable then
            this.LoadFromAssemblyPath portable
        else
            null

/// The precompiled copy of this assembly, unless this is that copy or the platform has none.
let copy () : Assembly | null =
    let own = Assembly.GetExecutingAssembly()

    let folder =
        Path.Join(AppContext.BaseDirectory, "precompiled", RuntimeInformation.RuntimeIdentifier)

    let path = Path.Join(folder, "Coarsen.Cli.dll")

    if
        obj.ReferenceEquals(AssemblyLoadContext.GetLoadContext own, AssemblyLoadContext.Default)
        && File.Exists path
    then
        Context(folder).LoadFromAssemblyPath path
    else
        null

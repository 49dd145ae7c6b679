// Usage: Coarsen.Precompile SOURCE TARGET NAME...
// Compiles the named assemblies of the folder SOURCE to ReadyToRun images in the folder TARGET.
using System.Diagnostics;
using System.Runtime.InteropServices;
using Coarsen.Precompile;

string source = args[0], target = args[1];
string[] files = [.. args[2..].Select(name => name + ".dll")];
var kernels = files.ToDictionary(file => file, file => new Kernels(File.ReadAllBytes(Path.Combine(source, file))));
string scratch = Directory.CreateTempSubdirectory("coarsen").FullName;
try
{
    foreach (string path in Directory.GetFiles(source, "*.dll"))
    {
        string file = Path.GetFileName(path);
        byte[] image = kernels.TryGetValue(file, out Kernels? own)
            ? StaticClasses.WithoutInitializationChecks(own.Unmarked())
            : File.ReadAllBytes(path);
        File.WriteAllBytes(Path.Combine(scratch, file), image);
    }

    if (!files.AsParallel().All(Compile))
    {
        return 1;
    }

    Directory.CreateDirectory(target);
    foreach (string file in files)
    {
        // A running process may have mapped the old file, so it is replaced and not overwritten.
        string path = Path.Combine(target, file);
        File.WriteAllBytes(path + ".new", kernels[file].Marked(File.ReadAllBytes(Output(file))));
        File.Move(path + ".new", path, overwrite: true);
    }

    return 0;
}
finally
{
    Directory.Delete(scratch, recursive: true);
}

string Output(string file) => Path.Combine(scratch, Path.ChangeExtension(file, "image"));

bool Compile(string file)
{
    List<string> arguments =
    [
        Path.Combine(scratch, file), "--out", Output(file), "--optimize",
        "--reference", Path.Combine(scratch, "*.dll"),
        "--reference", Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "*.dll"),
    ];

    // The runtime ignores the image on a processor without AVX2.
    if (RuntimeInformation.ProcessArchitecture == Architecture.X64)
    {
        arguments.AddRange("--instruction-set", "x86-64-v3");
    }

    // Kernels must inline spans and vectors. The runtime ignores a method if the code that it inlined has changed
    // since.
    if (kernels[file].Exist)
    {
        arguments.AddRange("--opt-cross-module", "*", "--non-local-generics-module", file[..^".dll".Length]);
    }

    using Process compiler =
        Process.Start(Path.Combine((string)AppContext.GetData("Crossgen")!, "crossgen2"), arguments);
    compiler.WaitForExit();
    return compiler.ExitCode == 0;
}

// Prints the public API of an assembly as C#. The arguments are the assembly, and a file of attributes to leave out.
using System.Reflection;
using PublicApiGenerator;

var options = new ApiGeneratorOptions
{
    IncludeAssemblyAttributes = false,
    ExcludeAttributes =
    [
        .. File.ReadLines(args[1]).Select(line => line["T:".Length..]),

        // ApiCompat compares these. In a listing they would stand above nearly every F# name.
        "Microsoft.FSharp.Core.CompilationMappingAttribute",
        "Microsoft.FSharp.Core.CompilationArgumentCountsAttribute",
    ],
};

// The generator prints Serializable whatever it is told, as that is a flag of the type and no stored attribute.
foreach (string line in Assembly.LoadFrom(args[0]).GeneratePublicApi(options).TrimEnd().Split(Environment.NewLine))
{
    if (line.Trim() != "[System.Serializable]")
    {
        Console.Out.Write(line + "\n");
    }
}

// Arguments: "check" or "accept", then the project files of libraries that lie beside this program.
using System.Reflection;
using Coarsen.PublicApi;

bool changed = false;
foreach (string project in args[1..])
{
    string path = Path.Combine(Path.GetDirectoryName(project)!, "PublicApi.txt");
    string[] actual = [.. Listing.Of(Assembly.Load(Path.GetFileNameWithoutExtension(project)))];
    string[] listed = File.Exists(path) ? File.ReadAllLines(path) : [];
    if (args[0] == "accept")
    {
        File.WriteAllText(path, string.Concat(actual.Select(line => line + "\n")));
        continue;
    }

    foreach (string change in listed.Except(actual).Select(line => "removed " + line).Concat(actual.Except(listed).Select(line => "added " + line)))
    {
        Console.WriteLine($"{path} : error API1: {change}");
        changed = true;
    }
}

if (changed)
{
    Console.WriteLine("error API2: The public API has changed. If that is intended, run: dotnet build tools/PublicApi -p:PublicApi=accept");
}

return changed ? 1 : 0;

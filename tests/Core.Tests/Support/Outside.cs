using System.Diagnostics;

namespace Coarsen.Core.Tests;

/// <summary>Data and programs that are not part of the project. Without them a test is skipped, except in CI.</summary>
internal static class Outside
{
    public static string Root { get; } = FindRoot();

    /// <summary>A file or folder of the public data in ../shared.</summary>
    public static string Shared(string relative)
    {
        string path = Path.GetFullPath(Path.Combine(Root, "..", "shared", relative));
        Need(Path.Exists(path), $"../shared/{relative}");
        return path;
    }

    /// <summary>A program on the PATH.</summary>
    public static string Program(string name)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Need(path is not null, name);
        return path!;
    }

    /// <summary>Runs a program to its end and returns its standard output.</summary>
    public static string Run(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} failed: {output}{errors.Result}");
        return output;
    }

    public static void Need(bool present, string what)
    {
        Assert.False(!present && Environment.GetEnvironmentVariable("CI") == "true", $"CI must provide {what}.");
        Assert.SkipUnless(present, $"Needs {what}.");
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Pipeline.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}

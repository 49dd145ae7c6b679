namespace Coarsen.Core;

/// <summary>Resolves paths as the operating system does.</summary>
/// <remarks>
/// Every file operation of .NET first cancels "name/.." in the text of its path. On Unix that leads to another file
/// whenever the name is a symbolic link, because ".." is then the parent of the link's target. The results here hold
/// no "..", so .NET leaves them alone. Windows itself cancels ".." in the text.
/// </remarks>
internal static class RealPath
{
    // This is Linux's limit on the links in one path.
    private const int MostLinks = 40;

    /// <summary>
    /// The absolute path. Only a link that ".." leaves is resolved, so the file keeps its given name.
    /// </summary>
    /// <remarks>A ".." cancels a folder that does not exist yet, as in <c>mkdir -p</c>.</remarks>
    public static string Absolute(string path)
    {
        int links = 0;
        return Walk(path, foldersMustExist: false, ref links);
    }

    /// <summary>
    /// The absolute path of the file that opening the path reaches or creates, after all final links.
    /// </summary>
    /// <remarks>The name of an open descriptor is not followed, as a pipe or a deleted file has no other.</remarks>
    public static string Target(string path)
    {
        int links = 0;
        while (true)
        {
            // A final "." asks for a folder, as a final slash does.
            string target = Walk(Path.GetFileName(path) == "." ? path + '/' : path, foldersMustExist: true, ref links);
            if (Path.EndsInDirectorySeparator(target) || DescriptorOf(target) is not null
                || Follow(target, ref links) is not { } next)
            {
                return target;
            }

            path = next;
        }
    }

    /// <summary>The number of the descriptor that an absolute path such as /dev/fd/1 names, if it names one.</summary>
    public static int? DescriptorOf(string absolute) =>
        Path.GetDirectoryName(absolute) is "/dev/fd" or "/proc/self/fd"
        && int.TryParse(Path.GetFileName(absolute), out int descriptor) ? descriptor : null;

    private static string Walk(string path, bool foldersMustExist, ref int links)
    {
        if (OperatingSystem.IsWindows() || !path.Contains("..", StringComparison.Ordinal))
        {
            return Path.GetFullPath(path);
        }

        string reached = Path.IsPathRooted(path) ? "/" : Environment.CurrentDirectory;
        foreach (string name in path.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            if (name == "..")
            {
                reached = Parent(reached, foldersMustExist, ref links);
            }
            else if (name != ".")
            {
                reached = Path.Join(reached, name);
            }
        }

        return Path.GetFullPath(Path.EndsInDirectorySeparator(path) ? reached + '/' : reached);
    }

    private static string Parent(string folder, bool foldersMustExist, ref int links)
    {
        while (Follow(folder, ref links) is { } next)
        {
            folder = Path.TrimEndingDirectorySeparator(Walk(next, foldersMustExist, ref links));
        }

        return !foldersMustExist || Directory.Exists(folder)
            ? Path.GetDirectoryName(folder) ?? folder
            : throw new DirectoryNotFoundException($"There is no folder {folder}.");
    }

    /// <summary>
    /// Where a link points, or null for anything else. A relative target starts in the link's folder.
    /// </summary>
    private static string? Follow(string absolute, ref int links)
    {
        if (!Path.Exists(absolute) || new FileInfo(absolute).LinkTarget is not { } target)
        {
            return null;
        }

        return ++links <= MostLinks
            ? Path.Combine(Path.GetDirectoryName(absolute)!, target)
            : throw new IOException("The symbolic links in its path form a loop.");
    }
}

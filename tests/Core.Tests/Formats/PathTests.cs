using System.Runtime.Versioning;

namespace Coarsen.Core.Tests;

/// <summary>A write reaches the file that the operating system means by its path, and no other.</summary>
[UnsupportedOSPlatform("windows")]
public class PathTests : FileTest
{
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public PathTests() => Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs Unix links.");

    [Fact]
    public void ARelativeLinkStartsInItsRealFolder()
    {
        Directory.CreateDirectory(PathOf("real/sub"));
        File.CreateSymbolicLink(PathOf("lnk"), "real/sub");
        File.CreateSymbolicLink(PathOf("real/sub/o.mtx"), "../t.mtx");
        string bystander = Save("old", "t.mtx");
        OutputFile.WriteVector(PathOf("lnk/o.mtx"), [2]);
        Assert.Equal("old", File.ReadAllText(bystander));
        Assert.Equal([2.0], InputFile.ReadVector(PathOf("real/t.mtx")));
        Assert.Equal("../t.mtx", new FileInfo(PathOf("real/sub/o.mtx")).LinkTarget);
    }

    [Fact]
    public void AMeshAndItsOtherFileAreReadFromTheParentOfALinksTarget()
    {
        Directory.CreateDirectory(PathOf("real/sub"));
        File.CreateSymbolicLink(PathOf("lnk"), "real/sub");
        Save("3 2 0 0\n1 0 0\n2 1 0\n3 0 1\n", "real/m.node");
        Save("1 3 0\n1 1 2 3\n", "real/m.ele");
        Assert.Equal(3, InputFile.Read(PathOf("lnk/../m.ele")).Mesh!.NodeCount);
    }

    [Theory]
    [InlineData("loop", "loop")]
    [InlineData("loop/../x.mtx", "loop")]
    [InlineData("dangling", "folder does not exist")]
    [InlineData("missing/../x.mtx", "folder does not exist")]
    [InlineData("x.mtx/", "it is a folder")]
    public void APathThatLeadsNowhereIsRefusedBeforeTheWrite(string name, string cause)
    {
        File.CreateSymbolicLink(PathOf("loop"), "loop");
        File.CreateSymbolicLink(PathOf("dangling"), "missing/x.mtx");
        string message = Assert.Throws<CoarsenException>(() => AtomicFile.CheckPlace(PathOf(name))).Message;
        Assert.Contains(cause, message.Replace(PathOf(name), "", StringComparison.Ordinal), StringComparison.Ordinal);
    }

    /// <summary>The shell writes to random paths in one tree of links, and Coarsen to the same in a copy.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void RandomPathsLeadWhereTheShellsDo(ulong seed)
    {
        string theirs = LinkedTree("shell", seed), ours = LinkedTree("coarsen", seed);
        var random = new SeededRandom(seed + 100);
        string[] paths = [.. Enumerable.Range(0, 400).Select(_ => RandomPath(ref random, 4))];
        const string script =
            "cd \"$0\"; for p; do if (printf %s \"$p\" >\"$p\"); then printf y; else printf n; fi; done";
        string expected = Outside.Run("/bin/sh", ["-c", script, theirs, .. paths]);
        Assert.Contains('y', expected);
        Assert.Equal(expected, string.Concat(paths.Select(path => Record.Exception(() =>
            AtomicFile.Write($"{ours}/{path}", file => file.Write(System.Text.Encoding.ASCII.GetBytes(path)))) switch
        {
            null => "y",
            CoarsenException => "n",
            var other => other.ToString(),
        })));
        Outside.Run(Outside.Program("diff"), "-r", "--no-dereference", PathOf("shell"), PathOf("coarsen"));
    }

    [Fact]
    public void AFileIsKnownUnderEveryName()
    {
        Directory.CreateDirectory(PathOf("real/sub"));
        string file = Save("content", "real/a"), other = Save("content", "a");
        File.SetLastWriteTimeUtc(other, DateTime.UnixEpoch);
        File.CreateSymbolicLink(PathOf("lnk"), "real/sub");
        File.CreateSymbolicLink(PathOf("soft"), "lnk/../a");
        Outside.Run(Outside.Program("ln"), file, PathOf("hard"));
        Assert.All(
            ["lnk/../a", "soft", "hard", "real/missing/../a"],
            name => Assert.True(FileIdentity.AreSame(file, PathOf(name))));
        Assert.All(["a", "missing", "missing/../a"], name => Assert.False(FileIdentity.AreSame(file, PathOf(name))));
        Assert.True(FileIdentity.LookAlike(file, PathOf("hard")));
        Assert.False(FileIdentity.LookAlike(file, other));
    }

    [Fact]
    public void ANewFileHasTheUsualPermissionsAndAnOldOneKeepsItsOwn()
    {
        OutputFile.WriteVector(PathOf("new"), [1]);
        Assert.Equal(File.GetUnixFileMode(Save("", "usual")), File.GetUnixFileMode(PathOf("new")));

        File.SetUnixFileMode(PathOf("new"), Private | UnixFileMode.GroupWrite);
        FileReplacement.WriteNamed(PathOf("named"), PathOf("new"), file => file.WriteByte(7));
        Assert.Equal(Private | UnixFileMode.GroupWrite, File.GetUnixFileMode(PathOf("named")));
        Assert.Equal([7], File.ReadAllBytes(PathOf("named")));
    }

    [Fact]
    public void AnOldFileKeepsItsOwnerAndGroup()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs Linux.");

        // Only root may give a file away. Anyone else may move it to the last of their groups.
        string id = Outside.Program("id"), path = Save("old");
        string owner = Environment.IsPrivilegedProcess
            ? "1234:5678"
            : $"{Outside.Run(id, "-u").Trim()}:{Outside.Run(id, "-G").Trim().Split(' ')[^1]}";
        Outside.Run(Outside.Program("chown"), owner, path);
        OutputFile.WriteVector(path, [1]);
        Assert.Equal(owner, Outside.Run(Outside.Program("stat"), "-c", "%u:%g", path).Trim());
    }

    [Fact]
    public void AnUnfinishedFileHasNoNameThatAKilledProcessWouldLeave()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs Linux.");
        AtomicFile.Write(PathOf("a"), file =>
        {
            file.Write(new byte[1 << 20]);
            Assert.Empty(Directory.GetFileSystemEntries(Folder));
        });
        Assert.Equal(1 << 20, new FileInfo(PathOf("a")).Length);
    }

    private static string RandomPath(ref SeededRandom random, int longest)
    {
        string[] names = ["a", "b", "k", "l", "k", "l", "..", "..", ".", "x"];
        var parts = new string[1 + random.Next(longest)];
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i] = names[random.Next(names.Length)];
        }

        return string.Join('/', parts);
    }

    /// <summary>
    /// Folders a and b, and links k and l. The tree lies so deep that no path climbs out of the test's folder.
    /// </summary>
    private string LinkedTree(string name, ulong seed)
    {
        var random = new SeededRandom(seed);
        string root = PathOf(name + string.Concat(Enumerable.Repeat("/deep", 24)));
        foreach (string folder in (string[])["", "a", "a/b", "b"])
        {
            Directory.CreateDirectory(Path.Combine(root, folder));
            File.CreateSymbolicLink(Path.Combine(root, folder, "k"), RandomPath(ref random, 3));
            File.CreateSymbolicLink(Path.Combine(root, folder, "l"), folder == "" ? "a/b" : RandomPath(ref random, 3));
        }

        return root;
    }
}

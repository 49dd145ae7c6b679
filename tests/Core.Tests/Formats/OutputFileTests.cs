namespace Coarsen.Core.Tests;

public class OutputFileTests : FileTest
{
    private static readonly Dictionary<string, double[]> NoData = [];

    [Theory]
    [InlineData("a.mtx")]
    [InlineData("a.mtx.gz")]
    public void WhatIsWrittenReadsBackToTheSameBits(string name)
    {
        var random = new SeededRandom(4);
        double[] values = [-0.0, double.Epsilon, double.MinValue, .. Enumerable.Range(0, 70_000).Select(_ => BitConverter.UInt64BitsToDouble(random.NextBits())).Where(double.IsFinite)];
        OutputFile.WriteVector(PathOf(name), values);
        Assert.Equal(values.Select(BitConverter.DoubleToInt64Bits), InputFile.ReadVector(PathOf(name)).Select(BitConverter.DoubleToInt64Bits));
        Assert.Equal(name.EndsWith(".gz", StringComparison.Ordinal), File.ReadAllBytes(PathOf(name))[0] == 0x1F);

        int[] rows = [.. values.Select(_ => 3 * random.Next(20_000))], columns = Arrays.Identity(values.Length);
        CsrMatrix symmetric = CsrMatrix.FromTriplets(3, 3, [0, 0, 2, 2], [0, 2, 0, 2], [1, 0.1, 0.1, 3]);
        foreach (CsrMatrix matrix in (CsrMatrix[])[CsrMatrix.FromTriplets(60_000, values.Length, rows, columns, values), symmetric, CsrMatrix.FromTriplets(2, 2, [], [], [])])
        {
            OutputFile.WriteMatrix(PathOf(name), matrix);
            CsrMatrix read = InputFile.Read(PathOf(name)).Matrix!;
            Assert.Equal(matrix.ColumnCount, read.ColumnCount);
            Assert.True(matrix.RowStarts.SequenceEqual(read.Starts) && matrix.Columns.SequenceEqual(read.Indices) && matrix.Values.SequenceEqual(read.Entries));
        }
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void EveryCultureWritesTheSameBytes(string culture)
    {
        using var scope = new CultureScope(culture);
        OutputFile.WriteMatrix(PathOf("a"), CsrMatrix.FromTriplets(2, 2, [0, 0, 1], [0, 1, 0], [1234.5, -1e-20, -1e-20]));
        Assert.Equal("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1234.5\n2 1 -1E-20\n", File.ReadAllText(PathOf("a")));
        OutputFile.WriteVector(PathOf("a"), [-0.25]);
        Assert.Equal("%%MatrixMarket matrix array real general\n1 1\n-0.25\n", File.ReadAllText(PathOf("a")));
    }

    [Fact]
    public void AFailedWriteKeepsTheOldFileAndLeavesNoOther()
    {
        string path = Save("old");
        Assert.Throws<CoarsenException>(() => AtomicFile.Write(path, file =>
        {
            file.Write(new byte[1 << 20]);
            throw new IOException("No space left on device.");
        }));
        Assert.Throws<CoarsenException>(() => OutputFile.WriteVector(path, [1, double.NaN]));
        Assert.Throws<CoarsenException>(() => OutputFile.WriteVector(Folder, [1]));
        Assert.Contains("folder does not exist", Assert.Throws<CoarsenException>(() => OutputFile.WriteVector(PathOf("no/a"), [1])).Message, StringComparison.Ordinal);
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void ALinkAndItsTargetsPermissionsSurviveAWrite()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("Needs Unix permissions.");
            return;
        }

        string target = Save("old");
        File.SetUnixFileMode(target, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        OutputFile.WriteVector(File.CreateSymbolicLink(PathOf("link"), "input").FullName, [2]);
        Assert.Equal([2.0], InputFile.ReadVector(target));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(target));
    }

    [Theory]
    [InlineData("u", 5, "wrong length")]
    [InlineData("u", 0, "wrong length")]
    [InlineData("u\x01", 4, "control character")]
    public void AFieldThatCannotBeWrittenIsRefused(string name, int length, string cause)
    {
        Mesh mesh = InputFile.Read(Save(Samples.Gmsh2)).Mesh!;
        var error = Assert.Throws<CoarsenException>(() => OutputFile.WriteVtu(PathOf("a.vtu"), mesh, new Dictionary<string, double[]> { [name] = new double[length] }, NoData));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.False(File.Exists(PathOf("a.vtu")));
    }
}

namespace Coarsen.Core.Tests;

public class MatrixFileTests : FileTest
{
    private const string Banner = "%%MatrixMarket ";

    [Theory]
    [InlineData("matrix coordinate real symmetric\n3 3 2\n1 2 5\n3 1 7", "0 5 7; 5 0 0; 7 0 0")]
    [InlineData("matrix coordinate real skew-symmetric\n2 2 1\n2 1 5", "0 -5; 5 0")]
    [InlineData("matrix coordinate real general\n1 2 3\n1 2 1\n1 1 0\n1.0 2e0 2 % note", "0 3")]
    [InlineData("matrix coordinate pattern general\n1 2 1\n1 2", "0 1")]
    [InlineData("matrix array real symmetric\n2 2\n1\n2\n3", "1 2; 2 3")]
    [InlineData("matrix array real skew-symmetric\n3 3\n1\n2\n3", "0 -1 -2; 1 0 -3; 2 3 0")]
    [InlineData("vector coordinate real general\n3 1\n2 4", "0; 4; 0")]
    public void MatrixMarketIsRead(string text, string expected) => Assert.Equal(expected, Show(InputFile.Read(Save(Banner + text))));

    [Theory]
    [InlineData("matrix coordinate complex general\n1 1 1\n1 1 1 0", "line 1", "complex")]
    [InlineData("matrix coordinate real generic\n1 1 0", "line 1", "'generic'")]
    [InlineData("matrix coordinate real general\n2 2 2\n1 1 1\n", "line 4", "fewer")]
    [InlineData("matrix coordinate real general\n2 2 1\n1 1 1\n\n2 2 1", "line 5", "more")]
    [InlineData("matrix coordinate real general\r\n2 2 1\r\n0 1 1", "line 3", "out of range")]
    [InlineData("matrix coordinate real general\r2 2 1\r1 3 1", "line 3", "out of range")]
    [InlineData("matrix coordinate real general\n2 2 1\n1 1 1,5", "line 3", "decimal comma")]
    [InlineData("matrix coordinate real general\n2 2 1\n1 1 NaN", "line 3", "finite")]
    [InlineData("matrix coordinate real general\n2 2 1\n1 1 -1e999", "line 3", "finite")]
    [InlineData("matrix coordinate real general\n2 2 2\n1 1\n2 2 1", "line 3", "a value")]
    [InlineData("matrix coordinate real general\n2 2 1\n1 1 1 0", "line 3", "end of the line")]
    [InlineData("matrix coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308", "add up", "finite")]
    [InlineData("matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1", "(1, 2)", "general")]
    [InlineData("matrix coordinate real symmetric\n2 3 0", "line 2", "rectangular")]
    [InlineData("matrix coordinate real skew-symmetric\n2 2 1\n1 1 1", "line 3", "diagonal")]
    [InlineData("matrix array real general\n2 2\n1 2\n3 4", "line 3", "end of the line")]
    public void FaultyMatrixMarketIsRefused(string text, string place, string cause) => Refused(Save(Banner + text), InputFile.Read, place, cause);

    [Theory]
    [InlineData("3 3 2\n1 1 4\n2 2 4\n", "a.txt")]
    [InlineData("1 1 4\n2 2 4\n", "a.mtx")]
    public void EntriesWithoutABannerDoNotPassForAGraph(string text, string name) => Refused(Save(text, name), InputFile.Read, "%%MatrixMarket");

    [Fact]
    public void LinesAreCountedAcrossBuffers()
    {
        string entries = string.Concat(Enumerable.Range(1, 30_000).Select(row => $"{row} 1{new string(' ', row % 7)} {row}.5\r\n"));
        string text = $"{Banner}matrix coordinate real general\r\n%{new string('x', 200_000)}\r\n30000 1 30000\r\n{entries}";
        Assert.Equal(Enumerable.Range(1, 30_000).Select(row => row + 0.5), InputFile.ReadVector(Save(text)));
        Refused(Save(text + "1 1 1"), InputFile.Read, "line 30004:");
    }

    [Theory]
    [InlineData("(2E8.2)", "1.50E 01-2.5-3", "15; -0.0025")]
    [InlineData("(2F5.2)", "  150 -2.5", "1.5; -2.5")]
    [InlineData("(1P2F5.1)", " 15.0 1.e1", "1.5; 10")]
    [InlineData("(2(1X,ES7.1E1))", " -1.5E+0 -2.5E+0", "-1.5; -2.5")]
    [InlineData("(2E25.16)", " 1.5 2.5", "1.5; 2.5")]
    [InlineData("(2I3)", "100-20", "100; -20")]
    public void FortranFormatsAreRead(string format, string values, string expected)
    {
        string text = $"\n4 1 1 1 1\nRRA 2 1 2 0\n(2I2) (2I2) {format} (2F4.1)\nF 1 0\n 1 3\n 1 2\n{values}\n 9.0 9.0\n";
        Assert.Equal(expected, Show(InputFile.Read(Save(text))));
    }

    [Theory]
    [InlineData("RSA", "CSA", "line 3", "complex")]
    [InlineData("1345", "1435", "line 5", "out of range")]
    [InlineData("1345", "1344", "line 5", "fewer")]
    [InlineData("1223", "1224", "line 6", "out of range")]
    [InlineData(" 1.000D+03", "", "line 8", "fewer")]
    [InlineData(" 1.000D+03", "       NaN", "line 8", "finite")]
    [InlineData("2D10.3", "2A10", "line 4", "Fortran format")]
    public void FaultyHarwellBoeingIsRefused(string good, string bad, string place, string cause) =>
        Refused(Save(Samples.HarwellBoeing.Replace(good, bad, StringComparison.Ordinal)), InputFile.Read, place, cause);

    [Theory]
    [InlineData("1.5\n-2\n3\n")]
    [InlineData("1.5 -2 3")]
    [InlineData("1.5, -2, 3,\n")]
    [InlineData("# note\nb\n1.5\n\n\u22122 # note\n3")]
    [InlineData(",0\n0,1.5\n1,-2\n2,3")]
    [InlineData("\"\",\"x\"\n\"1\",1.5\n\"2\",-2\n\"3\",3")]
    [InlineData("1;1,5\n2;-2\n3;3\n;\n")]
    [InlineData("value,note,row\n1.5,a,0\n-2,b,1\n3,c,2")]
    [InlineData("%%MatrixMarket matrix array real general\n1 3\n1.5\n-2\n3")]
    [InlineData("%%MatrixMarket matrix coordinate real general\n3 1 4\n3 1 1\n1 1 1.5\n2 1 -2\n3 1 2")]
    public void VectorsAreRead(string text) => Assert.Equal([1.5, -2, 3], InputFile.ReadVector(Save(text)));

    [Fact]
    public void ARowMayBeLongerThanTheBuffer() =>
        Assert.Equal(Enumerable.Range(0, 50_000), InputFile.ReadPartition(Save(string.Join(", ", Enumerable.Range(0, 50_000)))));

    [Theory]
    [InlineData("nan\n1\n", "line 1", "finite")]
    [InlineData("1\n#N/A\n2", "line 2", "#N/A")]
    [InlineData("row,value\n#REF!,1\n1,2", "line 2", "#REF!")]
    [InlineData("1,5\n2,25\n", "line 1", "decimal comma")]
    [InlineData("1\n2,5\n3", "line 2", "decimal comma")]
    [InlineData("1 2 3\n4 5 6", "line 1", "one column")]
    [InlineData("1 2.5\n3 4.5", "line 2", "index 2")]
    [InlineData("row,value\n,1.5\n1,2", "line 2", "index")]
    [InlineData("row,value\n0,\n1,", "line 2", "1 field")]
    [InlineData("value\n", "no numbers", "")]
    [InlineData(Samples.Coordinate, "3 × 3", "one column")]
    public void FaultyVectorsAreRefused(string text, string place, string cause) => Refused(Save(text), InputFile.ReadVector, place, cause);

    [Fact]
    public void PartitionsAreWholeNumbers()
    {
        Assert.Equal([1, 0, 2], InputFile.ReadPartition(Save("0,1\n1,0\n2,2.0e+00\n")));
        Refused(Save("0\n1.5\n"), InputFile.ReadPartition, "line 2", "whole number");
        Refused(Save(Banner + "vector array integer general\n2\n0\n-1\n"), InputFile.ReadPartition, "entry 2", "whole number");
    }
}

using System.Globalization;
using System.Text;

namespace Coarsen.Core.Tests;

public class RobustnessTests : FileTest
{
    private const long SmallAllocation = 4 << 20;
    private static readonly string[] Insertions =
    [
        "0", "-1", "1", "99", "2000000000", "2147483647", "-2147483648", "4294967296", "9223372036854775807", "-9223372036854775808", "1e400", "nan", "0.5",
        "\n", "\r", " ", "\t", ",", ";", "\"", "#", "%", "$", "(", "{", "x", "\0", "\u00A0",
    ];

    private static readonly ReadOptions[] Choices =
    [
        new(), new() { Header = true }, new() { Header = false, HashNames = true }, new() { Columns = ["2", "3"] },
        new() { Columns = ["to", "1", "cost"] }, new() { AsGraph = true, IgnoreWeights = true },
        new() { Format = FileFormat.Triplets }, new() { Format = FileFormat.EdgeList },
    ];

    public RobustnessTests()
    {
        Save(Samples.Nodes, "square.node");
        Save(Samples.Triangles, "square.ele");
        Save(Samples.Segments, "square.poly");
    }

    public static TheoryData<string> TextSamples => [.. Samples.Texts.Keys];

    public static TheoryData<string> AllSamples =>
    [
        .. Samples.Texts.Keys, "square.poly", "binary2", "binary4", "gzip", "utf16", "vector", "names", "triplets",
        "dense", "frame", "sides",
    ];

    [Theory]
    [MemberData(nameof(TextSamples))]
    public void HowAFileIsSavedDoesNotMatter(string name)
    {
        (string text, string holds) = Samples.Texts[name];
        string Swap(string old, string replacement) => text.Replace(old, replacement, StringComparison.Ordinal);
        string[] spellings =
        [
            text, Swap("\n", "\r\n"), Swap("\n", "\r"), Swap("\n", "\r\r\n"), Swap("\n", " \t\n"), Swap("\n", "\n\n"), Swap(" ", "\t"), Swap(" ", "\u00A0"),
            Swap("-", "\u2212"), "\n\n" + text, text.TrimEnd(), text + "\x1A", text.ToUpperInvariant(), text.ToLowerInvariant(),
            .. name.EndsWith(".rsa", StringComparison.Ordinal) || name.EndsWith(".rb", StringComparison.Ordinal) ? (string[])[] : ["  " + Swap("\n", "\n  "), Swap(" ", "   ")],
        ];
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32];
        byte[] plain = Encoding.UTF8.GetBytes(text);
        byte[][] files =
        [
            .. spellings.Select(Encoding.UTF8.GetBytes), .. encodings.Select(encoding => encoding.GetBytes(text)),
            .. encodings.Select(encoding => encoding.GetBytes('\uFEFF' + text)), Gzip(plain), Gzip(Encoding.Unicode.GetBytes(text)),
            [.. Gzip(plain[..9]), .. Gzip(plain[9..])], [.. Gzip(plain), 0, 0, 0],
        ];
        foreach (string culture in (string[])["en-US", "de-DE", "tr-TR"])
        {
            using var scope = new CultureScope(culture);
            Assert.All(files, file => Assert.Equal(holds, Show(InputFile.Read(Save(file, name)))));
        }
    }

    [Theory]
    [MemberData(nameof(AllSamples))]
    public void DamagedFilesGiveAResultOrTheProductsError(string name)
    {
        byte[] original = name switch
        {
            "square.poly" => Encoding.UTF8.GetBytes(Samples.Segments),
            "binary2" or "binary4" => Samples.BinaryGmsh(name[^1] - '0', bigEndian: false),
            "gzip" => Gzip(Encoding.UTF8.GetBytes(Samples.Gmsh4)),
            "utf16" => Encoding.Unicode.GetBytes(Samples.Coordinate),
            "vector" => "row;value\n0;1,5\n1;\"2\"\n"u8.ToArray(),
            "names" => "A title\n,from,to,cost\n0,\"a b\",c,1\n1,c,d,{'weight': 2}\n"u8.ToArray(),
            "triplets" => "2 2 3\n1 1 2\n2 1 -1\n2 2 2\n"u8.ToArray(),
            "dense" => ",0,1\n0,2,-1\n1,-1,2\n"u8.ToArray(),
            "frame" => "# id a b\n\"a_1\"\t\"a_2\"\tw\n\"1\"\tx\ty\t2\n#z\ty\tz\t3\n\"2\"\ty\tz\t4\n"u8.ToArray(),
            "sides" => Encoding.UTF8.GetBytes(
                "t\n4 1 1 1 1\nRSA 2 2 3 0\n(3I2) (3I2) (3F4.1) (2F4.1)\nF 1 0\n 1 3 4\n 1 2 2\n"
                + " 2.0-1.0 2.0\n 3.0 5.0\n"),
            _ => Encoding.UTF8.GetBytes(Samples.Texts[name].Text),
        };
        var random = new SeededRandom((ulong)original.Length);
        int trials = int.Parse(Environment.GetEnvironmentVariable("COARSEN_MUTATIONS") ?? "600", CultureInfo.InvariantCulture);
        for (int trial = 0; trial < original.Length + trials; trial++)
        {
            byte[] damaged = trial < original.Length ? original[..trial] : Mutate(original, ref random);
            string path = Save(damaged, name);
            path = name == "square.poly" ? PathOf("square.ele") : path;
            long before = GC.GetAllocatedBytesForCurrentThread();
            ReadOptions options = name switch
            {
                "triplets" => new() { Format = FileFormat.Triplets },
                "dense" => new() { Format = FileFormat.Dense },
                _ => Choices[Math.Max(0, (trial % 16) - 8)],
            };
            bool vector = name is "vector" or "sides" || trial % 16 is 3 or 7;
            Exception? fault = Record.Exception(
                () => vector ? InputFile.ReadVector(path) : Checked(InputFile.ReadWith(path, options)));

            // Up to 10⁷ empty rows are allowed, at a few bytes each.
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            if (fault is not (null or CoarsenException) || allocated > 128 << 20)
            {
                Assert.Fail($"Trial {trial} allocated {allocated} bytes and gave {fault} for: {Encoding.Latin1.GetString(damaged)}");
            }
        }
    }

    [Theory]
    [InlineData("%%MatrixMarket matrix coordinate real general\n3 3 5000000000\n1 1 1\n", "limit")]
    [InlineData("%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 1 1\n", "limit")]
    [InlineData("%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 2000000000\n1 1 1\n", "fewer")]
    [InlineData("%%MatrixMarket matrix array real general\n100000 100000\n1\n", "limit")]
    [InlineData("%%MatrixMarket matrix array real general\n40000 40000\n1\n", "fewer")]
    [InlineData("t\n1 1 1 1\nrua 2000000000 2000000000 2000000000 0\n(1I2) (1I2) (1F4.1)\n 1\n", "ends")]
    [InlineData("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n2000000000\n1 0 0 0\n", "ends")]
    [InlineData("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 9000000000 1 1\n", "limit")]
    [InlineData("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Elements\n1 2000000000 1 1\n3 1 5 2000000000\n", "ends")]
    [InlineData("MeshVersionFormatted 2\nDimension 3\nVertices 2000000000\n0 0 0 0\n", "ends")]
    [InlineData("2000000000 2000000000\n2\n1\n", "fewer")]
    [InlineData("2000000000 3 0 0\n1 0 0 0\n", "fewer", "square.node")]
    [InlineData("2000000000 3 0\n1 1 2 3\n", "fewer", "square.ele")]
    public void AHugeHeaderInATinyFileAllocatesLittle(string text, string cause, string name = "input")
    {
        foreach (byte[] file in (byte[][])[Encoding.UTF8.GetBytes(text), Gzip(Encoding.UTF8.GetBytes(text))])
        {
            string path = Save(file, name);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Refused(path, InputFile.Read, "line ", cause);
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, SmallAllocation);
        }
    }

    [Fact]
    public void ATruncatedGzipNeverPassesForAShorterFile()
    {
        byte[] whole = Gzip(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 200).Select(vertex => $"{vertex} {vertex + 1}\n"))));
        Assert.Equal(200, InputFile.ReadGraph(Save(whole)).EdgeCount);
        for (int length = 2; length < whole.Length; length++)
        {
            Refused(Save(whole[..length]), InputFile.Read, "gzip");
        }
    }

    [Fact]
    public void WhatIsNoInputIsNamed()
    {
        Refused(PathOf("missing.mtx"), InputFile.Read, "no such file");
        Refused(PathOf("missing/a.mtx"), InputFile.ReadVector, "no such file");
        Refused(Folder, InputFile.Read, "folder");
        Refused("", InputFile.Read, "empty");
        Refused(Save(""), InputFile.Read, "empty");
        Refused(Save("PK\x03\x04rest"), InputFile.Read, "zip");
        Refused(Save([1, 2, 3, 0, 0, 5]), InputFile.Read, "binary");
        Refused(Save(Gzip([.. new byte[257].Select((_, at) => (byte)(at < 5 ? 'a' : 0)), .. "ustar\000"u8])), InputFile.Read, "tar");
        Assert.Throws<CoarsenException>(() => InputFile.Read(null!));
    }

    /// <summary>Whatever is read must keep the invariants that the solvers rely on.</summary>
    internal static InputFile Checked(InputFile file)
    {
        Assert.All(file.Mesh?.Points ?? file.Matrix?.Entries ?? file.Graph!.Weights, value => Assert.True(double.IsFinite(value)));
        int count = file.Mesh?.NodeCount ?? file.Matrix?.ColumnCount ?? file.Graph!.VertexCount;
        Assert.All(file.Mesh?.Elements.Items ?? file.Matrix?.Indices ?? file.Graph!.Ends, index => Assert.InRange(index, 0, count - 1));
        return file;
    }

    internal static byte[] Mutate(byte[] bytes, ref SeededRandom random)
    {
        for (int edits = 1 + random.Next(3); edits > 0 && bytes.Length > 0; edits--)
        {
            int start = random.Next(bytes.Length), end = Math.Min(bytes.Length, start + random.Next(12));
            byte[] word = Encoding.UTF8.GetBytes(Insertions[random.Next(Insertions.Length)]);
            bytes = random.Next(6) switch
            {
                0 => [.. bytes[..start], (byte)random.Next(256), .. bytes[(start + 1)..]],
                1 => [.. bytes[..start], .. bytes[end..]],
                2 => [.. bytes[..end], .. bytes[start..]],
                3 => [.. bytes[..start], .. word, .. bytes[start..]],
                _ => [.. bytes[..start], .. word, .. bytes[(start + 1)..]],
            };
        }

        return bytes;
    }
}

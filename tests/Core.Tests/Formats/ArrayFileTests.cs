using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace Coarsen.Core.Tests;

/// <summary>The files of SciPy, MATLAB, Octave and PETSc, and archives. The samples are in Arrays.</summary>
public class ArrayFileTests : FileTest
{
    private const string Octave = "# Created by Octave\n# name: n\n# type: scalar\n2\n\n\n"
        + "# name: A\n# type: sparse matrix\n# nnz: 3\n# rows: 3\n# columns: 3\n1 1 2\n2 1 -1\n2 2 4\n\n\n"
        + "# name: b\n# type: matrix\n# rows: 3\n# columns: 1\n 1\n 0.5\n 3\n\n\n";

    private static readonly string[] Systems =
    [
        "savez.npz", "plain.mat", "problem.mat", "aij.petsc", "dense.petsc", "sbaij1.petsc", "sbaij2.petsc",
        "int64.petsc", "single.petsc", "small.tar.gz", "boeing.tar.gz", "gnu.tar.gz", "pax.tar.gz", "ustar.tar.gz",
        "small.zip", "zip64.zip", "octave-v7.mat", "octave-text.mat",
    ];

    public static TheoryData<string, string> Twins =>
    [
        .. Systems.Select(name => (name, name)), ("csr.npz", "b-csr.npz"), ("csc.npz", "b.npy"),
        ("coo.npz", "b-coo.npz"), ("bsr.npz", "b.npy"), ("dia.npz", "b.npy"), ("A.npy", "b.npy"),
    ];

    [Theory]
    [MemberData(nameof(Twins))]
    public void AFileGivesTheSolutionOfItsMatrixMarketTwin(string matrix, string rhs)
    {
        static double[] Solve(string a, string b) => Preconditioner
            .Direct(LinearSystem.FromMatrix(InputFile.Read(a).Matrix!)).Solve(InputFile.ReadVector(b)).X;
        Assert.Equal(Solve(Sample("A.mtx"), Sample("b.mtx")), Solve(Sample(matrix), Sample(rhs)));
        Assert.Equal(Show(InputFile.Read(Sample("A.mtx"))), Show(InputFile.Read(Save(Gzip(Bytes(matrix))))));
        Assert.Equal(
            InputFile.ReadGraph(Sample("A.mtx")).Weights.Order(), InputFile.ReadGraph(Sample(matrix)).Weights.Order());
    }

    [Theory]
    [InlineData("problem.mat", "x", "Problem.Zeros")]
    [InlineData("small.tar.gz", "small_x", "small/small_M.mtx")]
    [InlineData("small.zip", "small_x.mtx", "small_M")]
    public void SuiteSparsesOtherArraysAreReportedAndCanBeNamed(string name, string solution, string identity)
    {
        string path = Sample(name);
        Assert.Contains(identity, Assert.Single(InputFile.Read(path).Notices));
        Assert.Contains(identity, InputFile.ReadGraph(path).Notices[0]);
        Assert.Equal("0 2 4 6 8 10; 1 3 5 7 9 11", Columns(path));
        Assert.Equal(-6, InputFile.ReadVectorFileWith(path, new() { Variable = solution }).Values[^1]);
        Assert.Equal(6, InputFile.ReadWith(path, new() { Variable = identity }).Matrix!.NonZeros);
        Refused(path, file => InputFile.ReadWith(file, new() { Variable = "K" }), "'K'", identity, "6 × 6");
    }

    [Fact]
    public void AnArchiveWithoutAConventionGivesItsOnlyMatrixOrListsThem()
    {
        (string, byte[]) readme = ("README", "Some words on the data.\n"u8.ToArray()), a = ("K.mtx", Bytes("A.mtx"));
        string path = Save(Zip(("b.npy", Bytes("b.npy")), readme, a, ("__MACOSX/._K.mtx", [0, 5])));
        Assert.Equal(6, InputFile.Read(path).Matrix!.RowCount);
        Assert.Equal(6, InputFile.ReadVector(path)[^1]);
        Refused(Save(Zip(a, ("M.npz", Bytes("csr.npz")))), InputFile.Read, "'K.mtx' (6 × 6)", "'M.npz'", "Variable");
        Assert.Equal("1,2: 0-1", Show(InputFile.Read(Save(Zip(readme, ("edges.txt", "1 2\n"u8.ToArray()))))));
        path = Save(Zip(readme, ("p.mat", Bytes("problem.mat"))));
        Assert.Equal(6, InputFile.ReadWith(path, new() { Variable = "Zeros" }).Matrix!.NonZeros);
        Refused(Save(Zip(("inner.zip", Zip(a)))), InputFile.Read, "'inner.zip'", "within an archive");
        Refused(Save(Zip(("K.mtx", Bytes("A.mtx")[..^12]))), InputFile.Read, "'K.mtx'", "line ");
    }

    [Fact]
    public void ASparseRightHandSideOfRutherfordBoeingIsAVector()
    {
        byte[] b = "b\n3 1 1 1\nrra 6 1 1 0\n(2I2) (1I2) (1F4.1)\n 1 2\n 3\n 2.5\n"u8.ToArray();
        Assert.Equal([0, 0, 2.5, 0, 0, 0], InputFile.ReadVector(Save(Zip(("a.mtx", Bytes("A.mtx")), ("a_b.rb", b)))));
    }

    [Fact]
    public void ALongMemberIsScannedAgainFromItsStart()
    {
        byte[] edges = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 60_000).Select(k => $"{k} {k + 1}\n")));
        Assert.Equal(60_001, InputFile.ReadGraph(Save(Zip(("edges", [.. edges, .. "7 x\n"u8])))).EdgeCount);
    }

    [Theory]
    [InlineData("encrypted.zip", "encrypted", "password")]
    [InlineData("bzip2.zip", "bzip2", "Unpack")]
    [InlineData("complex.petsc", "complex", "real values")]
    [InlineData("b.npy", "vector", "right-hand side")]
    public void AVariantThatIsNotReadIsNamed(string name, string cause, string advice) =>
        Refused(Sample(name), InputFile.Read, cause, advice);

    [Fact]
    public void AnOptionThatDoesNotFitTheFileIsRefused()
    {
        Refused(Sample("A.mtx"), path => InputFile.ReadWith(path, new() { Variable = "A" }), "no variable");
        Refused(Sample("b.npy"), path => InputFile.ReadVectorFileWith(path, new() { Variable = "b" }), "no variable");
        Refused(Sample("A.npy"), path => InputFile.ReadWith(path, new() { Format = FileFormat.Dense }), "NumPy");
        Assert.All(
            [FileFormat.Npz, FileFormat.Npy, FileFormat.Matlab, FileFormat.Petsc],
            format => Refused(Sample("A.mtx"), path => InputFile.ReadWith(path, new() { Format = format })));
    }

    [Fact]
    public void ComplexFloatsOfPetscAreNoDoubles()
    {
        byte[] Petsc(int[] integers, IEnumerable<float> floats) =>
            [.. integers.Concat(floats.Select(BitConverter.SingleToInt32Bits)).SelectMany(BigEndian)];
        double[] noise = new double[80];
        new SeededRandom(3).Fill(noise);
        string path = Save(Petsc([1211214, 40], noise.Select(value => (float)value)));
        Refused(path, InputFile.ReadVector, "complex", "FileFormat.Petsc");
        Assert.Equal(40, InputFile.ReadVectorFileWith(path, new() { Format = FileFormat.Petsc }).Values.Length);
        path = Save(Petsc([1211214, 40], noise.Select((value, k) => k % 2 == 0 ? (float)value : 0)));
        Refused(path, InputFile.ReadVector, "complex");
        int[] chain = [1211216, 3, 3, 7, 2, 3, 2, 0, 1, 0, 1, 2, 1, 2];
        Refused(Save(Petsc(chain, [2, 0, -1, 0, -1, 0, 2, 0, -1, 0, -1, 0, 2, 0])), InputFile.Read, "complex");

        // True doubles pass, also those that were floats or have few digits.
        Func<double, double>[] maps =
        [
            x => x, x => (float)x, x => Math.Round(1e6 * x), x => Math.Round(x, 2),
            x => 1.01 + (Math.Floor(x * x * 64) / 128),
        ];
        Assert.All(maps, map =>
        {
            IEnumerable<byte> values = noise.SelectMany(value => BitConverter.GetBytes(map(value)).Reverse());
            Assert.Equal(noise.Select(map), InputFile.ReadVector(Save([.. Petsc([1211214, 80], []), .. values])));
        });
        IEnumerable<byte> row = ((double[])[8, 1, -4, -3]).SelectMany(value => BitConverter.GetBytes(value).Reverse());
        path = Save([.. Petsc([1211216, 1, 4, 4, 4, 0, 1, 2, 3], []), .. row]);
        Assert.Equal([8.0, 1, -4, -3], InputFile.ReadVector(path));
    }

    [Fact]
    public void ASparseLogicalMatrixIsAGraph() =>
        Assert.Equal("6: 0-1 0-3 1-2 2-5 3-4 4-5", Show(InputFile.Read(Sample("octave-logical.mat"))));

    [Fact]
    public void ALongDoubleOfAnArmMachineIsBinary128()
    {
        byte[] header = Encoding.Latin1.GetBytes(
            Encoding.Latin1.GetString(Bytes("b.npy")[..128]).Replace("'<f8', ", "'<f16',", StringComparison.Ordinal));
        ulong[] upperWords = [0x3FFFUL << 48, 0xC0004UL << 44, 0, 0x3FFEUL << 48, 0, 0x40018UL << 44];
        IEnumerable<byte> values = upperWords.SelectMany(word => new byte[8].Concat(BitConverter.GetBytes(word)));
        Assert.Equal([1, -2.5, 0, 0.5, 0, 6], InputFile.ReadVector(Save([.. header, .. values])));
    }

    [Fact]
    public void RepeatedFloatsAddUpToAMatrixThatIsKnownToBeRounded()
    {
        var system = LinearSystem.FromMatrix(InputFile.Read(Sample("neumann-float32.npz")).Matrix!);
        Assert.Contains(system.Notices, notice => notice.Contains("single precision", StringComparison.Ordinal));
    }

    [Fact]
    public void OctavesVariablesKeepTheirSizeAndTheirTriangle()
    {
        Assert.Equal("2 0 0; -1 4 0; 0 0 0", Show(InputFile.Read(Save(Octave, "system.mat"))));
        Assert.Equal([1, 0.5, 3], InputFile.ReadVector(Save(Octave)));
        Refused(Save(Octave.Replace("nnz: 3", "nnz: 4", StringComparison.Ordinal)), InputFile.Read, "line ", "fewer");
        Refused(Save(Octave.Replace("nnz: 3", "nnz: 2", StringComparison.Ordinal)), InputFile.Read, "line 14", "more");
        Refused(Save(Octave.Replace("sparse", "sparse complex", StringComparison.Ordinal)), InputFile.Read, "complex");
    }

    [Theory]
    [InlineData("0 1\n2 3\n4 5\n")]
    [InlineData("x,y\n0,1\n2,3\n4,5\n")]
    [InlineData("node;x;y\n1;0;1\n2;2;3\n3;4,0;5\n")]
    [InlineData(",0,1\n0,0.0,1.0\n1,2.0,3.0\n2,4.0,5.0\n")]
    [InlineData("0,1\n0.0,1.0\n2.0,3.0\n4.0,5.0\n")]
    [InlineData("%%MatrixMarket matrix array real general\n3 2\n0\n2\n4\n1\n3\n5\n")]
    public void ATableGivesItsColumns(string text) => Assert.Equal("0 2 4; 1 3 5", Columns(Save(text)));

    [Theory]
    [InlineData("A.npy", "(6, 6), }          ", "(40000, 40000), }  ", "cut short")]
    [InlineData("A.npy", "(6, 6), }          ", "(900000, 900000), }", "limit")]
    [InlineData("aij.petsc", "\0\0\0\u0012\0\0\0\u0003", "\u007F\0\0\0\0\0\0\u0003", "cut short")]
    [InlineData("plain.mat", "\u0005\0\0\0\u0048\0\0\0", "\u0005\0\0\0\0\0\0\u007F", "cut short")]
    [InlineData("plain.mat", "\u0006\0\0\0\u0006\0\0\0", "\0\0\0\u007F\u0006\0\0\0", "limit")]
    public void AHugeHeaderInATinyFileAllocatesLittle(string name, string old, string huge, string cause)
    {
        string text = Encoding.Latin1.GetString(Bytes(name)).Replace(old, huge, StringComparison.Ordinal);
        string path = Save(Encoding.Latin1.GetBytes(text));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Refused(path, InputFile.Read, cause);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }

    [Theory]
    [InlineData("A.npy")]
    [InlineData("csr.npz")]
    [InlineData("csc.npz")]
    [InlineData("coo.npz")]
    [InlineData("bsr.npz")]
    [InlineData("dia.npz")]
    [InlineData("plain.mat")]
    [InlineData("problem.mat")]
    [InlineData("sbaij2.petsc")]
    [InlineData("int64.petsc")]
    [InlineData("pax.tar.gz")]
    [InlineData("zip64.zip")]
    [InlineData("octave")]
    public void DamagedFilesGiveAResultOrTheProductsError(string name)
    {
        byte[] original = name == "octave" ? Encoding.UTF8.GetBytes(Octave) : Bytes(name);
        string whole = Show(InputFile.Read(Save(original)));
        var random = new SeededRandom((ulong)original.Length);
        string trials = Environment.GetEnvironmentVariable("COARSEN_MUTATIONS") ?? "400";
        for (int trial = 0; trial < int.Parse(trials, CultureInfo.InvariantCulture); trial++)
        {
            // Damage under a valid checksum reaches the readers behind it.
            bool within = trial % 2 == 1;
            byte[] damaged = within ? DamageWithin(name, original, ref random) : Damage(original, ref random);
            string path = Save(damaged), read = whole;
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? fault = Record.Exception(() => (trial % 10) switch
            {
                0 or 1 => InputFile.ReadVector(path),
                2 or 3 => InputFile.ReadColumnsFile(path),
                4 or 5 => InputFile.ReadGraph(path),
                _ => (object)(RobustnessTests.Checked(InputFile.Read(path)).Matrix is { RowCount: 6, ColumnCount: 6 } a
                    ? read = Show(a)
                    : ""),
            });
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            bool guarded = !within && (name == "problem.mat" || Path.GetExtension(name) is ".npz" or ".zip" or ".gz");
            if (fault is not (null or CoarsenException) || allocated > 256 << 20 || (guarded && read != whole))
            {
                Assert.Fail($"Trial {trial} allocated {allocated} bytes, read {read} and gave {fault}");
            }
        }
    }

    private static string Sample(string name) => Path.Combine(Outside.Root, "tests/Core.Tests/Formats/Arrays", name);

    private static byte[] Bytes(string name) => File.ReadAllBytes(Sample(name));

    private static string Columns(string path) =>
        string.Join("; ", InputFile.ReadColumnsFile(path).Values.Select(Words));

    private static byte[] BigEndian(int value) => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(value));

    private static byte[] ContentOf(Stream stream)
    {
        using (stream)
        {
            var copy = new MemoryStream();
            stream.CopyTo(copy);
            return copy.ToArray();
        }
    }

    private static byte[] Zip(params (string Name, byte[] Content)[] members)
    {
        var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] content) in members)
            {
                using Stream entry = zip.CreateEntry(name, CompressionLevel.NoCompression).Open();
                entry.Write(content);
            }
        }

        return packed.ToArray();
    }

    /// <summary>Binary data are mostly changed in place, since any shift spoils all that follows.</summary>
    private static byte[] Damage(byte[] bytes, ref SeededRandom random)
    {
        byte[] changed = [.. bytes];
        for (int edits = 1 + random.Next(2); edits > 0; edits--)
        {
            byte[] choices = [0, 1, 2, 0x7F, 0xFF, (byte)random.Next(256)];
            changed[random.Next(bytes.Length)] = choices[random.Next(choices.Length)];
        }

        return random.Next(4) switch
        {
            0 => bytes[..random.Next(bytes.Length)],
            1 => RobustnessTests.Mutate(bytes, ref random),
            _ => changed,
        };
    }

    private static byte[] DamageWithin(string name, byte[] bytes, ref SeededRandom random)
    {
        if (name.EndsWith(".gz", StringComparison.Ordinal))
        {
            return Damage(ContentOf(new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress)), ref random);
        }

        if (name == "problem.mat")
        {
            var inflated = new ZLibStream(new MemoryStream(bytes[136..]), CompressionMode.Decompress);
            return [.. bytes[..128], .. Damage(ContentOf(inflated), ref random)];
        }

        if (bytes[0] != 'P')
        {
            return Damage(bytes, ref random);
        }

        using var zip = new ZipArchive(new MemoryStream(bytes));
        (string Name, byte[] Content)[] members =
            [.. zip.Entries.Where(file => file.Length > 0).Select(file => (file.FullName, ContentOf(file.Open())))];
        ref byte[] content = ref members[random.Next(members.Length)].Content;
        content = Damage(content, ref random);
        return Zip(members);
    }
}

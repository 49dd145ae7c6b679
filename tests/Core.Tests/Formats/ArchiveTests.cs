using System.Formats.Tar;
using System.Text;

namespace Coarsen.Core.Tests;

/// <summary>The variants of tar, and meshes in archives.</summary>
public class ArchiveTests : MeshReaderTest
{
    [Theory]
    [InlineData(TarEntryFormat.V7)]
    [InlineData(TarEntryFormat.Ustar)]
    [InlineData(TarEntryFormat.Pax)]
    [InlineData(TarEntryFormat.Gnu)]
    public void AMeshTellsWhichMemberItIs(TarEntryFormat format)
    {
        Save(MeshSamples.Abaqus, "plate.inp");
        Save("1 2\n3 4\n", "loads.txt");
        var packed = new MemoryStream();
        using (var tar = new TarWriter(packed, format))
        {
            tar.WriteEntry(PathOf("loads.txt"), "loads.txt");
            tar.WriteEntry(PathOf("plate.inp"), "plate.inp");
        }

        Mesh mesh = Load(Save(packed.ToArray()));
        Assert.Equal(Show(Load(PathOf("plate.inp"))), Show(mesh));
        AssertNotice(LinearSystem.FromMesh(mesh).Notices, "The input is the file's 'plate.inp'", "'loads.txt'");
    }

    [Theory]
    [InlineData('x')]
    [InlineData('g')]
    [InlineData('L')]
    [InlineData('K')]
    public void AHugeExtendedHeaderIsNotAllocated(char type)
    {
        byte[] huge = Header(type, 2_000_000_000);
        byte[][] starts = [[], [.. Header('0', 1), .. new byte[512]], [.. Header('L', 1), .. new byte[512]]];
        foreach (string path in starts.Select(start => Save([.. start, .. huge, .. new byte[2048]])))
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Refused(path, InputFile.Read, "damaged");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
        }
    }

    [Fact]
    public void AnOwnerMayHaveAnyId()
    {
        byte[] records = [.. "18 uid=4294967294\n18 gid=4294967294\n"u8];
        byte[] bytes = [.. Header('x', records.Length), .. new byte[512], .. Header('0', 4), .. new byte[2048]];
        records.CopyTo(bytes, 512);
        ((byte[])[0x80, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFE]).CopyTo(bytes, 1024 + 108);
        Seal(bytes.AsSpan(1024, 512));
        "1 2\n"u8.CopyTo(bytes.AsSpan(1536));
        Assert.Equal("1,2: 0-1", Show(InputFile.Read(Save(bytes))));
    }

    [Fact]
    public void DamageUnderAValidChecksumGivesTheProductsError()
    {
        byte[] records = [.. "12 size=999\n13 mtime=1.5\n10 uid=77\n"u8];
        var random = new SeededRandom(7);
        for (int trial = 0; trial < 400; trial++)
        {
            byte[] bytes = [.. Header('x', records.Length), .. new byte[512], .. Header('0', 4), .. new byte[2048]];
            records.CopyTo(bytes, 512);
            int at = trial % 2 == 0 ? 512 + random.Next(records.Length) : 1024 + 100 + random.Next(60);
            bytes[at] = (byte)"09-eSMLx5 \n\u0080\u00FF"[random.Next(13)];
            Seal(bytes.AsSpan(1024, 512));
            Assert.True(Record.Exception(() => InputFile.Read(Save(bytes))) is null or CoarsenException, $"{trial}");
        }
    }

    private static byte[] Header(char type, int size)
    {
        byte[] header = new byte[512];
        (header[0], header[156]) = ((byte)'h', (byte)type);
        Encoding.ASCII.GetBytes(Convert.ToString(size, 8).PadLeft(11, '0'), header.AsSpan(124));
        "ustar\000"u8.CopyTo(header.AsSpan(257));
        Seal(header);
        return header;
    }

    private static void Seal(Span<byte> header)
    {
        header.Slice(148, 8).Fill((byte)' ');
        int sum = header.ToArray().Sum(code => code);
        Encoding.ASCII.GetBytes(Convert.ToString(sum, 8).PadLeft(6, '0') + "\0", header[148..]);
    }
}

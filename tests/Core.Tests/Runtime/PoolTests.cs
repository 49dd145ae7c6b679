using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Coarsen.Core.Tests;

public class PoolTests
{
    [Fact]
    public void BuffersAreAlignedAndApartEvenAfterACollection()
    {
        int[] lengths = [0, 1, 7, 63, 4033, 4096, 4097, 100_001];
        for (int round = 0; round < 2; round++)
        {
            Rented<byte>[] buffers = [.. lengths.Concat(lengths).Select(Pool.Rent<byte>)];
            for (int i = 0; i < buffers.Length; i++)
            {
                buffers[i].Span.Fill((byte)i);
            }

            GC.Collect();
            for (int i = 0; i < buffers.Length; i++)
            {
                using Rented<byte> buffer = buffers[i];
                Assert.Equal(lengths[i % lengths.Length], buffer.Span.Length);
                Assert.Equal(0, Unsafe.ByteOffset(ref Unsafe.NullRef<byte>(), ref MemoryMarshal.GetReference(buffer.Span)) % 64);
                Assert.False(buffer.Span.ContainsAnyExcept((byte)i));
            }
        }
    }

    [Fact]
    public void ThreadsNeverHoldTheSameBuffer() => Parallel.For(0, 8, owner =>
    {
        for (int round = 0; round < 2000; round++)
        {
            using var buffer = Pool.Rent<int>(900 + round);
            buffer.Span.Fill(owner);
            Assert.False(buffer.Span.ContainsAnyExcept(owner));
        }
    });
}

using System.Numerics;

namespace Coarsen.Core;

/// <summary>Reads binary data in order, and names the byte in its errors.</summary>
/// <param name="content">The data, which the caller disposes.</param>
/// <param name="storedLength">The size of the file on the disk, which bounds what is allocated in advance.</param>
internal sealed class ByteReader(Stream content, long storedLength)
{
    private const int Chunk = 1 << 16;
    private const int Growth = 8;
    private byte[] buffer = [];

    /// <summary>The bytes that have been read or skipped.</summary>
    public long Position { get; private set; }

    public CoarsenException Error(FormattableString cause) => Require.Error($"byte {Position}: {Invariant(cause)}");

    /// <summary>The next bytes, which are valid until the next call. There are fewer only at the end.</summary>
    public Span<byte> AtMost(int count)
    {
        Setup.ThrowIfCancelled();
        buffer = buffer.Length < count ? new byte[count] : buffer;
        int found = content.ReadAtLeast(buffer.AsSpan(0, count), count, throwOnEndOfStream: false);
        Position += found;
        return buffer.AsSpan(0, found);
    }

    /// <summary>The next bytes, which are valid until the next call.</summary>
    public Span<byte> Bytes(int count, string what)
    {
        Span<byte> bytes = AtMost(count);
        return bytes.Length == count ? bytes : throw EndsIn(what);
    }

    public long Integer(NumberFormat format, string what)
    {
        long value = 0;
        format.Decode(Bytes(format.Size, what), new Span<long>(ref value));
        return value;
    }

    /// <summary>Passes over bytes, and tells whether there were that many.</summary>
    public bool TrySkip(long count)
    {
        while (count > 0 && AtMost((int)Math.Min(count, Chunk)).Length is > 0 and int found)
        {
            count -= found;
        }

        return count <= 0;
    }

    public void Skip(long count, string what)
    {
        if (!TrySkip(count))
        {
            throw EndsIn(what);
        }
    }

    /// <summary>Reads to the end, where compressed data have their checksum, and returns the bytes passed.</summary>
    public long Finish()
    {
        long start = Position;
        TrySkip(long.MaxValue);
        return Position - start;
    }

    /// <summary>A declared count, which an array must be able to hold.</summary>
    public int Count(long count, string what) => count < 0
        ? throw Error($"the number of {what} is negative: {count}. The file is damaged.")
        : count < Array.MaxLength ? (int)count
        : throw Error($"the number of {what} is {count}, above the limit of {Array.MaxLength - 1}.");

    /// <summary>Reads an array, whose memory grows with the numbers that are really there.</summary>
    public T[] Numbers<T>(NumberFormat format, long declared, string what)
        where T : unmanaged, INumberBase<T>
    {
        int count = Count(declared, what);
        T[] values = [];
        for (int done = 0; done < count;)
        {
            int next = Math.Min(count - done, Chunk / format.Size);
            Span<byte> bytes = Bytes(next * format.Size, Invariant($"the {count} {what}"));
            if (done + next > values.Length)
            {
                long backed = Math.Max(done + next, storedLength / format.Size);
                values = Grown(values, done, (int)Math.Min(count, Growth * backed));
            }

            format.Decode(bytes, values.AsSpan(done, next));
            done += next;
        }

        return values;
    }

    /// <summary>The next bytes as a stream, which moves this reader on.</summary>
    public Stream Window(long length, string what) => new Part(this, Position + length, what);

    private static T[] Grown<T>(T[] values, int used, int capacity)
        where T : unmanaged
    {
        Arrays.RequireRoom(
            capacity, Unsafe.SizeOf<T>(), "Reading the file", "Use a smaller problem or a larger machine.");
        T[] larger = Arrays.Uninitialized<T>(capacity);
        values.AsSpan(0, used).CopyTo(larger);
        return larger;
    }

    private CoarsenException EndsIn(string what) => Error(
        $"the data end within {what}. The file is cut short, or holds less than it declares. Copy or save it again.");

    private sealed class Part(ByteReader reader, long end, string what) : ForwardStream
    {
        public override int Read(Span<byte> buffer)
        {
            Span<byte> bytes = reader.Bytes((int)Math.Min(Math.Min(buffer.Length, Chunk), end - reader.Position), what);
            bytes.CopyTo(buffer);
            return bytes.Length;
        }
    }
}

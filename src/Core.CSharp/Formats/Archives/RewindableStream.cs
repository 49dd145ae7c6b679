namespace Coarsen.Core;

/// <summary>The member of an archive as a stream that can return to its start.</summary>
/// <remarks>
/// Recognising a format scans the start of a file many times, and to open a member of a .tar.gz is to inflate all that
/// precedes it. So the start is kept, and the member is opened again only after a pass that went beyond it.
/// </remarks>
/// <param name="open">Opens the member.</param>
/// <param name="storedLength">The size of the archive. What it declares for a member cannot be trusted.</param>
internal sealed class RewindableStream(Func<Stream> open, long storedLength) : ForwardStream
{
    private const int Kept = 1 << 18;
    private readonly Growable<byte> start = new();
    private Stream? content;
    private long position;
    private long consumed;

    public override long Length => storedLength;

    public override long Position
    {
        get => position;
        set => position = value == 0 ? 0 : throw new NotSupportedException();
    }

    public override int Read(Span<byte> buffer)
    {
        int count;
        if (position < start.Count)
        {
            count = (int)Math.Min(buffer.Length, start.Count - position);
            start.Span.Slice((int)position, count).CopyTo(buffer);
        }
        else
        {
            if (content is null || consumed != position)
            {
                content?.Dispose();
                content = open();
                new ByteReader(content, 0).Skip(position, "the archive");
            }

            count = content.Read(buffer);
            consumed = position + count;
            if (position == start.Count && position < Kept)
            {
                buffer[..count].CopyTo(start.Append(count));
            }
        }

        position += count;
        return count;
    }

    /// <summary>Reads what no pass has reached, so that the member's checksum is tested.</summary>
    public void Finish()
    {
        position = consumed;
        new ByteReader(this, 0).Finish();
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            content?.Dispose();
        }

        base.Dispose(disposing);
    }
}

using System.IO.Compression;
using System.Text;

namespace Coarsen.Core;

/// <summary>Undoes gzip, UTF-16 and UTF-32, each told by its first bytes, so that readers see plain bytes.</summary>
internal static class Decoding
{
    private const int MostGzipLayers = 4;

    /// <summary>The content from the file's current position. Disposing it leaves the file open.</summary>
    public static Stream Open(Stream file)
    {
        var stream = new PeekedStream(file, ownsInner: false);
        for (int layer = 0; layer < MostGzipLayers && stream.Head is [0x1F, 0x8B, ..]; layer++)
        {
            stream.MustNotRunOut = true;
            stream = new PeekedStream(new GZipStream(stream, CompressionMode.Decompress), ownsInner: true);
        }

        string? packing = stream.Head switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or a spreadsheet",
            [(byte)'B', (byte)'Z', (byte)'h', _, (byte)'1', (byte)'A', (byte)'Y', ..] => "compressed with bzip2",
            [0xFD, (byte)'7', (byte)'z', (byte)'X', ..] => "compressed with xz",
            [0x28, 0xB5, 0x2F, 0xFD, ..] => "compressed with Zstandard",
            { Length: > 262 } head when head[257..].StartsWith("ustar"u8) && head[262] is 0 or (byte)' ' && head[99] == 0 => "a tar archive",
            _ => null,
        };
        if (packing is not null)
        {
            throw Require.Error($"the file is {packing}. Unpack it first: only plain and gzipped files are read.");
        }

        // Without a byte-order mark, the zeros beside the first ASCII characters give the encoding away.
        Encoding? wide = stream.Head switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, 0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        return wide is null ? stream : Encoding.CreateTranscodingStream(stream, wide, Encoding.UTF8);
    }

    /// <summary>A name as UTF-8 or, where it is not that, as Latin-1, which gives different bytes different names.</summary>
    public static string Text(ReadOnlySpan<byte> bytes) =>
        (System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);

    /// <summary>The start of some text, in quotes and without control characters, for a message.</summary>
    public static string Quote(ReadOnlySpan<byte> bytes)
    {
        const int shown = 40;
        string text = Text(bytes);
        return $"'{string.Concat(text.Take(shown).Select(c => char.IsControl(c) ? '?' : c))}{(text.Length > shown ? "…" : "")}'";
    }

    /// <summary>A stream whose first bytes can be seen before they are read.</summary>
    private sealed class PeekedStream : Stream
    {
        private readonly Stream inner;
        private readonly bool ownsInner;
        private readonly byte[] head = new byte[512];
        private readonly int headLength;
        private int served;
        private bool padded;

        public PeekedStream(Stream inner, bool ownsInner)
        {
            this.inner = inner;
            this.ownsInner = ownsInner;
            headLength = inner.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        }

        public ReadOnlySpan<byte> Head => head.AsSpan(0, headLength);

        /// <summary>
        /// GZipStream takes a truncated file for a whole one. So it gets one byte of padding: after whole data it stops
        /// there, and in the middle of the data it asks for more.
        /// </summary>
        public bool MustNotRunOut { get; set; }

        public override bool CanRead => true;

        public override bool CanSeek => false;

        public override bool CanWrite => false;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override int Read(Span<byte> buffer)
        {
            int count = Math.Min(buffer.Length, headLength - served);
            Head.Slice(served, count).CopyTo(buffer);
            served += count;
            count += count < buffer.Length ? inner.Read(buffer[count..]) : 0;
            if (count > 0 || buffer.IsEmpty || !MustNotRunOut)
            {
                return count;
            }

            buffer[0] = padded ? throw new InvalidDataException("The compressed data end early.") : (byte)0;
            padded = true;
            return 1;
        }

        public override void Flush()
        {
        }

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            if (disposing && ownsInner)
            {
                inner.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}

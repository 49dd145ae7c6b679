using System.IO.Compression;
using System.Text;

namespace Coarsen.Core;

/// <summary>Undoes gzip, UTF-16 and UTF-32, each told by its first bytes, so that readers see plain bytes.</summary>
internal static class Decoding
{
    private const int MostGzipLayers = 4;

    /// <summary>The content from the file's current position. Disposing it leaves the file open.</summary>
    /// <param name="file">The file.</param>
    /// <param name="firstBytes">The start of the content after any gzip, and before any change of encoding.</param>
    public static Stream Open(Stream file, out byte[] firstBytes)
    {
        Stream stream = Unzip(file, out firstBytes);

        // Without a byte-order mark, the zeros beside the first ASCII characters give the encoding away.
        Encoding? wide = firstBytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, 0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        return wide is null ? stream : Encoding.CreateTranscodingStream(stream, wide, Encoding.UTF8);
    }

    /// <summary>As <see cref="Open"/>, but without a change of encoding.</summary>
    public static Stream Unzip(Stream file, out byte[] firstBytes)
    {
        var stream = new PeekedStream(file, ownsInner: false);
        for (int layer = 0; layer < MostGzipLayers && stream.Head is [0x1F, 0x8B, ..]; layer++)
        {
            stream.MustNotRunOut = true;
            stream = new PeekedStream(new GZipStream(stream, CompressionMode.Decompress), ownsInner: true);
        }

        firstBytes = stream.Head.ToArray();
        return stream;
    }

    /// <summary>A name as UTF-8 or, where it is not that, as Latin-1, which gives different bytes different names.</summary>
    public static string Text(ReadOnlySpan<byte> bytes) =>
        (System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);

    /// <summary>The start of some text, in quotes and without control characters, for a message.</summary>
    public static string Quote(ReadOnlySpan<byte> bytes) => Quote(Text(bytes));

    /// <inheritdoc cref="Quote(ReadOnlySpan{byte})"/>
    public static string Quote(string text, int shown = 40)
    {
        string start = string.Concat(text.Take(shown).Select(c => char.IsControl(c) ? '?' : c));
        return $"'{start}{(text.Length > shown ? "…" : "")}'";
    }

    /// <summary>A stream whose first bytes can be seen before they are read.</summary>
    private sealed class PeekedStream : ForwardStream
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

namespace Coarsen.Core;

/// <summary>Undoes what word processors and web pages do to text: no-break spaces, minus signs and invisible marks.</summary>
internal static class Typography
{
    /// <summary>Rewrites UTF-8 in place and returns its new length. A character cut off at the end stays as it is.</summary>
    [MethodImpl(Jit.Hot)]
    public static int Simplify(Span<byte> text)
    {
        int length = text.IndexOfAnyInRange((byte)0xC2, (byte)0xEF);
        if (length < 0)
        {
            return text.Length;
        }

        for (int at = length; at < text.Length;)
        {
            (int size, int plain) = text[at..] switch
            {
                [0xC2, 0xA0, ..] => (2, ' '),
                [0xE2, 0x88, 0x92, ..] => (3, '-'),
                [0xEF, 0xBB, 0xBF, ..] or [0xE2, 0x80, 0x8B, ..] => (3, -1), // A byte-order mark, or a space of no width.
                _ => (1, (int)text[at]),
            };
            at += size;
            if (plain >= 0)
            {
                text[length++] = (byte)plain;
            }
        }

        return length;
    }
}

using System.Text;

namespace Coarsen.Core;

/// <summary>Streams a file as lines, words and raw bytes, and counts lines that end in LF, CRLF or CR.</summary>
/// <remarks>
/// The buffer holds <see cref="LongestWord"/> bytes ahead of any word, or all that is left, and a line feed after its
/// data stops every loop. So a line may have any length, and the loops do not test for the end.
/// </remarks>
internal sealed partial class Scanner
{
    public const int LongestWord = 4096;
    private const int Capacity = 1 << 16;
    private readonly Stream content;
    private readonly long fileLength;
    private readonly byte[] buffer = new byte[Capacity + 16];
    private ByteKinds kinds;
    private long discarded;
    private int position;
    private int end;
    private int refillAt;
    private bool exhausted;
    private bool? isText;

    /// <summary>A verbatim scanner changes no byte, as binary data behind a long header of text need.</summary>
    public Scanner(Stream content, long fileLength, long firstLine = 1, bool verbatim = false)
    {
        isText = verbatim ? false : null;
        Line = firstLine;
        this.content = content;
        this.fileLength = fileLength;
        Mark(" \t\v\f\x1A"u8, Kind.Blank); // DOS ends a file with 1A.
        Mark("\r\n"u8, Kind.LineEnd);
        Refill();
    }

    private enum Kind : byte
    {
        Text,
        Blank,
        LineEnd,
        Comment,
    }

    /// <summary>The current line, counted from 1.</summary>
    public long Line { get; private set; }

    /// <summary>Whether a word that is needed may be on a later line.</summary>
    public bool FreeForm { get; set; }

    /// <summary>Whether errors name the byte, because lines mean nothing.</summary>
    public bool Binary { get; set; }

    /// <summary>Whether the file begins without a null byte.</summary>
    public bool IsText => isText == true;

    public bool AtEnd => Ahead.IsEmpty;

    /// <summary>What comes next: at least <see cref="LongestWord"/> bytes, or all that is left.</summary>
    public ReadOnlySpan<byte> Ahead
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            if (position >= refillAt)
            {
                Refill();
            }

            return buffer.AsSpan(position, end - position);
        }
    }

    /// <summary>The rest of the line, as far as <see cref="Ahead"/> reaches.</summary>
    public ReadOnlySpan<byte> RestOfLine => Ahead.IndexOfAny((byte)'\r', (byte)'\n') is >= 0 and int length ? Ahead[..length] : Ahead;

    /// <summary>Makes these characters begin a comment that runs to the end of its line.</summary>
    public void UseComments(ReadOnlySpan<byte> marks) => Mark(marks, Kind.Comment);

    /// <summary>Makes tabs text, not blanks, for a table in which each of them ends a field.</summary>
    public void KeepTabs() => Mark("\t"u8, Kind.Text);

    /// <summary>As many of the declared records as a file of this size could hold. Only those get room in advance.</summary>
    public int Plausible(long declared, int leastBytesEach) => (int)Math.Min(Math.Min(declared, Array.MaxLength), fileLength / leastBytesEach);

    /// <summary>Moves past bytes that <see cref="Ahead"/> has shown.</summary>
    [MethodImpl(Jit.Inline)]
    public void Advance(int count) => position += count;

    /// <summary>Skips blanks, and tells whether the line has no more words.</summary>
    [MethodImpl(Jit.Inline)]
    public bool AtLineEnd()
    {
        position = AfterBlanks();
        while (position >= refillAt && !exhausted)
        {
            Refill();
            position = AfterBlanks();
        }

        return kinds[buffer[position]] != Kind.Text;
    }

    /// <summary>Moves to the start of the next line.</summary>
    [MethodImpl(Jit.Inline)]
    public void SkipLine()
    {
        if (position < refillAt && buffer[position] == '\n')
        {
            position++;
            Line++;
        }
        else
        {
            FindNextLine();
        }
    }

    /// <summary>Moves to the start of the next line, and refuses a word before it.</summary>
    [MethodImpl(Jit.Inline)]
    public void EndLine()
    {
        if (!AtLineEnd())
        {
            throw Unexpected("the end of the line");
        }

        SkipLine();
    }

    /// <summary>Moves past blanks, empty lines and comments. False at the end of the file.</summary>
    [MethodImpl(Jit.Inline)]
    public bool FindWord()
    {
        while (AtLineEnd())
        {
            if (position >= end)
            {
                return false;
            }

            SkipLine();
        }

        return true;
    }

    /// <summary>The next word, without moving past it; empty where there is none.</summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<byte> PeekWord()
    {
        _ = FreeForm ? FindWord() : AtLineEnd();
        int after = position;
        while (kinds[buffer[after]] == Kind.Text)
        {
            after++;
        }

        return buffer.AsSpan(position, Math.Min(after - position, LongestWord));
    }

    /// <summary>The next word in lower case; empty where there is none.</summary>
    public string Keyword()
    {
        ReadOnlySpan<byte> word = PeekWord();
        position += word.Length;
        return Decoding.Text(word).ToLowerInvariant();
    }

    /// <summary>Whether the next word is this one, in any case.</summary>
    public bool Sees(string word) => Ascii.EqualsIgnoreCase(PeekWord(), word);

    /// <summary>The number of words in <see cref="RestOfLine"/> before any comment.</summary>
    public int WordsOnLine()
    {
        int words = 0;
        Kind previous = Kind.Blank;
        foreach (byte next in RestOfLine)
        {
            words += previous == Kind.Blank && kinds[next] == Kind.Text ? 1 : 0;
            previous = previous == Kind.Comment ? previous : kinds[next];
        }

        return words;
    }

    /// <summary>The next bytes of binary data, at most <see cref="LongestWord"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<byte> Bytes(int count, string what)
    {
        ReadOnlySpan<byte> ahead = Ahead;
        if (ahead.Length < count)
        {
            throw EndsBefore(what);
        }

        position += count;
        return ahead[..count];
    }

    [MethodImpl(Jit.Inline)]
    private int AfterBlanks()
    {
        int at = position;
        while (kinds[buffer[at]] == Kind.Blank)
        {
            at++;
        }

        return at;
    }

    [MethodImpl(Jit.Hot)]
    private void FindNextLine()
    {
        while (kinds[buffer[position]] != Kind.LineEnd || position == end)
        {
            if (AtEnd)
            {
                return;
            }

            int length = RestOfLine.Length;
            position += length;
        }

        // CR CR LF is what a CRLF file becomes when Windows writes it as text once more.
        int ending = Ahead switch { [13, 10, ..] => 2, [13, 13, 10, ..] => 3, _ => 1 };
        position += ending;
        Line++;
    }

    private void Mark(ReadOnlySpan<byte> marks, Kind kind)
    {
        foreach (byte mark in marks)
        {
            kinds[mark] = kind;
        }
    }

    private void Refill()
    {
        while (!exhausted && position >= refillAt)
        {
            Setup.ThrowIfCancelled();
            buffer.AsSpan(position..end).CopyTo(buffer);
            discarded += position;
            end -= position;
            position = 0;
            end += content.ReadAtLeast(buffer.AsSpan(end..Capacity), Capacity - end, throwOnEndOfStream: false);
            exhausted = end < Capacity;
            isText ??= !buffer.AsSpan(0, end).Contains((byte)0);
            end = isText.Value ? Typography.Simplify(buffer.AsSpan(0, end)) : end;
            refillAt = exhausted ? end : end - LongestWord;
            buffer[end] = (byte)'\n';
        }
    }

    [InlineArray(256)]
    private struct ByteKinds
    {
        private Kind first;
    }
}

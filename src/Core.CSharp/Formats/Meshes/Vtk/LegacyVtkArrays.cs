namespace Coarsen.Core;

/// <summary>The header and the arrays of a legacy VTK file, as text or as big-endian binary data.</summary>
internal sealed class LegacyVtkArrays
{
    private readonly byte[] buffer = new byte[Scanner.LongestWord];

    public LegacyVtkArrays(Scanner text)
    {
        Text = text;

        // The version and the title, which may be empty, come before the line that says ASCII or BINARY.
        string encoding = "";
        for (int line = 0; text.FindWord() && !(encoding is "ascii" or "binary" && text.Sees("DATASET")); line++)
        {
            if (line > 2)
            {
                throw text.Unexpected(encoding is "ascii" or "binary" ? "DATASET" : "a line ASCII or BINARY before it");
            }

            encoding = text.Keyword();
            text.SkipLine();
        }

        text.Keyword();
        (text.Binary, text.FreeForm) = (encoding == "binary", true);
        Dataset = text.Keyword();
    }

    public Scanner Text { get; }

    /// <summary>The kind of dataset, in lower case.</summary>
    public string Dataset { get; }

    /// <summary>How many numbers have been read.</summary>
    public long Stored { get; private set; }

    /// <summary>Reads the name of an array, in which a blank is written as %20.</summary>
    public string Name()
    {
        ReadOnlySpan<byte> word = Text.PeekWord() is { IsEmpty: false } seen ? seen : throw Text.Unexpected("a name");
        Text.Advance(word.Length);
        return Uri.UnescapeDataString(Decoding.Text(word));
    }

    /// <summary>Ends a line, and tells whether the next begins with this keyword and not with data.</summary>
    public bool NextLineBegins(string keyword)
    {
        Text.EndLine();
        return Text.Binary
            ? Text.Ahead.Length >= keyword.Length
                && System.Text.Ascii.EqualsIgnoreCase(Text.Ahead[..keyword.Length], keyword)
            : Text.Sees(keyword);
    }

    /// <summary>Reads the type that ends a line, and the array after it.</summary>
    public RawField Read(string name, int tuples, int components)
    {
        string type = Text.Keyword();
        EndHeading();
        return ReadData(name, type, tuples, components);
    }

    /// <summary>Moves to the data, which in a text may begin on the line of their heading.</summary>
    public void EndHeading()
    {
        if (Text.Binary)
        {
            Text.EndLine();
        }
    }

    /// <summary>Reads an array and any metadata after it. One of strings comes back without components.</summary>
    [MethodImpl(Jit.Hot)]
    public RawField ReadData(string name, string typeName, int tuples, int components)
    {
        string what = $"a value of {Decoding.Quote(name)}";
        int count = Text.AsCount((long)tuples * components, $"the length of {Decoding.Quote(name)}");
        Growable<double> values = new();
        BinaryNumber? named = BinaryNumber.Named(typeName == "bit" ? "uint8" : typeName);
        if (typeName is "string" or "utf8_string")
        {
            SkipStrings(count);
        }
        else if (named is not BinaryNumber type)
        {
            throw Text.Error($"expected a type such as float or int, but found {Decoding.Quote(typeName)}.");
        }
        else if (!Text.Binary)
        {
            values.Reserve(Text.Plausible(count, 2));
            for (int k = 0; k < count; k++)
            {
                Text.FindWord();
                values.Add(type.Parse(Text, what));
            }
        }
        else if (typeName == "bit")
        {
            for (int k = 0, bits = 0; k < count; k++)
            {
                bits = k % 8 == 0 ? Text.Bytes(1, what)[0] : bits;
                values.Add((bits >> (7 - (k % 8))) & 1);
            }
        }
        else
        {
            values.Reserve(Text.Plausible(count, type.Size));
            while (values.Count < count)
            {
                int chunk = Math.Min(count - values.Count, Scanner.LongestWord / type.Size);
                Text.Bytes(chunk * type.Size, what).CopyTo(buffer);
                type.Decode(buffer.AsSpan(0, chunk * type.Size), bigEndian: true, values);
            }
        }

        Stored += values.Count;
        SkipMetadata(components);
        return new RawField(name, named is null ? 0 : components, named is { IsInteger: true }, values);
    }

    /// <summary>A string is a line of a text. In binary data the first two bits give the size of its length.</summary>
    private void SkipStrings(int count)
    {
        for (int k = 0; k < count; k++)
        {
            if (Text.AtEnd)
            {
                throw Text.TooFew(k, count, "strings");
            }

            if (!Text.Binary)
            {
                Text.SkipLine();
                continue;
            }

            ReadOnlySpan<byte> prefix = Text.Bytes(8 >> (Text.Ahead[0] >> 6), "the length of a string");
            long length = prefix[0] & 0x3F;
            foreach (byte next in prefix[1..])
            {
                length = (length << 8) | next;
            }

            for (; length > 0; length -= Scanner.LongestWord)
            {
                Text.Bytes((int)Math.Min(length, Scanner.LongestWord), "a string");
            }
        }

        if (!Text.Binary)
        {
            Text.SkipLine();
        }
    }

    /// <summary>Metadata end with an empty line, but a component without a name has an empty line too.</summary>
    private void SkipMetadata(int components)
    {
        if (!Text.Sees("METADATA"))
        {
            return;
        }

        for (Text.SkipLine(); !Text.AtLineEnd(); Text.SkipLine())
        {
            bool names = Text.Sees("COMPONENT_NAMES");
            for (int k = 0; names && k < components && !Text.AtEnd; k++)
            {
                Text.SkipLine();
            }
        }
    }
}

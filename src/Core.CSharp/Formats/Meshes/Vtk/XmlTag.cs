using System.Net;
using System.Text;

namespace Coarsen.Core;

/// <summary>A tag of a VTK XML file, which an XML parser cannot read if it has raw data appended.</summary>
/// <param name="Name">The element's name, which begins with a slash in an end tag.</param>
/// <param name="Attributes">The attributes, with their entities resolved.</param>
/// <param name="IsEmpty">Whether the tag ends its element too.</param>
/// <param name="Line">The line on which the tag begins.</param>
internal sealed record XmlTag(string Name, Dictionary<string, string> Attributes, bool IsEmpty, long Line)
{
    private const int Longest = 1 << 20;

    public string this[string attribute] => Attributes.GetValueOrDefault(attribute, "");

    /// <summary>Skips text, comments and declarations, and reads the next tag.</summary>
    [MethodImpl(Jit.Hot)]
    public static XmlTag Next(Scanner text)
    {
        while (true)
        {
            while (text.Ahead is not [(byte)'<', ..])
            {
                int length = text.Ahead.IndexOfAny((byte)'<', (byte)'\n', (byte)'\r');
                text.Advance(length < 0 ? text.Ahead.Length : length);
                if (text.AtEnd || text.Ahead[0] is (byte)'\n' or (byte)'\r')
                {
                    Take(text);
                }
            }

            if (Read(text) is XmlTag tag)
            {
                return tag;
            }
        }
    }

    /// <summary>Reads the tag that begins here; null if it is a comment or a declaration.</summary>
    public static XmlTag? Read(Scanner text)
    {
        long line = text.Line;
        if (text.Ahead.StartsWith("<!--"u8))
        {
            while (!text.Ahead.StartsWith("-->"u8))
            {
                Take(text);
            }

            text.Advance(3);
            return null;
        }

        // Outside quotes, blanks and equals signs part the name, the attributes and their values.
        List<string> words = [];
        List<byte> word = [];
        byte quote = 0, previous = Take(text);
        for (int length = 0; length < Longest; length++)
        {
            byte next = Take(text);
            bool closes = quote != 0 && next == quote;
            if (closes
                || (quote == 0 && (next is <= (byte)' ' or (byte)'=' or (byte)'>' || (next == '/' && length > 0))))
            {
                words.AddRange(closes || word.Count > 0 ? [WebUtility.HtmlDecode(Decoding.Text([.. word]))] : []);
                word.Clear();
                quote = 0;
                if (next == '>')
                {
                    return words is [] or [['?' or '!', ..], ..]
                        ? null
                        : new(words[0], Pairs(words), previous == '/', line);
                }
            }
            else if (quote == 0 && next is (byte)'"' or (byte)'\'')
            {
                quote = next;
            }
            else
            {
                word.Add(next);
            }

            previous = next;
        }

        throw Scanner.Error(line, $"a tag does not end within {Longest} bytes.");
    }

    /// <summary>Moves past the end of the element that this tag begins.</summary>
    public void SkipElement(Scanner text)
    {
        for (int depth = IsEmpty ? 0 : 1; depth > 0;)
        {
            XmlTag tag = Next(text);
            depth += tag.IsEmpty ? 0 : tag.Name.StartsWith('/') ? -1 : 1;
        }
    }

    public CoarsenException Error(FormattableString cause) => Scanner.Error(Line, cause);

    /// <summary>An attribute that is a whole number from 0 on.</summary>
    public long Whole(string attribute, long? absent = null, long most = int.MaxValue) =>
        !Attributes.ContainsKey(attribute) && absent is long given ? given
        : Numbers.TryInteger(Encoding.UTF8.GetBytes(this[attribute].Trim()), out long value) && value >= 0
            && value <= most
            ? value
            : throw Error(
                $"{attribute} must be a whole number from 0 to {most}, but is {Decoding.Quote(this[attribute])}.");

    /// <summary>
    /// An attribute that is a list of finite numbers, as long as the list that stands for its absence.
    /// </summary>
    public double[] Reals(string attribute, double[] absent)
    {
        string[] words = this[attribute].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        double[] values = new double[words.Length];
        bool valid = Enumerable.Range(0, words.Length)
            .All(k => Numbers.TryReal(Encoding.UTF8.GetBytes(words[k]), out values[k]));
        return words.Length == 0 ? absent : valid && words.Length == absent.Length ? values
            : throw Error($"{attribute} must be {absent.Length} numbers, but is {Decoding.Quote(this[attribute])}.");
    }

    private static Dictionary<string, string> Pairs(List<string> words)
    {
        Dictionary<string, string> pairs = new(StringComparer.OrdinalIgnoreCase);
        for (int k = 1; k + 1 < words.Count; k += 2)
        {
            pairs[words[k]] = words[k + 1];
        }

        return pairs;
    }

    private static byte Take(Scanner text)
    {
        byte next = text.AtEnd ? throw text.Error($"the file ends before </VTKFile>. It is cut short.") : text.Ahead[0];
        if (next is (byte)'\n' or (byte)'\r')
        {
            text.SkipLine();
        }
        else
        {
            text.Advance(1);
        }

        return next;
    }
}

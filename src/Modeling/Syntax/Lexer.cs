using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

internal enum TokenKind
{
    Word,
    Integer,
    Real,
    Imaginary,
    String,
    Symbol,
    End,
}

/// <summary>A token. <paramref name="Text"/> is as written, so a string keeps its quotes and never equals a keyword.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, SourceSpan Span);

/// <summary>Splits Stan source into tokens, the last of which is <see cref="TokenKind.End"/>.</summary>
internal sealed class Lexer(SourceSpan stretch, List<OldForm> oldForms)
{
    /// <summary>Longest first.</summary>
    private static readonly string[] Symbols =
    [
        "%/%", ".*=", "./=", ".*", "./", ".^", "+=", "-=", "*=", "/=", "<=", ">=", "==", "!=", "&&", "||",
        "(", ")", "[", "]", "{", "}", ",", ";", "=", "+", "-", "*", "/", "%", "\\", "^", "'", "!", "<", ">", "?", ":", "|", "~",
    ];

    private readonly SourceText source = stretch.Source;
    private readonly string text = stretch.Source.Text[..stretch.End];
    private int position = stretch.Start;

    public List<Token> ReadAll()
    {
        List<Token> tokens = [];
        for (SkipSpace(); position < text.Length; SkipSpace())
        {
            int start = position;
            TokenKind kind = Read();
            tokens.Add(new Token(kind, text[start..position], new SourceSpan(source, start, position - start)));
        }

        tokens.Add(new Token(TokenKind.End, "", new SourceSpan(source, tokens.Count == 0 ? stretch.Start : tokens[^1].Span.End, 0)));
        return tokens;
    }

    private TokenKind Read()
    {
        int start = position;
        if (char.IsAsciiLetter(Peek()))
        {
            SkipWord();
            if (Peek() == '.' && char.IsAsciiLetter(Peek(1)))
                throw Error(position, 1, "a name cannot hold a dot; use '_'");
            return TokenKind.Word;
        }

        if (char.IsAsciiDigit(Peek()) || (Peek() == '.' && char.IsAsciiDigit(Peek(1))))
            return ReadNumber();

        if (Peek() == '"')
        {
            position = text.IndexOfAny(['"', '\n'], start + 1) + 1;
            return position > 0 && text[position - 1] == '"'
                ? TokenKind.String
                : throw Error(start, 1, "this quote is not closed on its line");
        }

        foreach (string symbol in Symbols)
        {
            if (symbol[0] == text[start] && At(symbol))
            {
                position += symbol.Length;
                return TokenKind.Symbol;
            }
        }

        if (At("#include"))
            throw Error(start, "#include".Length, "#include needs a program that is read from a file");
        throw Error(start, 1, Peek() switch
        {
            '&' => "unexpected '&'; 'and' is written '&&'",
            '_' => "a name must start with a letter",
            var letter when char.IsLetter(letter) =>
                $"a name may hold only ASCII letters, digits and '_', not {Printable.Character(text.AsSpan(start))}",
            _ => $"unexpected character: {Printable.Character(text.AsSpan(start))}",
        });
    }

    private TokenKind ReadNumber()
    {
        int start = position;
        SkipDigits();
        int endOfDigits = position;
        if (Peek() == '.')
        {
            position++;
            SkipDigits();
        }

        int signLength = Peek(1) is '+' or '-' ? 1 : 0;
        if (Peek() is 'e' or 'E' && char.IsAsciiDigit(Peek(1 + signLength)))
        {
            position += 1 + signLength;
            SkipDigits();
        }

        int end = position;
        SkipWord();
        return position == end ? (end == endOfDigits ? TokenKind.Integer : TokenKind.Real)
            : text[end..position] == "i" ? TokenKind.Imaginary
            : throw Error(start, position - start, $"{Printable.Quote(text.AsSpan(start..position))} is neither a number nor a name");
    }

    /// <summary>Digits may be grouped, as in <c>1_000</c>.</summary>
    private void SkipDigits()
    {
        while (char.IsAsciiDigit(Peek()))
            position += Peek(1) == '_' && char.IsAsciiDigit(Peek(2)) ? 2 : 1;
    }

    private void SkipWord()
    {
        while (char.IsAsciiLetterOrDigit(Peek()) || Peek() == '_')
            position++;
    }

    private void SkipSpace()
    {
        while (true)
        {
            if (Peek() is ' ' or '\t' or '\n' or '\r' or '\f' or '\uFEFF')
                position++;
            else if (At("//") || (Peek() == '#' && !At("#include")))
            {
                if (Peek() == '#')
                    oldForms.Add(new OldForm(new SourceSpan(source, position, 1), "# comments", "//"));
                position = text.IndexOf('\n', position) is >= 0 and var end ? end : text.Length;
            }
            else if (At("/*"))
            {
                position = text.IndexOf("*/", position + 2, StringComparison.Ordinal) is >= 0 and var end
                    ? end + 2
                    : throw Error(position, 2, "this comment is never closed with '*/'");
            }
            else
                return;
        }
    }

    private char Peek(int ahead = 0) => position + ahead < text.Length ? text[position + ahead] : '\0';

    private bool At(string symbol) => text.AsSpan(position).StartsWith(symbol);

    private InputException Error(int start, int length, string message) => new(new SourceSpan(source, start, length), message);
}

using System.Collections.Immutable;
using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

/// <summary>
/// A recursive-descent parser for the grammar in the Stan reference manual, and for the older syntax that Stan 2.33 removed.
/// It stops at the first fault with an <see cref="InputException"/>.
/// </summary>
internal sealed partial class Parser
{
    public const int MaxSourceCharacters = 2_000_000;

    /// <summary>The deepest tree. Each operator of a chain and each <c>else if</c> adds a level. Later passes recurse this deep.</summary>
    public const int MaxDepth = 5_000;

    public const int MaxDimensions = 32;

    public static readonly ImmutableArray<string> Blocks =
        ["functions", "data", "transformed data", "parameters", "transformed parameters", "model", "generated quantities"];

    private readonly List<Token> tokens;
    private readonly List<OldForm> oldForms = [];
    private readonly bool isLibrary, isInFile;
    private int next;
    private int nesting;

    private Parser(SourceText source, bool isLibrary)
        : this(new SourceSpan(source, 0, source.Text.Length)) => (this.isLibrary, isInFile) = (isLibrary, true);

    private Parser(SourceSpan stretch)
    {
        if (stretch.Length > MaxSourceCharacters)
        {
            throw new InputException(FormattableString.Invariant(
                $"{Printable.Of(stretch.Source.Name)}: the program is longer than the limit of {MaxSourceCharacters:N0} characters"));
        }

        tokens = new Lexer(stretch, oldForms).ReadAll();
    }

    private Token Current => tokens[next];

    private Token Previous => tokens[Math.Max(next - 1, 0)];

    private Token Following => tokens[Math.Min(next + 1, tokens.Count - 1)];

    private bool AtOldAssignment => At("<") && Following.Text == "-" && Following.Span.Start == Current.Span.End;

    public static ProgramSyntax ParseProgram(SourceText source) => new Parser(source, isLibrary: false).Program();

    /// <summary>One expression that is a part of some other file.</summary>
    public static Expression ParseExpression(SourceSpan stretch)
    {
        var parser = new Parser(stretch);
        Expression expression = parser.Expression();
        return parser.Current.Kind == TokenKind.End ? expression : throw parser.Expected("an operator, or the end of the expression");
    }

    /// <summary>Bare function definitions, which may take <c>string</c> parameters.</summary>
    public static ImmutableArray<FunctionDefinition> ParseLibrary(SourceText source)
    {
        var parser = new Parser(source, isLibrary: true);
        List<FunctionDefinition> functions = [];
        while (parser.Current.Kind != TokenKind.End)
            functions.Add(parser.Function());
        return [.. functions];
    }

    private ProgramSyntax Program()
    {
        if (Current.Kind == TokenKind.End)
            throw new InputException($"{Printable.Of(Current.Span.Source.Name)}: the program is empty");

        var program = new ProgramSyntax([], [], [], [], [], [], []);
        for (int last = -1; Current.Kind != TokenKind.End;)
        {
            SourceSpan start = Current.Span;
            string name = BlockName();
            int index = Blocks.IndexOf(name);
            if (index <= last)
            {
                throw new InputException(From(start),
                    index == last ? $"there is already a {name} block" : $"the {name} block must come before the {Blocks[last]} block");
            }
            last = index;

            program = name switch
            {
                "functions" => program with { Functions = Braced<FunctionDefinition>(functions => functions.Add(Function())) },
                "data" => program with { Data = Declarations(name) },
                "transformed data" => program with { TransformedData = Statements() },
                "parameters" => program with { Parameters = Declarations(name) },
                "transformed parameters" => program with { TransformedParameters = Statements() },
                "model" => program with { Model = Statements() },
                _ => program with { GeneratedQuantities = Statements() },
            };
        }

        return program with { OldForms = [.. oldForms] };
    }

    private string BlockName()
    {
        bool twoWords = Following.Kind == TokenKind.Word && !Blocks.Contains(Current.Text);
        string name = twoWords ? $"{Current.Text} {Following.Text}" : Current.Text;
        if (!Blocks.Contains(name))
        {
            throw At("}") ? new InputException(Current.Span, "this '}' closes nothing")
                : Expected("a block such as 'data', 'parameters' or 'model'", Spelling.Suggestion(name, Blocks));
        }

        next += twoWords ? 2 : 1;
        return name;
    }

    private ImmutableArray<T> Braced<T>(Action<List<T>> readItem)
    {
        SourceSpan open = Current.Span;
        Expect("{");
        List<T> items = [];
        while (!Accept("}"))
        {
            if (Current.Kind == TokenKind.End)
                throw new InputException(open, "this '{' is never closed");
            if ((Blocks.Contains(Current.Text) && Following.Text == "{")
                || (Current.Text is "transformed" or "generated" && Following.Kind == TokenKind.Word))
                throw new InputException(Current.Span, $"a block starts here, but the '{{' on line {open.Line} is still open");
            readItem(items);
        }

        return [.. items];
    }

    /// <summary>One or more items with commas between.</summary>
    private List<T> Separated<T>(Func<T> readItem)
    {
        List<T> items = [readItem()];
        while (Accept(","))
            items.Add(readItem());
        return items;
    }

    private bool At(string text) => Current.Text == text;

    private bool Accept(string text)
    {
        bool found = At(text);
        next += found ? 1 : 0;
        return found;
    }

    private void Expect(string text, string purpose = "")
    {
        if (!Accept(text))
            throw Expected($"'{text}'{purpose}");
    }

    /// <summary>What is missing belongs after the previous token, which is often on an earlier line than the next.</summary>
    private void EndStatement()
    {
        if (!Accept(";"))
        {
            throw new InputException(Previous.Span with { Start = Previous.Span.End, Length = 0 },
                $"expected ';' before {Describe(Current)}");
        }
    }

    private Token Name(string role)
    {
        if (Current.Kind != TokenKind.Word)
            throw Expected($"a name for the {role}");
        return IsReserved(Current.Text)
            ? throw new InputException(Current.Span, $"'{Current.Text}' is a reserved word and cannot name a {role}")
            : tokens[next++];
    }

    /// <summary>
    /// <c>lower</c>, <c>upper</c>, <c>offset</c>, <c>multiplier</c> and <c>jacobian</c> stay free: older programs use them as names.
    /// </summary>
    private static bool IsReserved(string word) => IsTypeWord(word) || word
        is "for" or "in" or "while" or "if" or "else" or "break" or "continue" or "return" or "void" or "target"
        or "print" or "reject" or "fatal_error" or "profile"
        or "functions" or "data" or "transformed" or "parameters" or "model" or "generated" or "quantities"
        or "repeat" or "until" or "then" or "true" or "false" or "struct" or "typedef" or "export" or "auto" or "extern" or "var"
        or "static";

    private SourceSpan From(SourceSpan start) => start.Through(Previous.Span);

    private void Descend()
    {
        if (++nesting > MaxDepth)
            throw TooDeep();
    }

    private InputException TooDeep() => new(Current.Span, FormattableString.Invariant(
        $"the program is nested deeper than the limit of {MaxDepth:N0} levels, where each operator of a chain counts as one"));

    private InputException Expected(string what, string advice = "") =>
        new(Current.Span, $"expected {what}, but found {Describe(Current)}{advice}");

    private string Describe(Token token) => token.Kind != TokenKind.End ? Printable.Quote(token.Text)
        : isInFile ? "the end of the file"
        : "nothing more";
}

using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Syntax;

public class ParserTests
{
    private static readonly Snapshot Errors = new("Syntax/errors.snapshot");

    public static TheoryData<string> ErrorTitles => Errors.Titles;

    [Theory]
    [InlineData("a - b - c", "((a - b) - c)")]
    [InlineData("a + b * c", "(a + (b * c))")]
    [InlineData("a * b .* c ./ d % e / f", "(((((a * b) .* c) ./ d) % e) / f)")]
    [InlineData("a * b \\ c", "(a * (b \\ c))")]
    [InlineData("a * b %/% c", "(a * (b %/% c))")]
    [InlineData("-a \\ b", "((- a) \\ b)")]
    [InlineData("-a ^ b", "(- (a ^ b))")]
    [InlineData("a ^ b .^ c", "(a ^ (b .^ c))")]
    [InlineData("a ^ -b * c", "((a ^ (- b)) * c)")]
    [InlineData("-a[i]' ^ b'", "(- ((' a[i]) ^ (' b)))")]
    [InlineData("!a == b < c + d", "((! a) == (b < (c + d)))")]
    [InlineData("a || b && c != d", "(a || (b && (c != d)))")]
    [InlineData("a<-b", "(a < (- b))")]
    [InlineData("a || b ? c : d ? e : f", "((a || b) ? c : (d ? e : f))")]
    [InlineData("(a + b) * ((c))", "((a + b) * c)")]
    [InlineData("x[, :, a:, :b, a:b, c ? a : b][]", "x[:, :, a:, :b, a:b, (c ? a : b)][:]")]
    [InlineData("a /* b */ + // c\n d", "(a + d)")]
    public void OperatorsBindAsInTheManual(string text, string expected) => Assert.Equal(expected, Show(ParseExpression(text)));

    [Theory]
    [InlineData("1.", 1)]
    [InlineData(".5", 0.5)]
    [InlineData("2e3", 2000)]
    [InlineData("1_0.2_5E-1", 1.025)]
    public void ReadsRealLiterals(string text, double expected) =>
        Assert.Equal(expected, Assert.IsType<RealLiteral>(ParseExpression(text)).Value);

    [Theory]
    [InlineData("array[N, 2] int<lower=0, upper=K + 1> y;", "array[,] int", "N 2", "None 0 (K + 1)  ")]
    [InlineData("int<upper=K + 1, lower=0> y[N, 2];", "array[,] int", "N 2", "None 0 (K + 1)  ")]
    [InlineData("matrix<multiplier=s, offset=-m>[A, B] y[N];", "array[] matrix", "N A B", "None   (- m) s")]
    [InlineData("array[N] cov_matrix[K] y;", "array[] matrix", "N K K", "CovMatrix    ")]
    [InlineData("cholesky_factor_cov[M, K] y;", "matrix", "M K", "CholeskyFactorCov    ")]
    [InlineData("simplex[K] offset;", "vector", "K", "Simplex    ")]
    public void ReadsDeclarations(string text, string unsized, string sizes, string constraints)
    {
        DeclaredType type = Assert.Single(Parse($"data {{ {text} }}").Data).Type;
        Assert.Equal(unsized, type.Unsized.ToString());
        Assert.Equal(sizes, string.Join(' ', type.Sizes.Select(Show)));
        Assert.Equal(constraints, $"{type.Structure} {Show(type.Lower)} {Show(type.Upper)} {Show(type.Offset)} {Show(type.Multiplier)}");
    }

    [Fact]
    public void SpansCoverStatementsAndTheNamesOfDeclarations()
    {
        const string Text = "model { real a, b = 1; (a) ~ f(b); if (a) if (b) ; else a += 1; profile(\"p\") { } }";
        Statement[] statements = [.. Parse(Text).Model];
        Assert.Equal(["a", "b", "(a) ~ f(b);", "if (a) if (b) ; else a += 1;", "profile(\"p\") { }"],
            statements.Select(each => Text[each.Span.Start..each.Span.End]));
        var outer = (IfStatement)statements[3];
        Assert.Null(outer.Else);
        Assert.Equal(BinaryOperator.Add, Assert.IsType<Assignment>(Assert.IsType<IfStatement>(outer.Then).Else).Operator);
    }

    [Fact]
    public void LibraryFilesAreBareFunctionsInEitherArraySyntax() => Assert.Equal(
        ["array[] real f(array[,] int, array[,] vector, string)", "void g()"],
        Parser.ParseLibrary(new SourceText("l", "real[] f(int[,] a, data array[,] vector b, string c); void g() { }"))
            .Select(function => function.ToSignature(isUserDefined: false).ToString()));

    [Theory]
    [MemberData(nameof(ErrorTitles))]
    public void BadSyntaxIsExplained(string title) =>
        Errors.Verify(title, input => Assert.Throws<InputException>(() => Parse(input)).Message);

    [Fact]
    public void AnOverlongProgramIsRefused() => Assert.Equal(
        "m.stan: the program is longer than the limit of 2,000,000 characters",
        Assert.Throws<InputException>(() => Parse("model { }".PadRight(Parser.MaxSourceCharacters + 1))).Message);

    private static ProgramSyntax Parse(string text) => Parser.ParseProgram(new SourceText("m.stan", text));

    private static Expression ParseExpression(string text) => ((TargetIncrement)Parse($"model {{ target += {text}; }}").Model[0]).Value;

    private static string Show(Expression? expression) => expression switch
    {
        null => "",
        Unary unary => $"({Operators.Symbol(unary.Operator)} {Show(unary.Operand)})",
        Binary binary => $"({Show(binary.Left)} {Operators.Symbol(binary.Operator)} {Show(binary.Right)})",
        Conditional choice => $"({Show(choice.Condition)} ? {Show(choice.WhenTrue)} : {Show(choice.WhenFalse)})",
        Indexed indexed => $"{Show(indexed.Container)}[{string.Join(", ", indexed.Subscripts.Select(Show))}]",
        _ => expression.Span.Source.Text[expression.Span.Start..expression.Span.End],
    };

    private static string Show(Subscript subscript) =>
        subscript is RangeSubscript range ? $"{Show(range.From)}:{Show(range.To)}" : Show(((PickSubscript)subscript).Index);
}

using System.Text.RegularExpressions;
using Catena.Modeling.Checking;
using Catena.Modeling.Library;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Checking;

public partial class CheckerTests
{
    private const string Variables = """
        data { int i; real x; vector[2] v; row_vector[2] r; matrix[2, 2] m; array[2] int k; array[2, 2] real a; array[2] matrix[2, 2] t; }
        """;

    private static readonly Snapshot Errors = new("Checking/errors.snapshot");
    private static readonly string Everything = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Checking", "everything.stan"));

    public static TheoryData<string> ErrorTitles => Errors.Titles;

    [Theory]
    [InlineData("int", "i + i", "i / i", "i % i", "i %/% i", "-i", "x < i", "!x", "x && i", "k[i]", "i ? 1 : 2", "i .* i")]
    [InlineData("real", "i + x", "i ^ i", "i .^ i", "r * v", "v[i]", "m[i, i]", "m[i][i]", "t[i, i, i]", "i ? 1 : x", "target()", "exp(i)")]
    [InlineData("vector", "m * v", "m \\ v", "r'", "i - v", "v / i", "x ./ v", "v .^ i", "v .* v", "v[k]", "v[:]", "m[, i]", "t[i, k, i]")]
    [InlineData("vector", "x / v", "x .* v", "v .* i", "v ^ 2", "i ^ v")]
    [InlineData("row_vector", "r * m", "r / m", "v'", "m[i]", "m[i, 1:]", "[i, x]", "[]")]
    [InlineData("matrix", "v * r", "m * m", "m / m", "m'", "m[k]", "m[k, :i]", "t[i]", "[r, [1, 2]]")]
    [InlineData("array[] int", "k[k]", "{i, 1}", "-k")]
    [InlineData("array[] real", "{i, x}", "a[i]", "a[, i]", "t[:, i, i]", "i ? k : a[1]", "k .^ 2")]
    [InlineData("array[,] real", "a[k]", "{k, a[1]}")]
    [InlineData("array[] row_vector", "t[k, i]")]
    public void ExpressionsHaveStansTypes(string expected, params string[] expressions) =>
        Assert.All(expressions, text =>
            Assert.Equal(expected, ValueOf(Check($"{Variables} model {{ target += {text}; }}")).Type.ToString()));

    [Theory]
    [InlineData("v + r", "v * v", "r * r", "v * m", "m * r", "x / a", "v / v", "v \\ m", "k + k", "x * a", "x .* a", "v .^ r", "v ^ r")]
    [InlineData("x % i", "x %/% i", "v < v", "v == x", "!v", "x'", "k'")]
    public void OtherOperandsAreRefused(params string[] expressions) =>
        Assert.All(expressions, text =>
            Assert.Contains("does not apply to", Refusal($"{Variables} model {{ target += {text}; }}"), StringComparison.Ordinal));

    [Fact]
    public void SamplingBecomesAnIncrementThatSpansTheStatement()
    {
        CheckedProgram program = Check($"{Variables} model {{ v ~ normal(i, 1); }}");
        var call = Assert.IsType<Call>(ValueOf(program));
        Assert.Equal(("normal_lpdf", program.Syntax.Model[0].Span), (call.Target.Name, call.Span));
        Assert.Equal([StanType.Vector, StanType.Int, StanType.Int], call.Arguments.Select(argument => argument.Type));
    }

    [Fact]
    public void CompoundAssignmentSharesItsDestination()
    {
        var assignment = (Assignment)Check("model { vector[2] v; v[1] *= 2; }").Syntax.Model[1];
        var product = Assert.IsType<Binary>(assignment.Value);
        Assert.Equal((null, BinaryOperator.Multiply, StanType.Real), (assignment.Operator, product.Operator, product.Type));
        Assert.Same(assignment.Destination, product.Left);
    }

    [Fact]
    public void ARealConditionIsComparedWithZero() => Assert.Equal(
        BinaryOperator.NotEqual,
            Assert.IsType<Binary>(Assert.IsType<Conditional>(ValueOf(Check("model { target += 0.5 ? 1 : 2; }"))).Condition).Operator);

    [Theory]
    [InlineData("f(1, 1)", "int f(int, real)", true)]
    [InlineData("f(1.0, 1)", "real f(real, real)", true)]
    [InlineData("exp(1, 2)", "real exp(real, real)", true)]
    [InlineData("exp(1.0)", "real exp(real)", false)]
    [InlineData("coin_lupmf(1)", "real coin_lpmf(int)", true)]
    public void CallsTakeTheOverloadWithFewestPromotions(string call, string expected, bool isUserDefined)
    {
        Signature target = Assert.IsType<Call>(ValueOf(Check($$"""
            functions {
              real f(real a, real b) { return a; }
              int f(int a, real b) { return a; }
              real exp(real a, real b) { return a; }
              real coin_lpmf(int y) { return 0; }
            }
            model { target += {{call}}; }
            """))).Target;
        Assert.Equal((expected, isUserDefined), (target.ToString(), target.IsUserDefined));
    }

    [Fact]
    public void EveryConstructChecksAndForwardDeclarationsAreDropped()
    {
        CheckedProgram program = Check(Everything);
        Assert.Equal(
            ["shifted_lpdf", "twice", "twice", "prior_lp", "pair_rng"], program.Syntax.Functions.Select(function => function.Name));
        Assert.Equal(StanType.Int, program.Syntax.Data[1].Type.Upper.Type);
        Assert.Empty(program.Warnings);
    }

    [Fact]
    public void TheLibrarysHelpersAreHiddenAndTheirNamesAreFree()
    {
        const string Use = "model { target += log_indicator(1); }";
        Assert.Throws<InputException>(() => CheckWithStandardLibrary(Use));
        CheckedProgram program = CheckWithStandardLibrary("functions { real log_indicator(real x) { return x; } }" + Use);
        Assert.True(Assert.IsType<Call>(ValueOf(program)).Target.IsUserDefined);
    }

    [Fact]
    public void IntegerDivisionIsWarnedOf() => Assert.StartsWith(
        "m.stan:1:19: dividing two integers drops the remainder",
        Assert.Single(Check("model { target += 1 / 2 + 1.0 / 2 + 1 %/% 2; }").Warnings),
        StringComparison.Ordinal);

    [Fact]
    public void LibraryFunctionsAreFreeOfTheRulesOnContext()
    {
        FunctionDefinition definition = Parser.ParseLibrary(
            new SourceText("l", "void f(string name__) { target += normal_lpdf(normal_rng(0, 1), 0, 1); reject(name__); }"))[0];
        var body = (Compound)Checker.CheckLibraryFunction(definition, new SmallLibrary()).Body;
        Assert.Equal(StanType.Text, ((MessageStatement)body.Statements[1]).Parts[0].Type);
    }

    [Theory]
    [MemberData(nameof(ErrorTitles))]
    public void BadProgramsAreExplained(string title) => Errors.Verify(title, Refusal);

    [Theory]
    [InlineData("target += ", "(", "1", ")", ";")]
    [InlineData("target += ", "", "1", " + 1", ";")]
    [InlineData("target += ", "-", "1", "", ";")]
    [InlineData("target += ", "2 ^ ", "1", "", ";")]
    [InlineData("target += ", "1 ? 1 : ", "1", "", ";")]
    [InlineData("target += ", "exp(", "1", ")", ";")]
    [InlineData("target += ", "", "[1]", "[:]'", ";")]
    [InlineData("target += ", "(", "1", " + 1 + 1 + 1)", ";")]
    [InlineData("", "{", "", "}", "")]
    [InlineData("", "if (1) ; else ", ";", "", "")]
    public void AThousandLevelsCheckAndMoreThanTheLimitAreRefused(string head, string open, string core, string close, string tail)
    {
        Exception? Outcome(int levels)
        {
            string text =
                $"model {{ "
                + $"{head}{string.Concat(Enumerable.Repeat(open, levels))}{core}{string.Concat(Enumerable.Repeat(close, levels))}{tail} }}";
            Exception? error = null;
            var thread = new Thread(() => error = Record.Exception(() => Check(text)), maxStackSize: 256 << 20);
            thread.Start();
            thread.Join();
            return error;
        }

        Assert.Null(Outcome(1000));
        Assert.Contains("nested deeper than the limit of 5,000", Assert.IsType<InputException>(Outcome(Parser.MaxDepth + 1)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void DamagedProgramsCheckOrAreRefusedAsBadInput()
    {
        string[] pieces = [.. Piece().Matches(Everything).Select(match => match.Value)];
        Exception[] outcomes = [.. Mutations.Of(pieces, 4000).Select(copy => Record.Exception(() => CheckWithStandardLibrary(copy)))];
        Assert.Contains(null, outcomes);
        Assert.All(outcomes.OfType<Exception>(), error => Assert.True(error is InputException, error.ToString()));
    }

    /// <summary>Swapping like for like leaves the syntax whole, so these reach the checker.</summary>
    [Fact]
    public void ProgramsWithSwappedNamesCheckOrAreRefusedAsBadInput()
    {
        IEnumerable<Match> names = ShortName().Matches(Everything);
        string[] replacements = ["N", "g", "X", "y", "r", "b", "s", "i", "twice", "{g}", "[]", "\"text\"", "prior_lp(b)", "target()",
            "1.5"];
        Assert.All(
            from name in names from other in replacements select Everything.Remove(name.Index, name.Length).Insert(name.Index, other),
            copy => Assert.True(Record.Exception(() => CheckWithStandardLibrary(copy)) is null or InputException, copy));
    }

    private static CheckedProgram Check(string text) =>
        Checker.Check(Parser.ParseProgram(new SourceText("m.stan", text)), new SmallLibrary());

    private static CheckedProgram CheckWithStandardLibrary(string text) =>
        Checker.Check(Parser.ParseProgram(new SourceText("m.stan", text)), StandardLibrary.Instance);

    private static string Refusal(string text) => Assert.Throws<InputException>(() => Check(text)).Message;

    private static Expression ValueOf(CheckedProgram program) => ((TargetIncrement)program.Syntax.Model[0]).Value;

    [GeneratedRegex(@"(\w+|\S)\s*")]
    private static partial Regex Piece();

    [GeneratedRegex(@"\b\w\b")]
    private static partial Regex ShortName();

    /// <summary>A fixed library, so that the messages about missing functions do not change as the real one grows.</summary>
    private sealed class SmallLibrary : IFunctionLibrary
    {
        private static readonly ILookup<string, Signature> Signatures = Parser.ParseLibrary(new SourceText("library", """
            real exp(real x);
            real normal_lpdf(real y, real mu, real sigma);
            real normal_lpdf(vector y, real mu, real sigma);
            real normal_cdf(real y, real mu, real sigma);
            real normal_rng(real mu, real sigma);
            real poisson_lpmf(int n, real rate);
            int poisson_rng(real rate);
            """)).ToLookup(function => function.Name, function => function.ToSignature(isUserDefined: false));

        public IEnumerable<string> Names => Signatures.Select(group => group.Key);

        public bool Contains(string name) => Signatures.Contains(name);

        public Signature? Resolve(string name, IReadOnlyList<StanType> arguments) =>
            Signatures[name].FirstOrDefault(form => form.Promotions(arguments) is not null);

        public IReadOnlyList<string> Describe(string name) => [.. Signatures[name].Select(form => form.ToString())];
    }
}

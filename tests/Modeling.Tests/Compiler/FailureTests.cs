using Catena.Modeling.Models;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Tests.Compiler;

public sealed class FailureTests
{
    private const string Head = "transformed data { array[9] int g = {1, 2, 3, 4, 5, 6, 7, 8, 10}; } parameters { vector[9] x; }\n";

    [Theory]
    [InlineData("model { for (n in 1:9) target += x[g[n]]; }", "m.stan:2:34: the index 10 is out of range; the size is 9")]
    [InlineData("model { for (n in 1:9) target += x[n - 1]; }", "the index 0 is out of range")]
    [InlineData("model { target += x[g]; }", "the index 10 is out of range")]
    [InlineData("model { int k; target += x[k]; }", "the index -2147483648 is out of range")]
    [InlineData("model { target += x[5:12]; }", "the range 5:12 is out of range; the size is 9")]
    [InlineData("model { target += head(x, -1); }", "head: the range 1:-1 is out of range")]
    [InlineData("model { x ~ normal(x[1:8], 1); }", "normal_lpdf: the sizes must match, but are 9 and 8")]
    [InlineData("model { vector[8] y = x; }", "a value of size 9 cannot be assigned to a place of size 8")]
    [InlineData("model { target += x' * x[1:2]; }", "the sizes must match, but are 9 and 2")]
    [InlineData("model { target += rep_matrix(x, 2) * x; }", "they are 2 and 9")]
    [InlineData("model { x ~ normal(0, -1); }", "normal_lpdf: the scale must be positive, but is -1")]
    [InlineData("model { g ~ bernoulli_logit(x); }", "must be between 0 and 1, but is 2")]
    [InlineData("model { vector[-1] y; }", "a size must not be negative, but is -1")]
    [InlineData("model { matrix[65536, 65536] y; y[1, 1] = x[1]; target += y; }", "the limit is 268435456")]
    [InlineData("model { target += rep_vector(x[1], 100000) * rep_row_vector(x[2], 100000); }", "the limit is 268435456")]
    [InlineData("transformed parameters { array[2000000000] real y; }", "the limit is 268435456")]
    [InlineData("generated quantities { real y = x[g[9]]; }", "the index 10 is out of range")]
    public void AFaultThatTheDataDecideIsFoundBeforeSampling(string block, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => new TestModel(Head + block)).Message);

    [Theory]
    [InlineData("real<lower=0> x = -1;", "x is -1, but must be at least 0")]
    [InlineData("int n = 1 %/% 0;", "the integer 1 is divided by zero")]
    [InlineData("reject(\"bad \", 1.5, {1, 2});", "bad 1.5[1,2]")]
    [InlineData("simplex[0] s;", "simplex")]
    public void TransformedDataThatFailAreBadInput(string statements, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => new TestModel($"transformed data {{ {statements} }}")).Message);

    [Fact]
    public void DataOutOfBoundsAreShownInTheirFile()
    {
        string message = Assert.Throws<InputException>(
            () => new TestModel("data { matrix<upper=1>[2, 2] p; }", "{\"p\": [[0, 1.0000001],\n[0, 0]]}")).Message;
        Assert.StartsWith("d.json:1:12: p[1,2] is 1.0000001, but must be at most 1", message);
        Assert.Contains("m.stan:1:30: it is declared here", message);
    }

    [Theory]
    [InlineData("target += x[x[1] > 0 ? 1 : 99];", "the index 99 is out of range")]
    [InlineData("if (x[1] < 1) fatal_error(\"stop at \", x[1]);", "stop at 0")]
    [InlineData("vector[x[1] < 1 ? 2000000000 : 1] y = rep_vector(1, 1);", "the limit is 268435456")]
    public void AFaultThatDependsOnParametersStopsTheRun(string statements, string message)
    {
        using TestModel model = new($"{Head}model {{ {statements} }}");
        Assert.Contains(message, Assert.Throws<ModelException>(() => model.Evaluate(new double[9])).Message);
    }

    [Theory]
    [InlineData(256 << 20, "calls of 'f' are nested 50000 deep")]
    [InlineData(1 << 19, "call each other too deeply")]
    public void RunawayRecursionFailsWithAMessage(int stackBytes, string message)
    {
        using TestModel model =
            new("functions { real f(real x) { return sin(f(x + 1)); } } parameters { real x; } model { target += f(x); }");
        Exception failure = null;
        Thread thread = new(() => failure = Record.Exception(() => model.Evaluate(0)), stackBytes);
        thread.Start();
        thread.Join();
        Assert.Contains(message, Assert.IsType<ModelException>(failure).Message);
    }

    [Theory]
    [InlineData("while (1) { }")]
    [InlineData("for (i in 1:2000000000) for (j in 1:2000000000) target += sin(x * i + j);")]
    [InlineData("target += twice(60, x);")]
    public async Task AnEndlessEvaluationCanBeCancelled(string statements)
    {
        using CancellationTokenSource cancellation = new();
        using TestModel model = new($$"""
            functions { int twice(int n, real x) { return n == 0 ? x > 0 : twice(n - 1, 1) + twice(n - 1, 2); } }
            parameters { real x; } model { print("started"); {{statements}} }
            """, cancellation: cancellation.Token);
        Task evaluation = Task.Factory.StartNew(() => model.Evaluate(1), TaskCreationOptions.LongRunning);
        SpinWait.SpinUntil(() => model.Printed.Count > 0);
        await cancellation.CancelAsync();
        await Assert.ThrowsAsync<OperationCanceledException>(() => evaluation);
    }

    [Fact]
    public void EndlessTransformedDataCanBeCancelled()
    {
        using CancellationTokenSource cancellation = new();
        StanProgram program = StanProgram.Parse(new SourceText("m.stan", "transformed data { print(1); while (1) { } }"));
        Assert.Throws<OperationCanceledException>(() =>
            program.Bind(TestModel.Values("{}"), 1, _ => cancellation.Cancel(), cancellation.Token));
    }

    [Theory]
    [InlineData("x ~ normal(0, 1);\ntarget += log(abs(x[2]));", "m.stan:3:1: this adds -inf to the log density")]
    [InlineData("x[1] ~ normal(0, x[2]);", "m.stan:2:9: normal_lpdf: the scale must be positive, but is 0")]
    [InlineData("target += cbrt(x[3]);", "the gradient of the log density with respect to 'x' is not finite")]
    public void ABadPointIsExplainedByItsStatement(string statements, string message)
    {
        using TestModel model = new($"{Head}model {{ {statements} }}");
        Assert.Contains(message, model.Evaluator.Explain(new double[9]));
        Assert.Null(model.Evaluator.Explain([.. Enumerable.Repeat(1.0, 9)]));
    }

    [Fact]
    public void RejectedGeneratedQuantitiesAreNaNBesideTheParameters()
    {
        using TestModel model = new("parameters { real x; } generated quantities { real before = 1; real y = normal_rng(0, x); }");
        double[] draw = new double[3];
        Rng rng = Rng.ForStream(1, StreamPurpose.GeneratedQuantities, 0);
        Assert.False(model.Evaluator.WriteDraw([-2], ref rng, draw));
        Assert.Equal([-2, double.NaN, double.NaN], draw);
        Assert.Contains("normal_rng: the scale must be positive and finite, but is -2", model.Evaluator.LastRejection);
    }

    [Theory]
    [InlineData("target += x", " + sin(x)", "", ";")]
    [InlineData("target += ", "sin(", ")", ";")]
    [InlineData("", "if (x > -5) ", "", "target += x;")]
    public void NestingUpToTheParsersLimitCompiles(string start, string open, string close, string end)
    {
        int depth = Parser.MaxDepth - 50;
        string inner = close == "" ? "" : "x";
        string Repeated(string text) => string.Concat(Enumerable.Repeat(text, depth));
        using TestModel model = new($"parameters {{ real x; }} model {{ {start}{Repeated(open)}{inner}{Repeated(close)}{end} }}");
        model.AssertGradientAt([0.01]);
    }
}

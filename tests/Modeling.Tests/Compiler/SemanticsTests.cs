using Catena.Modeling.Ir;

namespace Catena.Modeling.Tests.Compiler;

public sealed class SemanticsTests
{
    [Theory]
    [InlineData("print(7 %/% 2, -7 %/% 2, 7 % -2, -7 % 2);", "3-31-1")]
    [InlineData("print(2 ^ 3 ^ 2, \" \", -2 ^ 2, \" \", 1 / 2.0);", "512 -4 0.5")]
    [InlineData("real x; int n; vector[2] v; print(x, n, v);", "nan-2147483648[nan,nan]")]
    [InlineData("int n; for (i in n:-5) { print(i); break; } for (i in 1:n) print(i);", "-2147483648")]
    [InlineData("vector[3] v = [1, 2, 3]'; v[2:3] = v[1:2]; print(v);", "[1,1,2]")]
    [InlineData("vector[3] v = [1, 2, 3]'; v = v[1] * 2 + v; v = reverse(v); print(v);", "[5,4,3]")]
    [InlineData("array[3] int p = {2, 3, 1}; p[p] = {7, 8, 9}; print(p);", "[9,7,8]")]
    [InlineData("matrix[2, 2] m = [[1, 2], [3, 4]]; m = m * m'; print(m);", "[[5,11],[11,25]]")]
    [InlineData("for (x in [[1, 2], [3, 4]]) if (x > 1) { print(x); break; }", "3")]
    [InlineData("array[2] real a = {1, 2}; real s = 0; for (x in a) { a[2] = 9; s += x; } print(s);", "3")]
    [InlineData("array[2] int a = {1, 2}; int k = 3; print(k <= 2 && a[k] > 0, k > 2 || a[k] > 0, k > 2 ? 0 : a[k]);", "010")]
    [InlineData("vector[3] v = [1, 2, 3]'; print(v[3:2], v[9:0], v[:2], v[2:], v[{3, 3, 1}]);", "[][][1,2][2,3][3,3,1]")]
    [InlineData("array[2] matrix[2, 3] a = rep_array([[1, 2, 3], [4, 5, 6]], 2); a[2, :, 2] = [0, 0]'; print(a[:, 2, 2:3], dims(a));",
        "[[5,6],[0,6]][2,2,3]")]
    [InlineData("print(dims([1, 2]'), dims([1, 2]), size([[1, 2], [3, 4]]), num_elements({[1, 2]}), rows([1, 2]), cols([1, 2]));",
        "[2,1][1,2]4212")]
    [InlineData("print(to_matrix([1, 2, 3, 4, 5, 6], 2, 3), to_matrix({1, 2, 3, 4}, 2, 2, 0), to_matrix({{1, 2}, {3, 4}}));",
        "[[1,3,5],[2,4,6]][[1,2],[3,4]][[1,2],[3,4]]")]
    [InlineData("print(to_vector([[1, 2], [3, 4]]), to_array_1d({{1, 2}, {3, 4}}), to_array_2d([[1, 2], [3, 4]]));",
        "[1,3,2,4][1,2,3,4][[1,2],[3,4]]")]
    [InlineData("print(append_row(1, [2, 3]'), append_col([[1], [2]], [3, 4]'), append_row([1, 2], [3, 4]), append_array({1}, {2.5}));",
        "[1,2,3][[1,3],[2,4]][[1,2],[3,4]][1,2.5]")]
    [InlineData("print(rep_matrix([1, 2]', 2), rep_matrix([1, 2], 2), head({1, 2, 3}, 2), tail([1, 2, 3], 1), segment({1, 2, 3}, 2, 0));",
        "[[1,1],[2,2]][[1,2],[1,2]][1,2][3][]")]
    [InlineData("matrix[2, 3] m = [[1, 2, 3], [4, 5, 6]]; print(block(m, 1, 2, 2, 2), sub_col(m, 2, 3, 1), sub_row(m, 2, 1, 2), diagonal(m), col(m, 2), row(m, 2));", "[[2,3],[5,6]][6][4,5][1,5][2,5][4,5,6]")]
    [InlineData("print(round({-2.5, 0.49999999999999994, 2.5}), to_int(-2.7), abs(-3), fmax(not_a_number(), 1), max({1, 5, 2}), min([4, 2]), step(0), int_step(0));", "[-3,0,3]-2315210")]
    [InlineData("print(mean({1, 2, 6}), variance([1, 2, 6]), prod({2, 3}), cumulative_sum({1, 2}), cumulative_sum([1, 2]) * [1, 1]', sum(rep_vector(1, 0)));", "376[1,3]40")]
    [InlineData("matrix[2, 2] m = [[0, 2], [4, 1]]; print(inverse(m), determinant(m), m \\ [2, 5]', [4, 3] / m);",
        "[[-0.125,0.25],[0.5,0]]-8[1,1][1,1]")]
    [InlineData("print(log_sum_exp(rep_vector(negative_infinity(), 3)), log_sum_exp(1000, 1000) - log(2), log_diff_exp(2, 2), softmax([0, -1000]'));", "-inf1000-inf[1,0]")]
    [InlineData(
        "print([1, 3]' ^ 2, 2 ^ [1, 3], {2, 3} ^ {3, 2}, [[1, 2], [3, 4]] ^ 2, 6 / [2, 3]');", "[1,9][2,8][8,9][[1,4],[9,16]][3,2]")]
    public void StatementsPrintWhatStanWould(string statements, string expected)
    {
        using TestModel model = new($"transformed data {{ {statements} }} generated quantities {{ {{ {Renamed(statements)} }} }}");
        model.Draw();
        Assert.Equal([expected, expected], model.Printed);
    }

    [Theory]
    [InlineData("-lbeta(x, 2)", 0)]
    [InlineData("log_rising_factorial(x, 2)", 0)]
    [InlineData("lchoose(x, 2)", -1)]
    public void SlopesOfGammaRatiosKeepTheirDigitsAtLargeArguments(string term, int first)
    {
        using TestModel model = new($"parameters {{ real x; }} model {{ target += {term}; }}");
        Assert.All([5, 999, 1002, 1.6e5, 1e12], (double x) =>
            Assert.Equal(1, model.Evaluate(x).Gradient[0] / (1 / (x + first) + 1 / (x + first + 1)), 1e-11));
    }

    [Fact]
    public void AStatementMayStartWithAnArray()
    {
        using TestModel model = new("""
            parameters { real a; }
            model { { {a, 2 * a} ~ normal(0, 1); } { } {{a}, {3 * a}}[2] ~ normal(0, 1); }
            """);
        Assert.Equal(-14, model.Evaluate(1).Gradient[0], 12);
    }

    [Fact]
    public void SizesMayBeComputedByTheTransformedData()
    {
        using TestModel model = new("""
            functions { int positives(vector y) { int n = 0; for (x in y) n += x > 0; return n; } }
            data { int N; vector[N] y; array[positives(y)] int<lower=0, upper=positives(y)> k; }
            transformed data {
              int M = 0;
              real u = normal_rng(0, 1);
              for (n in 1:N) M += y[n] < 0;
              vector[M] z = rep_vector(M, M);
              M += 1;
              real v = normal_rng(0, 1);
            }
            parameters { vector[sum(k) + M] x; }
            generated quantities { vector[M - 1] copy = z; int differ = u != v; }
            """, """{"N": 9, "y": [1, -1, 2, -2, -3, 0, 0, 0, 0], "k": [2, 1]}""");
        Assert.Equal(7, model.Model.Dimension);
        Assert.Equal([3, 3, 3], model.Draw(new double[7])["copy"]);
        Assert.Equal([1], model.Draw(new double[7])["differ"]);
    }

    [Fact]
    public void DataAreReadByRowsAndDrawsAreWrittenFirstIndexFastest()
    {
        using TestModel model = new(
            "data { array[2] matrix[2, 3] a; } generated quantities { real one = a[2, 1, 3]; array[2] matrix[2, 3] copy = a; }",
            """{"a": [[[111, 112, 113], [121, 122, 123]], [[211, 212, 213], [221, 222, 223]]]}""");
        Assert.Equal([213], model.Draw()["one"]);
        Assert.Equal([111, 211, 121, 221, 112, 212, 122, 222, 113, 213, 123, 223], model.Draw()["copy"]);
    }

    [Fact]
    public void TermsAreToldApart()
    {
        using TestModel model = new("""
            functions { void prior_lp(real x) { x ~ normal(0, 2); } }
            data { vector[9] y; }
            parameters { real mu; real<lower=0> sigma; }
            model { prior_lp(mu); target += -sigma; for (n in 1:9) y[n] ~ normal(mu, sigma); }
            """, """{"y": [1, 1, 1, 1, 1, 1, 1, 1, 1]}""");
        double[] point = [1, Math.Log(2)];
        double peak = -Math.Log(2 * Math.Sqrt(2 * Math.PI));
        TestModel.AssertClose(Math.Log(2), model.Evaluator.Sum(TermKinds.Jacobian, point), 1e-15);
        TestModel.AssertClose(peak - 0.125 - 2, model.Evaluator.Sum(TermKinds.Prior, point), 1e-15);
        TestModel.AssertClose(9 * peak, model.Evaluator.Sum(TermKinds.Likelihood, point), 1e-15);
        TestModel.AssertClose(10 * peak - 2.125 + Math.Log(2), model.Evaluate(point).Value, 1e-15);
    }

    [Fact]
    public void TheTargetCanBeRead()
    {
        using TestModel model = new("parameters { vector<lower=0>[9] x; } model { for (v in x) target += v; target += sin(target()); }");
        TestModel.AssertClose(9 + Math.Sin(9), model.Evaluate(new double[9]).Value, 1e-15);
        model.AssertGradientAt(TestModel.RandomPoint(9, 1));
    }

    [Theory]
    [InlineData("for (n in 1:20) if (x[n] > 0) target += sqrt(x[n]) + log(x[n] * x[1] * x[1]);")]
    [InlineData("for (n in 1:20) target += x[n] > 0 ? log(x[n]) : x[n];")]
    [InlineData("for (n in 1:20) if (x[n] > 5) target += sqrt(-square(x[1])); else target += x[n];")]
    [InlineData("vector[20] unused = sqrt(x); target += x;")]
    public void CodeThatDoesNotRunOrDoesNotCountLeavesNoNaNInTheGradient(string statements)
    {
        using TestModel model = new($"parameters {{ vector[20] x; }} model {{ {statements} }}");
        model.AssertGradientAt(TestModel.RandomPoint(20, 2));
    }

    [Fact]
    public void ARejectionHalfWayLeavesNothingBehind()
    {
        using TestModel model = new("""
            parameters { vector[20] x; }
            model {
              vector[20] y = sin(x);
              for (n in 2:20) { vector[n] z = y[1:n]; target += z; }
              y ~ normal(1, 2);
              if (x[1] > 5) reject("too large: ", x[1:2]);
            }
            """);
        double[] point = TestModel.RandomPoint(20, 1), before = model.Evaluate(point).Gradient;
        Assert.Equal(double.NegativeInfinity, model.Evaluate([6, 0.5, .. point[2..]]).Value);
        Assert.StartsWith("m.stan:6:17: too large: [6,0.5]", model.Evaluator.LastRejection);
        Assert.Equal(before, model.Evaluate(point).Gradient);
        Assert.Null(model.Evaluator.LastRejection);
    }

    [Fact]
    public void GrowingTheHeapRepeatsNeitherPrintsNorRandomNumbers()
    {
        using TestModel model = new("""
            generated quantities {
              real u = normal_rng(0, 1);
              print("once");
              for (n in 1:9) { vector[n * 10000] v = rep_vector(u, n * 10000); u += v[n] - u; }
            }
            """);
        Assert.Equal(model.Draw()["u"], model.Draw()["u"]);
        Assert.Equal(["once", "once"], model.Printed);
    }

    [Fact]
    public void AProgramTooLongForOneMethodKeepsItsGradient()
    {
        string steps =
            string.Concat(Enumerable.Range(0, 300).Select(i => $"s = sin(s * x[{i % 9 + 1}] + t); if (s > 0.1234) t += 0.01 * s;\n"));
        using TestModel model = new($$"""
            parameters { vector[9] x; }
            model { real s = 1; real t = 0; for (r in 1:9) { {{steps}} target += s + t; } {{steps}} target += s; }
            """);
        model.AssertGradientAt(TestModel.RandomPoint(9, 1, radius: 0.5));
    }

    [Fact]
    public void NestedCallsDoNotGrowExponentially()
    {
        string functions =
            string.Concat(Enumerable.Range(1, 18).Select(i => $"real f{i}(real x) {{ return f{i - 1}(x) + f{i - 1}(-x) * 0.5; }}\n"));
        using TestModel model =
            new($"functions {{ real f0(real x) {{ return x; }} {functions} }} parameters {{ real x; }} model {{ target += f18(x); }}");
        Assert.Equal([Math.Pow(0.5, 18)], model.Evaluate(3).Gradient);
    }

    [Theory]
    [InlineData("x ~ normal(0, 1);")]
    [InlineData("real s = 0; for (n in 1:50) { s = sin(s + x[n]); if (s > 0.999) break; } target += s;")]
    [InlineData("for (n in 1:50) target += log_sum_exp(exp(x[1:n]));")]
    [InlineData("x ~ multi_normal(rep_vector(0, 50), add_diag(x * x', 1));")]
    [InlineData("target += total(x);")]
    [InlineData("x ~ normal(0, -abs(x[1]));")]
    [InlineData("reject(\"no: \", x);")]
    public void AGradientAllocatesNothing(string statements)
    {
        using TestModel model = new($$"""
            functions { real total(vector v) { return rows(v) == 0 ? 0 : sin(v[1] + total(v[2:])); } }
            parameters { vector[50] x; } model { {{statements}} }
            """);
        double[] point = TestModel.RandomPoint(50, 1), gradient = new double[50];
        long Allocated(int calls)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int i = 0; i < calls; i++)
                model.Evaluator.Evaluate(point, gradient);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated(3);
        Assert.Equal(0, Allocated(100));
    }

    [Fact]
    public void CodeDoesNotGrowWithTheData()
    {
        static int Lines(int size)
        {
            string listing = "";
            Pipeline pipeline = new(512, default)
            {
                Observer = (_, procedure) => listing = procedure.Name == "log density" ? Listing.Of(procedure) : listing,
            };
            using TestModel model = new(
                $"parameters {{ matrix[{size}, {size}] m; }} model {{ for (i in 2:{size}) m[i] ~ normal(m[i - 1], 1); }}",
                pipeline: pipeline);
            return listing.Count(character => character == '\n');
        }

        Assert.InRange(Lines(20), 10, 40);
        Assert.Equal(Lines(20), Lines(2000));
    }

    /// <summary>Stan forbids shadowing, so the second copy of the statements needs names of its own.</summary>
    private static string Renamed(string statements) =>
        System.Text.RegularExpressions.Regex.Replace(statements, @"\b([akmnpsvx])\b", "$1_");
}

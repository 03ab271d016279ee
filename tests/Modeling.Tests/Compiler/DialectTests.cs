using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Compiler;

/// <summary>The newest and the oldest ways of writing a program.</summary>
public sealed class DialectTests
{
    [Fact]
    public void RemovedFormsMeanWhatTheyDidAndGiveOneWarning()
    {
        const string Old = """
            # From a book.
            functions {
              real half_log(real y, real s) { return normal_log(y, 0, s); }
              real half_ccdf_log(real y, real s) { return normal_ccdf_log(y, 0, s); }
            }
            parameters { real a; }
            model {
              real rea; real b[2];
              rea<-fabs(-3) / 2;
              b[1] <- -if_else(a<-1, 1, 3) / 2; # a comparison with minus one
              1.5 ~ half(2) T[0,];
              increment_log_prob(rea * a + b[1] + multiply_log(2, 3) + poisson_log(2, 3) + normal_cdf(a, 0, 1));
              increment_log_prob(get_lp());
            }
            """;
        using TestModel old = new(Old), modern = new("""
            parameters { real a; }
            model { target += 2 * (normal_lpdf(1.5 | 0, 2) + log(2) + 1.5 * a - 1.5 + 2 * log(3) + poisson_lpmf(2 | 3) + Phi(a)); }
            """);

        TestModel.AssertClose(modern.Evaluate(0.4).Value, old.Evaluate(0.4).Value, 1e-14);
        Assert.StartsWith("m:1:1: this program runs here", Assert.Single(StanProgram.Parse(new SourceText("m", Old)).Warnings));
    }

    [Fact]
    public void AJacobianCountsInSamplingAndNotInTheDensity()
    {
        using TestModel model = new("""
            functions {
              real positive_jacobian(real x) { jacobian += x; return exp(x); }
              real plain_jacobian(real x) { return 2 * x; }
            }
            parameters { real u; }
            transformed parameters { real s = positive_jacobian(u); jacobian += [1, 2]; }
            model { target += -plain_jacobian(s); }
            """);

        Assert.Equal((0.5 + 3 - 2 * Math.Exp(0.5), 3.5), (model.Evaluate(0.5).Value, model.Evaluator.Sum(TermKinds.Jacobian, [0.5])));
        Assert.Contains(
            "only in transformed parameters", Assert.Throws<InputException>(() => new TestModel("model { jacobian += 1; }")).Message);
    }

    [Fact]
    public void IncludedFilesAreFoundAndKeepTheirOwnPlacesInMessages()
    {
        using TemporaryFolder folder = new();
        Directory.CreateDirectory(folder["lib"]);
        folder.Write("lib/a b.stan", "// #include lost.stan\n#include <c.stan>\nreal f(real x) { return g(x); }");
        folder.Write("lib/c.stan", "\uFEFFreal g(real x) {\r\n  return x; // no line break at the end\r\n}");
        SourceText Expand(string model) => Includes.Expand(
            new SourceText(folder["m.stan"], $"functions {{\n#include \"a b.stan\" // f\n}}\n/* #include x */ model {{ {model} }}"),
                [folder["lib"]]);
        string Fault(string model) => Assert.Throws<InputException>(() => StanProgram.Parse(Expand(model))).Message;

        using TestModel model = new(Expand("print(\"#include y\"); target += f(2);").Text);
        Assert.Equal(2, model.Evaluate().Value);
        Assert.StartsWith($"{folder["m.stan"]}:4:36:", Fault("target += z;"));
        Assert.Contains("no file 'z.stan'", Fault("#include z.stan"));
        folder.Write("lib/c.stan", "\nreal g(real x) { return z; }");
        Assert.StartsWith($"{folder["lib/c.stan"]}:2:25:", Fault(""));
        folder.Write("lib/c.stan", "#include c.stan");
        Assert.Contains("includes itself", Fault(""));
    }
}

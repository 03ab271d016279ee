using Catena.Modeling.Checking;
using Catena.Modeling.Library;
using Catena.Modeling.Syntax;
using Catena.Modeling.Tests.Compiler;
using static Catena.Modeling.Syntax.StanType;

namespace Catena.Modeling.Tests.Functions;

/// <summary>Checks that reach every real or integer function of the library, whatever is added to it.</summary>
public sealed class SignatureTests
{
    private static readonly string[] OfComplexNumbersOrTuples =
    [
        "arg", "conj", "get_imag", "get_real", "norm", "polar", "proj", "to_complex", "fft", "fft2", "inv_fft", "inv_fft2", "eigenvalues",
        "eigenvectors", "eigendecompose", "eigendecompose_sym", "qr", "qr_thin", "svd", "csr_extract",
    ];

    private static readonly string[] OtherFamilies = ["complex_", "hmm_", "wiener_", "laplace_", "generate_laplace_"];

    private static readonly StanType[] Elements = [Int, Real, Vector, RowVector, Matrix];

    private static readonly StanType[] Types = [.. Elements, .. Elements.Select(type => type.ArrayOf()), Int.ArrayOf(2), Vector.ArrayOf(2)];

    private static string[] Names =>
    [
        .. StandardLibrary.Instance.Names.Except(OfComplexNumbersOrTuples).Where(name => !FunctionNames.TakesBar(name)
            && FunctionNames.Suffix(name) != "_rng" && !OtherFamilies.Any(family => name.StartsWith(family, StringComparison.Ordinal)))
                .Order(),
    ];

    [Fact]
    public void EveryFunctionHasACase()
    {
        string cases = string.Join(' ',
        [
            .. ScalarFunctionTests.Calls, .. ContainerCases.Groups.Values.SelectMany(group => group).Select(each => each.Split(" => ")[0]),
            .. ContainerFunctionTests.Jacobians.Select(each => each.Name + "("),
                .. ContainerFunctionTests.OtherJacobians.Select(each => each.Call),
        ]);
        HashSet<string> called = [.. System.Text.RegularExpressions.Regex.Matches(cases, @"\w+(?=\()").Select(match => match.Value)];
        Assert.Empty(Names.Except(called));
    }

    /// <summary>
    /// Finds the signatures by asking the library. Of each function it runs a spread of two, or all of them if CATENA_ALL_SIGNATURES
    /// is set.
    /// </summary>
    [Fact]
    public void SignaturesThatTypeCheckAlsoRun()
    {
        bool runsAll = Environment.GetEnvironmentVariable("CATENA_ALL_SIGNATURES") is not null;
        List<Signature> signatures = [];
        foreach (string name in Names)
        {
            Signature[] found = [.. Candidates(name).Select(types => StandardLibrary.Instance.Resolve(name, types))
                .Where(signature => signature is { Result.IsNumeric: true })];
            Assert.True(found.Length > 0, $"no signature of {name} was found");
            signatures.AddRange(runsAll ? found : new[] { found[signatures.Count % found.Length], found[^1] }.Distinct());
        }

        Assert.All(signatures.Chunk(100), chunk =>
        {
            using TestModel model = new($$"""
                parameters { real x; real which; }
                transformed parameters {
                  real total = 0;
                  {{string.Join('\n', chunk.Select((signature, i) => $"if (which == {i}) {Summing(signature)}"))}}
                }
                model { if (!is_nan(total) && !is_inf(total)) target += total; }
                """);
            Assert.All(chunk.Index(), each => Assert.True(
                Array.Exists([0.5, 1, 0, -0.25], x => double.IsFinite(model.Evaluate(x, each.Index).Value))
                    || IsAlwaysRejected(each.Item),
                $"{each.Item}: {model.Evaluator.LastRejection}"));
        });
    }

    /// <summary>No value of the one integer that is tried lies in these functions' domains.</summary>
    private static bool IsAlwaysRejected(Signature signature) =>
        signature.Name is "lambert_wm1" or "std_normal_log_qf" or "hypergeometric_1F0" or "hypergeometric_2F1" or "hypergeometric_3F2"
        && signature.Parameters[^1].Base == BaseType.Int;

    /// <summary>Every short list of types. Longer ones are tried for the functions whose forms show that they take them.</summary>
    private static IEnumerable<StanType[]> Candidates(string name)
    {
        if (name is "csr_matrix_times_vector" or "csr_to_dense_matrix")
            return [[Int, Int, Vector, Int.ArrayOf(), Int.ArrayOf()], [Int, Int, Vector, Int.ArrayOf(), Int.ArrayOf(), Vector]];
        int commas = StandardLibrary.Instance.Describe(name).Max(form => form.Count(letter => letter == ','));
        StanType[] few =
            name.StartsWith("gp_", StringComparison.Ordinal) ? [Real, Real.ArrayOf(), Vector.ArrayOf()] : [Int, Vector, Matrix];
        return Enumerable.Range(0, commas < 2 && name != "rep_array" ? 3 : 6)
            .SelectMany(arity => Enumerable.Repeat(arity > 3 ? few : Types, arity)
            .Aggregate((IEnumerable<StanType[]>)[[]], (lists, types) =>
                lists.SelectMany(list => types.Select(type => (StanType[])[.. list, type]))));
    }

    private static string Summing(Signature signature)
    {
        string value =
            $"{signature.Name}({string.Join(", ", signature.Parameters.Select((type, i) => Argument(signature.Name, type, i)))})";
        string loops = "";
        for (int depth = 0; depth < Math.Min(signature.Result.Rank, signature.Result.ArrayRank + 1); depth++)
            (loops, value) = ($"{loops}for (e{depth} in {value}) ", $"e{depth}");
        return $"{loops}total += {value};";
    }

    /// <summary>Sizes and integers of 1 suit nearly every function.</summary>
    private static string Argument(string name, StanType type, int position)
    {
        int size = (name, position) switch
        {
            ("hypergeometric_3F2", _) => 3 - position,
            ("corr_matrix_constrain" or "corr_matrix_jacobian" or "cholesky_factor_corr_constrain" or "cholesky_factor_corr_jacobian", _) =>
                0,
            _ => 1,
        };
        string shift = name.StartsWith("lower_upper", StringComparison.Ordinal) && position > 0 ? $" + {4 * position - 6}" : "";
        return type switch
        {
            _ when name.StartsWith("csr_", StringComparison.Ordinal) && position == 4 => "{1, 2}",
            { IsArray: true } => $"rep_array({Argument(name, type.ArrayOf(-1), position)}, {Math.Max(size, 1)})",
            { Base: BaseType.Int } => "1" + shift,
            { Base: BaseType.Real } => "x" + shift,
            { Base: BaseType.Matrix } => $"[[x{shift}]]",
            _ => $"rep_{type}(x{shift}, {size})",
        };
    }
}

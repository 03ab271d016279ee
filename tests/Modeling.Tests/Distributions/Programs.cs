using Catena.Modeling.Checking;
using Catena.Modeling.Data;
using Catena.Modeling.Library;
using Catena.Modeling.Models;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Distributions;

/// <summary>Small programs around one library function.</summary>
internal static class Programs
{
    public static IModelEvaluator Compile(string program, DataSet? data = null) => StanProgram.Parse(new SourceText("m.stan", program))
        .Bind(data ?? DataSet.Empty, seed: 1, print: null, CancellationToken.None).CreateEvaluator(print: null, CancellationToken.None);

    /// <summary>Whether the library's function takes only an integer in this place.</summary>
    public static bool TakesInteger(string function, int arity, int place) => StandardLibrary.Instance.Resolve(
        function, [.. Enumerable.Range(0, arity).Select(each => each == place ? StanType.Real : StanType.Int)]) is null;

    public static TheoryData<TFirst, TSecond> Cases<TFirst, TSecond>(IEnumerable<(TFirst, TSecond)> pairs)
    {
        TheoryData<TFirst, TSecond> cases = [];
        foreach ((TFirst first, TSecond second) in pairs)
            cases.Add(first, second);
        return cases;
    }

    public static string Call(string function, IEnumerable<string> arguments) =>
        $"{function}({arguments.First()}{(FunctionNames.TakesBar(function) ? " |" : ",")} {string.Join(", ", arguments.Skip(1))})";

    /// <summary>A model whose coordinates are the function's arguments and whose log density is its result.</summary>
    public static IModelEvaluator Function(string function, int arity)
    {
        IEnumerable<string> arguments = Enumerable.Range(0, arity)
            .Select(i => TakesInteger(function, arity, i) ? $"to_int(x[{i + 1}])" : $"x[{i + 1}]");
        return Compile($"parameters {{ vector[{arity}] x; }} model {{ target += {Call(function, arguments)}; }}");
    }
}

using Catena.Modeling.Checking;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library;

/// <summary>Derives the forms of a library function from how it is declared.</summary>
/// <remarks>
/// <list type="bullet">
/// <item>Of scalars, named <c>_lpdf</c>, <c>_lpmf</c>, <c>_lcdf</c> or <c>_lccdf</c>: any argument may be a vector, row vector or
/// one-dimensional array, and the results are summed. For <c>_cdf</c> they are multiplied, and for <c>_rng</c> they form an array.
/// A quantile function with parameters, <c>_qf</c>, gives a vector.</item>
/// <item>Any other function of one or two scalars applies to each element of any container.</item>
/// <item>A parameter named <c>elements</c> takes a vector, row vector or matrix too, flattened.</item>
/// <item>A parameter named <c>sequence</c> takes a vector or row vector too, and the result then has that type.</item>
/// <item>In a density or a generator, a parameter of type <c>array[] vector</c> takes a vector or row vector, which is repeated, or an
/// array of either. A generator that is given no array returns one draw.</item>
/// <item>A density with a parameter named <c>cutpoints</c> is <see cref="Mapping.Ordinal"/>, and one with a parameter named
/// <c>design</c> is a <see cref="Mapping.CategoryModel"/>.</item>
/// </list>
/// </remarks>
internal static class Vectorisation
{
    private static readonly StanType Vectors = StanType.Vector.ArrayOf();

    public static IEnumerable<Overload> FormsOf(FunctionDefinition function, Func<Invocation, Operand> inline)
    {
        StanType[] parameters = [.. function.Parameters.Select(parameter => parameter.Type)];
        bool isProbability = FunctionNames.TakesBar(function.Name) || FunctionNames.Suffix(function.Name) == "_unnorm";
        bool isGenerator = FunctionNames.Suffix(function.Name) == "_rng";
        bool isSummed = isProbability && FunctionNames.Suffix(function.Name) != "_cdf";
        Overload exact = Overload.Exact(function.Name, parameters, function.Result, inline);
        if (isProbability && function.Parameters.Any(parameter => parameter.Name == "cutpoints"))
            return [exact with { Mapping = Mapping.Ordinal }];
        if (isProbability && function.Parameters.Any(parameter => parameter.Name == "design"))
            return [exact with { Mapping = Mapping.CategoryModel }];
        if ((isProbability || isGenerator) && parameters.Contains(Vectors))
        {
            isSummed &= Array.TrueForAll(parameters, type => type == Vectors || !type.IsArray);
            return [Multivariate(function, parameters, inline) with { Mapping = isSummed ? Mapping.SummedOverArrays : Mapping.Whole }];
        }

        bool isScalar = parameters.Length > 0 && Array.TrueForAll(parameters, type => type.IsScalar) && function.Result.IsScalar;
        Overload? derived = function.Parameters switch
        {
            _ when isScalar && (isProbability || isGenerator) =>
                Distribution(function, parameters, inline) with { Mapping = isSummed ? Mapping.Summed : Mapping.Whole },
            _ when isScalar && parameters.Length > 1 && FunctionNames.Suffix(function.Name) == "_qf" =>
                Distribution(function, parameters, inline),
            _ when isScalar && parameters.Length <= 2 => Elementwise(function, parameters, inline) with { Mapping = Mapping.Elementwise },
            [{ Name: "elements" or "sequence", Type.Base: BaseType.Real }] => OverElements(function, inline),
            _ => null,
        };
        return derived is null ? [exact] : [exact, derived];
    }

    private static Overload Distribution(FunctionDefinition function, StanType[] parameters, Func<Invocation, Operand> inline)
    {
        string suffix = FunctionNames.Suffix(function.Name);
        StanType each = suffix == "_qf" ? StanType.Vector : function.Result.ArrayOf();
        StanType result = suffix is "_rng" or "_qf" ? each : function.Result;
        return Derived(
            function, $"{result}", type => $"{type}s",
            types => types.All(type => type.Rank <= 1) ? Elements(types, parameters, result) : null,
            call =>
            {
                Operand values = Each(call, each, inline);
                return suffix switch
                {
                    "_rng" => call.Containers.CopyOf(values),
                    "_qf" => values,
                    "_cdf" => call.Call("prod", values),
                    _ => Operand.Scalar(call.Containers.Sum(values)),
                };
            });
    }

    private static Overload Elementwise(FunctionDefinition function, StanType[] parameters, Func<Invocation, Operand> inline) => Derived(
        function, "T", _ => "T",
        types =>
        {
            StanType[] containers = Array.FindAll(types, type => type.Rank > 0);
            if (containers.Length == 0 || TypeRules.Common(containers[0], containers[^1]) is not { } shape)
                return null;
            return function.Result == StanType.Real ? Elements(types, parameters, shape.Promoted)
                : shape.Rank == shape.ArrayRank ? Elements(types, parameters, shape with { Base = BaseType.Int })
                : null;
        },
        call => Each(call, call.Result, inline));

    private static Overload OverElements(FunctionDefinition function, Func<Invocation, Operand> inline)
    {
        bool keepsType = function.Parameters[0].Name == "sequence";
        return Overload.Generic(
            function.Name,
            keepsType
                ? $"T {function.Name}(T), for a vector or row vector"
                : $"{function.Result} {function.Name}(vector, row_vector or matrix)",
            types => types is [{ IsArray: false, Rank: var rank } type] && (rank == 1 || (rank == 2 && !keepsType))
                ? (keepsType ? type : function.Result)
                : null,
            call => inline(call with { Arguments = [call.Containers.Flattened(call[0], StanType.Real.ArrayOf())] }));
    }

    private static Overload Multivariate(FunctionDefinition function, StanType[] parameters, Func<Invocation, Operand> inline) => Derived(
        function, function.Result == Vectors ? "vectors" : $"{function.Result}", type => type == Vectors ? "vectors" : $"{type}",
        types => types.Length == parameters.Length && types.Zip(parameters).All(pair =>
            pair.Second == Vectors
                ? pair.First is { Base: BaseType.Vector or BaseType.RowVector, ArrayRank: <= 1 }
                : pair.First.Fits(pair.Second))
            ? new Fit(function.Result == Vectors && !types.Any(type => type.IsArray) ? StanType.Vector : function.Result, Fit.Generic)
            : null,
        call =>
        {
            Node count = call.Arguments.Where((argument, i) => parameters[i] == Vectors && argument.Type.IsArray)
                .Select(argument => argument.Sizes[0])
                .DefaultIfEmpty(call.Builder.Int(1)).Aggregate((a, b) => call.Containers.Match(a, b, call.Site));
            Operand Repeated(Operand vector)
            {
                Storage storage = call.Containers.Computed(vector).Storage!;
                return call.Containers.Stored(
                    new Storage(storage.Buffer, at => storage.IndexOf([at[1]]), null), Vectors, [count, vector.Sizes[0]]);
            }

            Operand AsArray(Operand argument, int i) => parameters[i] != Vectors || argument.Type.IsArray ? argument : Repeated(argument);
            Operand result = inline(call with { Arguments = [.. call.Arguments.Select(AsArray)] });
            return call.Result == StanType.Vector ? call.Indexing.Element(result, call.Builder.Int(0)) : result;
        });

    private static Overload Derived(
        FunctionDefinition function,
        string result,
        Func<StanType, string> describe,
        Func<StanType[], Fit?> accepts,
        Func<Invocation, Operand> lower)
    {
        IEnumerable<string> parameters = function.Parameters.Select(parameter => describe(parameter.Type));
        return new(function.Name, () => $"{result} {function.Name}({string.Join(", ", parameters)})", accepts, lower);
    }

    /// <summary>Fits if the arguments' elements fit the scalar parameters.</summary>
    private static Fit? Elements(StanType[] types, StanType[] parameters, StanType result) =>
        Array.TrueForAll(types, type => type.IsNumeric)
        && new Signature("", [.. parameters], result, false).Promotions(
            [.. types.Select(type => type.Base == BaseType.Int ? StanType.Int : StanType.Real)]) is { } promotions
            ? new Fit(result, Fit.Generic + promotions)
            : null;

    private static Operand Each(Invocation call, StanType type, Func<Invocation, Operand> inline) =>
        call.Containers.Map(type, call.Arguments, call.Site, x =>
            inline(call with { Arguments = Array.ConvertAll(x, Operand.Scalar) }).Value);
}

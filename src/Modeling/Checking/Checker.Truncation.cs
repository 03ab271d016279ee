using System.Collections.Immutable;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

// A truncated distribution becomes the statements that a user would write for it.
internal sealed partial class Checker
{
    /// <summary>No program can have this name.</summary>
    private const string TruncationIndex = "the element";

    /// <param name="written">The statement as it was parsed.</param>
    /// <param name="term">Its checked term without the truncation.</param>
    private Compound CheckTruncation(Sampling written, TargetIncrement term)
    {
        (Call density, SourceSpan at, Truncation range) = ((Call)term.Value, written.Span, written.Truncation!);
        bool isDiscrete = FunctionNames.Suffix(density.Name) == "_lpmf";
        foreach (Expression bound in new[] { range.Lower, range.Upper }.OfType<Expression>().Select(CheckExpression))
        {
            if (!bound.Type.Fits(isDiscrete ? StanType.Int : StanType.Real))
                throw new InputException(
                    bound.Span, $"a bound of this truncation must be {(isDiscrete ? "int" : "real")}, not {bound.Type}");
        }

        if (density.Arguments[0].Type.Rank > 1)
            throw new InputException(
                written.Variate.Span, $"only numbers and lists of them can be truncated, not {density.Arguments[0].Type}");

        // A user's function takes its arguments whole. The library's take an element of each, or the one number that is given.
        Expression index = new Variable(at, TruncationIndex);
        ImmutableArray<Expression> all = [written.Variate, .. written.Distribution.Arguments];
        bool[] isList = [.. density.Arguments.Select((each, i) => each.Type.Rank == 1 && (i == 0 || !density.Target!.IsUserDefined))];
        Expression[] elements = [.. all.Select((each, i) => isList[i] ? new Indexed(each.Span, each, [new PickSubscript(index)]) : each)];
        int firstList = Array.IndexOf(isList, true);
        Expression count = firstList < 0 ? new IntLiteral(at, 1) : Apply(at, "size", all[firstList]);
        Statement ForEach(bool varies, Statement body) =>
            varies ? new ForStatement(at, TruncationIndex, new IntLiteral(at, 1), count, body) : body;

        Expression mass = LogMass(written, isDiscrete, elements[1..]);
        bool massVaries = isList.Skip(1).Contains(true);
        Expression[] outside =
        [
            .. range.Lower is { } low ? [new Binary(at, BinaryOperator.Less, elements[0], low)] : Array.Empty<Expression>(),
            .. range.Upper is { } high ? [new Binary(at, BinaryOperator.Greater, elements[0], high)] : Array.Empty<Expression>(),
        ];
        Statement Add(Expression value) => new TargetIncrement(at, value) { Like = term.Value };
        Statement[] rest =
        [
            .. outside.Select(test => ForEach(isList[0], new IfStatement(at, test, Add(Apply(at, "negative_infinity")), null))),
            ForEach(massVaries,
                Add(new Unary(at, UnaryOperator.Minus, massVaries ? mass : new Binary(at, BinaryOperator.Multiply, count, mass)))),
        ];
        return new Compound(at, [term, .. rest.Select(CheckStatement)]);
    }

    private static Call Apply(SourceSpan at, string name, params Expression[] arguments) => new(at, name, [.. arguments], HasBar: false);

    /// <summary>The log probability of the range. Far in the upper tail it comes from the complement, which has the digits there.</summary>
    private Expression LogMass(Sampling written, bool isDiscrete, Expression[] arguments)
    {
        (SourceSpan at, Truncation range, string family) = (written.Distribution.Span, written.Truncation!, written.Distribution.Name);
        string? NameOfTail(string suffix, string old) => Array.Find([family + suffix, family + old], IsDefined);
        (string? below, string? above) = (NameOfTail("_lcdf", "_cdf_log"), NameOfTail("_lccdf", "_ccdf_log"));
        Expression Tail(string? name, string suffix, Expression bound) => name is null
            ? throw new InputException(at, $"this truncation needs the function '{family}{suffix}', which does not exist")
            : new Call(at, name, [bound, .. arguments], FunctionNames.TakesBar(name));

        Expression? lower =
            isDiscrete && range.Lower is { } first ? new Binary(at, BinaryOperator.Subtract, first, new IntLiteral(at, 1)) : range.Lower;
        if (lower is null || range.Upper is not { } upper)
            return lower is null ? Tail(below, "_lcdf", range.Upper!) : Tail(above, "_lccdf", lower);
        Expression fromBelow = Apply(at, "log_diff_exp", Tail(below, "_lcdf", upper), Tail(below, "_lcdf", lower));
        return above is null ? fromBelow : new Conditional(
            at, new Binary(at, BinaryOperator.Greater, Tail(below, "_lcdf", lower), new RealLiteral(at, Math.Log(0.5))),
            Apply(at, "log_diff_exp", Tail(above, "_lccdf", lower), Tail(above, "_lccdf", upper)), fromBelow);
    }
}

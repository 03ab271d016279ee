using Catena.Modeling.Checking;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

/// <summary>Why a model is not a sum over its rows, in a statistician's words, and what to do about it.</summary>
/// <param name="count">The name of the number of rows.</param>
internal sealed class Refusals(string count)
{
    private const string Unsplit = "run this model without splitting its rows";

    public InputException TimeSeries(SourceSpan at) =>
        Because(at, "this ties a row to its neighbours, as in a time series", $"give each row its lagged values as columns, or {Unsplit}");

    public InputException Carried(Variable variable, bool inLoop) => inLoop
        ? Because(
            variable.Span, $"'{variable.Name}' may carry a value from one row to the next, as the state of a time series does",
            $"if every row sets it afresh, declare it inside the loop; otherwise {Unsplit}")
        : Because(variable.Span, $"'{variable.Name}' still holds what the last row left in it", Unsplit);

    public InputException Position(SourceSpan at) => Because(
        at, "this uses a row's position, as a time series or a trend does, and split rows have no order", "give the position as a column");

    public InputException SomeRows(SourceSpan at) => Because(
        at, "this picks particular rows by their position, as a time series does with its first",
        $"mark those rows with a column and test it in a loop over 1:{count}, or {Unsplit}");

    public InputException PartialLoop(SourceSpan at) => Because(
        at, $"this loop is not over 1:{count}, so it treats rows by their position, as in a time series",
        $"give each row its lagged values as columns and loop over 1:{count}, or {Unsplit}");

    public InputException OtherRows(SourceSpan at) => Because(
        at, "this looks up rows by an index other than the loop's own, and they may lie in another shard",
        $"give each row the values it needs as columns, and loop over 1:{count}");

    public InputException Pairs(SourceSpan at) => Because(
        at, "this uses all the rows inside a loop over the rows, so each row depends on the others",
        $"use only the current row here, or {Unsplit}");

    public InputException EndsEarly(SourceSpan at) => Because(
        at, "this leaves the loop over rows early, so a row counts or not according to those before it", "use 'continue' to skip a row");

    public InputException Statistic(SourceSpan at, string what) => Because(
        at, $"{what} is a statistic of all the rows, of which a shard sees only some",
        "compute it beforehand and give it as data or, if the log density does not need it, move it to the generated quantities");

    public InputException Nonlinear(Expression sum) => Because(
        sum.Span, $"{Quote(sum)} is a statistic of all the rows, and is used here other than by adding a multiple of it to the target",
        "if it depends on the data alone, compute it beforehand and give it as data");

    public InputException Total(SourceSpan at) => Because(
        at, "the number of rows is used here other than as a size or as a factor of a term, and each shard has its own number",
        "give the total as another data variable, and use that here");

    public InputException ParameterPerRow(Declaration parameter) => Because(
        parameter.Span, $"'{parameter.Name}' has a parameter for each row, but every shard must have the same parameters",
        $"integrate it out, or {Unsplit}");

    public InputException Size(SourceSpan at) => Because(
        at, $"this size depends on the rows, but is not {count} itself",
        $"give whatever belongs to the rows exactly one size of {count}, or {Unsplit}");

    public InputException Square(Declaration declaration) => Because(
        declaration.Span, $"'{declaration.Name}' has an element for each pair of rows, as the covariance of a Gaussian process does",
        Unsplit);

    public InputException NotFirst(Declaration declaration) =>
        Because(declaration.Span, $"{count} is not the first size of '{declaration.Name}'", "transpose it, so that its rows come first");

    public InputException SecondSize(SourceSpan at) => Because(
        at, $"this matches the rows with something whose size is not declared as {count}, and which would not be split with them",
        $"if it is data for each row, declare it with the size {count}");

    public InputException Constraint(Declaration declaration) =>
        Because(declaration.Span, $"the constraint on '{declaration.Name}' ties the rows together", $"remove it, or {Unsplit}");

    public InputException Random(SourceSpan at) => Because(
        at, "these random numbers depend on the rows, and would change with the way the rows are dealt",
        "draw them beforehand and give them as a column");

    public InputException RandomSum(SourceSpan at) => Because(
        at, "a statistic of all the rows depends on these random numbers", "draw them beforehand and give them as data");

    public InputException Target(SourceSpan at) =>
        Because(at, "target() is the log density of all the rows so far", "keep the terms that you need in a variable of their own");

    public InputException Mixes(SourceSpan at, string what) =>
        Because(at, $"{what} mixes the rows with each other", $"apply it to one row at a time in a loop over 1:{count}, or {Unsplit}");

    public InputException TooIntricate(SourceSpan at) =>
        new(at, $"this nests too many loops and calls to tell whether the model is a sum over its {count} rows; simplify it");

    /// <summary>For a library function that has no rule for the rows it is given.</summary>
    public InputException Function(Call call) => call.Target!.Name switch
    {
        "cumulative_sum" or "reverse" => TimeSeries(call.Span),
        var name when FunctionNames.Suffix(name) == "_rng" => Random(call.Span),
        var name when FunctionNames.Suffix(name) == "_cdf" =>
            Because(call.Span, $"'{name}' is a product over the rows", $"use {FunctionNames.Family(name)}_lcdf, which is a sum"),
        var name when FunctionNames.IsDensity(name) =>
            Because(call.Span, $"'{name}' gives all the rows one joint distribution, in which they are not independent", Unsplit),
        _ when call.Type.IsScalar => Statistic(call.Span, Quote(call)),
        var name => Mixes(call.Span, $"'{name}'"),
    };

    /// <summary>For a value that is used where only a plain one will do.</summary>
    public InputException Misused(Expression value, Form form, bool inLoop) => form.Reach switch
    {
        Reach.RowNumber => Position(value.Span),
        Reach.Count => Total(value.Span),
        Reach.Sum => Nonlinear(value),
        _ => inLoop ? Pairs(value.Span) : SecondSize(value.Span),
    };

    private static string Quote(Expression value) => Printable.Quote(value.Span.Source.Text.AsSpan(value.Span.Start, value.Span.Length));

    private InputException Because(SourceSpan at, string cause, string advice) =>
        new(at, $"the model is not a sum over its {count} rows: {cause}; {advice}");
}

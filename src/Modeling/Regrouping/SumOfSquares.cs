using Catena.Modeling.Ir;
using Catena.Modeling.Library;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Modeling.Regrouping;

/// <summary>
/// A term that is the square of a sum with data for coefficients, as in a normal regression. Over rows that share their parameters,
/// the squares add up to |A x|², which a triangular factor of A gives from no more rows than there are summands. The factor's later rows
/// use no indexed parameter, so those of all groups are pooled and factored again.
/// </summary>
internal sealed class SumOfSquares
{
    /// <summary>Up to this many, the first rows of all groups make one batch, the second rows another: each then reads in order.</summary>
    private const int MaxLevels = 3;

    private const int MinRows = 16;

    private readonly Place place;
    private readonly Term term;
    private readonly Product multiplier;
    private readonly LinearForm form;

    /// <summary>Those that differ between groups come first.</summary>
    private readonly Product[] summands;

    /// <summary>The summands' weights, and then the matrix products'.</summary>
    private readonly Func<int, double>[] columns;

    private readonly Check[] checks;
    private double sign;

    private SumOfSquares(Place place, Term term, Product multiplier, LinearForm form)
    {
        (this.place, this.term, this.multiplier, this.form) = (place, term, multiplier, form);
        summands = [.. form.Summands.OrderBy(summand => !IsIndexed(summand))];
        columns = [.. summands.Select(summand => summand.Weight), .. form.Products.SelectMany(product => product.Weights)];

        // The sum stands in for the value in the message, which can have no other number.
        checks =
        [
            .. place.Block.Nodes.OfType<Check>().Where(check => Examined(check[0]) is { } value && form.Parts.Contains(value)
                && (check.Arguments is [_] || (check.Arguments is [_, Node shown] && shown == value))),
        ];
    }

    /// <summary>The term, and the checks that its sum is finite.</summary>
    public IEnumerable<Node> Replaced => [term, .. checks];

    public static SumOfSquares? Find(Place place, Term term, DataProducts products)
    {
        Product product = Product.Of(place, term[0]);
        return term.Parent == place.Block && place.Rows >= MinRows && Slice.Of(place, [term[0]]) is not null
            && Array.Find(
                product.Factors, factor => LinearForm.IsSum(place, factor) && product.Factors.Count(factor.Equals) == 2) is { } sum
                ? new SumOfSquares(place, term, product.Without(sum).Without(sum), new LinearForm(place, sum.Value, products))
                : null;
    }

    /// <summary>Null if they would not be far fewer than the rows, or if the data are not all finite.</summary>
    public List<Batch>? Batches(CancellationToken cancellation)
    {
        int width = columns.Length, levels = IsIndexed(multiplier) ? width : summands.Count(IsIndexed), budget = place.Rows / 2;
        HashSet<Node> key = SliceOf([multiplier, .. summands]).Inputs;
        if (width - levels > budget || Groups.Of(place, key, budget) is not { } groups)
            return null;
        List<ArraySegment<int>> members = [.. groups.Members()];
        if (members.Sum(rows => Math.Min(rows.Count, levels)) + width - levels > budget)
            return null;

        TriangularSummary own = new(width, cancellation), pool = new(width - levels, cancellation);
        List<Row>[] tables = [.. Enumerable.Range(0, levels <= MaxLevels ? levels : 1).Select(_ => new List<Row>())];
        foreach (ArraySegment<int> rows in key.Count > 0 ? InOrderOf(place.Column(key.First())) : members)
        {
            if (!Summarise(rows, own, cancellation))
                return null;
            for (int level = 0; level < own.Rows; level++)
            {
                if (level < levels)
                    tables[level % tables.Length].Add(new Row(rows[0], own.Row(level)));
                else
                    pool.Add(own.Row(level).AsSpan(levels));
            }
        }

        pool.Reduce();
        List<Row> pooled = [.. Enumerable.Range(0, pool.Rows).Select(level => new Row(0, [.. new double[levels], .. pool.Row(level)]))];
        return tables.Append(pooled).SelectMany(table => table).All(row => Array.TrueForAll(row.Weights, double.IsFinite))
            ? [.. tables.Select(BatchOf).Append(BatchOf(pooled, levels)).Where(batch => batch.Rows.Length > 0)]
            : null;

        IEnumerable<ArraySegment<int>> InOrderOf(Func<int, double> column) => members.OrderBy(rows => column(rows[0]));
    }

    /// <summary>The value that a condition requires to be a number, or finite.</summary>
    private static Node? Examined(Node condition) => condition switch
    {
        { Op: Op.Equal } when condition[0] == condition[1] => condition[0],
        { Op: Op.Less } when condition[1].Is(double.PositiveInfinity)
            && (condition[0].Op == Op.Chain ? condition[0][0] : condition[0]) is Apply size && size.Function == Primitives.Abs => size[0],
        _ => null,
    };

    private Slice SliceOf(IEnumerable<Product> products) =>
        Slice.Of(place, products.SelectMany(product => product.Factors).Select(factor => factor.Value))!;

    private bool IsIndexed(Product product) => SliceOf([product]).Inputs.Count > 0;

    /// <summary>The term's own weight goes under the square, so it must have one sign throughout.</summary>
    private bool Summarise(ArraySegment<int> rows, TriangularSummary summary, CancellationToken cancellation)
    {
        double[] scaled = new double[columns.Length];
        summary.Clear();
        foreach (int row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            double weight = multiplier.Weight(row), root = Math.Sqrt(Math.Abs(weight));
            if (!double.IsFinite(weight) || weight * sign < 0)
                return false;
            sign = weight == 0 ? sign : Math.Sign(weight);
            for (int column = 0; column < scaled.Length; column++)
                scaled[column] = root * columns[column](row);
            summary.Add(scaled);
        }

        summary.Reduce();
        return true;
    }

    /// <summary>The columns before <paramref name="first"/> are zero.</summary>
    private SquaredRows BatchOf(List<Row> rows, int first)
    {
        double[] Column(int column) => [.. rows.Select(row => row.Weights[column])];
        List<KeyValuePair<KernelCall, double[]>> products = [];
        int next = summands.Length;
        foreach ((KernelCall call, Func<int, double>[] weights) in form.Products)
        {
            products.Add(new(call, [.. Enumerable.Range(next, weights.Length).SelectMany(Column)]));
            next += weights.Length;
        }

        return new SquaredRows(
            place, SliceOf([multiplier, .. summands.Skip(first)]), [.. rows.Select(row => row.Source)],
            [.. summands.Select((summand, column) => new Weighted(summand.Factors, Column(column))).Skip(first)], products,
            new Weighted(multiplier.Factors, [.. rows.Select(_ => sign)]), term.Part, checks.LastOrDefault()?.Fault);
    }

    private sealed record Row(int Source, double[] Weights);
}

using Catena.Modeling.Ir;

namespace Catena.Modeling.Regrouping;

/// <summary>A value of a place as a known weight times factors that are not known.</summary>
/// <param name="Weight">By row.</param>
/// <param name="Factors">In the order of the program.</param>
internal sealed record Product(Func<int, double> Weight, Factor[] Factors)
{
    private const int MaxFactors = 32;

    public static Product One { get; } = new(static _ => 1, []);

    public static Product Of(Place place, Node value) => One.Times(place, value);

    public Product Times(Place place, Node value)
    {
        List<Factor> known = [], unknown = [.. Factors];
        double scale = 1;
        int steps = 0;
        Collect(value, isDivisor: false);
        Func<int, double> weight = Weight;
        if (scale != 1)
            weight = ReferenceEquals(Weight, One.Weight) ? _ => scale : row => scale * Weight(row);
        foreach (Factor factor in known)
        {
            Func<int, double> before = weight, column = place.Column(factor.Value);
            weight = factor.IsDivisor ? row => before(row) / column(row)
                : ReferenceEquals(before, One.Weight) ? column : row => before(row) * column(row);
        }

        return new Product(weight, [.. unknown]);

        void Collect(Node node, bool isDivisor)
        {
            if (node is Constant constant)
            {
                scale = isDivisor ? scale / constant.Value : scale * constant.Value;
            }
            else if (place.IsKnown(node))
            {
                known.Add(new Factor(node, isDivisor));
            }
            else if (node.Op is Op.Multiply or Op.Divide or Op.Negate && place.Holds(node) && steps++ < MaxFactors)
            {
                scale *= node.Op == Op.Negate ? -1 : 1;
                Collect(node[0], isDivisor);
                if (node.Op != Op.Negate)
                    Collect(node[1], isDivisor != (node.Op == Op.Divide));
            }
            else
            {
                unknown.Add(new Factor(node, isDivisor));
            }
        }
    }

    public Product Negated() => this with { Weight = row => -Weight(row) };

    /// <summary>With the first occurrence of the factor left out.</summary>
    public Product Without(Factor factor) => this with { Factors = [.. Factors.Where((_, i) => i != Array.IndexOf(Factors, factor))] };
}

internal sealed record Factor(Node Value, bool IsDivisor);

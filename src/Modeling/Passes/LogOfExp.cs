using Catena.Modeling.Ir;
using Catena.Modeling.Library;

namespace Catena.Modeling.Passes;

/// <summary>Turns log(exp(x)) into x. Every positive parameter is an exponential, and most densities take its logarithm.</summary>
internal sealed class LogOfExp() : Rewriter(BuildMode.Optimising)
{
    public static Block Run(Block root) =>
        root.Descendants().Exists(node => Exponent(node) is not null) ? new LogOfExp().Rewrite(root) : root;

    protected override void Visit(Node node)
    {
        // Like the call that it replaces, it passes no derivative on.
        if (Exponent(node) is { } x)
            Bind(node, Builder.Pure(Op.Chain, Map(x)));
        else
            base.Visit(node);
    }

    private static Node? Exponent(Node node) =>
        node is Apply outer && outer.Function == Primitives.Log && node[0] is { Op: Op.Chain, Arguments: [Apply inner, ..] }
        && inner.Function == Primitives.Exp ? inner[0] : null;
}

using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>Rough costs, in additions, by which passes choose between two ways to compute the same thing.</summary>
internal static class Effort
{
    public const int Gather = 8, Call = 25;

    /// <summary>What one run of the node costs with its adjoint, not counting its arguments or its blocks.</summary>
    public static int Of(Node node) => node switch
    {
        Apply apply => apply.Function == Library.Primitives.Abs ? 1 : Call,
        Access { Buffer.IsCell: false } access when IsScattered(access) => Gather,
        { Op: Op.Divide } => 4,
        { Kind: ValueKind.Int } or { Op: Op.Constant } => 0,
        _ => 1,
    };

    /// <summary>How often the node may run in one run of the block.</summary>
    public static double Runs(Node node, Block block) => node.Parent!.Loops().TakeWhile(loop => block.Contains(loop.Parent))
        .Aggregate(1.0, (runs, loop) => runs * (loop is ForLoop counted ? counted.Count.Range.High : int.MaxValue));

    /// <summary>Whether successive iterations of the nearest loop use neither the same place nor neighbouring ones.</summary>
    public static bool IsScattered(Access access) =>
        access.Parent!.Loops().FirstOrDefault() is ForLoop loop && new Affine(access[0]).StrideIn(loop) is not (0 or 1);
}

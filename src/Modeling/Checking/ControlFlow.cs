using Catena.Modeling.Syntax;

namespace Catena.Modeling.Checking;

/// <summary>Where control can go, judged without running anything.</summary>
internal static class ControlFlow
{
    /// <summary>Whether control can pass from the statement to the one after it.</summary>
    public static bool CanFinish(Statement statement) => statement switch
    {
        ReturnStatement or BreakStatement or ContinueStatement or MessageStatement { Kind: not MessageKind.Print } => false,
        Compound compound => compound.Statements.All(CanFinish),
        IfStatement { Else: { } otherwise } branch => CanFinish(branch.Then) || CanFinish(otherwise),
        WhileStatement { Condition: IntLiteral { Value: not 0 } } endless => Breaks(endless.Body),
        _ => true,
    };

    /// <summary>Whether the statement holds a <c>break</c> of the loop around it.</summary>
    private static bool Breaks(Statement? statement) => statement switch
    {
        BreakStatement => true,
        Compound compound => compound.Statements.Any(Breaks),
        IfStatement branch => Breaks(branch.Then) || Breaks(branch.Else),
        _ => false,
    };
}

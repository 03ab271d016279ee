using Catena.Modeling.Ir;
using Catena.Modeling.Library;

namespace Catena.Modeling.Emission;

/// <summary>
/// How a loop in lanes is written out for one width of vector. Every form gives the same bits; they trade speed for length, because
/// the JIT does not optimise a method of more than 60,000 bytes of IL.
/// </summary>
/// <param name="Step">Iterations in a pass of the main loop: 8, or 16 to overlap two groups; 0 if all groups run masked.</param>
/// <param name="InlinesFunctions">Whether exp and log are written out, rather than called.</param>
/// <param name="Bytes">About how long its IL is.</param>
internal sealed record LaneForm(int Step, bool InlinesFunctions, int Bytes)
{
    private const int Group = Execution.MachineState.LaneCount;

    /// <summary>A loop this short is emitted once, masked, which halves its compile time.</summary>
    private const int AlwaysMaskedUpTo = 24;

    private const int MinForPairs = 64, MaxPairedNodes = 90, MaxBytes = 36_000;

    public static LaneForm Of(LanePlan plan, VectorApi api)
    {
        List<Node> nodes = plan.Loop.Body.Descendants();
        LaneForm Sized(int step, bool inlines) =>
            new(step, inlines,
                (1 + step / Group) * nodes.Sum(node => BytesOf(node, plan, api, inlines)) + 100 * api.Parts * plan.Sums.Count);

        // Narrower vectors overlap their own parts already.
        bool isWhole = plan.Loop.Count is Constant { Integer: var count } && count % Group == 0;
        int widest =
            plan.Loop.Count.Range.High <= AlwaysMaskedUpTo && !isWhole ? 0 : api.Parts == 1 && GainsByPairs(plan.Loop) ? 2 * Group : Group;
        LaneForm[] forms = [Sized(widest, true), Sized(Math.Min(widest, Group), true), Sized(Math.Min(widest, Group), false)];
        return Array.Find(forms, form => form.Bytes <= MaxBytes) ?? Sized(0, false);
    }

    private static int BytesOf(Node node, LanePlan plan, VectorApi api, bool inlines) => node switch
    {
        Apply call when call.Function == Primitives.Abs || call.Function == Primitives.Sqrt => 20 * api.Parts,
        Apply call when inlines && LaneMath.Has(call.Function) && plan.IsVarying(call) => (api.IsAvx512 ? 500 : 1100) * api.Parts,
        Apply { Function: var function } when function == Primitives.Log || function == Primitives.Log1p => 300 * api.Parts,
        Apply or Check => 80 * api.Parts,
        Access { Buffer.IsCell: false } access when !plan.IsUniform(access[0]) && plan.StrideOf(access[0]) != 1 =>
            (access.Op == Op.Load ? 500 : 800) + 60 * api.Parts,
        Access => 40 * api.Parts,
        _ => 16 * api.Parts,
    };

    /// <summary>Whether the body has a long chain of operations, and is plain enough for its writes to wait until its end.</summary>
    private static bool GainsByPairs(ForLoop loop)
    {
        List<Node> body = loop.Body.Nodes;
        return loop.Count.Range.High >= MinForPairs && body.Count <= MaxPairedNodes && loop.Body.Locals.Count == 0
            && body.Exists(node => node is Apply call && LaneMath.Has(call.Function) && call.Function != Primitives.Abs)
            && !body.Exists(node => node is Branch or ForLoop or Check { Fault.IsFatal: true })
            && !body.Where((node, i) => body.Take(i).Any(earlier => earlier.Writes.Intersect(node.Reads).Any())).Any();
    }
}

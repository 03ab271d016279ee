using System.Globalization;
using System.Text;

namespace Catena.Modeling.Ir;

/// <summary>A procedure as text, for reading what a pass did.</summary>
internal sealed class Listing
{
    private readonly StringBuilder text = new();
    private readonly Dictionary<object, int> numbers = [];

    public static string Of(Procedure procedure)
    {
        Listing listing = new();
        foreach (Procedure each in procedure.WithCallees())
        {
            listing.text.Append(each.Name).Append(":\n");
            listing.Write(each.Body);
        }

        return listing.text.ToString();
    }

    private void Write(Block block)
    {
        string indent = new(' ', 2 * block.Depth + 2);
        foreach (Node node in block.Nodes)
        {
            string subject = node switch
            {
                Access access => Name(access.Buffer),
                Apply apply => apply.Function.Name,
                Term term => term.Part.ToString(),
                Check check => $"\"{string.Join("{}", check.Fault.Parts)}\"",
                KernelCall call => $"{call.Method.DeclaringType!.Name}.{call.Method.Name} {string.Join(' ', call.Operands.Select(Name))}",
                ProcedureCall call => call.Callee.Name,
                ForLoop loop => $"{Name(loop.Index)} <",
                WhileLoop loop => Name(loop.Again),
                _ => "",
            };
            string[] words =
                [node.Kind == ValueKind.None ? "" : $"{Name(node)} =", node.Op.ToString(), subject, .. node.Arguments.Select(Name)];
            text.Append(indent).AppendJoin(' ', words.Where(word => word != "")).Append('\n');
            foreach (Block inner in node.Blocks.Where(inner => inner.Nodes.Count > 0))
            {
                if (node is Branch branch && inner == branch.Else)
                    text.Append(indent).Append("Else\n");
                Write(inner);
            }
        }
    }

    private string Name(Node node) =>
        node is Constant constant ? constant.Value.ToString(CultureInfo.InvariantCulture) : $"%{Number(node)}";

    private string Name(Buffer? buffer) => buffer is null ? "null" : $"{buffer.Name}#{Number(buffer)}";

    private int Number(object item) => numbers.GetOrAdd(item, () => numbers.Count);
}

using System.Text;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>Lowers <c>print</c>, <c>reject</c> and <c>fatal_error</c>.</summary>
internal sealed class Messages(Lowerer lowerer)
{
    private readonly Builder builder = lowerer.Builder;

    public void Lower(MessageKind kind, Operand[] parts, Site site)
    {
        bool isFatal = kind == MessageKind.FatalError;
        if (kind != MessageKind.Print && Array.TrueForAll(parts, part => part.Rank == 0 && !part.Type.IsComposite)
            && parts.Count(part => part.Text is null) <= Check.MaxValues)
        {
            Fail(parts, site, isFatal);
            return;
        }

        parts = Array.ConvertAll(parts, lowerer.Containers.Computed);
        builder.Print(site.Prefix, endsLine: false);
        Array.ForEach(parts, Print);
        if (kind == MessageKind.Print)
            builder.Print("", endsLine: true);
        else
            builder.Check(builder.Bool(false), new Fault(site.At, isFatal));
    }

    /// <summary>A message of scalars is put together only if someone asks for it.</summary>
    private void Fail(Operand[] parts, Site site, bool isFatal)
    {
        List<StringBuilder> texts = [new(site.Prefix)];
        List<Node> numbers = [];
        foreach (Operand part in parts)
        {
            if (part.Text is { } text)
            {
                texts[^1].Append(text);
            }
            else if (part.Value is Constant constant)
            {
                PrintBuffer.Append(texts[^1], constant.Value);
            }
            else
            {
                numbers.Add(part.Value);
                texts.Add(new StringBuilder());
            }
        }

        builder.Check(builder.Bool(false), new Fault(site.At, isFatal, [.. texts.Select(text => text.ToString())]), [.. numbers]);
    }

    private void Print(Operand value)
    {
        if (value is { Rank: 0, Type.IsComposite: true })
        {
            foreach ((int i, Operand part) in value.Parts.Index())
            {
                builder.Print(i == 0 ? "(" : ",", endsLine: false);
                Print(part);
            }

            builder.Print(")", endsLine: false);
            return;
        }

        if (value.Rank == 0)
        {
            builder.Print(value.Text ?? "", endsLine: false, value.Text is null ? [builder.Convert(value.Value, ValueKind.Real)] : []);
            return;
        }

        builder.Print("[", endsLine: false);
        lowerer.Containers.Repeat(value.Sizes[0], i =>
        {
            builder.If(builder.Less(builder.Int(0), i), () => builder.Print(",", endsLine: false));
            Print(lowerer.Indexing.Element(value, i));
        });
        builder.Print("]", endsLine: false);
    }
}

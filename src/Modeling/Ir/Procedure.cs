namespace Catena.Modeling.Ir;

/// <summary>A unit of generated code. Passes replace its body.</summary>
/// <param name="name">For listings and profilers.</param>
/// <param name="frame">For a recursive function, the heap buffer that holds its arguments and result.</param>
internal sealed class Procedure(string name, Buffer? frame = null)
{
    public string Name { get; } = name;

    public Buffer? Frame { get; } = frame;

    public Block Body { get; set; } = new(null);

    /// <summary>A recursive function cannot keep anything at a fixed place in the workspace.</summary>
    public bool IsReentrant => Frame is not null;

    /// <summary>This procedure and all that it can call.</summary>
    public List<Procedure> WithCallees()
    {
        List<Procedure> found = [this];
        for (int i = 0; i < found.Count; i++)
        {
            foreach (ProcedureCall call in found[i].Body.Descendants().OfType<ProcedureCall>())
            {
                if (!found.Contains(call.Callee))
                    found.Add(call.Callee);
            }
        }

        return found;
    }
}

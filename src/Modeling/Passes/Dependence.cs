using Catena.Modeling.Ir;

namespace Catena.Modeling.Passes;

/// <summary>Decides whether the iterations of a loop can run in any order, or together.</summary>
internal static class Dependence
{
    /// <summary>True when no iteration reads or overwrites what another writes. Adding to the same place is allowed.</summary>
    public static bool AreIndependent(ForLoop loop)
    {
        HashSet<Buffer> locals = loop.Body.AllLocals();
        Dictionary<Buffer, List<Access>> accesses = [];
        foreach (Node node in loop.Body.Descendants())
        {
            if (node is Access { Op: Op.Load or Op.Store or Op.AddTo } access)
            {
                if (loop.Body.Written.Contains(access.Buffer) && !(access.Buffer.IsCell && locals.Contains(access.Buffer)))
                    accesses.ListOf(access.Buffer).Add(access);
            }
            else if (node.Writes.Length > 0 || node is WhileLoop)
            {
                return false;
            }
        }

        return accesses.Values.All(list => list.TrueForAll(access => access.Op == Op.AddTo) || KeepApart(loop, list));
    }

    private static bool KeepApart(ForLoop loop, List<Access> accesses)
    {
        Affine[] indices = [.. accesses.Select(access => access[0]).Distinct().Select(index => new Affine(index))];
        if (indices[0].StrideIn(loop) is not { } stride || stride == 0)
            return false;
        return Array.TrueForAll(indices, a => a.DiffersByConstantFrom(indices[0]) && Array.TrueForAll(indices, b =>
        {
            long gap = a.Offset - b.Offset;
            return gap == 0 || gap % stride != 0 || Math.Abs(gap / stride) >= loop.Count.Range.High;
        }));
    }
}

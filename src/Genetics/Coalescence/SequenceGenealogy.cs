using System.Runtime.CompilerServices;
using Catena.Genetics.Variation;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Coalescence;

/// <summary>
/// A recombining sequence, for which no trees are built. A lineage carries, for each stretch of bases, the sampled chromosomes that descend
/// from it there, so a mutation's carriers are known when it falls. A stretch that has found its common ancestor is dropped. A lineage
/// breaks anywhere between its first and last base, gaps included, which makes this Hudson's exact process and not a Markov approximation.
/// </summary>
internal sealed class SequenceGenealogy : Genealogy
{
    /// <summary>Copying this many pieces takes about as long as an event.</summary>
    private const int PiecesInStep = 16;

    private readonly Clades clades = new();
    private readonly LinkTable links = new();
    private readonly MutationList mutations = new();
    private Lineage[] lineages = [];
    private int[] free = [];

    /// <summary>Pieces are only ever added. When the array is full, those in use move to the spare one.</summary>
    private Piece[] pieces = new Piece[1024], spare = [];

    private int lineageCount, freeCount, top, piecesInUse, mostMutations;
    private long bases;
    private double length, mutationRate, linkRate;

    /// <summary>Mutations are one Poisson process laid along all branches in turn. This much of it is left before the next.</summary>
    private double untilMutation;

    public void Begin(int chromosomes, double length, double mutationRate, double linkRate, ref Rng rng)
    {
        (this.length, this.mutationRate, this.linkRate, bases) = (length, mutationRate, linkRate, (long)Math.Ceiling(length));
        (lineageCount, freeCount, top, piecesInUse, Steps, Fault, RecombinationRate) = (0, 0, 0, 0, 0, null, 0);
        mostMutations = Math.Min(Limits.Mutations, Limits.GenotypeWords / ((chromosomes + 63) / 64));
        untilMutation = Exponentials.Next(ref rng);
        clades.Reset(chromosomes);
        links.Clear();
        mutations.Clear();
    }

    public void Write(Haplotypes into, CancellationToken cancellation) => mutations.Write(length, clades, into, cancellation);

    public override int Sample(int chromosome, double time)
    {
        MakeRoom(1);
        pieces[top] = new Piece(bases, clades.Of(chromosome));
        int lineage = NewLineage();
        Set(lineage, new Lineage(0, bases, top, ++top, time));
        piecesInUse++;
        return lineage;
    }

    public override int Join(int first, int second, double time, ref Rng rng)
    {
        int before = lineages[first].Pieces + lineages[second].Pieces;
        MakeRoom(before + 2);
        ref Lineage a = ref lineages[first], b = ref lineages[second];
        Mutate(a, time, ref rng);
        Mutate(b, time, ref rng);
        Lineage parent = a.Left <= b.Left ? Merge(a, b, time) : Merge(b, a, time);
        Steps += before / PiecesInStep;
        piecesInUse += parent.Pieces - before;
        if (piecesInUse > Limits.Pieces || clades.Count > Limits.Clades)
            Fault = Limits.TooLarge;

        Release(second);
        if (parent.Pieces == 0)
        {
            Release(first);
            return None;
        }

        Set(first, parent);
        return first;
    }

    public override (int Left, int Right) Recombine(ref Rng rng)
    {
        (int left, long link) = links.Find((long)Math.BigMul(rng.NextUInt64(), (ulong)links.Total, out _));
        Lineage whole = lineages[left];
        long cut = whole.Left + link + 1;

        // The pieces that hold the bases on either side of the cut. If they are one piece, the two parts share it.
        Piece[] all = pieces;
        int before = whole.First;
        for (int count = whole.Pieces; count > 1; count -= count >> 1)
            before += (count >> 1) & (int)((all[before + (count >> 1) - 1].End - cut) >> 63);
        int after = all[before].End == cut ? before + 1 : before;
        long end = all[before].Clade == 0 ? all[--before].End : cut, start = all[after].Clade == 0 ? all[after++].End : cut;

        int right = NewLineage();
        Set(left, whole with { Right = end, Last = before + 1 });
        Set(right, whole with { Left = start, First = after });
        piecesInUse += before + 1 - after;
        if (lineageCount > Limits.Lineages)
            Fault = Limits.TooLarge;
        return (left, right);
    }

    /// <summary>Mutations fall evenly from the lineage's first base to its last, and those in gaps are not seen.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Mutate(in Lineage lineage, double time, ref Rng rng)
    {
        double density = mutationRate * (time - lineage.Since), expected = density * (lineage.Right - lineage.Left);
        if (untilMutation < expected)
            Scatter(lineage, density, expected, ref rng);
        untilMutation -= expected;
    }

    private void Scatter(in Lineage lineage, double density, double expected, ref Rng rng)
    {
        double left = lineage.Left, right = Math.Min(lineage.Right, length), spacing = 1 / density, at = untilMutation;
        int piece = lineage.First, drawn = 0;
        for (; at < expected; at += Exponentials.Next(ref rng))
        {
            if (mutations.Count > mostMutations || ++drawn > Limits.Steps)
                break;
            double position = left + at * spacing;
            if (!(position < right))
                continue;
            while (pieces[piece].End <= position)
                piece++;
            if (pieces[piece].Clade != 0)
                mutations.Add(position, pieces[piece].Clade);
        }

        if (mutations.Count > mostMutations || drawn > Limits.Steps)
            Fault = Limits.TooManyMutations;
        Steps += drawn / 4;
        untilMutation = at;
    }

    /// <summary>Writes the union of two lineages, of which the first begins no later, as new pieces.</summary>
    private Lineage Merge(in Lineage a, in Lineage b, double time)
    {
        Piece[] all = pieces;
        Writer output = new(all, top);
        int i = a.First, j = b.First;
        long at = a.Left, aRight = a.Right, bLeft = b.Left, bRight = b.Right;
        for (long alone = Math.Min(aRight, bLeft); at < alone; i += all[i].End == at ? 1 : 0)
            output.Add(at = Math.Min(all[i].End, alone), all[i].Clade);
        if (at < bLeft)
            output.Add(at = bLeft, 0);

        for (long shared = Math.Min(aRight, bRight); at < shared;)
        {
            // The lesser end, and the steps past it, are found without branches, which could not be predicted.
            Piece x = all[i], y = all[j];
            long lead = x.End - y.End;
            at = Math.Min(y.End + (lead & (lead >> 63)), shared);
            output.Add(at, clades.Union(x.Clade, y.Clade));
            i += x.End == at ? 1 : 0;
            j += y.End == at ? 1 : 0;
        }

        long left = a.Left, right = Math.Max(aRight, bRight);
        for (int rest = aRight > bRight ? i : j; at < right; rest++)
            output.Add(at = Math.Min(all[rest].End, right), all[rest].Clade);

        int first = top, last = top = output.Next;
        if (all[first].Clade == 0)
            left = all[first++].End;
        if (first < last && all[last - 1].Clade == 0)
            right = all[--last - 1].End;
        return new Lineage(left, right, first, last, time);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NewLineage()
    {
        if (freeCount > 0)
            return free[--freeCount];
        Buffers.Reserve(ref lineages, lineageCount + 1);
        Buffers.Reserve(ref free, lineageCount + 1);
        return lineageCount++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Release(int lineage)
    {
        Set(lineage, new Lineage(0, 1, 0, 0, 0));
        free[freeCount++] = lineage;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Set(int number, Lineage lineage)
    {
        lineages[number] = lineage;
        if (linkRate > 0)
        {
            links.Set(number, lineage.Right - lineage.Left - 1);
            RecombinationRate = linkRate * links.Total;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom(int count)
    {
        if (top + count > pieces.Length)
            Compact(count);
    }

    private void Compact(int room)
    {
        int wanted = Math.Max(pieces.Length, 2 * (piecesInUse + lineageCount) + room);
        if (spare.Length < wanted)
            spare = new Piece[wanted == pieces.Length ? wanted : wanted + wanted / 2];
        top = 0;
        foreach (ref Lineage lineage in lineages.AsSpan(0, lineageCount))
        {
            pieces.AsSpan(lineage.First, lineage.Pieces).CopyTo(spare.AsSpan(top));
            lineage = lineage with { First = top, Last = top += lineage.Pieces };
        }

        (pieces, spare) = (spare, pieces);
    }

    /// <summary>The bases from the end of the piece before up to this end, and their descendants. With none it is a gap.</summary>
    private readonly record struct Piece(long End, ulong Clade);

    /// <summary>
    /// The bases from Left up to Right, in the pieces from First up to Last, unchanged and without mutations since the given time. The
    /// outer pieces are never gaps, and may reach beyond those bases.
    /// </summary>
    private readonly record struct Lineage(long Left, long Right, int First, int Last, double Since)
    {
        public int Pieces => Last - First;
    }

    /// <summary>Adds pieces, and lengthens the last instead if it has the same descendants.</summary>
    private struct Writer(Piece[] pieces, int next)
    {
        // No clade has this name: among 64 chromosomes it would be the whole sample.
        private ulong last = ulong.MaxValue;

        public readonly int Next => next;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(long end, ulong clade)
        {
            next += clade != last ? 1 : 0;
            pieces[next - 1] = new Piece(end, last = clade);
        }
    }
}

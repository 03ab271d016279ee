using Catena.Modeling.Ir;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Lowering;

/// <summary>Generates the memory and the loops behind containers.</summary>
/// <param name="builder">Where the code goes.</param>
/// <param name="isReentrant">Whether the code is a recursive function's, so that all its memory must be on the heap.</param>
/// <param name="unrolls">See <see cref="Compilation.Unrolls"/>.</param>
internal sealed class Containers(Builder builder, bool isReentrant, int unrolls)
{
    // A short loop is unrolled, so that its indices are constants: small arrays then live in registers, and the loop around it
    // can run in lanes. The limits keep the code's size independent of the data.
    private const int MaxUnrolled = 4, MaxUnrolledInLoop = 8, MaxCopies = 64, MaxUnrolledWeight = 3000, ElementWeight = 10;

    private int copies = 1;

    /// <summary>A cell that any loop may add to: the running log density, when the program reads it.</summary>
    public Buffer? RunningTarget { get; private set; }

    public void KeepRunningTarget() => RunningTarget = builder.Cell("running target", ValueKind.Real);

    public Node Length(Node[] sizes) => sizes.Aggregate((Node)builder.Int(1), builder.Multiply);

    /// <summary>Tells the builder that a value known to be a size is one.</summary>
    public Node AsSize(Node value) => builder.Min(builder.Max(value, builder.Int(0)), builder.Int(Buffer.MaxSize));

    /// <summary>Sizes that the user computed, once they are checked to make a container that can exist.</summary>
    public Node[] CheckedSizes(Node[] sizes, Site site)
    {
        Node length = builder.Real(1);
        foreach (Node size in sizes)
        {
            builder.Check(builder.LessOrEqual(builder.Int(0), size), site.Fatal("a size must not be negative, but is {}"), size);
            length = builder.Multiply(length, builder.Convert(size, ValueKind.Real));
        }

        Node fits = sizes.Length == 1
            ? builder.LessOrEqual(sizes[0], builder.Int(Buffer.MaxSize))
            : builder.LessOrEqual(length, builder.Real(Buffer.MaxSize));
        builder.Check(fits, site.Fatal($"this would have {{}} elements; the limit is {Buffer.MaxSize}"), length);
        return Array.ConvertAll(sizes, size => fits.Is(0) ? builder.Int(0) : AsSize(size));
    }

    /// <summary>Checks that two sizes are equal, and returns the one that more is known about.</summary>
    public Node Match(Node a, Node b, Site site, string message = "the sizes must match, but are {} and {}")
    {
        builder.Check(builder.Equal(a, b), site.Fatal(message), a, b);
        return b is Constant && a is not Constant ? b : a;
    }

    /// <summary>New memory, with nothing in it yet.</summary>
    public Operand Allocate(string name, StanType type, Node[] sizes)
    {
        Node length = Length(sizes);

        // An impossible length follows a size check that fails. On the heap, it is never asked for.
        if (length is Constant { Integer: >= 0 and <= Buffer.MaxSize } known && !isReentrant)
            return View(
                builder.Declare(new Buffer(name, Space.Work, known.Integer) { Kind = Operand.KindOf(type) }), builder.Int(0), type, sizes);
        Buffer buffer = builder.Declare(new Buffer(name, Space.Heap) { Kind = Operand.KindOf(type) });
        return View(buffer, builder.Allocate(buffer, length), type, sizes);
    }

    /// <summary>The elements that lie in storage order from <paramref name="start"/>.</summary>
    public Operand View(Buffer buffer, Node start, StanType type, Node[] sizes)
    {
        int[] order = Operand.StorageOrder(type);
        Node IndexOf(Node[] at) =>
            builder.Add(start, order.Aggregate((Node)builder.Int(0), (index, d) => builder.Add(builder.Multiply(index, sizes[d]), at[d])));
        return Stored(new Storage(buffer, IndexOf, start), type, sizes);
    }

    public Operand Stored(Storage storage, StanType type, Node[] sizes)
    {
        Node Load(Node index) => builder.Convert(builder.Load(storage.Buffer, index), Operand.KindOf(type));
        if (sizes.Length == 0)
            return Operand.Scalar(Load(storage.IndexOf([])));
        return new Operand(type, sizes, at => Load(storage.IndexOf(at)))
        {
            Storage = storage,
            AtPosition = storage.Start is { } start ? position => Load(builder.Add(start, position)) : null,
        };
    }

    /// <summary>The value as a type of the same layout; its elements are promoted as that type needs.</summary>
    public Operand As(Operand value, StanType type)
    {
        if (value.Type == type)
            return value;
        if (type.IsComposite)
        {
            return value.Type.IsComposite ? value.MapParts(type, As)
                : Operand.Of(type, As(value, type.RealPart), new Operand(type.RealPart, value.Sizes, _ => builder.Real(0)));
        }

        ValueKind kind = Operand.KindOf(type);
        if (value.Rank == 0)
            return Operand.Scalar(builder.Convert(value.Value, kind));
        return value with
        {
            Type = type,
            At = at => builder.Convert(value.At(at), kind),
            AtPosition = value.AtPosition is { } atPosition ? position => builder.Convert(atPosition(position), kind) : null,
        };
    }

    /// <summary>The value, computed now unless it is in memory already: for elements that will be read more than once.</summary>
    public Operand Computed(Operand value) =>
        value.Type.IsComposite ? value.MapParts(value.Type, (part, _) => Computed(part))
        : value.Rank == 0 || value.Storage is not null ? value : CopyOf(value);

    /// <summary>The value in consecutive memory.</summary>
    public Operand Dense(Operand value) => value.Storage?.Start is not null ? value : CopyOf(value);

    public Operand CopyOf(Operand value)
    {
        if (value.Type.IsComposite)
            return value.MapParts(value.Type, (part, _) => CopyOf(part));
        if (value.Rank == 0)
            return value;
        Operand copy = Allocate("temporary", value.Type, value.Sizes);
        Copy(copy, value);
        return copy;
    }

    /// <summary>Stores each element. The sizes must be equal.</summary>
    public void Copy(Operand destination, Operand source)
    {
        Storage to = destination.Storage!;
        if (to.Start is { } start && source.AtPosition is { } atPosition)
            Repeat(Length(destination.Sizes), position => builder.Store(to.Buffer, builder.Add(start, position), atPosition(position)));
        else
            ForEach(destination, [], at => builder.Store(to.Buffer, to.IndexOf(at), source.At(at)));
    }

    /// <summary>All elements in storage order, as one dimension.</summary>
    public Operand Flattened(Operand value, StanType type)
    {
        if (value.Type.IsComplex)
            return value.MapParts(type.AsComplex, Flattened);
        if (value.Rank == 1)
            return As(value, type);
        Node[] length = [Length(value.Sizes)];
        if (value.Storage?.Start is null && value.AtPosition is { } atPosition)
            return new Operand(type, length, at => builder.Convert(atPosition(at[0]), Operand.KindOf(type)));
        Storage storage = Dense(value).Storage!;
        return View(storage.Buffer, storage.Start!, type, length);
    }

    /// <summary>Applies a function element by element. Scalars are repeated, and containers must have equal sizes.</summary>
    public Operand Map(StanType type, Operand[] arguments, Site site, Func<Node[], Node> function)
    {
        Operand[] containers = Array.FindAll(arguments, argument => argument.Rank > 0);
        Node Apply(Func<Operand, Node> element) => builder.Convert(
            function(Array.ConvertAll(arguments, argument => argument.Rank == 0 ? argument.Value : element(argument))),
            Operand.KindOf(type));
        if (containers.Length == 0)
            return Operand.Scalar(Apply(argument => argument.Value));
        Node[] sizes = containers.Select(container => container.Sizes).Aggregate((a, b) => [.. a.Zip(b, (x, y) => Match(x, y, site))]);
        return new Operand(type, sizes, at => Apply(argument => argument.At(at)))
        {
            AtPosition = Array.TrueForAll(containers, container => container.AtPosition is not null)
                ? position => Apply(argument => argument.AtPosition!(position))
                : null,
        };
    }

    public Node Sum(Operand value)
    {
        if (value.Rank == 0)
            return value.Value;
        Buffer sum = builder.Cell("sum", Operand.KindOf(value.Type));
        if (value.AtPosition is { } atPosition)
            Repeat(Length(value.Sizes), [sum], ElementWeight, position => builder.AddTo(sum, atPosition(position)));
        else
            ForEach(value, [sum], at => builder.AddTo(sum, value.At(at)));
        return builder.Load(sum);
    }

    /// <summary>Visits all indices in storage order. The body may change the given cells.</summary>
    public void ForEach(Operand value, Buffer[] cells, Action<Node[]> body)
    {
        int[] order = Operand.StorageOrder(value.Type);
        Nest(0, new Node[order.Length]);

        void Nest(int level, Node[] at)
        {
            if (level == order.Length)
                body(at);
            else
                Repeat(value.Sizes[order[level]], cells, ElementWeight, i =>
                    Nest(level + 1, [.. at.Select((index, d) => d == order[level] ? i : index)]));
        }
    }

    public void Repeat(Node count, Action<Node> body) => Repeat(count, [], ElementWeight, body);

    /// <summary>Runs the body for each index below the count.</summary>
    /// <param name="count">May be zero or less.</param>
    /// <param name="cells">The cells from outside that the body may change.</param>
    /// <param name="weight">About how many operations the body has.</param>
    /// <param name="body">Generates one iteration.</param>
    public void Repeat(Node count, IEnumerable<Buffer> cells, int weight, Action<Node> body)
    {
        if (count is Constant { Integer: var known } && known <= Math.Max(unrolls, builder.IsInLoop ? MaxUnrolledInLoop : MaxUnrolled)
            && known * copies <= MaxCopies && (long)known * copies * weight <= MaxUnrolledWeight)
        {
            int outer = copies;
            copies *= known;
            for (int i = 0; i < known; i++)
                body(builder.Int(i));
            copies = outer;
            return;
        }

        builder.If(builder.Less(builder.Int(0), count), () => builder.For(count, Writing(cells), body));
    }

    public LoopWrites Writing(IEnumerable<Buffer> cells) => LoopWrites.Cells(RunningTarget is null ? cells : cells.Append(RunningTarget));
}

using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library.Solvers;

/// <summary>
/// One call of a solver in a program. It becomes a kernel whose input packs the arguments: for each a flag that says whether it depends
/// on parameters, its sizes and its elements. The user's function is compiled apart, when the solver first runs, and data that are
/// known by then are constants in it rather than part of the input.
/// </summary>
internal sealed class SolverCall : IHostedRoutine
{
    private readonly UserFunctions functions;
    private readonly Signature callback;
    private readonly Dictionary<string, Executable?> compiled = [];

    /// <summary>Two views of the input of the user's function: derivatives are taken with respect to the first alone.</summary>
    private readonly Buffer active = new("variables", Space.Input), passive = new("arguments", Space.Input);

    private SolverCall(HigherOrderForm form, Signature callback, UserFunctions functions, Invocation call)
    {
        (Form, this.callback, this.functions, Site) = (form, callback, functions, call.Site);
        Arguments = [.. call.Arguments.Select((value, i) => SolverArgument.Of(value, i >= form.Slots.Length || form.Slots[i].IsPassed))];
    }

    public HigherOrderForm Form { get; }

    public Site Site { get; }

    public SolverArgument[] Arguments { get; }

    /// <summary>Whether the result's derivatives with respect to this argument have a column each in <see cref="SolverKernel"/>.</summary>
    public bool HasColumns(int argument) =>
        Arguments[argument].IsPassed || Form.Slots[argument].Name is "initial_state" or "initial_time" or "a" or "b" or "covariance";

    public static Operand Lower(Invocation call, HigherOrderForm form, Signature callback, UserFunctions functions)
    {
        (Builder builder, Containers containers) = (call.Builder, call.Containers);
        SolverCall solver = new(form, callback, functions, call);
        Node[] sizes = SizesOfResult(call, form);
        List<Operand> parts = [];
        Node columns = builder.Int(0);
        foreach ((int i, Operand given) in call.Arguments.Index().Where(each => solver.Arguments[each.Index].Known is null))
        {
            Operand value = containers.Computed(given);
            Node varies = value.Type.Base == BaseType.Int
                ? builder.Int(0)
                : builder.Convert(builder.Apply(Primitive.Varies, containers.Sum(value)), ValueKind.Int);
            parts.AddRange([Operand.Scalar(varies), .. value.Sizes.Select(Operand.Scalar), value]);
            if (solver.HasColumns(i))
                columns = builder.Add(columns, builder.Multiply(varies, containers.Length(value.Sizes)));
        }

        Node packedLength = parts.Select(part => containers.Length(part.Sizes)).Aggregate(builder.Add);
        Storage input = containers.Allocate("packed", StanType.Vector, containers.CheckedSizes([packedLength], call.Site)).Storage!;
        Node at = input.Start!;
        foreach (Operand part in parts)
        {
            if (part.Rank == 0)
                builder.Store(input.Buffer, at, part.Value);
            else
                containers.Copy(containers.View(input.Buffer, at, part.Type.Promoted, part.Sizes), part);
            at = builder.Add(at, containers.Length(part.Sizes));
        }

        Node length = containers.Length(sizes);
        Node[] table = containers.CheckedSizes([builder.Add(length, builder.Int(1)), builder.Add(columns, builder.Int(3))], call.Site);
        Storage output = containers.Allocate("solution", StanType.Matrix, table).Storage!;
        builder.Kernel(
            new Kernel(typeof(SolverKernel), static (_, lengths) => lengths[..2]) { Hosted = solver }, isReverse: false,
            [input.Buffer, output.Buffer], call.Site.Rejection("the solver failed"),
            [input.Start!, output.Start!, packedLength, containers.Length(table), length]);
        return containers.View(output.Buffer, output.Start!, call.Result, sizes);
    }

    public IRoutineState Start(Machine machine) => new Solver(this, machine);

    /// <summary>
    /// Code for the user's function. Its input holds the number of unknowns and the sizes of the packed arguments, the variables, the
    /// arguments that vary, a weight for each value, and the other arguments.
    /// </summary>
    /// <param name="varies">For each argument, whether it depends on parameters.</param>
    /// <param name="withGradient">Gives the weighted sum of the values and its gradient, in place of the values.</param>
    /// <param name="pipeline">What compiles it.</param>
    public Executable Compile(bool[] varies, bool withGradient, Pipeline pipeline) => Cached(withGradient, varies, () =>
    {
        Procedure procedure = Define(varies, pipeline, (lowerer, result, weights) =>
        {
            if (withGradient)
            {
                lowerer.Builder.Term(lowerer.Algebra.Dot(weights, result, Site), TermKinds.Likelihood);
                return;
            }

            Buffer values = new("values", Space.Output);
            lowerer.Containers.Copy(lowerer.Containers.View(values, lowerer.Builder.Int(0), StanType.Vector, result.Sizes), result);
        });
        return pipeline.Link(pipeline.Differentiated(procedure, withGradient ? active : null));
    })!;

    /// <summary>Code for a <see cref="WholeJacobian"/> on the same input; null if the function has none.</summary>
    public Executable? CompileWhole(bool[] varies, FunctionShape shape, Pipeline pipeline) => Cached(shape, varies, () =>
    {
        Procedure Differentiated(int i) => pipeline.Differentiated(
            Define(varies, pipeline, (lowerer, result, _) =>
                lowerer.Builder.Term(lowerer.Containers.Computed(result).At([lowerer.Builder.Int(i)]), TermKinds.Likelihood)),
            active);
        return WholeJacobian.Of(shape, Differentiated, Site.Rejection("a derivative is not finite")) is { } body
            ? pipeline.Link(new Procedure(callback.Name) { Body = body })
            : null;
    });

    /// <summary>Whether every size is known ahead, and small enough for that to be worth trying.</summary>
    public bool MayHaveWhole => Form.Returns.Rank > 0 && Arguments[0].Sizes is [> 0 and <= WholeJacobian.MaxValues]
        && Array.TrueForAll(Arguments, argument => !argument.IsInFrame || !argument.Sizes.Contains(null));

    private static Node[] SizesOfResult(Invocation call, HigherOrderForm form)
    {
        Builder builder = call.Builder;
        if (call.Result.Rank == 0)
            return [];
        Node size = call[0].Sizes[0];
        if (form.Method == Method.Conditional)
            return [builder.Add(size, builder.Int(1)), size];
        foreach ((int i, Slot slot) in form.Slots.Index().Skip(1).Where(each => each.Item.Type == StanType.Vector && !each.Item.IsPassed))
            call.Containers.Match(call[i].Sizes[0], size, call.Site, $"{slot.Name} has {{}} elements, but the initial state has {{}}");
        if (!form.HasTimes)
            return [size];
        Node times = call[form.IndexOf("times")].Sizes[0];
        builder.Check(builder.Less(builder.Int(0), size), call.Site.Fatal("the initial state is empty"));
        builder.Check(builder.Less(builder.Int(0), times), call.Site.Fatal("there are no output times"));
        return call.Containers.CheckedSizes([times, size], call.Site);
    }

    private Executable? Cached(object kind, bool[] varies, Func<Executable?> compile)
    {
        lock (compiled)
        {
            return compiled.GetOrAdd($"{kind} {string.Join(' ', varies)}", () => DeepStack.Run(() => Tuple.Create(compile())).Item1);
        }
    }

    /// <summary>Lowers the user's function. <paramref name="finish"/> is given its values and their weights.</summary>
    private Procedure Define(bool[] varies, Pipeline pipeline, Action<Lowerer, Operand, Operand> finish)
    {
        Lowerer lowerer =
            new(new Compilation(functions, TermKinds.All, pipeline.Cancellation) { Unrolls = MayHaveWhole ? WholeJacobian.MaxValues : 0 });
        (Builder builder, Containers containers) = (lowerer.Builder, lowerer.Containers);
        int header = 0;
        Node Size(int? known)
        {
            Node stored = containers.AsSize(builder.Convert(builder.Load(passive, builder.Int(header++)), ValueKind.Int));
            return known is { } size ? builder.Int(size) : stored;
        }

        Node unknowns = Size(Arguments[0].Sizes.FirstOrDefault(1)), count = Form.Returns.Rank == 0 ? builder.Int(1) : unknowns;
        Node[][] sizes = [.. Arguments.Select(argument => argument.IsInFrame ? Array.ConvertAll(argument.Sizes, Size) : [])];
        Node at = builder.Int(header);
        Operand Next(Buffer buffer, StanType type, Node[] shape)
        {
            Operand value = containers.View(buffer, at, type, shape);
            at = builder.Add(at, containers.Length(shape));
            return value;
        }

        Operand[] variables = [.. Form.Variables.Select(type => type.Rank == 0 ? Next(passive, type, []) : Next(active, type, [unknowns]))];
        Operand?[] values = [.. Arguments.Select(argument => argument.Known?.Invoke(lowerer))];
        void Read(Buffer buffer)
        {
            for (int i = 0; i < values.Length; i++)
            {
                if (Arguments[i].IsInFrame && varies[i] == (buffer == active))
                    values[i] = Next(buffer, Arguments[i].Type, sizes[i]);
            }
        }

        Read(active);
        Operand weights = Next(passive, StanType.Vector, [count]);
        Read(passive);
        Operand[] arguments = [.. variables, .. values.OfType<Operand>()];
        Operand result = callback.IsUserDefined
            ? lowerer.CallBack(callback, arguments, Site.At)
            : lowerer.CallLibrary(callback.Name, Site, arguments);
        result = result.Rank == 0 ? new Operand(StanType.Vector, [count], Always(result.Value)) : result;
        containers.Match(result.Sizes[0], count, Site, $"'{callback.Name}' returns {{}} values, but there are {{}} unknowns");
        finish(lowerer, containers.As(result, StanType.Vector) with { Sizes = [count] }, weights);
        return new Procedure(callback.Name) { Body = builder.Root };

        static Func<Node[], Node> Always(Node value) => _ => value;
    }
}

/// <summary>What is known of a solver's argument before it runs.</summary>
/// <param name="Type">Its type.</param>
/// <param name="Sizes">Null for each that is not a constant.</param>
/// <param name="IsPassed">Whether it goes on to the user's function.</param>
/// <param name="Known">For such an argument that is a constant, its value in that function's code.</param>
internal sealed record SolverArgument(StanType Type, int?[] Sizes, bool IsPassed, Func<Lowerer, Operand>? Known)
{
    /// <summary>Whether the user's function reads it from its input.</summary>
    public bool IsInFrame => IsPassed && Known is null;

    public static SolverArgument Of(Operand value, bool isPassed)
    {
        int?[] sizes = [.. value.Sizes.Select(size => (size as Constant)?.Integer)];
        StanType type = value.Type;
        return new SolverArgument(type, sizes, isPassed, value switch
        {
            _ when !isPassed || sizes.Contains(null) => null,
            { Rank: 0, Value: Constant number } => lowerer => Operand.Scalar(lowerer.Builder.Number(number.Kind, number.Value)),
            { Rank: > 0, Storage: { Buffer: { Space: Space.Constant } data, Start: Constant start } } => lowerer => lowerer.Containers.View(
                data, lowerer.Builder.Int(start.Integer), type, [.. sizes.Select(size => lowerer.Builder.Int(size!.Value))]),
            _ => null,
        });
    }
}

using System.Runtime.CompilerServices;
using Catena.Modeling.Execution;
using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Solvers;

namespace Catena.Modeling.Library.Solvers;

/// <summary>The user's function for one thread, with the arguments of the solver's current run.</summary>
internal sealed unsafe class CompiledEquations(SolverCall call, Machine owner) : Equations, IDisposable
{
    private readonly bool[] varies = new bool[call.Arguments.Length];
    private readonly int[] starts = new int[call.Arguments.Length], lengths = new int[call.Arguments.Length];
    private Machine? values, gradients, last;
    private Whole? jacobians, slopes;
    private double* input, frame, gradient, weights, table;
    private int header;

    /// <summary>Why the function rejected its last arguments.</summary>
    public string? Rejection => last?.Failure;

    public bool Varies(int argument) => varies[argument];

    /// <summary>The argument's place in the packed input.</summary>
    public int StartOf(int argument) => starts[argument];

    public Span<double> this[int argument] => new(input + starts[argument], lengths[argument]);

    public double* AddressOf(int argument) => input + starts[argument];

    /// <summary>Lays the packed arguments out as <see cref="SolverCall.Compile"/> says.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unpack(double* packed)
    {
        Release();
        input = packed;
        (Failure, Parameters, Variables, header) = (null, 0, 0, 1);
        SolverArgument[] arguments = call.Arguments;
        int at = 0;
        for (int i = 0; i < arguments.Length; i++)
        {
            if (arguments[i].Known is not null)
                continue;
            if (varies[i] != (packed[at++] != 0))
            {
                varies[i] = !varies[i];
                Dispose();
            }

            lengths[i] = 1;
            for (int d = 0; d < arguments[i].Sizes.Length; d++)
                lengths[i] *= (int)packed[at++];
            (starts[i], at) = (at, at + lengths[i]);
            header += arguments[i].IsPassed ? arguments[i].Sizes.Length : 0;
            Parameters += arguments[i].IsPassed && varies[i] ? lengths[i] : 0;
        }

        Count = call.Form.Returns.Rank == 0 ? 1 : lengths[0];
        foreach (Syntax.StanType variable in call.Form.Variables)
            Variables += variable.Rank == 0 ? 1 : lengths[0];
        frame = Take(header + Variables + Count + at);
        gradient = Take(header + Width);
        table = Take(call.MayHaveWhole ? Count * (1 + Width) : 0);
        Point = frame + header;
        weights = Point + Width;
        frame[0] = lengths[0];
        double* sizes = frame + 1, active = Point + Variables, passive = weights + Count;
        for (int i = 0; i < arguments.Length; i++)
        {
            if (!arguments[i].IsInFrame)
                continue;
            int rank = arguments[i].Sizes.Length;
            Columns.Copy(AddressOf(i) - rank, sizes, rank);
            sizes += rank;
            ref double* next = ref varies[i] ? ref active : ref passive;
            Columns.Copy(AddressOf(i), next, lengths[i]);
            next += lengths[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Evaluate(double* result)
    {
        owner.Cancellation.ThrowIfCancellationRequested();
        last = values ??= Start(withGradient: false);
        return values.Run(new ReadOnlySpan<double>(frame, header), new Span<double>(result, Count), clearOutput: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool TrySlope(double* state, double* slope, int sensitivities)
    {
        if ((slopes ??= StartWhole(sensitivities)).Machine is not { } machine)
            return false;
        owner.Cancellation.ThrowIfCancellationRequested();
        machine.Rows = (nint)state;
        return machine.TryRun(frame, slope);
    }

    /// <summary>All rows at once if the function allows, and otherwise one reverse sweep for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Differentiate(double* result, double* jacobian)
    {
        owner.Cancellation.ThrowIfCancellationRequested();
        if ((jacobians ??= StartWhole(0)).Machine?.TryRun(frame, table) == true)
        {
            Columns.Copy(table, result, Count);
            Columns.Copy(table + Count, jacobian, Count * Width);
            return true;
        }

        last = gradients ??= Start(withGradient: true);
        for (int i = 0, width = Width; i < Count; i++)
        {
            weights[i] = 1;
            bool isDefined = gradients.Run(new ReadOnlySpan<double>(frame, header), new Span<double>(gradient, header + width), true);
            weights[i] = 0;
            if (!isDefined)
                return false;
            result[i] = gradients.Target;
            Columns.Copy(gradient + header, jacobian + i * width, width);
        }

        return true;
    }

    public void Dispose()
    {
        values?.Dispose();
        gradients?.Dispose();
        jacobians?.Machine?.Dispose();
        slopes?.Machine?.Dispose();
        (values, gradients, jacobians, slopes) = (null, null, null, null);
    }

    private Machine Start(bool withGradient) => owner.Nested(pipeline => call.Compile(varies, withGradient, pipeline))!;

    private Whole StartWhole(int sensitivities) => new(!call.MayHaveWhole ? null : owner.Nested(pipeline =>
        call.CompileWhole(varies, new FunctionShape(Count, Variables, Parameters, header, sensitivities), pipeline)));

    /// <summary>A <see cref="WholeJacobian"/> that has been looked for.</summary>
    private sealed record Whole(Machine? Machine);
}

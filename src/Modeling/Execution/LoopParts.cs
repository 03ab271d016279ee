using System.Runtime.ExceptionServices;
using Catena.Modeling.Models;
using Catena.Numerics.LinearAlgebra;
using Catena.Numerics.Threading;

namespace Catena.Modeling.Execution;

/// <summary>
/// A long loop in equal parts, as a routine from the numbers that the loop reads to the sum of its terms and then that sum's gradient.
/// Spare cores may take parts, which are added in order whoever ran them.
/// </summary>
/// <param name="Code">Runs the part whose number is its argument.</param>
/// <param name="Count">How many parts there are.</param>
internal sealed unsafe record LoopParts(Executable Code, int Count) : IHostedRoutine
{
    public static bool Forward(double* input, double* output, int length, int routine) =>
        Machine.RunHosted(routine, input, new Span<double>(output, 1 + length), 1);

    public static bool Reverse(double* input, double* output, double* inputAdjoint, double* adjoint, int length)
    {
        _ = input;
        if (inputAdjoint != null)
            Columns.AddScaled(inputAdjoint, *adjoint, output + 1, length);
        *adjoint = 0;
        return true;
    }

    public IRoutineState Start(Machine machine) => new State(this, machine);

    private sealed class State : IRoutineState
    {
        private readonly LoopParts parts;
        private readonly Machine owner;
        private readonly Crew crew;
        private readonly Machine?[] machines = new Machine?[Crew.MaxHands];

        /// <summary>By part: the sum and its gradient, or else what stopped it.</summary>
        private readonly double[]?[] results;

        private readonly object?[] stops;
        private double* input;
        private int length;

        public State(LoopParts parts, Machine owner)
        {
            (this.parts, this.owner) = (parts, owner);
            (results, stops, crew) = (new double[parts.Count][], new object[parts.Count], new Crew(RunPart));
        }

        public string Failure { get; private set; } = "";

        public bool Run(double* input, Span<double> output, int resultLength)
        {
            this.input = input;
            length = output.Length - 1;
            crew.Run(parts.Count);
            output.Clear();
            for (int part = 0; part < parts.Count; part++)
            {
                (stops[part] as ExceptionDispatchInfo)?.Throw();
                if (stops[part] is string failure)
                {
                    Failure = failure;
                    return false;
                }

                fixed (double* sum = output, result = results[part])
                    Columns.AddScaled(sum, 1, result, output.Length);
            }

            return true;
        }

        public void Dispose() => Array.ForEach(machines, machine => machine?.Dispose());

        private void RunPart(int part, int hand)
        {
            try
            {
                Machine machine = machines[hand] ??= new Machine(parts.Code, null, owner.Cancellation);
                double[] result = results[part] ??= new double[1 + length];
                machine.Argument = part;
                stops[part] =
                    machine.Run(new ReadOnlySpan<double>(input, length), result.AsSpan(1), clearOutput: true) ? null : machine.Failure;
                result[0] = machine.Target;
            }
            catch (Exception exception) when (exception is ModelException or OperationCanceledException or OutOfMemoryException)
            {
                stops[part] = ExceptionDispatchInfo.Capture(exception);
            }
        }
    }
}

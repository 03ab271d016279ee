using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Catena.Modeling.Models;
using Catena.Modeling.Text;

namespace Catena.Modeling.Execution;

// Hosted routines. Their exceptions wait until the generated code has returned, so that the machine is left clean.
internal sealed unsafe partial class Machine
{
    /// <summary>Each level of solvers inside solvers is compiled anew.</summary>
    private const int MaxNesting = 16;

    [ThreadStatic]
    private static Machine? running;

    private readonly IRoutineState?[] routines;
    private readonly Action<string>? print;
    private IRoutineState? failedRoutine;
    private ExceptionDispatchInfo? thrown;
    private int nesting;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Runs a routine of the machine whose code is calling.</summary>
    public static bool RunHosted(int index, double* input, Span<double> output, int resultLength)
    {
        Machine machine = running!;
        IRoutineState routine = machine.routines[index] ??= machine.code.Routines[index].Start(machine);
        try
        {
            if (routine.Run(input, output, resultLength))
                return true;
            machine.failedRoutine = routine;
        }
        catch (Exception exception)
            when (exception is ModelException or InputException or OperationCanceledException or OutOfMemoryException)
        {
            machine.thrown = ExceptionDispatchInfo.Capture(exception switch
            {
                OutOfMemoryException => new ModelException("a solver needs more memory than is free"),
                InputException => new ModelException(exception.Message),
                _ => exception,
            });
        }
        finally
        {
            running = machine;
        }

        return false;
    }

    /// <summary>A machine for code that one of this machine's routines calls; null if there is no such code.</summary>
    public Machine? Nested(Func<Pipeline, Executable?> compile)
    {
        if (nesting >= MaxNesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new ModelException($"solvers call each other more than {MaxNesting} deep; does a recursion never end?");
        return compile(new Pipeline(code.VectorBits, cancellation)) is { } nested
            ? new Machine(nested, print, cancellation) { nesting = nesting + 1 }
            : null;
    }

    private void BeginHosting()
    {
        if (routines.Length > 0)
            (running, failedRoutine, thrown) = (this, null, null);
    }

    private void EndHosting()
    {
        if (routines.Length > 0)
            running = null;
    }
}

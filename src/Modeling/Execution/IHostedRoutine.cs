namespace Catena.Modeling.Execution;

/// <summary>A kernel that runs compiled code of its own, and so keeps a state in each machine.</summary>
internal interface IHostedRoutine
{
    IRoutineState Start(Machine machine);
}

internal unsafe interface IRoutineState : IDisposable
{
    /// <summary>Why the last run failed, with its place.</summary>
    string Failure { get; }

    /// <summary>False rejects the point.</summary>
    bool Run(double* input, Span<double> output, int resultLength);
}

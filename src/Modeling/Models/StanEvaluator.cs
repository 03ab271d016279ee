using Catena.Modeling.Data;
using Catena.Modeling.Execution;
using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;

namespace Catena.Modeling.Models;

/// <summary>Runs a <see cref="StanModel"/>'s code for one thread.</summary>
internal sealed class StanEvaluator(StanModel model, Action<string>? print, CancellationToken cancellation) : IModelEvaluator
{
    private readonly int drawLength = model.Variables.Sum(variable => variable.Length);
    private readonly Machine gradients = new(model.Gradient, print, cancellation);
    private readonly Dictionary<Executable, Machine> others = new(ReferenceEqualityComparer.Instance);
    private Machine? last, values, draws;
    private double rowTerms;

    public int Dimension { get; } = model.Dimension;

    public string? LastRejection => last?.Failure;

    /// <summary>For a model whose rows are chosen at run time: their address, and the sum from <see cref="Executable.RowSetup"/>.</summary>
    public void UseRows(nint address, double terms)
    {
        gradients.Rows = address;
        rowTerms = terms;
    }

    public double Evaluate(ReadOnlySpan<double> position, Span<double> gradient)
    {
        RequireLength(position, Dimension);
        RequireLength(gradient, Dimension);
        last = gradients;
        return gradients.Run(position, gradient, clearOutput: true) ? gradients.Target + rowTerms : double.NegativeInfinity;
    }

    public double LogDensity(ReadOnlySpan<double> position)
    {
        RequireLength(position, Dimension);
        last = values ??= MachineFor(model.SumOf(TermKinds.All, cancellation), null);
        values.Rows = gradients.Rows;
        return values.Run(position, [], clearOutput: false) ? values.Target + rowTerms : double.NegativeInfinity;
    }

    public double LogDensityWithoutJacobian(ReadOnlySpan<double> position) => Sum(TermKinds.Prior | TermKinds.Likelihood, position);

    /// <summary>The sum of the chosen terms of the log density.</summary>
    public double Sum(TermKinds parts, ReadOnlySpan<double> position)
    {
        RequireLength(position, Dimension);
        Machine machine = MachineFor(model.SumOf(parts, cancellation), null);
        return machine.Run(position, [], clearOutput: false) ? machine.Target : double.NegativeInfinity;
    }

    public bool WriteDraw(ReadOnlySpan<double> position, ref Rng rng, Span<double> draw)
    {
        RequireLength(position, Dimension);
        RequireLength(draw, drawLength);
        Machine machine = last = draws ??= MachineFor(model.Draw(cancellation), print);
        draw.Fill(double.NaN);
        machine.Rng = rng;
        bool isComplete = machine.Run(position, draw, clearOutput: false);
        rng = machine.Rng;
        return isComplete;
    }

    public void Unconstrain(DataSet values, Span<double> position)
    {
        RequireLength(position, Dimension);
        Machine machine = MachineFor(model.Unconstrainer(values, cancellation), null);
        if (!machine.Run([], position, clearOutput: false))
            throw new InputException($"{values.Name} has a value that breaks its constraint\n{machine.Failure}");
    }

    public string? Explain(ReadOnlySpan<double> position)
    {
        if (FirstNotFinite(position) is { } edge)
            return edge.Declaration.Span.Annotate(
                $"'{edge.Declaration.Name}' is not finite, or lies exactly on the edge of its constraint");
        double[] gradient = new double[Dimension];
        double density = Evaluate(position, gradient);
        if (!double.IsFinite(density))
        {
            // The density's own checks may have been reordered or joined.
            string otherwise = LastRejection ?? $"the log density is {PrintBuffer.Exact(density)}";
            Machine checks = MachineFor(model.TermChecks(cancellation), null);
            return checks.Run(position, [], clearOutput: false) ? otherwise : checks.Failure;
        }

        return FirstNotFinite(gradient) is { } steep
            ? steep.Declaration.Span.Annotate($"the gradient of the log density with respect to '{steep.Declaration.Name}' is not finite")
            : null;
    }

    public void Dispose()
    {
        gradients.Dispose();
        foreach (Machine machine in others.Values)
            machine.Dispose();
    }

    /// <summary>Generated code trusts these lengths.</summary>
    private static void RequireLength(ReadOnlySpan<double> values, int length) =>
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, length);

    private Machine MachineFor(Executable code, Action<string>? output)
    {
        last = others.GetOrAdd(code, () => new Machine(code, output, cancellation));
        last.Rows = gradients.Rows;
        return last;
    }

    private Coordinates? FirstNotFinite(ReadOnlySpan<double> values)
    {
        int index = Array.FindIndex(values.ToArray(), value => !double.IsFinite(value));
        return index < 0 ? null : model.Program.Parameters.First(parameter => index < parameter.Start + parameter.Length);
    }
}

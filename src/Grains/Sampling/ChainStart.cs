using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Text;
using Catena.Numerics.Mcmc;
using Catena.Numerics.Randomness;

namespace Catena.Grains.Sampling;

/// <summary>Where chains start: at the user's values where there are any, and elsewhere at random.</summary>
internal sealed class ChainStart(IModel model, DataSet? initial, ulong seed)
{
    private readonly string[] parameters = [.. model.Variables.Where(v => v.Kind == VariableKind.Parameter).Select(v => v.Name)];

    /// <summary>Where the user gave no values, warm-up may try other starts too.</summary>
    public Nuts NutsAt(double[] position, NutsSettings settings, int chain) =>
        new(settings, position, Rng.ForStream(seed, StreamPurpose.Sampler, chain), startIsRandom: initial is null);

    /// <summary>
    /// Names among the initial values that the model does not know. A whole earlier draw is fine, and a slip is not silent.
    /// </summary>
    public IEnumerable<string> Warnings() => initial is null ? [] : initial.Variables
        .Except(model.Variables.Select(variable => variable.Name))
        .Where(name => !name.EndsWith("__", StringComparison.Ordinal))
        .Take(5)
        .Select(name => $"{Printable.Of(initial.Name)} gives {Printable.Quote(name)}, which is not a parameter and is ignored"
            + Spelling.Suggestion(name, parameters));

    /// <exception cref="InputException">No point with a finite density and gradient was found.</exception>
    public double[] Find(IModelEvaluator evaluator, int chain) => Find(evaluator, chain, evaluator, point => evaluator.Explain(point));

    /// <summary>The same for a density that the evaluator has only a part of.</summary>
    public double[] Find(IModelEvaluator evaluator, int chain, ILogDensity target, Func<double[], string?> explain)
    {
        StartingPoint start = StartingPoint.Find(
            target, seed, chain, initial is null ? null : point => evaluator.Unconstrain(initial, point));
        if (start.Found)
            return start.Position;

        string cause = explain(start.Position) ?? "the density or its gradient is not finite";
        string[] given = [.. parameters.Where(name => initial?.Contains(name) == true)];
        throw new InputException(
            model.Dimension == 0 ? $"the model has no parameters, and its density is zero or undefined:\n{cause}"
            : given.Length == 0
                ? $"no valid starting point for chain {chain + 1} in {StartingPoint.MaxTries} random tries; check the parameters' bounds, "
                    + $"or give initial values with --init. At the last try:\n{cause}"
            : $"the initial values in {Printable.Of(initial!.Name)} have zero density or no gradient"
                + $"{(given.Length < parameters.Length ? ", whatever was tried for the other parameters" : "")}:\n{cause}");
    }
}

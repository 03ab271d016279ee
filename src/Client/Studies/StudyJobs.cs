using System.Globalization;
using System.Numerics;
using Catena.Client.Running;
using Catena.Grains.Jobs;
using Catena.Grains.Studies;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Client.Studies;

/// <summary>Turns a study into one job. Bad settings throw <see cref="InputException"/>.</summary>
internal static class StudyJobs
{
    public const int MaxSamplers = 500;
    public const int LeastReplications = 20;

    private static readonly Dictionary<string, Func<FitOptions, string, FitOptions>> Settings = new()
    {
        ["warmup"] = (options, value) => options with { Warmup = Number<int>(value) },
        ["thin"] = (options, value) => options with { Thin = Number<int>(value) },
        ["target-accept"] = (options, value) => options with { TargetAccept = Number<double>(value) },
        ["max-depth"] = (options, value) => options with { MaxDepth = Number<int>(value) },
        ["metric"] = (options, value) => options with { Metric = value },
        ["step-size"] = (options, value) => options with { StepSize = Number<double>(value) },
        ["steps"] = (options, value) => options with { Steps = Number<int>(value) },
        ["jitter"] = (options, value) => options with { Jitter = Number<double>(value) },
        ["covariance"] = (options, value) => options with { Covariance = value },
        ["start"] = (options, value) => options with { Start = value },
        ["block"] = (options, value) => options with { Blocks = [.. options.Blocks, value.Split('+')] },
    };

    public static Job Of(FitOptions options, StudyPlan study)
    {
        Job plain = Submission.JobOf(options);
        int draws = Submission.DrawsOf(options);
        if (study.Simulator is not null)
        {
            OptionChecks.RequireRange("the number of replications", study.Repeats, LeastReplications, OptionChecks.MaxChains);
            OptionChecks.RequireRange(
                "the number of draws a replication", draws, CalibrationWork.RankedDraws, OptionChecks.DrawLimit(study.Repeats));
            return plain with { Chains = study.Repeats, IsCalibration = true };
        }

        OptionChecks.RequireRange("the number of seeds", study.Repeats, 1, OptionChecks.MaxChains);
        StudyArm[] arms = [.. study.Samplers.SelectMany(sampler => Grid(sampler, options)).Take(MaxSamplers + 1)];
        if (arms.Length is 0 or > MaxSamplers)
            throw new InputException(
                Invariant($"a study compares from 1 to {MaxSamplers} samplers, counting each combination of settings"));
        if (arms.CountBy(arm => arm.Label).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw new InputException($"the sampler {Printable.Quote(twice)} is in the study twice");
        long chains = (long)arms.Length * study.Repeats * options.Chains;
        OptionChecks.RequireRange("the number of chains of all samplers and seeds together", chains, 1, OptionChecks.MaxChains);
        OptionChecks.RequireDraws("the number of draws a chain", draws, (int)chains);
        return plain with
        {
            Algorithm = SamplerStudy.Algorithm,
            Chains = (int)chains,
            Sampler = plain.Sampler with { Warmup = arms.Max(arm => arm.Job.Sampler.Warmup) },
            Kernel = null,
            Study = new SamplerStudy(arms, study.Repeats),
        };
    }

    private static IEnumerable<StudyArm> Grid(string sampler, FitOptions common)
    {
        // A space after a comma, or around an equals sign, does not start another setting.
        string tidy = string.Join(
            ',', string.Join('=', sampler.Split('=', StringSplitOptions.TrimEntries)).Split(',', StringSplitOptions.TrimEntries));
        try
        {
            if (tidy.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is not [var algorithm, .. var settings])
                throw new InputException("it names no algorithm");
            (string Label, FitOptions Options)[] grid = [(algorithm, common with { Algorithm = algorithm })];
            foreach (string setting in settings)
            {
                if (setting.Split('=') is not [var name, var values]
                    || !Settings.TryGetValue(name, out Func<FitOptions, string, FitOptions>? apply))
                    throw new InputException(
                        $"{Printable.Quote(setting)} is not NAME=VALUES with one of {string.Join(", ", Settings.Keys)}");
                grid = [.. grid.SelectMany(
                    point => values.Split(',').Select(value => ($"{point.Label} {name}={value}", apply(point.Options, value))))
                    .Take(MaxSamplers + 1)];
            }

            return [.. grid.Select(point => new StudyArm(point.Label, Submission.JobOf(point.Options)))];
        }
        catch (InputException error)
        {
            throw new InputException($"in the sampler {Printable.Quote(sampler)}: {error.Message}");
        }
    }

    private static T Number<T>(string text)
        where T : struct, INumber<T> => T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) ? value
        : throw new InputException($"{Printable.Quote(text)} is not {(typeof(T) == typeof(int) ? "a whole number" : "a number")}");
}

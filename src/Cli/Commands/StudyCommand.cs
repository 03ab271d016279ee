using System.CommandLine;
using Catena.Client;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

internal static class StudyCommand
{
    private static readonly string[] UsualSamplers = ["nuts", "hmc", "mala", "metropolis", "componentwise"];

    public static Command Build() => new("study", "Compare samplers, or check a model's calibration") { Samplers(), Calibration() };

    private static Command Samplers()
    {
        Option<string[]> samplers = new("--sampler")
        {
            Description =
                $"An algorithm and settings, as in \"hmc steps=5,20\"; may be repeated [default: {string.Join(", ", UsualSamplers)}]",
            HelpName = "GRID",
        };
        Option<int?> seeds = Number<int>("--seeds", "Fits for each sampler", StudyPlan.DefaultSeeds);
        return new Command("samplers", "Fit a model with a grid of samplers and seeds, and compare them").Fits(
            [samplers, seeds, SamplerOptions.ChainCount, .. SamplerOptions.Common],
            parsed => StudyPlan.OfSamplers(
                parsed.GetValue(samplers) is [_, ..] given ? given : UsualSamplers, parsed.GetValue(seeds) ?? StudyPlan.DefaultSeeds));
    }

    private static Command Calibration()
    {
        Option<string> simulator = new("--simulator")
        {
            Description = "A Stan program whose generated quantities draw the model's parameters and data",
            HelpName = "FILE",
            Required = true,
        };
        Option<int?> replications = Number<int>("--replications", "Data sets to simulate and fit", StudyPlan.DefaultReplications);
        return new Command("calibration", "Test whether posteriors are right for data simulated from the prior").Fits(
            [simulator, replications, .. SamplerOptions.Common, .. SamplerOptions.OneSampler],
            parsed => StudyPlan.OfCalibration(
                parsed.ReadModel(parsed.GetRequiredValue(simulator)), parsed.GetValue(replications) ?? StudyPlan.DefaultReplications));
    }
}

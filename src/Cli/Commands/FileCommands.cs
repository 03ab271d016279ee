using System.CommandLine;
using Catena.Cli.Output;
using Catena.Client;
using static System.FormattableString;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

/// <summary>The commands that work on files alone, without a store.</summary>
internal static class FileCommands
{
    public static Command Diagnose()
    {
        Argument<string[]> files =
            new("FILE") { Description = "Stan CSV or a plain table, one file a chain", Arity = ArgumentArity.OneOrMore };
        return new Command("diagnose", "Summarise and judge draws made by any sampler") { files, Classic, Strict, All }.Does(
            async (parsed, cancellation) => parsed.Present(await (parsed.GetValue(Classic)
                ? CatenaClient.DiagnoseInDetailAsync(parsed.GetRequiredValue(files), cancellation)
                : CatenaClient.DiagnoseAsync(parsed.GetRequiredValue(files), cancellation))));
    }

    public static Command Compile() => new Command("compile", "Check a model without data") { ModelFile, IncludePaths }.Does(
        async (parsed, cancellation) =>
        {
            string file = parsed.GetRequiredValue(ModelFile);
            IReadOnlyList<string> warnings = await parsed.ReadModel().CheckAsync(cancellation);
            foreach (string warning in warnings)
                Terminal.Say($"warning: {warning}");
            return parsed.Present(warnings, found => JsonReports.Checked(file, found), _ => [$"{file} has no errors."]);
        });

    public static Command Density()
    {
        Option<string> at =
            new("--at") { Description = "Every parameter's value, on its declared scale", HelpName = "FILE", Required = true };
        Option<bool> time = new("--time") { Description = "Measure the time of one gradient" };
        return new Command("density", "Evaluate the log density and its gradient at a point")
        { ModelFile, IncludePaths, Data, Bind, at, time }.Does(
            async (parsed, cancellation) =>
            {
                RunObserver observer = new() { Print = Terminal.Say, Warning = warning => Terminal.Say($"warning: {warning}") };
                Density density = await parsed.ReadModel().EvaluateAsync(
                    parsed.ReadModelData(), ModelData.FromFile(parsed.GetRequiredValue(at)), parsed.GetValue(time), observer, cancellation);
                return parsed.Present(density, JsonReports.Density, DensityLines);
            });
    }

    private static IEnumerable<string> DensityLines(Density density)
    {
        yield return Invariant($"log density: {density.LogDensity}");
        yield return $"gradient: {string.Join(' ', density.Gradient.Select(partial => Invariant($"{partial}")))}";
        if (density.SecondsPerGradient is { } seconds)
            yield return Invariant($"one gradient: {seconds * 1e6:0.###} microseconds");
    }
}

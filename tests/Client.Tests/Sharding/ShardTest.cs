using Catena.Client.Tests.Library;

namespace Catena.Client.Tests.Sharding;

/// <summary>A client, and a table for the linear model whose rows do not divide evenly among shards.</summary>
public abstract class ShardTest : ClientTest
{
    private protected static readonly (double X, double Y)[] Rows = Regressions.Line(1003);

    private protected ModelData Table(IEnumerable<(double X, double Y)> rows = null)
    {
        Folder.Write("rows.csv", Regressions.Table(rows ?? Rows));
        return ModelData.FromFile(Folder["rows.csv"]);
    }

    private protected Task<Summary> FitLine(FitOptions options, RunObserver observer = null) =>
        Client.FitAsync(Model.FromText(Regressions.Linear), Table(), options, observer);

    /// <summary>Mean and variance, each within four of its Monte Carlo standard errors and any bias that the method admits to.</summary>
    private protected async Task AssertMoments(Summary fit, string name, double mean, double sd, double bias = 0)
    {
        double[][] draws = await Draws(fit, name);
        Numerics.Diagnostics.Summariser summariser = new(draws.Length, draws[0].Length);
        var squares = summariser.Summarise(draws.SelectMany(chain => chain).Select(draw => Math.Pow((draw - mean) / sd, 2)).ToArray());
        Assert.InRange(Math.Abs(fit[name].Mean - mean), 0, 4 * fit[name].McseMean + bias * sd);
        Assert.InRange(Math.Abs(squares.Mean - 1), 0, 4 * squares.McseMean + 2 * bias);
    }
}

using Catena.Client.Tests.Library;
using PureHDF;
using PureHDF.VOL.Native;

namespace Catena.Client.Tests.Formats;

public sealed class NetCdfTests : ClientTest
{
    [Fact]
    public async Task VariablesHaveTheirOwnDimensionsAfterChainAndDraw()
    {
        Summary fit = await Fit(Programs.Shapes, Short);
        double[] mu = [.. (await Draws(fit, "mu")).SelectMany(chain => chain)];
        using NativeFile file = H5File.OpenRead(Assert.Single(await Client.ExportAsync(fit.Run.Name, Folder["out"], ExportFormat.NetCdf)));
        Assert.Equal(mu, file.Dataset("posterior/mu").Read<double[]>());
        Assert.Equal([2, 120, 2, 3, 4], file.Dataset("posterior/box").Space.Dimensions.Select(size => (int)size));
        Assert.Equal(
            mu.SelectMany(
                value => Enumerable.Range(0, 24).Select(at => value + 100 * (1 + at / 12) + 10 * (1 + at / 4 % 3) + (1 + at % 4))),
            file.Dataset("posterior/box").Read<double[]>());
        Assert.Equal(5, file.Dataset("posterior/box").Attribute("_Netcdf4Coordinates").Read<int[]>().Distinct().Count());
        Assert.Equal([1, 2, 3, 4, 5, 6, 1], file.Dataset("posterior/pair:2").Read<long[]>()[..7]);
        Assert.Equal(7, file.Dataset("posterior/draw_2").Read<long[]>()[0]);
        Assert.Equal([-1, -2], file.Dataset("log_likelihood/log_lik").Read<double[]>()[^2..]);
        Assert.Equal((await Draws(fit, "lp__")).SelectMany(chain => chain), file.Dataset("sample_stats/lp").Read<double[]>());
    }
}

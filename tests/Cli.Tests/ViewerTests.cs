using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using PuppeteerSharp;

namespace Catena.Cli.Tests;

/// <summary>
/// What Catena writes, in the programs that people open it with: Debian's chromium, python3-xarray and its two NetCDF engines.
/// </summary>
[Trait("Category", "Viewers")]
public sealed class ViewerTests : IDisposable
{
    private readonly Shell shell = new();
    private readonly ConcurrentQueue<string> complaints = [], requests = [];

    public void Dispose() => shell.Dispose();

    [Fact]
    public async Task ReportsOpenWithNoErrorAndNoRequest()
    {
        using TemporaryFolder folder = new();
        await using IBrowser browser = await Launch();
        foreach ((string run, string[] sections) in await shell.Ask(client => SampleRuns.Make(client, folder)))
        {
            string address = new Uri(await shell.Ask(client => client.ReportAsync(run, shell[$"{Guid.NewGuid():N}.html"]))).AbsoluteUri;
            requests.Clear();
            IPage page = await Open(browser, address);
            Assert.Equal([address], requests);
            Assert.Equal(run, await page.EvaluateExpressionAsync<string>("document.querySelector('h1').textContent"));
            Assert.Equal(
                sections, await page.EvaluateExpressionAsync<string[]>("[...document.querySelectorAll('h2')].map(h => h.textContent)"));
            Assert.Equal("none", await page.EvaluateExpressionAsync<string>("getComputedStyle(document.querySelector('svg path')).fill"));
            await page.SetViewportAsync(new ViewPortOptions { Width = 380, Height = 700 });
            Assert.InRange(await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 0, 380);
        }

        Assert.Empty(complaints);
    }

    [Fact]
    public async Task TheDashboardFollowsARunWithoutBeingReloaded()
    {
        int port = TestCluster.FreePort();
        Command dashboard = shell.Start(string.Create(CultureInfo.InvariantCulture, $"dashboard --port {port} >&2"));
        await dashboard.Says("The dashboard is at");
        string address = string.Create(CultureInfo.InvariantCulture, $"http://127.0.0.1:{port}/");
        await using IBrowser browser = await Launch();
        IPage page = await Open(browser, address);
        Task Shows(string text) => Shell.Until(
            async () => (await page.EvaluateExpressionAsync<string>("document.body?.innerText ?? ''")).Contains(text), dashboard);

        await Shows("There are no runs");
        shell.Start("fit schools.stan --data schools.json --warmup 50 --draws 1000000 --name '<b>&live'", Shell.Slowly);
        await Shows("running");
        await page.GoToAsync(await page.EvaluateExpressionAsync<string>("document.querySelector('td a').href"));
        await Shows("<b>&live");
        await Shows("R-hat so far");
        await Shows("Traces");
        await shell.Run("cancel '<b>&live'");
        await Shows("cancelled");
        Assert.Empty(complaints);
        Assert.All(requests, request => Assert.StartsWith(address, request));

        await dashboard.Signal("INT", 0);
        await page.WaitForSelectorAsync("#lost", new WaitForSelectorOptions { Visible = true });
    }

    [Theory]
    [InlineData("netcdf4")]
    [InlineData("h5netcdf")]
    public async Task XarrayOpensTheNetCdfExport(string engine)
    {
        shell.Write("shapes.stan", Programs.Shapes);
        await shell.Run("fit shapes.stan --seed 1 --chains 3 --draws 50 --output csv");
        await shell.Run("export shapes --format netcdf --output nc");
        shell.Write("check.py", $$"""
            import numpy as np, pandas as pd, xarray as xr
            posterior, stats = (xr.open_dataset("nc/draws.nc", group=group, engine="{{engine}}") for group in ("posterior", "sample_stats"))
            csv = [pd.read_csv(f"csv/chain-{chain}.csv", comment="#", float_precision="round_trip") for chain in (1, 2, 3)]
            def column(name): return np.array([chain[name] for chain in csv])
            assert posterior.box.dims == ("chain", "draw", "box_dim_0", "box_dim_1", "box_dim_2") and posterior.box.shape == (3, 50, 2, 3,
                4)
            assert all((posterior.box[:, :, i, j, k] == column(f"box.{i + 1}.{j + 1}.{k + 1}")).all() for i, j, k in np.ndindex(2, 3, 4))
            assert (posterior["z.real"] == column("mu")).all() and posterior["pair:2"].dtype == np.int64
            assert (stats.lp == column("lp__")).all() and (stats.n_steps == column("n_leapfrog__")).all() and stats.diverging.dtype == bool
            assert list(posterior.draw) == list(range(50)) and posterior.attrs["inference_library"] == "Catena"
            """);
        using Process python = Process.Start(
            new ProcessStartInfo("/usr/bin/python3", "check.py") { WorkingDirectory = shell[""], RedirectStandardError = true });
        string errors = await python.StandardError.ReadToEndAsync();
        await python.WaitForExitAsync();
        Assert.True(python.ExitCode == 0, errors);
    }

    /// <summary>No name resolves, so the browser can reach nothing but this machine.</summary>
    private static Task<IBrowser> Launch() => Puppeteer.LaunchAsync(new LaunchOptions
    {
        ExecutablePath = "/usr/bin/chromium",
        Args = ["--no-sandbox", "--no-proxy-server", "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\""],
    });

    private async Task<IPage> Open(IBrowser browser, string address)
    {
        IPage page = await browser.NewPageAsync();
        page.Console += (_, said) => complaints.Enqueue(said.Message.Text);
        page.PageError += (_, error) => complaints.Enqueue(error.Message);
        page.Dialog += (_, shown) => complaints.Enqueue(shown.Dialog.Message);
        page.Request += (_, sent) =>
        {
            if (!sent.Request.Url.StartsWith("data:", StringComparison.Ordinal))
                requests.Enqueue(sent.Request.Url);
        };
        await page.GoToAsync(address);
        return page;
    }
}

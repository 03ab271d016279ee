using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Catena.Client.Reports;
using Catena.Client.Tests.Library;
using CsCheck;
using PureHDF;
using PureHDF.VOL.Native;

namespace Catena.Client.Tests.Pages;

public sealed class ReportTests : ClientTest
{
    [Fact]
    public async Task EachKindOfRunHasItsSectionsAfterTheVerdictAndUsersTextStaysText()
    {
        foreach ((string run, string[] sections) in await SampleRuns.Make(Client, Folder))
        {
            string page = File.ReadAllText(await Client.ReportAsync(run, Folder["pages/report.html"]));
            Assert.Equal(sections, Regex.Matches(page, "<h2>(.*?)</h2>").Select(match => match.Groups[1].Value));
            Assert.InRange(page.IndexOf("Verdict: ", StringComparison.Ordinal), 0, page.IndexOf("<h2>", StringComparison.Ordinal));
            Assert.DoesNotMatch("<img|<script|https?:|NaN|Infinity", page);
            Assert.DoesNotContain(Folder.Root, page);
            Assert.Equal(run != "calibration", page.Contains("&lt;script&gt;alert(2)"));
        }
    }

    [Fact]
    public async Task ATablesNamesStayTextInExportsAndModelChoiceAloneHasAReport()
    {
        IEnumerable<string> rows = Enumerable.Range(0, 600).Select(i => $"m{i % 2},{i % 31},{i % 7},{i % 31 + i * i % 13}");
        string table = Folder.Write("table.csv", $"model,=1+1,a/b;c,s\n{string.Join('\n', rows)}\n");
        AbcOptions options = new() { Seed = 1, Observed = Folder.Write("observed.csv", "s\n20\n"), Tolerance = 0.3, CrossValidations = 10 };
        await Client.AbcAsync(AbcJob.FromTable(table, "=1+1", "a/b;c"), options with { Name = "both" });
        string csv = (await Client.ExportAsync("both", Folder["out"]))[0];
        Assert.EndsWith(",\"'=1+1\",\"a/b;c\"", File.ReadLines(csv).First(line => !line.StartsWith('#')));
        using NativeFile netCdf =
            H5File.OpenRead((await Client.ExportAsync("both", Folder["out"], ExportFormat.NetCdf))[0]);
        Assert.Equal(["chain", "draw", "_1_1", "a_b_c"], netCdf.Group("posterior").Children().Select(child => child.Name));

        await Client.AbcAsync(AbcJob.FromTable(table), options with { Name = "choice" });
        Assert.Contains("<h2>Models</h2>", File.ReadAllText(await Client.ReportAsync("choice", Folder["choice.html"])));
    }

    [Fact]
    public async Task ThousandsOfVariablesMakeASmallReportWithTheWorstFirst()
    {
        const string Program = """
            parameters { vector[3] a; real lost; }
            model { a ~ std_normal(); }
            generated quantities { vector[2000] noise = to_vector(normal_rng(zeros_vector(2000), 1)); real fixed = 1; real undefined =
                not_a_number(); }
            """;
        await Fit(Program, Short with { Name = "wide", Chains = 10, Draws = 100, MaxDepth = 4 });
        string page = File.ReadAllText(await Client.ReportAsync("wide", Folder["wide.html"]));
        Assert.InRange(page.Length, 100_000, 1_000_000);
        Assert.Equal("lost", Regex.Match(page, "<h3>(.*?)<").Groups[1].Value);
        Assert.Contains("The worst 100 of 2,006 variables", page);
        Assert.Contains(Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Program))), page);
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.ReportAsync("wide", Folder.Root));
    }

    [Fact]
    public void AnyDrawsGiveAPlotWhosePointsAreInsideIt()
    {
        double[] extremes = [double.NaN, double.PositiveInfinity, double.MaxValue, -double.MaxValue, double.Epsilon, 0, 1, 1 + 1e-15];
        Gen<double> odd = Gen.Int[0, extremes.Length - 1].Select(i => extremes[i]);
        foreach (double[] draws in Gen.OneOf(Gen.Double.Array[0, 30], odd.Array[0, 6], Gen.Double[1e9, 1e9 + 0.01].Array[50],
            Gen.Int[0, 3].Select(i => (double)i).Array[40]).Cases(120))
        {
            foreach (bool isLog in (bool[])[false, true])
            {
                string svg =
                    new Plot("", new Axis("", isLog), new Axis()).Line("", Curves.Density(draws)).Dots("", draws.Zip(draws.Reverse()))
                    .Line("", Curves.Ranks(draws, Curves.Sorted(draws))).Draw().ToString();
                Assert.All(
                    Regex.Matches(svg, " d=\"(.*?)\""), path => Assert.Matches(@"^([MVHh ][0-3]?\d?\d(\.\d)?)*$", path.Groups[1].Value));
            }
        }
    }

    [Fact]
    public void ADensityHoldsItsMassAndFollowsTheWeights()
    {
        double[] even = [.. Enumerable.Range(0, 20_000).Select(i => (i + 0.5) / 20_000)];
        Assert.All(Curves.Density(even), point => Assert.Equal(1, point.Y, 0.02));
        Assert.All(
            Curves.Density(even, even).Where(point => point.X is > 0.2 and < 0.8), point => Assert.Equal(2 * point.X, point.Y, 0.02));
    }
}

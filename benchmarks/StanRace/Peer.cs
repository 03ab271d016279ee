using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Catena.Benchmarks.StanRace;

/// <summary>One model and its data in the Stan that R's rstan package brings. Executables are kept in the temporary folder.</summary>
internal sealed partial class Peer(string program, string data)
{
    private static readonly string Cache = Path.Combine(Path.GetTempPath(), "catena-benchmark-stan");

    public static async Task<Peer> Build(string model, string jsonData)
    {
        string data = Path.ChangeExtension(jsonData, ".R"), driver = Path.Combine(AppContext.BaseDirectory, "StanRace", "peer.cpp");
        await File.WriteAllLinesAsync(data, RDump.OfData(await File.ReadAllTextAsync(jsonData)));
        string source = WithOldArrays(await File.ReadAllTextAsync(model)) + "\n", own = await File.ReadAllTextAsync(driver);
        string program = Cached(source + own), driverObject = Cached(own) + ".o";
        if (File.Exists(program))
            return new Peer(program, data);

        await File.WriteAllTextAsync($"{program}.stan", source);
        string[] folders = (await Tool.Text(
            "Rscript", "-e", "f <- commandArgs(TRUE); writeLines(rstan::stanc(f[1], model_name = 'peer')$cppcode, f[2]); "
                + "writeLines(find.package(c('StanHeaders', 'RcppEigen')))", $"{program}.stan", $"{program}.cpp")).Trim().Split('\n')[^2..];
        string[] options =
        [
            "-O3", "-march=native", "-std=c++14", "-w", "-DNDEBUG", "-DBOOST_DISABLE_ASSERTS", "-D_REENTRANT", "-DTBB_INTERFACE_NEW",
            $"-I{folders[0]}/include", $"-I{folders[0]}/include/src", $"-I{folders[1]}/include",
        ];
        if (!File.Exists(driverObject))
            await Tool.Text("g++", [.. options, "-c", driver, "-o", driverObject]);
        await Tool.Text("g++", [.. options, $"{program}.cpp", driverObject, $"{folders[0]}/lib/libStanHeaders.a", "-ltbb", "-o", program]);
        return new Peer(program, data);
    }

    /// <summary>The parameters' columns in Stan CSV.</summary>
    public async Task<HashSet<string>> Parameters() => [.. (await Tool.Text(program, data, "names")).Trim().Split('\n')];

    public Task<double> GradientSeconds(string point) => Seconds("time", point);

    public Task<double> ChainSeconds(int seed, int chain, string csv) => Seconds("chain", $"{seed}", $"{chain}", csv);

    private static string Cached(string content) =>
        Path.Combine(
            Directory.CreateDirectory(Cache).FullName, Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(content)), 0, 8));

    /// <summary>
    /// Stan 2.21 puts an array's sizes after the variable's name, and the commas of an argument's type after its element type.
    /// </summary>
    private static string WithOldArrays(string source) => ArrayType().Replace(source, match =>
    {
        (string sizes, string element, string name) =
            (match.Groups["sizes"].Value, match.Groups["element"].Value, match.Groups["name"].Value);
        return sizes.Trim(',').Length == 0 ? $"{element}[{sizes}] {name}" : $"{element} {name}[{sizes}]";
    });

    [GeneratedRegex(
        @"\barray\[(?<sizes>(?:\[[^\]]*\]|[^\]])*?)\]\s+(?<element>\w+(?:<[^;]*?>)?(?:\[(?:\[[^\]]*\]|[^\]])*?\])?)\s+(?<name>\w+)")]
    private static partial Regex ArrayType();

    private async Task<double> Seconds(params string[] arguments) =>
        double.Parse((await Tool.Text(program, [data, .. arguments])).Trim().Split('\n')[^1], CultureInfo.InvariantCulture);
}

using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Catena.Modeling.Checking;
using Catena.Modeling.Library;
using Catena.Modeling.Library.Solvers;

namespace Catena.Modeling.Tests;

public sealed class FunctionPageTests
{
    private static readonly string[] Suffixes = ["_lpdf", "_lpmf", "_cdf", "_lcdf", "_lccdf", "_rng"];

    /// <summary>With CATENA_WRITE_DOCS set, it writes the page first.</summary>
    [Fact]
    public void ThePageOfFunctionsIsWhatTheLibraryGives()
    {
        if (Environment.GetEnvironmentVariable("CATENA_WRITE_DOCS") is not null)
            File.WriteAllText(PagePath(), Page());

        Assert.Equal(Page(), File.ReadAllText(PagePath()));
    }

    private static string PagePath([CallerFilePath] string here = "") =>
        Path.Combine(Path.GetDirectoryName(here), "../../docs/functions.md");

    private static bool IsSupported(string name) =>
        StandardLibrary.Instance.Contains(name) || HigherOrderForm.Names.Contains(name) || LaplaceForm.Names.Contains(name);

    private static string List(IEnumerable<string> names) => string.Join(' ', names.Select(name => $"`{name}`"));

    private static string Page()
    {
        string[] all = [.. FunctionNames.Stan.Order(StringComparer.OrdinalIgnoreCase)];
        string[] supported = Array.FindAll(all, IsSupported), missing = [.. all.Except(supported)];
        string[] families = [.. supported.Where(FunctionNames.IsDensity).Select(FunctionNames.Family)];
        string[] FormsOf(string family) => Array.FindAll(Suffixes, suffix => supported.Contains(family + suffix));

        StringBuilder page = new($"""
            # Functions

            Catena has {supported.Length} of Stan's {all.Length} functions. A call that fits none of a function's forms is answered with the
            forms that exist. This page is generated: `CATENA_WRITE_DOCS=1 dotnet test tests/Modeling.Tests --filter FunctionPage`.

            ## Not supported

            {(missing.Length == 0 ? "None." : List(missing))}

            ## Distributions

            Each `_lpdf` and `_lpmf` also has its `_lupdf` or `_lupmf`, and its `~` statement.

            | Forms | Families |
            |---|---|

            """);
        ILookup<string, string> byForms = families.ToLookup(family => List(FormsOf(family)));
        foreach (IGrouping<string, string> alike in byForms.OrderByDescending(group => group.Key.Length))
            page.Append(CultureInfo.InvariantCulture, $"| {alike.Key} | {List(alike)} |\n");
        page.Append("\n## Other functions\n\n");
        IEnumerable<string> others = supported.Except(families.SelectMany(family => FormsOf(family).Select(suffix => family + suffix)));
        foreach (IGrouping<char, string> letter in others.GroupBy(name => char.ToLowerInvariant(name[0])))
            page.Append(CultureInfo.InvariantCulture, $"- {List(letter)}\n");
        return page.ToString();
    }
}

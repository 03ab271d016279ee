using Catena.Modeling.Checking;
using Catena.Modeling.Library;

namespace Catena.Modeling.Tests.Distributions;

public class CoverageTests
{
    [Fact]
    public void EveryDistributionFunctionOfTheLibraryHasACase()
    {
        IEnumerable<string> cases = ReferenceTable.Read("Distributions", ',').Concat(ReferenceTable.Read("Distributions/Multivariate", ';'))
            .Select(row => row.Subject)
            .Concat(GeneratorTests.Cases);
        HashSet<string> called = [.. cases.SelectMany(text => text.Split(['(', '[', '{', ' ']))];
        string[] functions = [.. StandardLibrary.Instance.Names.Where(name => FunctionNames.TakesBar(name)
            || FunctionNames.Suffix(name) is "_rng" or "_unnorm" || name == "student_t_qf"
                || name.StartsWith("hmm_", StringComparison.Ordinal))];
        Assert.Contains("normal_lpdf", functions);
        Assert.Empty(functions.Except(called));
    }
}

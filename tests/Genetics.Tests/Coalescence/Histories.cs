using System.Numerics;
using Catena.Genetics.Coalescence;
using Catena.Genetics.Demes;
using Catena.Genetics.Variation;
using Catena.Modeling.Text;
using Catena.Modeling.Yaml;
using Catena.Numerics.Randomness;

namespace Catena.Genetics.Tests.Coalescence;

/// <summary>Histories in generations, and loci simulated under them.</summary>
internal static class Histories
{
    /// <summary>Two lineages in a deme of the default size take this long to coalesce, on average.</summary>
    public const double Unit = 1000;

    public const string Constant = "demes: [{name: a}]";

    public static Demography Of(string yaml, double size = Unit / 2) => DemesModel
        .Read(YamlFile.Parse(new SourceText("history", "time_units: generations\ndefaults: {epoch: {start_size: N}}\n" + yaml)), ["N"])
        .Resolve([size], out string fault) ?? throw new ArgumentException(fault);

    public static Coalescent Prepared(string yaml, params SampleSet[] samples)
    {
        Coalescent coalescent = new(CancellationToken.None);
        Assert.Null(coalescent.Prepare(Of(yaml), samples));
        return coalescent;
    }

    public static Rng Stream(long index = 0) => Rng.ForStream(1, StreamPurpose.Simulation, index);

    /// <summary>A summary of each of many sequences, with θ = 4NμL and ρ = 4Nr(L − 1) for the default size.</summary>
    public static T[] Loci<T>(
        this Coalescent coalescent, int chromosomes, int count, double theta, double rho, double length, Func<Haplotypes, T> summary)
    {
        Rng rng = Stream();
        Haplotypes locus = new(chromosomes);
        var results = new T[count];
        for (int i = 0; i < count; i++)
        {
            Assert.Null(coalescent.Sequence(length, theta / (2 * Unit * length), rho / (2 * Unit * (length - 1)), ref rng, locus));
            results[i] = summary(locus);
        }

        return results;
    }

    /// <summary>How many chromosomes carry each site.</summary>
    public static int[] Counts(Haplotypes locus)
    {
        int[] counts = new int[locus.Sites];
        for (int word = 0; word < locus.Bits.Length; word++)
            counts[word / locus.Words] += BitOperations.PopCount(locus.Bits[word]);
        return counts;
    }
}

using Catena.Genetics.Variation;

namespace Catena.Genetics.Statistics;

/// <summary>Works out a statistic from a stream of sites, locus by locus. It allocates only while its buffers grow.</summary>
internal abstract class Measure
{
    /// <summary>The share of the loci or sites so far at which it was undefined.</summary>
    public abstract double ShareLeftOut { get; }

    /// <summary>Forgets everything, even in the middle of a locus.</summary>
    public abstract void Reset();

    public abstract void Add(Site site);

    /// <param name="length">The bases of a sequence, variable or not; 1 for a SNP or a microsatellite.</param>
    public abstract void EndLocus(double length);
}

/// <summary>A statistic that is a ratio at each locus. A locus where the denominator is zero is left out of every summary.</summary>
internal abstract class LocusMeasure : Measure
{
    private double top, bottom, mean, squares;
    private int loci;

    /// <summary>The loci at which it is defined.</summary>
    public int Defined { get; private set; }

    /// <summary>At the last locus.</summary>
    public double Latest { get; private set; }

    /// <summary>Of the numerators.</summary>
    public double Sum => Defined > 0 ? top : double.NaN;

    /// <summary>For all loci together: the ratio of the sums.</summary>
    public virtual double Overall => Sum / bottom;

    public double Mean => Defined > 0 ? mean : double.NaN;

    /// <summary>Among loci, with divisor k - 1.</summary>
    public double Variance => Defined > 1 ? squares / (Defined - 1) : double.NaN;

    public override double ShareLeftOut => 1 - (double)Defined / loci;

    public override void Reset()
    {
        Close(0);
        (top, bottom, mean, squares, loci, Defined) = (0, 0, 0, 0, 0, 0);
    }

    public override void EndLocus(double length)
    {
        (double numerator, double denominator) = Close(length);
        loci++;
        Latest = denominator != 0 ? numerator / denominator : double.NaN;
        if (double.IsNaN(Latest))
            return;
        (top, bottom) = (top + numerator, bottom + denominator);
        double step = Latest - mean;
        mean += step / ++Defined;
        squares += step * (Latest - mean);
    }

    /// <summary>Gives the locus's ratio, and gets ready for the next.</summary>
    protected abstract (double Top, double Bottom) Close(double length);
}

/// <summary>
/// A value of sites, for each base. Where it is undefined at some of a locus's sites, so is it taken to be at that share of its bases.
/// </summary>
internal class SiteMean(Func<Site, double> valueAt) : LocusMeasure
{
    private double sum;
    private int seen, defined;

    public sealed override void Add(Site site)
    {
        seen++;
        if (valueAt(site) is var value and not double.NaN)
            (sum, defined) = (sum + value, defined + 1);
    }

    protected override (double Top, double Bottom) Close(double length)
    {
        (double, double) ratio = (sum, defined == seen ? length : length * defined / seen);
        (sum, seen, defined) = (0, 0, 0);
        return ratio;
    }
}

/// <summary>A value of sites, added up.</summary>
internal sealed class SiteSum(Func<Site, double> valueAt) : SiteMean(valueAt)
{
    public override double Overall => Sum;

    protected override (double Top, double Bottom) Close(double length)
    {
        (double sum, double share) = base.Close(1);
        return (sum, Math.Ceiling(share));
    }
}

/// <summary>A ratio of sums over sites, as estimators of Fst are. A site where it is undefined gives (0, 0).</summary>
internal sealed class SiteRatio(Func<Site, (double Top, double Bottom)> partsAt) : LocusMeasure
{
    private double top, bottom, ratios;
    private long sites;

    /// <summary>The mean of the sites' own ratios, which rare alleles pull towards zero.</summary>
    public double MeanOfSites => ratios / sites;

    public override void Reset()
    {
        base.Reset();
        (ratios, sites) = (0, 0);
    }

    public override void Add(Site site)
    {
        if (partsAt(site) is (var numerator, var denominator and not 0))
            (top, bottom, ratios, sites) = (top + numerator, bottom + denominator, ratios + numerator / denominator, sites + 1);
    }

    protected override (double Top, double Bottom) Close(double length)
    {
        (double, double) ratio = (top, bottom);
        (top, bottom) = (0, 0);
        return ratio;
    }
}

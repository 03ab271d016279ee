using Catena.Numerics.Optimisation;

namespace Catena.Numerics.Subsampling;

/// <summary>
/// Takes from a minibatch estimate the error that the same rows make at an anchor (Baker and others, 2019). The estimate stays unbiased,
/// and near the anchor its variance no longer grows with the number of rows.
/// </summary>
internal static class ControlVariate
{
    /// <summary>Corrects the gradient in place, and returns what to add to the log density: the error's first-order expansion.</summary>
    public static double Correct(
        Site anchor, double estimateAtAnchor, ReadOnlySpan<double> gradientAtAnchor, ReadOnlySpan<double> position, Span<double> gradient)
    {
        double shift = anchor.LogDensity - estimateAtAnchor;
        for (int i = 0; i < gradient.Length; i++)
        {
            double error = anchor.Gradient[i] - gradientAtAnchor[i];
            gradient[i] += error;
            shift += error * (position[i] - anchor.Position[i]);
        }

        return shift;
    }
}

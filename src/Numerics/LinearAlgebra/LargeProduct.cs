using Catena.Numerics.Threading;

namespace Catena.Numerics.LinearAlgebra;

/// <summary>
/// A large matrix, or its transpose, times a vector, in parts that spare cores may take. Each part has elements of the result to itself, so
/// the bits are those of <see cref="Blocks"/>.
/// </summary>
internal sealed unsafe class LargeProduct
{
    /// <summary>About 20 microseconds of work.</summary>
    private const int PartElements = 1 << 17;

    private const int MinParts = 4;

    [ThreadStatic]
    private static LargeProduct? own;

    private readonly Crew crew;
    private double* y, a, x;
    private int m, k, step;
    private bool isTransposed;

    private LargeProduct() => crew = new Crew((part, _) => Do(part * step));

    public static bool Suits(int m, int k) => (long)m * k >= MinParts * PartElements;

    /// <summary>y += A x or y += Aᵀ x, for A of m by k.</summary>
    public static void Add(double* y, double* a, double* x, int m, int k, bool isTransposed)
    {
        LargeProduct job = own ??= new LargeProduct();
        job.y = y;
        job.a = a;
        job.x = x;
        (job.m, job.k, job.isTransposed) = (m, k, isTransposed);

        // Whole tiles, and runs of rows long enough for the processor to fetch ahead.
        job.step = isTransposed ? (PartElements / m + 4) & -4 : (PartElements / k + 1024) & -1024;
        job.crew.Run(((isTransposed ? k : m) - 1) / job.step + 1);
    }

    private void Do(int first)
    {
        if (isTransposed)
            Blocks.AddTransposedProduct(y + first, 1, Part.Of(a, m).From(0, first), x, m, Math.Min(step, k - first));
        else
            Blocks.AddProduct(y + first, 1, Part.Of(a, m).From(first, 0), x, 1, Math.Min(step, m - first), k);
    }
}

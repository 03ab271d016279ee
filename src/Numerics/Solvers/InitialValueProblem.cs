using System.Runtime.CompilerServices;

namespace Catena.Numerics.Solvers;

/// <summary>
/// y' = f(t, y), or f(t, y, y') = 0, with its sensitivities. A <em>state</em> is y followed by its derivative with respect to each of
/// <see cref="Sensitivities"/> numbers, of which the first are the parameters of the equations. The error is controlled in all of them.
/// </summary>
internal readonly unsafe struct InitialValueProblem
{
    public const string TooManySteps = "more than max_num_steps steps were needed between two output times; the solver reached time {}";

    public const string StepVanished = "the step size vanished at time {}; the solution or its derivatives may not be finite there";

    public required Equations Equations { get; init; }

    public required int Sensitivities { get; init; }

    public required double Start { get; init; }

    /// <summary>The state at the start.</summary>
    public required double* Initial { get; init; }

    /// <summary>y' at the start if the equations are implicit, and otherwise null.</summary>
    public double* InitialSlope { get; init; }

    /// <summary>In order, and later than the start.</summary>
    public required double* Times { get; init; }

    public required int TimeCount { get; init; }

    public required double RelativeTolerance { get; init; }

    /// <summary>One for each element of a state.</summary>
    public required double* AbsoluteTolerances { get; init; }

    /// <summary>Between two of the times.</summary>
    public required double MaxSteps { get; init; }

    /// <summary>Receives y at all the times, then its first sensitivity at all the times, and so on.</summary>
    public required double* Solution { get; init; }

    public int StateLength => Equations.Count * (1 + Sensitivities);

    public double End => Times[TimeCount - 1];

    /// <summary>The shortest step that still moves the time.</summary>
    public static double ShortestStep(double time) => Math.Max(1e-15 * Math.Abs(time), 1e-200);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Record(int time, double* state)
    {
        int n = Equations.Count;
        for (int column = 0; column <= Sensitivities; column++)
        {
            double* to = Solution + (column * TimeCount + time) * n;
            for (int i = 0; i < n; i++)
                to[i] = *state++;
        }
    }

    /// <summary>The rate of change of a state of explicit equations. The Jacobian is working memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Slope(double time, double* state, double* slope, double* jacobian)
    {
        int n = Equations.Count;
        double* point = Equations.Point;
        point[0] = time;
        for (int i = 0; i < n; i++)
            point[1 + i] = state[i];
        if (Sensitivities == 0)
            return Equations.Evaluate(slope);
        if (Equations.TrySlope(state, slope, Sensitivities))
            return true;
        if (!Equations.Differentiate(slope, jacobian))
            return false;
        Propagate(jacobian, state, slope);
        return true;
    }

    /// <summary>For each sensitivity s of the state, the derivative of f along it: (∂f/∂y) s, plus ∂f/∂p for a parameter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Propagate(double* jacobian, double* state, double* result)
    {
        (int n, int width, int variables, int parameters) = (Equations.Count, Equations.Width, Equations.Variables, Equations.Parameters);
        for (int column = 0; column < Sensitivities; column++)
        {
            double* sensitivity = state + (1 + column) * n, row = jacobian;
            for (int i = 0; i < n; i++, row += width)
            {
                double sum = column < parameters ? row[variables + column] : 0;

                // A state that starts at zero may have an infinite slope there, as a square root has.
                for (int k = 0; k < n; k++)
                    sum += sensitivity[k] == 0 ? 0 : row[1 + k] * sensitivity[k];
                result[(1 + column) * n + i] = sum;
            }
        }
    }
}

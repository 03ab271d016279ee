using System.Runtime.CompilerServices;
using Catena.Modeling.Execution;
using Catena.Numerics.LinearAlgebra;

namespace Catena.Modeling.Library.Solvers;

/// <summary>
/// A solver finds its derivatives along with its solution, so the reverse sweep only multiplies. For a result of m numbers and c columns
/// the output holds: the result; its derivative with respect to each column's input; m slopes in time; each column's place in the input;
/// and last c, the place of the output times (negative if they are data) and the length of one state.
/// </summary>
internal static unsafe class SolverKernel
{
    public static bool Forward(double* input, double* output, int inputLength, int outputLength, int resultLength, int routine)
    {
        _ = inputLength;
        return Machine.RunHosted(routine, input, new Span<double>(output, outputLength), resultLength);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Reverse(
        double* input, double* output, double* inputAdjoint, double* adjoint, int inputLength, int outputLength, int resultLength)
    {
        _ = input;
        _ = inputLength;
        double* end = output + outputLength;
        (int columns, int times, int n) = ((int)end[-3], (int)end[-2], (int)end[-1]);
        double* slopes = output + (1 + columns) * resultLength, places = slopes + resultLength;
        for (int column = 0; column < columns && inputAdjoint != null; column++)
            inputAdjoint[(int)places[column]] += Columns.Dot(adjoint, output + (1 + column) * resultLength, resultLength);
        for (int at = 0; at < resultLength && times >= 0 && inputAdjoint != null; at += n)
            inputAdjoint[times++] += Columns.Dot(adjoint + at, slopes + at, n);
        Columns.Clear(adjoint, resultLength);
        return true;
    }
}

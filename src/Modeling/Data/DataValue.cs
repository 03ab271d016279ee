using System.Collections.Immutable;
using Catena.Modeling.Text;

namespace Catena.Modeling.Data;

/// <summary>One variable of a data file.</summary>
/// <param name="Shape">Empty for a scalar.</param>
/// <param name="Values">The elements, last index fastest, whatever order the file had.</param>
/// <param name="At">Where the file defines it; null for values given in memory.</param>
internal sealed record DataValue(ImmutableArray<int> Shape, double[] Values, SourceSpan? At);

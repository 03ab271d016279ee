using System.Collections.Immutable;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

/// <summary>A variable of the data or the transformed data, and the dimension of it that counts the rows.</summary>
internal sealed record RowAxis(string Name, int Axis);

/// <summary>A program that has been proved a sum over rows, cut into the pieces that a split run compiles.</summary>
internal sealed record RowPlan
{
    public required string Count { get; init; }

    /// <summary>The declarations of the data that have rows.</summary>
    public required ImmutableArray<Declaration> RowData { get; init; }

    /// <summary>What runs on any number of rows: the log density and the data that it needs, and draws that use no row.</summary>
    public required ProgramSyntax Shared { get; init; }

    /// <summary>The transformed parameters in full, as the log density needs them.</summary>
    public required ImmutableArray<Statement> DensityParameters { get; init; }

    /// <summary>The transformed data that are computed or checked row by row, once for a shard.</summary>
    public required ImmutableArray<Statement> RowTransforms { get; init; }

    /// <summary>The transformed data that sum over rows. They differ from batch to batch, so the log density starts with them.</summary>
    public required ImmutableArray<Statement> Sums { get; init; }

    /// <summary>The variables with rows that the log density reads, and that a shard therefore keeps.</summary>
    public required ImmutableArray<RowAxis> Stored { get; init; }

    /// <summary>The transformed parameters and generated quantities that depend on the rows.</summary>
    public required ImmutableArray<string> Omitted { get; init; }

    /// <exception cref="InputException">The program is not a sum over these rows.</exception>
    public static RowPlan Of(ProgramSyntax syntax, string count)
    {
        RefuseComposites(syntax);
        RowAnalyser analyser = new(syntax, count);
        ImmutableArray<Declaration> data = [.. syntax.Data.Select(each => analyser.AddData(each) ? each : Unconstrained(each))];
        ImmutableArray<Declaration> rowData = [.. data.Where(each => analyser.FormOf(each.Name) is { HasRows: true })];
        if (rowData.IsEmpty)
            throw new InputException(data.First(each => each.Name == count).Span, $"'{count}' counts no rows: it is the size of no data");
        HashSet<string> tables = [.. rowData.Where(each => each.Type.Unsized == StanType.Matrix).Select(each => each.Name)];

        // Transformed data that depend on rows, and that only the generated quantities use, are never computed and need no proof.
        HashSet<string> used = Mentioned([.. syntax.Parameters, .. syntax.TransformedParameters, .. syntax.Model]);
        Slicer all = new(syntax.TransformedData, tables);
        HashSet<string> affected = all.AffectedBy([count, .. rowData.Select(each => each.Name)]);
        Func<Effect, bool> isNeeded = all.Needs(effect => effect.IsCheck || effect.IsRandom || used.Contains(effect.Writes ?? ""));
        ImmutableArray<Statement> transformed = all.Keep(effect => isNeeded(effect) || !effect.Touches(affected));
        analyser.AddTransformedData(transformed);
        Dictionary<string, Form?> forms =
            data.Concat(transformed.OfType<Declaration>()).ToDictionary(each => each.Name, each => analyser.FormOf(each.Name));
        analyser.AddDensity();

        ImmutableArray<Statement> Quiet(ImmutableArray<Statement> block) =>
            [.. block.Select(each => Slicer.Without(each, analyser.Silenced))];
        bool HasRows(string? name) => forms.GetValueOrDefault(name ?? "") is { HasRows: true };
        bool IsSum(string? name) => forms.TryGetValue(name ?? "", out Form? form) && form is not ({ IsPlain: true } or { HasRows: true });
        transformed = Quiet([.. transformed.Select(each => each is Declaration sum && IsSum(sum.Name) ? Unconstrained(sum) : each)]);

        Slicer kept = new(transformed, tables);
        Func<Effect, bool> isSummed = kept.Needs(effect => IsSum(effect.Writes) && used.Contains(effect.Writes!));
        if (kept.Effects.FirstOrDefault(effect => isSummed(effect) && effect.IsRandom) is { } random)
            throw new Refusals(count).RandomSum(random.Statement.Span);
        ImmutableArray<Statement> sums = kept.Keep(isSummed);
        used.UnionWith(Mentioned(sums));
        used.ExceptWith(sums.OfType<Declaration>().Select(each => each.Name));
        bool IsRowWork(Effect effect) => HasRows(effect.Writes) || (effect.IsCheck && effect.Touches(affected));

        // A top-level variable that the analysis found plain is so, whatever it was computed from.
        HashSet<string> unshared = [.. affected.Where(name => forms.GetValueOrDefault(name) is not { IsPlain: true })];
        ImmutableArray<Statement> Drawn(ImmutableArray<Statement> block)
        {
            Slicer slicer = new(block, tables);
            unshared = slicer.AffectedBy(unshared);
            return slicer.Keep(effect => !effect.Touches(unshared));
        }

        ProgramSyntax shared = new(
            [.. syntax.Functions.Select(function => function with { Body = Slicer.Without(function.Body!, analyser.Silenced) })],
            data, transformed, syntax.Parameters, Drawn(Quiet(syntax.TransformedParameters)), Quiet(syntax.Model),
            Drawn(syntax.GeneratedQuantities));
        return new RowPlan
        {
            Count = count,
            RowData = rowData,
            Shared = shared,
            DensityParameters = Quiet(syntax.TransformedParameters),
            RowTransforms = kept.Effects.Any(IsRowWork) ? kept.Keep(kept.Needs(effect => IsRowWork(effect) || effect.IsRandom)) : [],
            Sums = sums,
            Stored =
            [
                .. data.Concat(transformed.OfType<Declaration>()).Where(each => HasRows(each.Name) && used.Contains(each.Name))
                    .Select(each => new RowAxis(each.Name, forms[each.Name]!.Value.Axis)),
            ],
            Omitted =
            [
                .. syntax.TransformedParameters.Concat(syntax.GeneratedQuantities).OfType<Declaration>().Select(each => each.Name)
                    .Where(unshared.Contains),
            ],
        };
    }

    public static Declaration Unconstrained(Declaration declaration) =>
        declaration with { Type = new DeclaredType(declaration.Type.Unsized, declaration.Type.Sizes, Structure.None) };

    /// <summary>The analysis and the slicing know only of values that have one part.</summary>
    private static void RefuseComposites(ProgramSyntax syntax)
    {
        Statement[] code =
        [
            .. syntax.Functions.Select(function => function.Body!), .. syntax.Data, .. syntax.TransformedData, .. syntax.Parameters,
            .. syntax.TransformedParameters, .. syntax.Model, .. syntax.GeneratedQuantities,
        ];
        SourceSpan? found = code.SelectMany(SyntaxQueries.Statements).FirstOrDefault(each => each is Declaration { Whole: not null })?.Span
            ?? code.SelectMany(SyntaxQueries.Expressions).FirstOrDefault(each => each.Type.IsComposite)?.Span
            ?? syntax.Functions.SelectMany(function => function.Parameters).FirstOrDefault(each => each.Type.IsComposite)?.Span;
        if (found is { } at)
            throw new InputException(at, "a program with tuples or complex numbers cannot be split by rows; use real variables");
    }

    private static HashSet<string> Mentioned(IEnumerable<Statement> code) =>
        [.. code.SelectMany(SyntaxQueries.Expressions).OfType<Variable>().Select(variable => variable.Name)];
}

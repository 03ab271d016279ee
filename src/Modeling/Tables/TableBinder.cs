using System.Globalization;
using System.Text;
using Catena.Modeling.Data;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Tables;

/// <summary>A size, and a clause that says where it is from.</summary>
internal sealed record KnownSize(int Value, string Reason);

/// <summary>Binds tables to a data block: works out the sizes that they imply, streams the rows of one size, and reads the rest.</summary>
internal sealed class TableBinder
{
    /// <summary>The most numbers from tables of one size, unless they are the ones that stream.</summary>
    public const int MaxHeldValues = 10_000_000;

    private readonly IReadOnlyList<Declaration> data;
    private readonly IReadOnlyList<Table> tables;
    private readonly List<SourceText> texts;
    private readonly DataSet[] values;
    private readonly Dictionary<string, KnownSize> implied = [];

    private TableBinder(IReadOnlyList<Declaration> data, IReadOnlyList<Table> tables, IReadOnlyList<SourceText> texts)
    {
        (this.data, this.tables, this.texts) = (data, tables, [.. texts]);
        values = [.. texts.Select(DataFile.Parse)];
    }

    /// <inheritdoc cref="DataSources.Open"/>
    public static OpenedData Bind(DataSources sources, IReadOnlyList<Declaration> data, string? rows)
    {
        ColumnMatcher.Check(sources.Bindings, data);
        if (sources.Tables.IsEmpty)
        {
            SourceText first = sources.Values[0];
            throw new InputException($"cannot bind '{sources.Bindings[0].Variable}' to columns without a table; {Printable.Of(first.Name)} "
                + (string.IsNullOrWhiteSpace(first.Text) ? "is empty" : "was read as JSON or an R dump"));
        }

        HashSet<string> wanted = new(StringComparer.OrdinalIgnoreCase);
        wanted.UnionWith(data.Where(variable => variable.Type.Sizes.Length == 1).Select(variable => variable.Name));
        wanted.UnionWith(sources.Bindings.SelectMany(binding => binding.Terms).Where(term => !Term.IsIntercept(term))
            .SelectMany(Term.Readings).Select(reading => reading.Name.Trim()));
        List<Table> tables = [];
        try
        {
            foreach (TableFile file in sources.Tables)
                tables.Add(file.Open(wanted));
            return new TableBinder(data, tables, sources.Values).Bind(sources.Bindings, rows);
        }
        catch
        {
            tables.ForEach(table => table.Dispose());
            throw;
        }
    }

    private static string? NameOf(Expression size) => (size as Variable)?.Name;

    private static SourceText Json(string name, IEnumerable<string> members) => new(name, $"{{\n{string.Join(",\n", members)}\n}}");

    private OpenedData Bind(IReadOnlyList<Binding> bindings, string? rows)
    {
        List<BoundVariable> bound = new ColumnMatcher(data, tables, values).Match(bindings);
        foreach (BoundVariable variable in bound.Where(variable => variable.Declaration.Type.Sizes.Length == 2))
            ImplyWidth(variable);
        if (implied.Count > 0)
            texts.Add(Json("(sizes of bound columns)", implied.Select(size => Invariant($"\"{size.Key}\": {size.Value.Value}"))));
        RequireComplete(bound);

        BoundVariable[][] groups =
            [.. bound.GroupBy(variable => ColumnMatcher.RowSize(variable.Declaration)).Select(group => group.ToArray())];
        BoundVariable[] streamed = Array.Find(groups, group => ColumnMatcher.RowSize(group[0].Declaration) == rows)
            ?? groups.First(group => group.Any(variable => variable.Table == tables[0]));
        foreach (BoundVariable[] group in groups.Where(group => group != streamed))
        {
            using TableRows reader = Rows(group);
            texts.Add(ReadWhole(reader));
        }

        IEnumerable<string> constants =
            from variable in bound
            from term in variable.Terms
            where term is { IsConstant: true, Constant: not (0 or 1) }
            select Invariant($"{Printable.Of(variable.Table.Name)} has no column named {term.Constant}, so '{variable.Declaration.Name}' ")
                + "takes that number in every row";
        return new OpenedData(texts, Rows(streamed), [.. tables.SelectMany(table => table.Warnings), .. constants]);
    }

    private TableRows Rows(BoundVariable[] group)
    {
        Declaration first = group[0].Declaration;
        return new TableRows(NameOf(first.Type.Sizes[0]), group, Known(first, first.Type.Sizes[0]));
    }

    /// <summary>Null for a size that nothing gives yet, and for a formula, which is checked when the program meets its data.</summary>
    private KnownSize? Known(Declaration variable, Expression size)
    {
        if (size is IntLiteral literal)
            return new KnownSize(literal.Value, Invariant($"'{variable.Name}' is declared with {literal.Value}"));
        if (NameOf(size) is not { } name)
            return null;
        if (Array.Find(values, set => set.Contains(name)) is not { } giver)
            return implied.GetValueOrDefault(name);
        int value = (int)giver.Require(name, [], isInteger: true, data.First(declaration => declaration.Name == name).Span)[0];
        return new KnownSize(value, Invariant($"'{name}' is {value} in {Printable.Of(giver.Name)}"));
    }

    private void ImplyWidth(BoundVariable variable)
    {
        (Declaration declaration, int width) = (variable.Declaration, variable.Terms.Length);
        string reason = Invariant($"'{declaration.Name}' is bound to {width} column{(width == 1 ? "" : "s")}");
        Expression size = declaration.Type.Sizes[1];
        if (Known(declaration, size) is { } known)
        {
            if (known.Value != width)
                throw new InputException(size.Span, $"{reason}, but {known.Reason}");
        }
        else if (NameOf(size) is { } name)
        {
            implied[name] = new KnownSize(width, $"'{name}' is {width}, since {reason}");
        }
    }

    /// <summary>Finds what is missing before any row is read, and while the columns are at hand for the message.</summary>
    private void RequireComplete(List<BoundVariable> bound)
    {
        HashSet<string?> counts = [.. bound.Select(variable => NameOf(variable.Declaration.Type.Sizes[0])).OfType<string>()];
        Table? idle = tables.FirstOrDefault(table => !bound.Exists(variable => variable.Table == table));
        Declaration[] missing = [.. data.Where(variable => !counts.Contains(variable.Name) && !implied.ContainsKey(variable.Name)
            && !values.Any(set => set.Contains(variable.Name)) && !bound.Exists(each => each.Declaration.Name == variable.Name))];

        // An array is named before a size, which may be missing only because the array is. One that may be empty need not be given.
        Declaration? needed = missing.OrderBy(variable => variable.Type.Sizes.IsEmpty).FirstOrDefault(variable => variable.Type.Sizes.All(
            size => Known(variable, size) is { } known ? known.Value > 0 : size is Variable));
        if (needed is not null)
        {
            string name = needed.Name, files = string.Join(" or ", tables.Select(table => Printable.Of(table.Name)));
            throw new InputException(needed.Span, needed.Type.Sizes.Length switch
            {
                1 => $"'{name}' is not a column of {files}, so name one with --bind {name}=COLUMN{ColumnMatcher.WhatIsThere(name, tables)}",
                2 => $"'{name}' needs columns of {files}, so name them with --bind {name}=A,B{ColumnMatcher.WhatIsThere("", tables)}",
                _ => $"'{name}' cannot come from the rows of a table; give it in a JSON file, with another --data",
            });
        }

        if (idle is not null)
        {
            throw new InputException($"{Printable.Of(idle.Name)}: no variable of the program takes a column of this table"
                + ColumnMatcher.WhatIsThere("", [idle]));
        }
    }

    private SourceText ReadWhole(TableRows reader)
    {
        RowLayout layout = reader.Layout;
        StringBuilder[] arrays = [.. layout.Variables.Select(variable => new StringBuilder($"\"{variable.Name}\": ["))];
        RowBlock block = new(layout.Width, 1);
        int rows = 0;
        for (; reader.Read(block); rows++)
        {
            if ((rows + 1L) * layout.Width > MaxHeldValues)
            {
                throw new InputException(Invariant($"{Printable.Of(reader.Name)} gives more than {MaxHeldValues:N0} numbers, ")
                    + "the limit for any table but the main one; give it first, or name its size with --rows");
            }

            int column = 0;
            foreach ((RowVariable variable, StringBuilder json) in layout.Variables.Zip(arrays))
            {
                json.Append(rows > 0 ? "," : "").Append(variable.Shape.IsEmpty ? "" : "[");
                for (int element = 0; element < variable.Width; element++)
                    json.Append(element > 0 ? "," : "").Append(CultureInfo.InvariantCulture, $"{block[0, column++]:R}");
                json.Append(variable.Shape.IsEmpty ? "" : "]");
            }
        }

        IEnumerable<string> members = arrays.Select(json => json.Append(']').ToString());
        if (layout.Count is { } count && !implied.ContainsKey(count) && !values.Any(set => set.Contains(count)))
            members = members.Prepend(Invariant($"\"{count}\": {rows}"));
        return Json($"{reader.Name} (as JSON)", members);
    }
}

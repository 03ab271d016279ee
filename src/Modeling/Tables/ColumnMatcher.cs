using System.Collections.Immutable;
using Catena.Modeling.Data;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;
using static System.FormattableString;

namespace Catena.Modeling.Tables;

/// <summary>The user's choice of columns for a variable, each as a <see cref="Term"/> is written.</summary>
internal sealed record Binding(string Variable, ImmutableArray<string> Terms);

/// <summary>A data variable whose first index runs over a table's rows.</summary>
internal sealed record BoundVariable(Declaration Declaration, Table Table, ImmutableArray<Term> Terms);

/// <summary>Decides which table, and which of its columns, gives each variable. A table's rows stand for one size.</summary>
/// <param name="data">The program's data block.</param>
/// <param name="tables">At least one.</param>
/// <param name="values">What the other files give.</param>
internal sealed class ColumnMatcher(IReadOnlyList<Declaration> data, IReadOnlyList<Table> tables, IReadOnlyList<DataSet> values)
{
    private const int MostNamesShown = 30;

    private readonly List<BoundVariable> bound = [];

    /// <summary>A variable's first size as the program writes it, without blanks.</summary>
    public static string RowSize(Declaration variable)
    {
        Expression size = variable.Type.Sizes[0];
        return size is Variable named
            ? named.Name
            : string.Concat(size.Span.Source.Text[size.Span.Start..size.Span.End].Where(character => !char.IsWhiteSpace(character)));
    }

    /// <summary>The end of a message about a name that no table has.</summary>
    public static string WhatIsThere(string name, IReadOnlyList<Table> tables)
    {
        string[] columns = [.. tables.SelectMany(table => table.Columns).Where(column => column.Length > 0)];
        if (Array.Find(columns, column => column.StartsWith(name + ",", StringComparison.OrdinalIgnoreCase)) is { } longer)
            return $"; a name with a comma, such as {Printable.Quote(longer)}, needs double quotes that the shell does not remove";
        return Spelling.Suggestion(name, columns) is { Length: > 0 } suggestion
            ? suggestion
            : $"; the columns are {Printable.List(columns, MostNamesShown)}";
    }

    /// <summary>The checks that need no table.</summary>
    /// <exception cref="InputException">A binding does not suit the program.</exception>
    public static void Check(IReadOnlyList<Binding> bindings, IReadOnlyList<Declaration> data)
    {
        foreach (Binding binding in bindings)
        {
            string name = Printable.Quote(binding.Variable);
            Declaration variable = data.FirstOrDefault(declaration => declaration.Name == binding.Variable)
                ?? throw new InputException($"cannot bind {name}: the program's data block has no such variable"
                    + Spelling.Suggestion(binding.Variable, data.Select(declaration => declaration.Name)));
            string? fault = (variable.Type.Sizes.Length, binding.Terms.Length) switch
            {
                _ when bindings.Count(other => other.Variable == binding.Variable) > 1 => "is bound twice",
                (_, 0) => "is bound to no column",
                _ when binding.Terms.Any(string.IsNullOrWhiteSpace) => "is bound to a column without a name",
                (0, _) => "is a single number, so it cannot be bound to a column; give it in a JSON file",
                (1, > 1 and var count) => Invariant($"has one number in a row, but is bound to {count} columns"),
                ( > 2, _) => "has more than two indices, so it cannot be bound to columns; give it in a JSON file",
                _ => null,
            };
            if (fault is not null)
                throw new InputException(variable.Span, $"{name} {fault}");
        }
    }

    /// <summary>The variables that come from tables, in the order of their declarations.</summary>
    /// <exception cref="InputException">A column is missing or ambiguous, a table gives nothing, or a variable is given twice.</exception>
    public List<BoundVariable> Match(IReadOnlyList<Binding> bindings)
    {
        List<Request> open = [], given = [];
        foreach (Declaration variable in data)
        {
            Binding? binding = bindings.FirstOrDefault(each => each.Variable == variable.Name);
            Request request = binding is null ? ByName(variable) : ByBinding(variable, binding.Terms);
            if (request.Tables.Length == 0)
                continue;
            if (binding is not null && GiverOf(variable) is not null)
                throw GivenTwice(variable, request.Tables[0]);
            (GiverOf(variable) is null ? open : given).Add(request);
        }

        // Each variable that only one table can give fixes that table's size, which narrows the choice for the others.
        while (open.Count > 0)
        {
            Request next = open.Find(request => request.Tables.Length == 1) ?? open.MinBy(request => Choices(request).Length)!;
            open.Remove(next);
            Table table = Choose(next);
            bound.Add(new BoundVariable(next.Variable, table, [.. next.Terms.Select(term => Term.Resolve(term, table))]));
        }

        // A column named like a variable of another size, such as a group's value repeated in each row, is merely not bound.
        foreach (Request request in given)
        {
            if (Choices(request) is [var table, ..])
                throw GivenTwice(request.Variable, table);
        }

        return [.. data.SelectMany(variable => bound.Where(each => ReferenceEquals(each.Declaration, variable)))];
    }

    /// <summary>A column that has one variable's exact name is not also that of another which differs in case.</summary>
    private Request ByName(Declaration variable) => new(variable, [variable.Name], variable.Type.Sizes.Length != 1 ? [] :
    [
        .. tables.Where(table => table.Candidates(variable.Name).Select(column => table.Columns[column])
            .Any(name => name == variable.Name || !data.Any(other => other.Name == name && other.Type.Sizes.Length == 1))),
    ]);

    private Request ByBinding(Declaration variable, ImmutableArray<string> terms)
    {
        // A number is a column if any table has it as a name. The intercept is the exception, which Term refuses where it is in doubt.
        Table[] able = [.. tables];
        foreach (string term in terms.Where(term => !Term.IsIntercept(term)))
        {
            Table[] having = [.. tables.Where(table => Term.NamesColumnOf(term, table))];
            if (having.Length == 0 && Term.AsConstant(term) is not null)
                continue;
            string name = Term.Readings(term).Last().Name.Trim();
            if (having.Length == 0)
            {
                throw new InputException($"cannot bind '{variable.Name}': there is no column {Printable.Quote(name)} in "
                    + string.Join(" or ", tables.Select(table => Printable.Of(table.Name))) + WhatIsThere(name, tables));
            }

            if ((able = [.. able.Intersect(having)]).Length == 0)
            {
                throw new InputException($"cannot bind '{variable.Name}': {Printable.Quote(name)} is in {Printable.Of(having[0].Name)}, "
                    + "which lacks the columns before it; a variable's columns must be in one table");
            }
        }

        return new Request(variable, terms, able);
    }

    /// <summary>The tables that have the variable's size, or else those that have none yet.</summary>
    private Table[] Choices(Request request)
    {
        Table[] With(string? size) =>
            Array.FindAll(request.Tables, table => (FirstOf(table) is { } first ? RowSize(first) : null) == size);
        return With(RowSize(request.Variable)) is [_, ..] same ? same : With(null);
    }

    private Table Choose(Request request)
    {
        Declaration variable = request.Variable;
        Table[] choices = Choices(request);
        if (choices is [var only])
            return only;
        if (choices is [var one, var another, ..])
        {
            bool isConstant = !request.Terms.Any(term => Term.NamesColumnOf(term, one));
            return isConstant && FirstOf(one) is not null
                ? one
                : throw new InputException($"'{variable.Name}' could come from {Printable.Of(one.Name)} or from "
                    + $"{Printable.Of(another.Name)}; rename the column in one of them");
        }

        Declaration first = FirstOf(request.Tables[0])!;
        throw new InputException(variable.Span, $"the rows of {Printable.Of(request.Tables[0].Name)} cannot give both '{first.Name}', "
            + $"whose first size is {RowSize(first)}, and '{variable.Name}', whose first size is {RowSize(variable)}; "
            + "give one of them in another file");
    }

    private Declaration? FirstOf(Table table) => bound.Find(variable => variable.Table == table)?.Declaration;

    private DataSet? GiverOf(Declaration variable) => values.FirstOrDefault(set => set.Contains(variable.Name));

    private InputException GivenTwice(Declaration variable, Table table) =>
        DataSet.GivenTwice(variable.Name, table.Name, GiverOf(variable)!.Name);

    private sealed record Request(Declaration Variable, ImmutableArray<string> Terms, Table[] Tables);
}

using System.Collections.Immutable;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Checking;

// A tuple or complex variable becomes one ordinary variable for each leaf, so an array of tuples is a tuple of arrays.
internal sealed partial class Checker
{
    /// <summary>A tuple of tuples can double in size with each declaration that uses it.</summary>
    private const int MaxLeaves = 1_000;

    private List<Statement> CheckDeclarations(Declaration declaration)
    {
        StanType type = declaration.Type.Unsized;
        List<Statement> result = [];
        if (!type.IsComposite)
            result.Add(CheckDeclaration(declaration));
        else
            DeclareLeaves(declaration, declaration.Name, declaration.Type, [], result);
        if (type.IsComposite && declaration.Initializer is { } written)
        {
            Expression value = CheckExpression(written);
            RequireAssignable(value, type, $"'{declaration.Name}'");
            Variable variable = new(declaration.Span, declaration.Name) { Type = type };
            result.Add(new Assignment(declaration.Span, Composite.Of(variable), null, value));
        }

        Declare(declaration.Name, declaration.Span, type, Role.Variable);
        return result;
    }

    private void DeclareLeaves(Declaration whole, string name, DeclaredType type, ImmutableArray<Expression> outer, List<Statement> result)
    {
        if (result.Count > MaxLeaves || outer.Length + type.Unsized.ArrayRank > Parser.MaxDimensions)
            throw new InputException(whole.Span, $"a tuple may have at most {MaxLeaves} members and {Parser.MaxDimensions} dimensions");
        if (!type.Unsized.IsComposite)
        {
            // Each element of an array of tuples has the member's own bounds.
            Declaration leaf = CheckDeclaration(new Declaration(whole.Span, name, type, null));
            Declaration frame = CheckDeclaration(new Declaration(
                whole.Span, name, new DeclaredType(StanType.Real, [], Structure.None).Inside(outer), null));
            result.Add(leaf with { Type = leaf.Type.Inside(frame.Type.Sizes), Whole = whole });
            return;
        }

        ImmutableArray<Expression> sizes = [.. type.Sizes.Select((size, d) => SharedSize(size, $"{name} size {d}", result))];
        for (int i = 0; i < type.Unsized.Parts.Length; i++)
        {
            string part = type.Unsized.NameOfPart(name, i);
            if (type.Unsized.IsTuple)
                DeclareLeaves(whole, part, type.Members[i], [.. outer, .. sizes], result);
            else
                DeclareLeaves(whole, part, type with { Unsized = type.Unsized.RealPart, Sizes = sizes }, outer, result);
        }
    }

    /// <summary>A local variable's size may be random, and is then drawn once for all its parts.</summary>
    private Expression SharedSize(Expression size, string name, List<Statement> result)
    {
        if (scopes.Depth == 0 || !SyntaxQueries.Expressions(size).Exists(each => each is Call))
            return size;
        name = name.Replace('.', ' ');
        result.Add(new Declaration(size.Span, name, new DeclaredType(StanType.Int, [], Structure.None), CheckInteger(size, "a size")));
        Declare(name, size.Span, StanType.Int, Role.Variable);
        return new Variable(size.Span, name);
    }

    private Composite CheckTuple(Composite tuple)
    {
        ImmutableArray<Expression> parts = [.. tuple.Parts.Select(CheckExpression)];
        StanType type = StanType.TupleOf(parts.Select(part => part.Type));
        return !type.Leaves.Skip(MaxLeaves).Any() ? tuple with { Parts = parts, Type = type }
            : throw new InputException(tuple.Span, $"a tuple may have at most {MaxLeaves} members");
    }

    private Expression CheckMember(Member member)
    {
        Expression tuple = CheckExpression(member.Tuple);
        return tuple.Type is { IsTuple: true, IsArray: false } && member.Index < tuple.Type.Parts.Length ? PartOf(tuple)
            : throw new InputException(member.Span, $"this is {tuple.Type}, which has no member {member.Index + 1}");

        // The member is taken first and then indexed, so that a part of a variable is an indexed variable again.
        Expression PartOf(Expression whole) => whole switch
        {
            Composite { IsVariable: true } variable => variable.Parts[member.Index] with { Span = member.Span },
            Indexed indexed =>
                new Indexed(member.Span, PartOf(indexed.Container), indexed.Subscripts) { Type = whole.Type.Parts[member.Index] },
            _ => new Member(member.Span, whole, member.Index) { Type = whole.Type.Parts[member.Index] },
        };
    }

    /// <summary>Checks the places of <c>(a, b) = ...</c>, whose order must not matter, and returns what a message calls them.</summary>
    private string CheckUnpacking(Expression written, Expression destination)
    {
        HashSet<string> leaves = [], assigned = [], read = [];
        Visit(written, destination);
        return read.FirstOrDefault(assigned.Contains) is { } both
            ? throw new InputException(written.Span, $"'{both}' is assigned to here, so it cannot also be used in an index")
            : "the left side";

        void Visit(Expression part, Expression place)
        {
            if (part is Composite tuple)
            {
                foreach ((Expression inner, Expression innerPlace) in tuple.Parts.Zip(((Composite)place).Parts))
                    Visit(inner, innerPlace);
                return;
            }

            assigned.Add(CheckPlace(part, place).Name);
            read.UnionWith(SyntaxQueries.Expressions(place).OfType<Indexed>().SelectMany(each => each.Subscripts).SelectMany(Subtrees.Of)
                .SelectMany(SyntaxQueries.Expressions).OfType<Variable>().Select(variable => Lookup(variable).Name));
            foreach (string name in SyntaxQueries.RootsOf(place))
            {
                if (!leaves.Add(name) && !isLibrary)
                    throw new InputException(part.Span, $"'{name}' is assigned to twice in this statement; use two statements");
            }
        }
    }
}

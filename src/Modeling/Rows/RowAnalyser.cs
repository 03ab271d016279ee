using System.Collections.Immutable;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling.Rows;

/// <summary>
/// Proves that a program's log density is a sum over rows whatever the data, by running it on <see cref="Form"/>s in place of values.
/// Outside a loop over the rows, control is plain and only sums reach the target. Inside one, everything that is computed is plain,
/// and it leaves its iteration only through the target, an accumulator or the current row of a variable.
/// This part handles blocks and calls.
/// </summary>
internal sealed partial class RowAnalyser(ProgramSyntax syntax, string count)
{
    /// <summary>Nested loops and recursion can take exponential time. A real program takes a few hundred steps.</summary>
    private const int MaxSteps = 50_000;

    private readonly UserFunctions functions = new(syntax);
    private readonly Refusals refuse = new(count);
    private ImmutableDictionary<(Signature Function, string Arguments), Form> calls = [];
    private Frame frame = new([]);
    private bool inRowLoop;
    private int steps;

    /// <summary>The <c>print</c> statements that speak of all the rows, which no shard can carry out.</summary>
    public HashSet<Statement> Silenced { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>The form of a variable that has been analysed; null if it may hold what some row left in it.</summary>
    public Form? FormOf(string variable) => frame.Facts![variable] is { Fresh: null } fact ? fact.Form : null;

    /// <summary>Analyses a declaration of the data block. False means that its bounds apply to the total number of rows.</summary>
    public bool AddData(Declaration declaration)
    {
        Declare(declaration);
        Form form = frame.Facts![declaration.Name].Form;
        if (form.HasRows && form.Axis > 0)
            throw refuse.NotFirst(declaration);
        if (declaration.Name == count)
            Set(count, new Fact(Form.Count));
        Form[] used = [.. Bounds(declaration).SelectMany(SyntaxQueries.Expressions).OfType<Variable>().Select(each => Evaluate(each))];
        if (!form.HasRows && !Array.Exists(used, each => each.HasRows) && (declaration.Name == count || used.Contains(Form.Count)))
            return false;
        CheckConstraint(declaration);
        return true;
    }

    /// <summary>The constraints of sums are not analysed: they hold for the total alone, so nothing checks them.</summary>
    public void AddTransformedData(ImmutableArray<Statement> block)
    {
        RunBlock(block);
        foreach (Declaration declaration in block.OfType<Declaration>())
        {
            if (FormOf(declaration.Name) is { IsPlain: true } or { HasRows: true })
                CheckConstraint(declaration);
        }
    }

    public void AddDensity()
    {
        foreach (Declaration parameter in syntax.Parameters)
        {
            if (parameter.Type.Sizes.Any(size => Evaluate(size) is { IsPlain: false } form && (form == Form.Count || MentionsCount(size))))
                throw refuse.ParameterPerRow(parameter);
            Declare(parameter);
            CheckConstraint(parameter);
        }

        RunBlock(syntax.TransformedParameters);
        foreach (Declaration declaration in syntax.TransformedParameters.OfType<Declaration>())
            CheckConstraint(declaration);
        RunBlock(syntax.Model);
    }

    private static IEnumerable<Expression> Bounds(Declaration declaration) =>
        new[] { declaration.Type.Lower, declaration.Type.Upper, declaration.Type.Offset, declaration.Type.Multiplier }.OfType<Expression>();

    private bool MentionsCount(Expression expression) =>
        SyntaxQueries.Expressions(expression).Exists(each => each is Variable variable && frame.Facts![variable.Name].Form == Form.Count);

    private void RunBlock(ImmutableArray<Statement> block)
    {
        frame.Assigned = [.. block.SelectMany(SyntaxQueries.Assigned)];
        foreach (Statement statement in block)
        {
            // After a statement that always rejects, later blocks still need their variables.
            ImmutableDictionary<string, Fact>? before = frame.Facts;
            Run(statement);
            frame.Facts ??= before;
        }
    }

    private void CheckConstraint(Declaration declaration)
    {
        DeclaredType type = declaration.Type;
        if (type.Structure == Structure.None && !Bounds(declaration).Any())
            return;
        Form? form = FormOf(declaration.Name);
        if (form is not { Reach: Reach.Plain or Reach.Rows } own)
            throw refuse.Constraint(declaration);
        int apart = type.Unsized.ArrayRank + (type.Structure == Structure.RowStochasticMatrix ? 1 : 0);
        if (own.HasRows && type.Structure != Structure.None && own.Axis >= apart)
            throw refuse.Constraint(declaration);
        foreach (Expression bound in Bounds(declaration))
        {
            Form given = Evaluate(bound);
            if (given != (bound.Type.Rank == 0 ? Form.Plain : own))
                throw given.IsPlain ? refuse.SecondSize(bound.Span) : refuse.Misused(bound, given, inLoop: false);
        }
    }

    private Form CallUser(Call call)
    {
        Form[] arguments = [.. call.Arguments.Select(Evaluate)];
        (Signature Function, string Arguments) key =
            (call.Target!, string.Join(' ', arguments.Select(form => $"{(int)form.Reach}.{form.Axis}").Append(inRowLoop ? "row" : "")));
        if (calls.TryGetValue(key, out Form known))
            return known;
        FunctionDefinition function = functions[key.Function];
        try
        {
            Form result = functions.IsRecursive(key.Function) ? Induce(key, arguments) : RunBody(function, arguments) ?? Form.Plain;
            calls = calls.SetItem(key, result);
            return result;
        }
        catch (InputException refusal) when (!frame.IsFunction)
        {
            throw new InputException($"{refusal.Message}\n{call.Span.Annotate("in this call")}");
        }
    }

    /// <summary>Finds a form that a recursive function's result has, provided that the results of its inner calls have it.</summary>
    private Form Induce((Signature Function, string Arguments) key, Form[] arguments)
    {
        FunctionDefinition function = functions[key.Function];
        ImmutableDictionary<(Signature, string), Form> before = calls;
        InputException? first = null;
        Form[] guesses = Array.TrueForAll(arguments, form => form.IsPlain)
            ? [Form.Plain]
            : [Form.Plain, .. Enumerable.Range(0, function.Result.Rank).Select(Form.Rows), Form.Sum];
        foreach (Form guess in guesses)
        {
            calls = before.SetItem(key, guess);
            try
            {
                if (guess.Or(RunBody(function, arguments) ?? guess) == guess)
                    return guess;
            }
            catch (InputException refusal)
            {
                first ??= refusal;
            }
        }

        calls = before;
        throw first ?? refuse.Mixes(function.Span, $"'{function.Name}'");
    }

    private Form? RunBody(FunctionDefinition function, Form[] arguments)
    {
        (Frame caller, bool wasInRowLoop) = (frame, inRowLoop);
        frame = new Frame(SyntaxQueries.Assigned(function.Body!)) { IsFunction = true };
        try
        {
            foreach ((FunctionParameter parameter, Form form) in function.Parameters.Zip(arguments))
                Introduce(parameter.Name, parameter.Span, form, depth: 0, []);
            Run(function.Body!);
            return frame.Result;
        }
        finally
        {
            (frame, inRowLoop) = (caller, wasInRowLoop);
        }
    }

    private void Introduce(string name, SourceSpan at, Form form, int depth, Symbol?[] sizes)
    {
        frame.Slots[name] = new Slot($"<{name} {at.Start}>", depth, sizes);
        Set(name, new Fact(form));
    }

    private void Set(string name, Fact fact) => frame.Facts = frame.Facts!.SetItem(name, fact);

    /// <summary>What is known of a variable at some point.</summary>
    /// <param name="Form">Of the elements that may be read.</param>
    /// <param name="Fresh">Those elements; null for all. The others may hold what another row left.</param>
    internal sealed record Fact(Form Form, Coverage? Fresh = null);

    /// <summary>What never changes about a variable.</summary>
    /// <param name="Symbol">Tells it from others of its name.</param>
    /// <param name="Depth">The loops around its declaration; zero for a loop's own variable, which <see cref="Coverage"/> follows.</param>
    /// <param name="Sizes">Null where a size has no symbol.</param>
    private sealed record Slot(string Symbol, int Depth, Symbol?[] Sizes);

    /// <summary>The variables and the control state of the program's blocks, or of one call.</summary>
    private sealed class Frame(HashSet<string> assigned)
    {
        public bool IsFunction { get; init; }

        /// <summary>The variables that the code assigns anywhere.</summary>
        public HashSet<string> Assigned { get; set; } = assigned;

        public Dictionary<string, Slot> Slots { get; } = [];

        /// <summary>Null where the code cannot be reached.</summary>
        public ImmutableDictionary<string, Fact>? Facts { get; set; } = [];

        public Stack<Loop> Loops { get; } = [];

        /// <summary>The variables that the current loop over rows only adds to.</summary>
        public HashSet<string> Accumulators { get; } = [];

        /// <summary>How many loops over rows have been analysed.</summary>
        public int RowLoops { get; set; }

        public Form? Result { get; set; }
    }

    /// <summary>What is known where a loop's body jumps.</summary>
    private sealed class Loop(bool isOverRows)
    {
        public bool IsOverRows => isOverRows;

        public List<ImmutableDictionary<string, Fact>?> Breaks { get; } = [];

        public List<ImmutableDictionary<string, Fact>?> Continues { get; } = [];
    }
}

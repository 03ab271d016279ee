using Catena.Modeling.Ir;
using Catena.Modeling.Passes;

namespace Catena.Modeling.Library.Solvers;

/// <summary>The sizes of a solver's function: see <see cref="Numerics.Solvers.Equations"/>.</summary>
/// <param name="Count">How many values it has.</param>
/// <param name="Variables">How many numbers the solver varies.</param>
/// <param name="Parameters">How many further numbers derivatives are wanted for.</param>
/// <param name="Header">How many numbers come before the variables in its input.</param>
/// <param name="Sensitivities">For the slope of a state, how many it has; zero for the Jacobian itself.</param>
internal sealed record FunctionShape(int Count, int Variables, int Parameters, int Header, int Sensitivities)
{
    public int Width => Variables + Parameters;
}

/// <summary>
/// Joins the gradients of all of a small function's values in one procedure, where they share what they have in common and where zeros
/// cost nothing. Its output is the values and then their Jacobian by rows; or, for a state at the address of <see cref="Space.Rows"/>, its
/// slope.
/// </summary>
internal sealed class WholeJacobian : Rewriter
{
    public const int MaxValues = 16;

    private const int MaxNodes = 6000;

    private readonly FunctionShape shape;
    private readonly Buffer output = new("output", Space.Output);
    private Buffer[] row = [];

    private WholeJacobian(FunctionShape shape)
        : base(BuildMode.Optimising) => this.shape = shape;

    /// <param name="shape">The sizes.</param>
    /// <param name="differentiate">Gives the differentiated procedure for one value.</param>
    /// <param name="notFinite">The fault with which a slope stops if the Jacobian is not finite.</param>
    /// <returns>Null if it would be too long, or the function does more than arithmetic at fixed places.</returns>
    public static Block? Of(FunctionShape shape, Func<int, Procedure> differentiate, Fault notFinite)
    {
        WholeJacobian whole = new(shape);
        List<Node[]> rows = [];
        for (int i = 0; i < shape.Count; i++)
        {
            Block body = differentiate(i).Body;
            if (!body.Descendants().TrueForAll(whole.IsPlain) || whole.Builder.NodeCount > MaxNodes)
                return null;
            whole.row = [.. Enumerable.Range(0, 1 + shape.Width).Select(_ => whole.Builder.Cell("derivative", ValueKind.Real))];
            whole.VisitBlock(body);
            rows.Add(Array.ConvertAll(whole.row, whole.Builder.Load));
        }

        if (shape.Sensitivities == 0)
            whole.Write([.. rows.Select(each => each[0]), .. rows.SelectMany(each => each.Skip(1))]);
        else if (shape.Sensitivities * rows.Sum(each => 1 + each.Skip(2).Take(shape.Count).Count(entry => !entry.Is(0))) <= MaxNodes / 2)
            whole.WriteSlope(rows, notFinite);
        else
            return null;
        DeadCode.Remove(whole.Builder.Root);
        return whole.Builder.Root;
    }

    protected override LoopWrites WritesOf(Loop loop) => new([.. loop.Body.Written, .. row], IsComplete: true);

    protected override void Visit(Node node)
    {
        if (node is Access { Buffer.Escapes: true } add)
            Builder.AddTo(row[add.Buffer == Buffer.Results ? 0 : 1 + ((Constant)add[0]).Integer - shape.Header], Map(add[1]));
        else
            base.Visit(node);
    }

    /// <summary>An index may be out of range, behind a check that would stop the function.</summary>
    private bool IsPlain(Node node) => node is Access { Buffer.Escapes: true } add
        ? add.Op == Op.AddTo && add[0] is Constant at && (add.Buffer == Buffer.Results || (uint)(at.Integer - shape.Header) < shape.Width)
        : node is not (Print or ProcedureCall or KernelCall or { Op: Op.Allocate });

    private void Write(List<Node> values)
    {
        for (int i = 0; i < values.Count; i++)
            Builder.Store(output, Builder.Int(i), values[i]);
    }

    /// <summary>
    /// What <see cref="Numerics.Solvers.InitialValueProblem.Propagate"/> computes. A row is a value, the time, then the states.
    /// </summary>
    private void WriteSlope(List<Node[]> rows, Fault notFinite)
    {
        int n = shape.Count;
        Node all = rows.SelectMany(each => each.Skip(2).Take(n)).Distinct().Aggregate(Builder.Add);
        Builder.Check(Builder.Less(Builder.Apply(Primitives.Abs, all), Builder.Real(double.PositiveInfinity)), notFinite);
        Buffer state = new("state", Space.Rows, n * (1 + shape.Sensitivities));
        Write([.. rows.Select(each => each[0])]);
        for (int column = 0; column < shape.Sensitivities; column++)
        {
            for (int i = 0; i < n; i++)
            {
                Node sum = column < shape.Parameters ? rows[i][1 + shape.Variables + column] : Builder.Real(0);
                foreach (int k in Enumerable.Range(0, n).Where(k => !rows[i][2 + k].Is(0)))
                    sum = Builder.Add(sum, Builder.Multiply(rows[i][2 + k], Builder.Load(state, Builder.Int((1 + column) * n + k))));
                Builder.Store(output, Builder.Int((1 + column) * n + i), sum);
            }
        }
    }
}

using Catena.Modeling.Checking;
using Catena.Modeling.Data;
using Catena.Modeling.Emission;
using Catena.Modeling.Library;
using Catena.Modeling.Models;
using Catena.Modeling.Syntax;
using Catena.Modeling.Text;

namespace Catena.Modeling;

/// <summary>A Stan program that has been parsed and type-checked, ready to be compiled for a set of data.</summary>
internal sealed class StanProgram
{
    private readonly CheckedProgram program;

    private StanProgram(CheckedProgram program) => this.program = program;

    public IReadOnlyList<string> Warnings => program.Warnings;

    public ProgramSyntax Syntax => program.Syntax;

    /// <summary>The declarations of the data block.</summary>
    public IReadOnlyList<Declaration> Data => program.Syntax.Data;

    /// <exception cref="InputException">The program has an error.</exception>
    public static StanProgram Parse(SourceText source) =>
        new(DeepStack.Run(() => Checker.Check(Parser.ParseProgram(source), StandardLibrary.Instance)));

    /// <summary>Checks the data, runs the transformed data, and compiles.</summary>
    /// <param name="data">The values of the data block.</param>
    /// <param name="seed">For random numbers in the transformed data.</param>
    /// <param name="print">Receives what the transformed data print.</param>
    /// <param name="cancellation">Stops even an endless loop.</param>
    /// <exception cref="InputException">The data do not fit, or code that depends on them alone fails.</exception>
    public IModel Bind(DataSet data, ulong seed, Action<string>? print, CancellationToken cancellation) =>
        Bind(data, seed, print, new Pipeline(VectorApi.NativeBits, cancellation));

    public StanModel Bind(DataSet data, ulong seed, Action<string>? print, Pipeline pipeline) =>
        Compile(() => StanModel.ForSampling(Syntax, DataBinder.Bind(Syntax, data, seed, print, pipeline), pipeline));

    /// <summary>Does compiler's work on a stack that is deep enough. What goes wrong in it is a fault of the input.</summary>
    public static T Compile<T>(Func<T> work)
        where T : class => DeepStack.Run(() =>
    {
        try
        {
            return work();
        }
        catch (ModelException failure)
        {
            throw new InputException(failure.Message);
        }
        catch (OutOfMemoryException)
        {
            throw new InputException("there is not enough free memory for the model and its data");
        }
    });
}

using System.Collections.Concurrent;
using System.Globalization;
using Catena.Modeling.Data;
using Catena.Modeling.Models;
using Catena.Modeling.Tests.Compiler;
using Catena.Modeling.Text;
using Catena.Numerics.Randomness;
using Xunit.Abstractions;

namespace Catena.Modeling.Tests.Mutation;

/// <summary>Whatever a program or its data say, the outcome is a result or a message. CATENA_MUTANTS sets how many are tried.</summary>
public sealed class MutationTests(ITestOutputHelper output)
{
    /// <summary>A mutant may loop for ever, and is then cancelled. It has hung only if it takes no notice.</summary>
    private static readonly TimeSpan Allowance = TimeSpan.FromSeconds(3), Patience = TimeSpan.FromMinutes(1);

    private static readonly Snapshot Programs = new("Mutation/programs.snapshot");

    public static TheoryData<string> Titles => Programs.Titles;

    [Theory]
    [MemberData(nameof(Titles))]
    public void EachProgramRunsAsItIsWithTheRightGradient(string title)
    {
        using TestModel model = new(Programs.Cases[title][0], Programs.Cases[title][1]);
        double[] position = TestModel.RandomPoint(model.Model.Dimension, 1);

        model.AssertGradientAt(position);
        Assert.NotEmpty(model.Draw(position));
    }

    [Fact]
    public void NoMutantCrashesOrHangs()
    {
        int count = int.Parse(Environment.GetEnvironmentVariable("CATENA_MUTANTS") ?? "400", CultureInfo.InvariantCulture), ran = 0;
        string[][] cases = [.. Programs.Cases.Values];
        string[] texts = Array.ConvertAll(cases, each => each[0]);
        ConcurrentQueue<string> faults = [];
        Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, number =>
        {
            Mutator mutator = new(number, texts);
            (string program, string data) = (cases[number % cases.Length][0], cases[number % cases.Length][1]);
            (program, data) = mutator.Below(4) == 0 ? (program, mutator.Mutate(data)) : (mutator.Mutate(program), data);

            Exception error = null;
            using CancellationTokenSource stop = new(Allowance);
            Thread thread = new(() => error = Record.Exception(() => Run(program, data, stop.Token)), 256 << 20) { IsBackground = true };
            thread.Start();
            if (!thread.Join(Patience) || error is not (null or InputException or ModelException or OperationCanceledException))
                faults.Enqueue($"Mutant {number}: {error?.ToString() ?? "it hangs"}\n{program}\n{data}");
            else if (error is null)
                Interlocked.Increment(ref ran);
        });

        output.WriteLine($"{ran} of {count} mutants ran to the end, and {faults.Count} crashed or hung.");
        Assert.True(
            faults.IsEmpty, string.Join("\n\n", faults.DistinctBy(fault => string.Concat(fault.Split('\n').Skip(1).Take(2))).Take(20)));
        Assert.True(ran > count / 20, $"Only {ran} mutants reached the compiled code.");
    }

    private static void Run(string program, string data, CancellationToken cancellation)
    {
        IModel model =
            StanProgram.Parse(new SourceText("m.stan", program)).Bind(DataFile.Parse(new SourceText("d", data)), 1, _ => { }, cancellation);
        using IModelEvaluator evaluator = model.CreateEvaluator(_ => { }, cancellation);
        double[] position = TestModel.RandomPoint(model.Dimension, 1, radius: 2);
        if (!double.IsFinite(evaluator.Evaluate(position, new double[model.Dimension])))
            evaluator.Explain(position);
        Rng rng = new(1, 2, 3, 4);
        evaluator.WriteDraw(position, ref rng, new double[model.Variables.Sum(variable => variable.Length)]);
    }
}

using System.Globalization;
using Catena.Modeling.Models;
using Catena.Modeling.Rows;
using Catena.Modeling.Tests.Compiler;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Rows;

public sealed class SoundnessTests
{
    private static readonly int Programs =
        int.Parse(Environment.GetEnvironmentVariable("CATENA_RANDOM_PROGRAMS") ?? "120", CultureInfo.InvariantCulture);

    [Fact]
    public void EveryRandomProgramThatIsAcceptedIsASumOverRows()
    {
        int accepted = 0;
        for (int seed = 0; seed < Programs; seed++)
        {
            string source = new RandomRowProgram(seed).Write();
            if (RowProgram.Guess(SplitModel.Parse(source)) is not { Count: "N" })
                continue;
            accepted++;
            SplitModel model = new(source, rows: 6);
            using IModelEvaluator split = model.Shard(pageRows: 2).CreateEvaluator(null, default);
            double[] position = TestModel.RandomPoint(split.Dimension, seed);
            SplitModel.AssertClose(model.Ordinary([4, 1, 5, 0, 3, 2], position), SplitModel.At(split, position), source);
        }

        Assert.InRange(accepted, Programs / 8, Programs * 7 / 8);
    }

    [Fact]
    public void AProgramThatWouldTakeTooLongToAnalyseIsRefused()
    {
        // Every level's variable changes its form in the first pass, so every level is analysed twice by each pass of the one around it.
        string nest = Enumerable.Range(0, 30).Aggregate("", (inner, i) => $"real t{i} = 0; for (i{i} in 1:2) {{ {inner} t{i} = N; }}");
        StanProgram program = SplitModel.Parse($"model {{ {nest} }}");
        string message = Assert.Throws<InputException>(() => RowProgram.Split(program, "N")).Message;
        Assert.Contains("nests too many loops", message, StringComparison.Ordinal);
    }
}

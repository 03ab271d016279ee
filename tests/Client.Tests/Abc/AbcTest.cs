using Catena.Client.Tests.Library;

namespace Catena.Client.Tests.Abc;

/// <summary>A client, and a job whose posterior is known: mu is normal with mean 0.8 and variance 0.2.</summary>
public abstract class AbcTest : ClientTest
{
    private protected const string Priors = """
        seed: 1
        batches: 5
        cross_validations: 0
        parameters:
          mu: normal(0, 1)
          noise: 0.5
        derived:
          twice: 2 * mu
        observed: {x: 1}

        """;

    private protected const string Stan = Priors + "stan: model.stan\n";

    private protected AbcTest() => Folder.Write("model.stan", Programs.Simulator);

    private protected AbcJob Job(string yaml)
    {
        Folder.Write("job.yaml", yaml);
        return AbcJob.FromFile(Folder["job.yaml"]);
    }

    private protected Task<Summary> Abc(string yaml, AbcOptions options = null) => Client.AbcAsync(Job(yaml), options);

    private protected async Task<double[]> Column(Summary of, string name) => [.. (await Draws(of, name)).SelectMany(chain => chain)];
}

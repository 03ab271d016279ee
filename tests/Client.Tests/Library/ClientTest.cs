namespace Catena.Client.Tests.Library;

/// <summary>A client on a store of its own.</summary>
public abstract class ClientTest : IAsyncLifetime, IDisposable
{
    private protected static readonly FitOptions Short = new() { Seed = 1, Chains = 2, Warmup = 100, Draws = 120 };

    private protected ClientTest() => Client = new CatenaClient(StorePath);

    private protected TemporaryFolder Folder { get; } = new();

    private protected string StorePath => Folder["store"];

    private protected CatenaClient Client { get; }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync() => await Client.DisposeAsync();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected Task<Summary> Fit(string program, FitOptions options, RunObserver observer = null) =>
        Client.FitAsync(Model.FromText(program), null, options, observer);

    private protected Task<double[][]> Draws(Summary of, string variable) => Client.ReadDrawsAsync(of.Run.Name, variable);
}

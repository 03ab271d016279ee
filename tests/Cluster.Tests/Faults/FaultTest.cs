using Catena.Client;

namespace Catena.Cluster.Tests.Faults;

/// <summary>One run, made on a cluster that a test disturbs, and compared with the same run made undisturbed in one process.</summary>
public abstract class FaultTest : IAsyncLifetime
{
    private protected const string Run = "disturbed";

    /// <summary>The stopping rule raises the target once on the way, so a coordinator has something to remember.</summary>
    private const string Fit = $"fit model.stan --name {Run} --seed 7 --warmup 30 --draws 100 --until-ess 9999 --max-draws 200";

    private static readonly Lazy<Task<string[]>> Undisturbed = new(async () =>
    {
        using Shell shell = new();
        shell.Write("model.stan", Programs.Logistic);
        await shell.Run(Fit);
        return await shell.Draws(Run);
    });

    private protected TestCluster Cluster { get; private set; }

    private protected Shell Shell => Cluster.Shell;

    private protected virtual string[] DatabaseAddresses => [];

    public virtual async Task InitializeAsync()
    {
        Cluster = await TestCluster.Start(DatabaseAddresses);
        Cluster.SiloSetup = Shell.Slowly;
        Shell.Write("model.stan", Programs.Logistic);
    }

    public virtual async Task DisposeAsync() => await Cluster.DisposeAsync();

    private protected async Task Detach()
    {
        await Dawdle();
        await Shell.Run($"{Fit} --detach");
    }

    private protected async Task<Command> Attach()
    {
        await Dawdle();
        Command client = Shell.Start($"{Fit} --json");
        await Shell.Until(Run, _ => true, client);
        return client;
    }

    /// <summary>Lets the run go at full speed, once the faults are behind it.</summary>
    private protected Task Hurry() => Cluster.Database.Execute(Shell.Store, "UPDATE public.pace SET seconds = 0");

    /// <summary>Waits until the silo has a chain that is past warm-up.</summary>
    private protected Task UntilSampling(SiloProcess silo) => Shell.Until(
        Run,
        run =>
        {
            Assert.True(run.Status is RunStatus.Queued or RunStatus.Running, $"The run is already {run.Status}: {silo.Process.Error}");
            return run.Chains.Any(chain => chain.Silo == silo.Address && chain.Draws > 0);
        },
        silo.Process);

    private protected async Task AssertUnfinished()
    {
        RunInfo run = await Shell.Status(Run);
        Assert.Contains(run.Chains, chain => chain.Draws < 200);
        Assert.Null(run.Failure);
    }

    /// <summary>Waits for the end, with no client but a watcher, and compares every stored number.</summary>
    private protected async Task AssertUndisturbedDraws()
    {
        await Hurry();
        Assert.Equal("completed", (await Shell.Json($"watch {Run}")).GetProperty("status").GetString());
        string[] expected = await Undisturbed.Value;
        Assert.Equal(4 * (1 + 200), expected.Length);
        Assert.Equal(expected, await Shell.Draws(Run));
    }

    /// <summary>
    /// Makes each commit of draws wait inside its transaction. The run then outlasts the faults on any machine, and most of them
    /// strike a silo that holds locks.
    /// </summary>
    private protected Task<object> Dawdle() => Cluster.Database.Execute(Shell.Store, """
        CREATE TABLE public.pace AS SELECT 0.25 AS seconds;
        CREATE FUNCTION public.dawdle() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN PERFORM pg_sleep(seconds) FROM public.pace; RETURN NEW; END';
        CREATE TRIGGER dawdle BEFORE INSERT ON catena.blocks FOR EACH ROW EXECUTE FUNCTION public.dawdle();
        """);
}

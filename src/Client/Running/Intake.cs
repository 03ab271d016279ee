using Catena.Grains.Compute;
using Catena.Grains.Jobs;
using Catena.Grains.Rows;
using Catena.Modeling.Data;
using Catena.Modeling.Text;
using Catena.Storage;
using static System.FormattableString;

namespace Catena.Client.Running;

/// <summary>A run that has been asked for, and whose files are yet to be read.</summary>
/// <param name="Id">Its key.</param>
/// <param name="Name">The user's choice, if any.</param>
/// <param name="Load">Reads them, on a thread of its own. It throws <see cref="InputException"/> if they cannot be used.</param>
internal sealed record RunRequest(Guid Id, string? Name, Func<Intake, Submission> Load);

/// <summary>What a <see cref="RunRequest"/> is loaded with.</summary>
/// <param name="run">Its key.</param>
/// <param name="openStore">Is called only if there are rows to store, once the first have passed.</param>
/// <param name="observer">Hears of progress and warnings.</param>
/// <param name="cancellation">Is heeded between blocks.</param>
internal sealed class Intake(Guid run, Func<Task<IRunStore>> openStore, RunObserver observer, CancellationToken cancellation)
{
    public CancellationToken Cancellation => cancellation;

    public void Warn(params IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            observer.Warning?.Invoke(warning);
    }

    /// <summary>Streams rows into the store a block at a time, each checked and dealt while the last is being written.</summary>
    public JobRows Store(IRowReader reader, int shards, ulong seed, Action<RowBlock> check)
    {
        RowDealer dealer = new(Math.Max(1, shards), seed);
        RowBlock block = dealer.NewBlock(reader.Layout);
        IRunStore? store = null;
        Task writing = Task.CompletedTask;
        try
        {
            while (reader.Read(block))
            {
                cancellation.ThrowIfCancellationRequested();
                check(block);
                (int number, byte[][] hands) = (dealer.Blocks, dealer.Deal(block));
                if (dealer.Rows > (long)int.MaxValue)
                    throw new InputException(
                        Invariant($"{Printable.Of(reader.Name)} has more than {int.MaxValue:N0} rows, which is the limit"));
                store ??= openStore().Block(cancellation);
                writing.Block(cancellation);
                writing = Task.Run(() => store.AddRows(run, number, hands), CancellationToken.None);
                observer.Loading?.Invoke(dealer.Rows, reader.Progress);
            }

            writing.Block(cancellation);
        }
        finally
        {
            // Whoever takes the rows away again after a fault must find them all there.
            Task.WaitAny([writing], TimeSpan.FromSeconds(30));
        }

        return new JobRows(reader.Name, reader.Layout, dealer.Rows, shards);
    }
}

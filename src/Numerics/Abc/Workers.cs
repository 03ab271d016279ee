using Catena.Numerics.Randomness;

namespace Catena.Numerics.Abc;

/// <summary>What a random stream of an analysis is for. The numbers key stored runs and never change.</summary>
internal enum AnalysisStream
{
    ModelTrials = 1,
    ParameterTrials = 2,
    ModelForest = 3,
    ErrorForest = 4,
    ParameterForest = 5,
    Shuffle = 6,
    Proposal = 7,
    Starts = 8,
    Chain = 9,
}

/// <summary>The seed, threads and cancellation of one analysis.</summary>
internal sealed class Workers(ulong seed, Action<int, Action<int>> forEach, CancellationToken cancellation)
{
    public CancellationToken Cancellation => cancellation;

    public static Workers Serial(ulong seed, CancellationToken cancellation) =>
        new(seed, (count, body) => Enumerable.Range(0, count).ToList().ForEach(body), cancellation);

    public Rng Stream(AnalysisStream use, int index = 0, int counter = 0) =>
        Rng.ForStream(seed, StreamPurpose.AbcAnalysis, ((long)use << 32) + index, counter);

    public void ForEach(int count, Action<int> body)
    {
        // The bodies throw nothing, so cancellation looks the same whatever runs them.
        forEach(count, index =>
        {
            if (!cancellation.IsCancellationRequested)
                body(index);
        });
        cancellation.ThrowIfCancellationRequested();
    }

    public T[] Map<T>(int count, Func<int, T> body)
    {
        T[] results = new T[count];
        ForEach(count, index => results[index] = body(index));
        return results;
    }
}

using System.Globalization;
using System.Text;
using Catena.Modeling.Tables;
using Catena.Modeling.Text;
using Catena.Numerics.Abc;
using Catena.Numerics.Randomness;
using static System.FormattableString;

namespace Catena.Grains.Simulators;

/// <summary>
/// The line protocol. The program is sent a line of names, <c>seed</c> first, and answers with <c>seed</c> and the names of its statistics.
/// Then for each simulation it is sent the values, and answers with its own or with <c>error</c> and a reason. The seed comes back so that
/// a stray line cannot pair each later simulation with the statistics of the one before. A program that ends is started again.
/// </summary>
internal sealed class ProgramSimulator : ISimulator
{
    public const string Seed = "seed";

    private static readonly TimeSpan LongestStart = TimeSpan.FromSeconds(60);

    private readonly string path, key, subject;
    private readonly ExternalRequest request;
    private readonly ProgramPool pool;
    private readonly CancellationToken cancellation;
    private readonly CancellationTokenRegistration registration;
    private readonly StringBuilder question = new();

    /// <summary>Another thread clears the first when it ends the program.</summary>
    private ProgramProcess? program, ready;

    public ProgramSimulator(string path, ExternalRequest request, ProgramPool pool, CancellationToken cancellation)
    {
        (this.path, this.request, this.pool, this.cancellation) = (path, request, pool, cancellation);
        key = string.Join('\t', [request.Run.ToString(), path, .. request.Inputs]);
        subject = $"the program {Printable.Quote(request.Name)}";
        registration = cancellation.Register(End);
    }

    /// <exception cref="InputException">The program cannot be started, or does not follow the protocol from its first line.</exception>
    public void GetReady() => ready = program ?? Start();

    public string? Simulate(ReadOnlySpan<double> values, ref Rng rng, Span<double> statistics)
    {
        ProgramProcess running = ready!;

        // Small enough for any language's generator, R's included.
        long seed = 1 + (long)rng.NextBelow(int.MaxValue - 1);
        question.Clear().Append(CultureInfo.InvariantCulture, $"{seed}");
        foreach (double value in values)
            question.Append(CultureInfo.InvariantCulture, $"\t{value:R}");
        string? answer = running.Ask(question.ToString());
        cancellation.ThrowIfCancellationRequested();
        if (answer is null)
            return Ended(running.Ending());
        if (answer.StartsWith("error", StringComparison.OrdinalIgnoreCase))
            return $"{subject} said: {Printable.Of(answer.AsSpan(0, Math.Min(answer.Length, 500)))}";

        // After a line that is no answer, the next one might be taken for another simulation's.
        string[] cells = Cells(answer);
        if (cells.Length != running.Width)
            return Ended(Invariant($"answered {Printable.Quote(answer)}, but its first line named {running.Width}"));
        if (!Numerals.TryParse(cells[0], out double echoed) || echoed != seed)
            return Ended(Invariant($"answered {Printable.Quote(answer)} to the seed {seed}; write one line for each, with its seed first"));
        for (int i = 0; i < statistics.Length; i++)
        {
            string cell = cells[running.Columns![i]];
            if (Numerals.IsMissing(cell))
                statistics[i] = double.NaN;
            else if (!Numerals.TryParse(cell, out statistics[i]))
                return Ended($"answered {Printable.Quote(cell)} for {Printable.Quote(request.Statistics[i])}");
        }

        return null;
    }

    public void Dispose()
    {
        registration.Dispose();
        if (Interlocked.Exchange(ref program, null) is { } healthy)
            pool.Leave(key, healthy);
    }

    /// <summary>Tabs or spaces separate them, or commas if there are neither. A comma within <c>m[1,2]</c> is kept.</summary>
    private static string[] Cells(string line) =>
    [
        .. line.Split(line.AsSpan().ContainsAny('\t', ' ') ? ['\t', ' '] : [',']).Select(cell => cell.TrimEnd(','))
            .Where(cell => cell != ""),
    ];

    private ProgramProcess Start()
    {
        ProgramProcess started = program = pool.Take(key, path);
        if (cancellation.IsCancellationRequested)
            End();
        if (started.Columns is not null)
            return started;

        using CancellationTokenSource patience = new(LongestStart);
        using CancellationTokenRegistration limit = patience.Token.Register(End);
        string? header = started.Ask(string.Join('\t', [Seed, .. request.Inputs]));
        cancellation.ThrowIfCancellationRequested();
        if (header is null)
        {
            throw new InputException(Ended(patience.IsCancellationRequested
                ? Invariant($"did not name its statistics within {LongestStart.TotalSeconds} s; does it flush its output after each line?")
                : $"was to name its statistics, but {started.Ending()}"));
        }

        string[] names = Cells(header);
        if (names is not [Seed, ..])
            throw new InputException(
                Ended($"must first write '{Seed}' and the names of its statistics, but wrote {Printable.Quote(header)}"));
        if (request.Statistics.Except(names).FirstOrDefault() is { } missing)
            throw new InputException(
                Ended($"must first name its statistics, {Printable.Quote(missing)} among them, but wrote {Printable.Quote(header)}"));
        (started.Columns, started.Width) = ([.. request.Statistics.Select(name => Array.IndexOf(names, name))], names.Length);
        return started;
    }

    private string Ended(string cause)
    {
        End();
        return $"{subject} {cause}";
    }

    private void End()
    {
        if (Interlocked.Exchange(ref program, null) is { } running)
            pool.End(running);
    }
}

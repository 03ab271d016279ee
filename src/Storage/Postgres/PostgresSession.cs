using System.Data.Common;
using System.Text;
using Catena.Storage.Sql;
using Npgsql;

namespace Catena.Storage.Postgres;

/// <param name="connection">An open one.</param>
/// <param name="seconds">How long the server may stay silent.</param>
internal sealed class PostgresSession(NpgsqlConnection connection, int seconds) : SqlSession(connection, null)
{
    private const int BatchBytes = 32 << 20;
    private const int BatchRows = 1000;

    /// <summary>Sends many rows in each round trip.</summary>
    public override async Task ExecuteEach(string sql, IEnumerable<object?[]> rows)
    {
        using IEnumerator<object?[]> row = rows.GetEnumerator();
        for (bool more = row.MoveNext(); more;)
        {
            using NpgsqlBatch batch = new(connection) { Timeout = seconds };
            for (long bytes = 0; more && bytes < BatchBytes && batch.BatchCommands.Count < BatchRows; more = row.MoveNext())
            {
                NpgsqlBatchCommand command = new(sql);
                foreach ((int index, object? value) in row.Current.Index())
                {
                    command.Parameters.AddWithValue($"p{index}", ToStored(value));
                    bytes += (value as byte[])?.Length ?? 0;
                }

                batch.BatchCommands.Add(command);
            }

            await batch.ExecuteNonQueryAsync();
        }
    }

    /// <summary>PostgreSQL's text can hold neither a zero nor half a surrogate pair, so each becomes the replacement character.</summary>
    protected override object ToStored(object? value) => value is string text
        ? Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text.Replace('\0', '\uFFFD')))
        : base.ToStored(value);

    protected override DbCommand NewCommand() => new NpgsqlCommand { Connection = connection, CommandTimeout = seconds };
}

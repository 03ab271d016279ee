using System.Data.Common;

namespace Catena.Storage.Sql;

/// <summary>What differs between database engines. The statements of <see cref="SqlRunStore"/> are common to them.</summary>
internal interface IDatabase : IDisposable
{
    /// <summary>
    /// Runs reading statements on a connection of their own, and turns the engine's errors into <see cref="StoreException"/>.
    /// After an outage an engine may run them again from the start.
    /// </summary>
    Task<T> Read<T>(Func<SqlSession, Task<T>> statements);

    /// <summary>The same in a transaction, which is committed unless they throw.</summary>
    Task<T> Write<T>(Func<SqlSession, Task<T>> statements);

    /// <summary>The same for a change that should succeed on a full disk: recording that a run failed, or deleting one.</summary>
    Task<T> WriteEvenIfFull<T>(Func<SqlSession, Task<T>> statements);

    /// <summary>
    /// Makes other transactions that call this wait until the session's has ended. Adding a run must not rely on contents that
    /// deleting another is about to remove.
    /// </summary>
    Task LockContents(SqlSession transaction);

    /// <summary>Gives back what a deleted run held outside the tables.</summary>
    Task Reclaim(Guid run);
}

/// <summary>A connection that runs statements. Values are only ever passed as the parameters @p0, @p1 and so on.</summary>
internal class SqlSession(DbConnection connection, DbTransaction? transaction)
{
    /// <summary>Returns the number of rows changed.</summary>
    public async Task<int> Execute(string sql, params object?[] values)
    {
        using DbCommand command = Command(sql, values);
        return await command.ExecuteNonQueryAsync();
    }

    /// <summary>Prepares a statement once and runs it for each row of values.</summary>
    public virtual async Task ExecuteEach(string sql, IEnumerable<object?[]> rows)
    {
        using DbCommand command = Command(sql, []);
        foreach (object?[] values in rows)
        {
            Bind(command, values);
            await command.ExecuteNonQueryAsync();
        }
    }

    public async Task<List<T>> Query<T>(string sql, Func<DbDataReader, T> read, params object?[] values)
    {
        List<T> rows = [];
        await Visit(sql, row => rows.Add(read(row)), values);
        return rows;
    }

    /// <summary>Streams the rows of a query, and returns how many there were.</summary>
    public async Task<int> Visit(string sql, Action<DbDataReader> visit, params object?[] values)
    {
        using DbCommand command = Command(sql, values);
        using DbDataReader reader = await command.ExecuteReaderAsync();
        int count = 0;
        for (; await reader.ReadAsync(); count++)
            visit(reader);
        return count;
    }

    /// <summary>A value as the engine is to be given it.</summary>
    protected virtual object ToStored(object? value) => value is Guid id ? id.ToString("N") : value ?? DBNull.Value;

    protected virtual DbCommand NewCommand() => connection.CreateCommand();

    private void Bind(DbCommand command, object?[] values)
    {
        command.Parameters.Clear();
        for (int i = 0; i < values.Length; i++)
        {
            DbParameter parameter = command.CreateParameter();
            parameter.ParameterName = $"p{i}";
            parameter.Value = ToStored(values[i]);
            command.Parameters.Add(parameter);
        }
    }

    private DbCommand Command(string sql, object?[] values)
    {
        DbCommand command = NewCommand();
        command.CommandText = sql;
        command.Transaction = transaction;
        Bind(command, values);
        return command;
    }
}

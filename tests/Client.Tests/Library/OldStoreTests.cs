using Catena.Storage.Sql;
using Microsoft.Data.Sqlite;

namespace Catena.Client.Tests.Library;

/// <summary>Every format that has been released can still be read and continued.</summary>
public sealed class OldStoreTests : ClientTest
{
    [Fact]
    public async Task Format1IsSummarisedAndExtended()
    {
        Directory.CreateDirectory(StorePath);
        using (SqliteConnection connection = new($"Data Source={Path.Combine(StorePath, "catena.db")};Pooling=false"))
        {
            connection.Open();
            await new SqlSession(connection, null).Execute(
                File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Library", "format-1.sql")));
        }

        Summary stored = await Client.SummarizeAsync("old");
        Assert.Equal(["x", "k[1]", "k[2]"], stored.Variables.Select(variable => variable.Name));
        Assert.Equal([8, 8], stored.Sampler.Select(chain => chain.Transitions));
        double[][] before = await Draws(stored, "x");
        Assert.Equal((4.036055490525336, 4.550019998430847), (before[0][0], before[1][7]));

        Summary extended = await Client.ExtendAsync("old", 2000);
        Assert.Equal(before, (await Draws(extended, "x")).Select(chain => chain[..8]));

        // A normal with mean 3 and sd 1, cut off at zero.
        Assert.InRange((extended["x"].Mean - 3.00444) / extended["x"].McseMean, -4, 4);
    }
}

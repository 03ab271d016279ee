using System.Net.Sockets;
using Catena.Storage.Postgres;
using CsCheck;
using Npgsql;

namespace Catena.Storage.Tests;

public sealed class PostgresAddressTests
{
    /// <summary>Passwords of Greek letters and punctuation, so that any letter that is left shows.</summary>
    private static readonly string[] Passwords = Gen.String[Gen.Char["αβγ@/:?&=#%[],;'\"\\1"], 1, 12].Cases(3000);

    [Theory]
    [InlineData("postgresql://u:p@h:6/d", "postgresql://u@h:6/d", "h 6")]
    [InlineData("postgres://h:6", "postgres://h:6", "h 6")]
    [InlineData("postgresql://:p@[::1]:6/d", "postgresql://[::1]:6/d", "::1 6")]
    [InlineData("postgresql://a:1,[2001:db8::1],c:3/d", "postgresql://a:1,[2001:db8::1],c:3/d", "a 1 2001:db8::1 5432 c 3")]
    [InlineData("postgresql://%2Frun%2Fpg:6/d", "postgresql://%2Frun%2Fpg:6/d", "/run/pg 6")]
    [InlineData("postgresql:///d?password=p&host=a,b&port=7", "postgresql:///d?host=a,b&port=7", "a 7 b 7")]
    [InlineData("postgresql://h:6/d?user=me@lab&sslpassword=p", "postgresql://h:6/d?user=me%40lab", "h 6")]
    public void AUrlGivesItsHostsAndANameWithoutPasswords(string url, string name, string hosts)
    {
        PostgresAddress address = PostgresAddress.Parse(url);
        Assert.Equal((name, hosts), (address.Name, string.Join(' ', address.Hosts.Select(at => $"{at.Host} {at.Port}"))));
        Assert.Equal(name, PostgresAddress.Redact(name));
    }

    [Theory]
    [InlineData("mysql://u:secret@h/d", "a URL such as")]
    [InlineData("postgresql://u:secret@h:0/d", "a port is")]
    [InlineData("postgresql://u:secret/x@h/d", "%2F")]
    [InlineData("postgresql://u:12/secret@h/d", "%2F")]
    [InlineData("postgresql://u:x@secret@h/d", "%40")]
    [InlineData("postgresql://u:secret%zz@h/d", "%25")]
    [InlineData("postgresql://u:secret%00@h/d", "zero byte")]
    [InlineData("postgresql://h?password=secret@x", "%40")]
    [InlineData("postgresql://[::1/d", "IPv6")]
    [InlineData("postgresql://h/d?sslmode=always", "verify-full")]
    [InlineData("postgresql://h/d?ssl_mode=require", "the parameter ssl_mode")]
    [InlineData("postgresql://h/d?password=x&secret=y", "a parameter is not one of")]
    [InlineData("postgresql://a,b/d?port=1,2,3", "one for each host")]
    public void ABadUrlIsRefusedWithoutBeingQuoted(string url, string why)
    {
        StoreException error = Assert.Throws<StoreException>(() => PostgresAddress.Parse(url));
        Assert.True(error.IsRefusal);
        Assert.Contains(why, error.Message);
        Assert.DoesNotContain("secret", error.ToString());
    }

    [Theory]
    [InlineData("no store at 'postgres://u:a@b/c@h/d'.", "no store at 'postgres://u@h/d'.")]
    [InlineData("postgresql://u:two words@h/d failed", "postgresql://u@h/d failed")]
    [InlineData("a://u:p@h and b://v:q@i", "a://u@h and b://v@i")]
    [InlineData("'postgresql://h:5/d?password=a@b&c'", "'postgresql://h:5/d'")]
    [InlineData("postgresql://h/d?pass%77ord=p&sslmode=require", "postgresql://h/d?sslmode=require")]
    [InlineData("""{"store":"postgresql://u:p@h:5/d","silo":"a:1@2"}""", """{"store":"postgresql://u@h:5/d","silo":"a:1@2"}""")]
    [InlineData("""{"store":"postgresql://h/d?password=p"}""", """{"store":"postgresql://h/d"}""")]
    [InlineData("postgresql://h:5432/d has silo a:1@2", "postgresql://h:5432/d has silo a:1@2")]
    [InlineData("://", "://")]
    public void RedactionTakesThePasswordAndLeavesTheRest(string text, string redacted) =>
        Assert.Equal(redacted, PostgresAddress.Redact(text));

    [Fact]
    public void AnyEscapedPasswordIsReadBack() => Assert.All(Passwords, password =>
    {
        PostgresAddress address = PostgresAddress.Parse($"postgresql://u:{Uri.EscapeDataString(password)}@h/d");
        Assert.Equal((password, "postgresql://u@h/d"), (address["password"], address.ToString()));
    });

    [Fact]
    public void NoRawPasswordSurvivesRedactionOrParsing() => Assert.All(Passwords, password =>
    {
        foreach (string url in (string[])[$"postgresql://u:{password}α@h:5/d", $"postgresql://u@h:5/d?password={password}α"])
        {
            string said;
            try
            {
                said = PostgresAddress.Parse(url).Name;
            }
            catch (StoreException error)
            {
                said = error.Message;
            }

            Assert.DoesNotContain(said + PostgresAddress.Redact($"cannot open {url} today"), "αβγ".Contains);
        }
    });

    [Fact]
    public void AnUnknownHostIsNamedAsTheCause()
    {
        NpgsqlException error = new("", new SocketException((int)SocketError.HostNotFound));
        Assert.Equal("cannot reach the store s: its host name is not known", PostgresErrors.Describe(error, "s").Message);
    }
}

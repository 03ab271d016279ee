using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Text;

public class MessageTests
{
    [Theory]
    [InlineData("a\nbb cc\nd", 5, 2, "f:2:4: bad\n  bb cc\n     ^^")]
    [InlineData("a\nbb\ncc", 2, 5, "f:2:1: bad\n  bb\n  ^^")]
    [InlineData("ab", 2, 0, "f:1:3: bad\n  ab\n    ^")]
    [InlineData("", 0, 0, "f:1:1: bad\n  \n  ^")]
    [InlineData("\tx", 1, 1, "f:1:2: bad\n      x\n      ^")]
    [InlineData("\u001b[2J\u202e x", 6, 1, "f:1:7: bad\n  \ufffd[2J\ufffd x\n        ^")]
    public void TheCaretsLieUnderTheSpan(string text, int start, int length, string expected) =>
        Assert.Equal(expected, new SourceSpan(new SourceText("f", text), start, length).Annotate("bad"));

    [Fact]
    public void ALongLineIsShownAroundTheSpan()
    {
        var source = new SourceText("f", new string('a', 5000) + "X" + new string('b', 5000));
        Assert.Equal(
            $"f:1:5001: bad\n  ...{new string('a', 60)}X{new string('b', 59)}...\n  {new string(' ', 63)}^",
            new SourceSpan(source, 5000, 1).Annotate("bad"));
    }

    [Theory]
    [InlineData("sigam", "sigma")]
    [InlineData("SIGMA", "sigma")]
    [InlineData("thetta", "theta")]
    [InlineData("n", "N")]
    [InlineData("x", null)]
    [InlineData("lambda", null)]
    [InlineData("zeta", "beta")]
    public void OnlyANearNameIsSuggested(string name, string? expected) =>
        Assert.Equal(expected, Spelling.Nearest(name, ["N", "sigma", "theta", "eta", "beta"]));
}

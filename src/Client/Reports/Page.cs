using System.Security.Cryptography;
using System.Text;

namespace Catena.Client.Reports;

/// <summary>The frame of every page. Its policy lets the browser load nothing from elsewhere, and run no script but our own.</summary>
internal static class Page
{
    private static readonly Html Style = Html.Resource("page.css"), LiveScript = Html.Resource("live.js");

    public static string Of(string title, Html body, bool isLive = false)
    {
        string policy = $"default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; style-src {Digest(Style)}"
            + (isLive ? $"; connect-src 'self'; script-src {Digest(LiveScript)}" : "");
        Html live = !isLive ? Html.None
            : $"<p id=\"lost\" hidden>The dashboard is not answering. This is how things last stood.</p><script>{LiveScript}</script>";
        Html page = $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>{title} · Catena</title>
            <style>{Style}</style>
            </head>
            <body>
            <main>{body}</main>
            {live}
            </body>
            </html>

            """;
        return page.ToString();
    }

    /// <param name="title">Its heading.</param>
    /// <param name="guide">How to read it, with backticks around code.</param>
    /// <param name="body">What follows.</param>
    public static Html Section(string title, string guide, Html body) =>
        $"<section><h2>{title}</h2>{(guide.Length == 0 ? Html.None : $"<p class=\"guide\">{Html.Sentence(guide)}</p>")}{body}</section>\n";

    public static Html Grid(IEnumerable<Plot> plots) => $"<div class=\"grid\">{plots.Select(plot => plot.Draw())}</div>";

    public static Html Legend(IEnumerable<(string Colour, string Label)> keys) =>
        $"<p class=\"legend\">{keys.Select(Html (key) => $"<span><i class=\"{key.Colour}\"></i>{key.Label}</span> ")}</p>";

    private static string Digest(Html source) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(source.ToString().ReplaceLineEndings("\n"))))}'";
}

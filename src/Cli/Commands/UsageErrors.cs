using System.CommandLine;
using System.CommandLine.Parsing;
using Catena.Modeling.Text;

namespace Catena.Cli.Commands;

/// <summary>Puts the parser's complaints into one line, with the name that was probably meant.</summary>
internal static class UsageErrors
{
    public static string? Find(ParseResult parsed, string[] args)
    {
        Command command = parsed.CommandResult.Command;
        if (parsed.Errors.Count == 0 && parsed.Action != command.Action)
            return null;

        string help = command is RootCommand ? "catena --help" : $"catena {command.Name} --help";

        // The parser would take a misspelt option for a file or a run, and blame whatever follows it.
        IEnumerable<string> loose = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens).Select(token => token.Value);
        string[] unknown = [.. loose.Concat(parsed.UnmatchedTokens).Where(word => word.StartsWith('-')).Select(word => word.Split('=')[0])];
        string? option = args.TakeWhile(word => word != "--").Select(word => word.Split('=')[0]).FirstOrDefault(unknown.Contains);
        if (command is RootCommand && parsed.UnmatchedTokens is [var word, ..] && !word.StartsWith('-'))
            return Unknown("command", word, command.Subcommands.Select(known => known.Name), help);
        if (option is not null)
            return Unknown("option", option, command.Options.Union(parsed.RootCommandResult.Command.Options).Select(known => known.Name), help);
        if (parsed.Errors.Count == 0)
            return null;

        return parsed.Errors[0] switch
        {
            { SymbolResult: ArgumentResult { Tokens: [], Parent: CommandResult } missing } => $"{missing.Argument.Name} is missing; see '{help}'",
            { SymbolResult: OptionResult { Implicit: true } missing } => $"{missing.Option.Name} is required; see '{help}'",
            { SymbolResult: OptionResult { Tokens: [] } bare } => $"{bare.Option.Name} needs a value",
            { SymbolResult: OptionResult { Tokens.Count: > 1 } repeated } => $"{repeated.Option.Name} is given more than once",
            _ when parsed.UnmatchedTokens is [var extra, ..] => $"unexpected argument {Printable.Quote(extra)}; see '{help}'",
            var other => other.Message,
        };
    }

    private static string Unknown(string kind, string name, IEnumerable<string> known, string help) =>
        $"unknown {kind} {Printable.Quote(name)}" + (Spelling.Suggestion(name, known) is { Length: > 0 } near ? near : $"; see '{help}'");
}

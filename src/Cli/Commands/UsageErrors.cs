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

        string parent = command.Parents.OfType<Command>().FirstOrDefault() is { } above and not RootCommand ? $"{above.Name} " : "";
        string help = command is RootCommand ? "catena --help" : $"catena {parent}{command.Name} --help";
        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var first, ..] && !first.StartsWith('-'))
            return Unknown("command", first, command.Subcommands.Select(known => known.Name), help);

        // The parser would take a misspelt option for a file or a run, and an option for the value that the one before it lacks.
        Option[] options = [.. command.Options.Union(parsed.RootCommandResult.Command.Options)];
        string[] words = [.. args.TakeWhile(word => word != "--")];
        HashSet<string> loose =
        [
            .. parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens).Select(token => token.Value),
            .. parsed.UnmatchedTokens,
        ];
        foreach ((string word, string next) in words.Zip([.. words.Skip(1), ""]).Where(pair => pair.First.StartsWith('-')))
        {
            if (loose.Contains(word))
                return Unknown("option", word.Split('=')[0], options.Select(option => option.Name), help);
            if (options.Any(option => option.Name == word && option.ValueType != typeof(bool))
                && next.StartsWith("--", StringComparison.Ordinal))
                return $"{word} needs a value";
        }

        if (parsed.Errors.Count == 0)
            return null;

        return parsed.Errors[0] switch
        {
            { SymbolResult: ArgumentResult { Tokens: [], Parent: CommandResult } missing } =>
                $"{missing.Argument.Name} is missing; see '{help}'",
            { SymbolResult: OptionResult { Implicit: true } missing } => $"{missing.Option.Name} is required; see '{help}'",
            { SymbolResult: OptionResult { Tokens: [] } bare } => $"{bare.Option.Name} needs a value",
            { SymbolResult: OptionResult { Tokens.Count: > 1 } repeated } => $"{repeated.Option.Name} is given more than once",
            _ when parsed.UnmatchedTokens is [var extra, ..] => $"unexpected argument {Printable.Quote(extra)}; see '{help}'",
            _ when command.Subcommands.Count > 0 => $"a command is missing; see '{help}'",
            var other => other.Message,
        };
    }

    private static string Unknown(string kind, string name, IEnumerable<string> known, string help) =>
        $"unknown {kind} {Printable.Quote(name)}" + (Spelling.Suggestion(name, known) is { Length: > 0 } near ? near : $"; see '{help}'");
}

using System.CommandLine;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Silo.Security;

namespace Catena.Cli.Commands;

internal static class CertsCommand
{
    public static Command Build()
    {
        Option<string> output = new("--output") { Description = "Where to keep them", HelpName = "FOLDER", Required = true };
        Option<int?> days = SharedOptions.Number<int>("--days", "How long the silo and client certificates last", Authority.UsualDays);
        return new Command("certs", "Make or renew a cluster's certificates") { output, days }.Does(async (parsed, cancellation) =>
        {
            string folder = parsed.GetRequiredValue(output);
            int life = parsed.GetValue(days) ?? Authority.UsualDays;
            Issued issued = await CatenaException.Guard(
                () => Task.FromResult(Authority.Issue(folder, life, DateTimeOffset.UtcNow)), cancellation);
            return parsed.Present(
                issued, _ => JsonReports.Certificates(folder, issued.IsNewAuthority, issued.Expires), _ => Lines(folder, issued));
        });
    }

    private static IEnumerable<string> Lines(string folder, Issued issued) =>
    [
        issued.IsNewAuthority
            ? $"Made an authority and certificates in {folder}."
            : $"Kept the authority and renewed the rest in {folder}.",
        $"They last until {Credentials.Date(issued.Expires)}. Run this command again to renew them.",
        "",
        "  Copy to each silo:    ca.pem silo.pem silo.key",
        "  Copy to each client:  ca.pem client.pem client.key",
        "  Copy to neither:      ca.key, which can issue any certificate. Keep it safe.",
        "",
        "Name the folder of copies with --certs or CATENA_CERTS.",
    ];
}

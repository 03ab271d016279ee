using System.CommandLine;
using System.Net;
using Catena.Cli.Output;
using Catena.Client;
using Catena.Client.Dashboard;
using Catena.Client.Running;
using Catena.Modeling.Text;
using static Catena.Cli.Commands.SharedOptions;

namespace Catena.Cli.Commands;

internal static class DashboardCommand
{
    private const int UsualPort = 8470;

    public static Command Build()
    {
        Option<string> address = new("--address")
        {
            Description = $"Where to listen; beyond this machine it needs TLS and ${Gate.TokenVariable} [default: 127.0.0.1]",
            HelpName = "IP",
        };
        Option<int?> port = Number<int>("--port", "The port, or 0 for any that is free", UsualPort);
        Option<string> certificate = new("--tls-cert") { Description = "A certificate and its chain, in PEM form", HelpName = "FILE" };
        Option<string> key = new("--tls-key") { Description = "Its key", HelpName = "FILE" };

        // A stop is the dashboard's normal end, and no interruption.
        Command command = new("dashboard", "Serve a live, read-only page of nodes and runs") { address, port, certificate, key };
        return command.Does(
            (parsed, stop) => CatenaException.Guard(
                async () =>
                {
                    if (!IPAddress.TryParse(parsed.GetValue(address) ?? "127.0.0.1", out IPAddress? host))
                        throw new InputException($"--address takes an IP address, not {Printable.Quote(parsed.GetValue(address)!)}");
                    OptionChecks.RequireRange("the port", parsed.GetValue(port) ?? UsualPort, 0, IPEndPoint.MaxPort);
                    string? token = Environment.GetEnvironmentVariable(Gate.TokenVariable)?.Trim() is [_, ..] given ? given : null;
                    Gate gate = new(host, parsed.GetValue(certificate), parsed.GetValue(key), token);
                    await using CatenaClient client = parsed.OpenClient();
                    await client.ListRunsAsync(stop);
                    using DashboardServer server = new(client, new IPEndPoint(host, parsed.GetValue(port) ?? UsualPort), gate);
                    parsed.Present(
                        server.Address, JsonReports.Dashboard, where => [$"The dashboard is at {where} until you stop it with Ctrl+C."]);
                    await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                    return ExitCode.Done;
                },
                stop));
    }
}

using Catena.Grains;
using Catena.Grains.Actors;
using Catena.Modeling.Text;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace Catena.Silo.Hosting;

/// <summary>Sends a silo's metrics to an OpenTelemetry collector, as the standard <c>OTEL_*</c> variables say.</summary>
internal sealed class Telemetry : IAsyncDisposable
{
    private const string Endpoint = "OTEL_EXPORTER_OTLP_ENDPOINT";

    private readonly IDisposable provider;

    private Telemetry(string instance) => provider = Sdk.CreateMeterProviderBuilder()
        .SetResourceBuilder(
            ResourceBuilder.CreateEmpty().AddService("catena", serviceInstanceId: instance)
                .AddTelemetrySdk().AddEnvironmentVariableDetector())
        .AddMeter(Meters.Name, "Microsoft.Orleans")
        .AddOtlpExporter()
        .Build();

    /// <summary>Null when no collector is named. The exporter would take an address that it cannot read for its default one.</summary>
    /// <exception cref="InputException">The address is not a URL.</exception>
    public static Telemetry? FromEnvironment(SiloSettings settings) => Environment.GetEnvironmentVariable(Endpoint) switch
    {
        null or "" => null,
        var url when Uri.TryCreate(url, UriKind.Absolute, out Uri? parsed) && parsed.Scheme is "http" or "https" =>
            new Telemetry(settings.Endpoint.ToString()),
        _ => throw new InputException($"{Endpoint} must be a URL such as http://collector:4317"),
    };

    /// <summary>Sends the last figures, unless the collector is slow to take them.</summary>
    public async ValueTask DisposeAsync() => await Task.Run(provider.Dispose).EndsWithin(TimeSpan.FromSeconds(2));
}

using System.Net;
using Microsoft.AspNetCore.Connections;

namespace Catena.Silo;

/// <summary>Stands in for Orleans' sockets in a silo that only its own process calls.</summary>
internal sealed class NoListener(EndPoint endPoint) : IConnectionListener
{
    public EndPoint EndPoint => endPoint;

    /// <summary>Null tells the accept loop that no connection will ever come.</summary>
    public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) => new((ConnectionContext?)null);

    public ValueTask UnbindAsync(CancellationToken cancellationToken = default) => default;

    public ValueTask DisposeAsync() => default;

    internal sealed class Factory : IConnectionListenerFactory
    {
        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default) =>
            new(new NoListener(endpoint));
    }
}

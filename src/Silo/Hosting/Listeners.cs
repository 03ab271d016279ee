using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;

namespace Catena.Silo.Hosting;

/// <summary>One generation's listening sockets, which can be closed for the next one even when Orleans is stuck on its way down.</summary>
internal sealed class Listeners(Ports ports)
{
    private readonly List<IConnectionListener> bound = [];
    private bool isClosed;

    /// <summary>Wraps the factories that Orleans has registered.</summary>
    public void Watch(IServiceCollection services)
    {
        ServiceDescriptor[] originals = [.. services.Where(service => service.ServiceType == typeof(IConnectionListenerFactory))];
        foreach (ServiceDescriptor original in originals)
        {
            services.Remove(original);
            services.AddKeyedSingleton<IConnectionListenerFactory>(original.ServiceKey, (provider, key) => new Factory(
                this,
                (IConnectionListenerFactory)(original.KeyedImplementationFactory?.Invoke(provider, key)
                    ?? ActivatorUtilities.CreateInstance(provider, original.KeyedImplementationType!))));
        }
    }

    public async Task Close()
    {
        lock (bound)
            isClosed = true;
        foreach (IConnectionListener listener in bound)
            await listener.UnbindAsync();
    }

    private async ValueTask<IConnectionListener> Bind(IConnectionListenerFactory sockets, EndPoint endpoint, CancellationToken cancellation)
    {
        ObjectDisposedException.ThrowIf(isClosed, this);
        ports.Release(((IPEndPoint)endpoint).Port);
        IConnectionListener listener = await sockets.BindAsync(endpoint, cancellation);
        lock (bound)
        {
            if (!isClosed)
            {
                bound.Add(listener);
                return listener;
            }
        }

        await listener.DisposeAsync();
        throw new ObjectDisposedException(nameof(Listeners));
    }

    private sealed class Factory(Listeners owner, IConnectionListenerFactory sockets) : IConnectionListenerFactory
    {
        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default) =>
            owner.Bind(sockets, endpoint, cancellationToken);
    }
}

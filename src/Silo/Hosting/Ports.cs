using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Catena.Modeling.Text;

namespace Catena.Silo.Hosting;

/// <summary>
/// Keeps a silo's ports to itself. Orleans binds with <c>SO_REUSEPORT</c>, so two silos given one port would each get half of its
/// connections and declare each other dead. The ports are therefore held from the start, and handed over as Orleans binds them.
/// </summary>
internal sealed class Ports : IDisposable
{
    private readonly ConcurrentDictionary<int, Socket> held = [];

    /// <exception cref="InputException">The port is taken or forbidden, or the address is not this machine's.</exception>
    public static Socket Listen(IPEndPoint endpoint, string flag)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(endpoint);
            socket.Listen();
            return socket;
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw new InputException(error.SocketErrorCode switch
            {
                SocketError.AddressAlreadyInUse => $"{endpoint} is in use, perhaps by another silo; choose another {flag}",
                SocketError.AddressNotAvailable => $"{endpoint.Address} is not an address of this machine; choose another --address",
                _ => $"cannot listen on {endpoint} ({flag}): {error.Message}",
            });
        }
    }

    /// <summary>Takes the silo's two ports, unless it holds them already.</summary>
    public void Hold(SiloSettings settings)
    {
        held.GetOrAdd(settings.Port, _ => Listen(settings.Endpoint, "--port"));
        held.GetOrAdd(settings.GatewayPort, port => Listen(new IPEndPoint(settings.Address, port), "--gateway-port"));
    }

    public void Release(int port)
    {
        if (held.TryRemove(port, out Socket? socket))
            socket.Dispose();
    }

    public void Dispose()
    {
        foreach (int port in held.Keys)
            Release(port);
    }
}

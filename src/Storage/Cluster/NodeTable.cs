namespace Catena.Storage.Cluster;

internal sealed class NodeTable(ClusterLane lane) : INodeTable
{
    public Task Publish(Node node) => lane.Execute(
        """
        INSERT INTO nodes (id, threads, fingerprint, state, load, uses_tls, heard) VALUES (@p0, @p1, @p2, @p3, @p4, @p5, now())
        ON CONFLICT (id) DO UPDATE SET (threads, fingerprint, state, load, uses_tls, heard) = (@p1, @p2, @p3, @p4, @p5, now())
        """,
        node.Id, node.Threads, node.Fingerprint, (int)node.State, node.Load, node.UsesTls);

    public async Task<IReadOnlyList<Node>> ReadNodes() => await lane.Query(
        """
        SELECT id, threads, fingerprint, state, load, uses_tls, greatest(0, extract(epoch FROM now() - heard))::float8
        FROM nodes JOIN members USING (id) WHERE status = @p0 ORDER BY id COLLATE "C"
        """,
        row => new Node(row.GetString(0), row.GetInt32(1), row.GetString(2))
        {
            State = (NodeState)row.GetInt32(3),
            Load = row.GetInt32(4),
            UsesTls = row.GetBoolean(5),
            Silence = TimeSpan.FromSeconds(row.GetDouble(6)),
        },
        Member.Active);
}

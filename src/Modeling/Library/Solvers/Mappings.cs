using Catena.Modeling.Ir;
using Catena.Modeling.Lowering;
using Catena.Modeling.Syntax;

namespace Catena.Modeling.Library.Solvers;

/// <summary>The higher-order functions whose callback is called in place, like any other function of the user's.</summary>
internal static class Mappings
{
    /// <summary>One slice holds the whole array: chains, not terms, are what runs in parallel.</summary>
    public static Operand ReduceSum(Invocation call, Signature callback)
    {
        Builder builder = call.Builder;
        Node size = call[0].Sizes[0], grain = call[1].Value;
        builder.Check(builder.Less(builder.Int(0), grain), call.Site.Rejection("the grainsize must be positive, but is {}"), grain);
        Buffer sum = builder.Cell("sum", ValueKind.Real);
        Operand[] arguments = [call[0], Operand.Scalar(builder.Int(1)), Operand.Scalar(size), .. call.Arguments[2..]];
        builder.If(builder.Less(builder.Int(0), size), () =>
            builder.Store(sum, call.Lowerer.CallBack(callback, arguments, call.Site.At).Value));
        return Operand.Scalar(builder.Load(sum));
    }

    /// <summary>Each job's result may have any length, so they wait on the heap until the total is known.</summary>
    public static Operand MapRect(Invocation call, Signature callback)
    {
        const int JobWeight = 1000;
        (Builder builder, Containers containers) = (call.Builder, call.Containers);
        Operand[] given = Array.ConvertAll(call.Arguments, containers.Computed);
        Node jobs = given[1..].Select(each => each.Sizes[0]).Aggregate((a, b) =>
            containers.Match(a, b, call.Site, "theta, x_r and x_i must have one element for each job, but have {} and {}"));
        Storage places = containers.Allocate("places", StanType.Int.ArrayOf(2), [jobs, builder.Int(2)]).Storage!;
        Node Place(Node job, int field) => places.IndexOf([job, builder.Int(field)]);
        Node Read(Node job, int field) => containers.AsSize(builder.Convert(builder.Load(places.Buffer, Place(job, field)), ValueKind.Int));

        Buffer parts = builder.Declare(new Buffer("jobs", Space.Heap)), total = builder.Cell("total", ValueKind.Int);
        containers.Repeat(jobs, [total], JobWeight, job =>
        {
            Operand part =
                call.Lowerer.CallBack(callback, [given[0], .. given[1..].Select(each => call.Indexing.Element(each, job))], call.Site.At);
            Node start = builder.Allocate(parts, part.Sizes[0]);
            containers.Copy(containers.View(parts, start, StanType.Vector, part.Sizes), part);
            builder.Store(places.Buffer, Place(job, 0), start);
            builder.Store(places.Buffer, Place(job, 1), part.Sizes[0]);
            builder.AddTo(total, part.Sizes[0]);
        });

        Operand result = containers.Allocate("mapped", StanType.Vector, [containers.AsSize(builder.Load(total))]);
        Buffer filled = builder.Cell("filled", ValueKind.Int);
        containers.Repeat(jobs, [filled], JobWeight, job =>
        {
            Node[] length = [Read(job, 1)];
            containers.Copy(
                containers.View(result.Storage!.Buffer, builder.Add(result.Storage.Start!, builder.Load(filled)), StanType.Vector, length),
                containers.View(parts, Read(job, 0), StanType.Vector, length));
            builder.AddTo(filled, length[0]);
        });
        return result;
    }
}

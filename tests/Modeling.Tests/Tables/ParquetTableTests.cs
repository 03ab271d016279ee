using System.IO.Compression;
using Catena.Modeling.Text;
using Parquet;
using Parquet.Schema;

namespace Catena.Modeling.Tests.Tables;

public sealed class ParquetTableTests : TableTest
{
    private const string Matrix = "int N; int K; matrix[N, K] X;", Vector = "int N; vector[N] y;";

    [Fact]
    public async Task EveryTypeGivesTheBitsOfItsText()
    {
        const string Terms = "X=real,single,big,small,money,flag,digits,kind=b,small=-3,flag=true";
        string[] text = Save("""
            real,single,big,small,money,flag,digits,kind
            0.1,0.5,9007199254740993,-3,1234567890.123456789012345678,true,1e-3,a
            -Inf,-2.25,2,4,0.1,false,7,b
            1e300,0,-1,-3,-5,true,0.3,b
            """);
        string file = await Write();
        Assert.Equal(Read(Matrix, Terms, text), Read(Matrix, Terms, file));

        await using (GZipStream packer = new(File.Create(Folder["packed"]), CompressionLevel.Fastest))
            await packer.WriteAsync(await File.ReadAllBytesAsync(file));
        Assert.Equal(Read(Matrix, Terms, text), Read(Matrix, Terms, Folder["packed"]));
    }

    [Theory]
    [InlineData(Vector, "y=holes", "t.parquet: data row 3, column 'holes': the value is missing")]
    [InlineData(Vector, "y=holes=1", "t.parquet: data row 3, column 'holes': the value is missing")]
    [InlineData(Vector, "y=gaps=a", "t.parquet: data row 2, column 'gaps': the value is missing")]
    [InlineData(Vector, "y=kind", "t.parquet: data row 1, column 'kind': expected a number")]
    [InlineData(Vector, "y=small=9", "is never '9'; it holds '-3', '4'")]
    [InlineData(Vector, "y=day", "the column 'day' holds dates")]
    [InlineData("int N; array[N] int y;", "y=single", "data row 1, column 'single': '0.5' is not a whole number")]
    public async Task ABadCellIsRefusedWithItsPlace(string data, string binding, string message) =>
        Assert.Contains(message, Refusal(data, binding, await Write()));

    [Fact]
    public async Task DamageMattersOnlyInWhatIsRead()
    {
        string file = await Write();
        byte[] bytes = await File.ReadAllBytesAsync(file);
        await File.WriteAllBytesAsync(file, bytes[..^9]);
        Assert.StartsWith("t.parquet: the Parquet file is cut short or damaged", Refusal(Vector, "y=real", file));

        // The first column's first page starts after the four bytes that name the format.
        bytes.AsSpan(5, 16).Fill(0xFF);
        await File.WriteAllBytesAsync(file, bytes);
        Assert.Equal([-3, 4, -3], Read(Vector, "y=small", file));
        Assert.Throws<InputException>(() => Read(Vector, "y=real", file));
    }

    /// <summary>Three rows, in groups of two and one.</summary>
    private async Task<string> Write()
    {
        DataField[] fields =
        [
            new DataField<double>("real"), new DataField<float>("single"), new DataField<long>("big"), new DataField<short>("small"),
            new DecimalDataField("money", 38, 18), new DataField<bool>("flag"), new DataField<DateTime>("day"),
            new DataField<int?>("holes"), new DataField<string>("digits"), new DataField<string>("kind"), new DataField<string>("gaps"),
        ];
        await using (FileStream file = File.Create(Folder["t.parquet"]))
        await using (ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), file))
        {
            foreach (Range rows in new[] { 0..2, 2..3 })
            {
                using ParquetRowGroupWriter group = writer.CreateRowGroup();
                Task Put<T>(int field, params T[] values)
                    where T : struct => group.WriteAsync<T>(fields[field], values[rows].AsMemory());
                await Put(0, 0.1, double.NegativeInfinity, 1e300);
                await Put(1, 0.5f, -2.25f, 0f);
                await Put(2, 9007199254740993, 2, -1);
                await Put<short>(3, -3, 4, -3);
                await Put(4, 1234567890.123456789012345678m, 0.1m, -5m);
                await Put(5, true, false, true);
                await Put(6, DateTime.UnixEpoch, DateTime.UnixEpoch, DateTime.UnixEpoch);
                await group.WriteAsync<int>(fields[7], new int?[] { 1, 2, null }[rows].AsMemory());
                await group.WriteAsync(fields[8], ((string[])["1e-3", " 7", "0.3"])[rows]);
                await group.WriteAsync(fields[9], ((string[])["a", "b", "b "])[rows]);
                await group.WriteAsync(fields[10], ((string[])["a", null, "b"])[rows]);
            }
        }

        return Folder["t.parquet"];
    }
}

using Catena.Modeling.Data;
using Catena.Modeling.Text;

namespace Catena.Modeling.Tests.Tables;

public sealed class BindingTests : TableTest
{
    private const string Matrix = "int N; int K; matrix[N, K] X;", Vector = "int N; vector[N] y;";
    private const string People = "age,kin,1999,\"a,b\",c=d,two words,dose\n30, Present ,7,1,3,5,0.50\n40,\"Absent\",8,2,4,6,1\n";

    [Theory]
    [InlineData("X=1,age,kin=Present", 1, 30, 1, 1, 40, 0)]
    [InlineData("X= AGE , kin = \"Absent\" ", 30, 0, 40, 1)]
    [InlineData("X=1999,0,\"1999\"=8", 7, 0, 0, 8, 0, 1)]
    [InlineData("X=\"a,b\",c=d,c=d=4,two words", 1, 3, 0, 5, 2, 4, 1, 6)]
    [InlineData("X=dose=.5,dose=1.0", 1, 0, 0, 1)]
    public void TermsMakeAMatrix(string binding, params int[] expected) =>
        Assert.Equal(expected.Select(number => (double)number), Read(Matrix, binding, Save(People)));

    [Theory]
    [InlineData("array[N] vector[K] X;")]
    [InlineData("array[N] row_vector[K] X;")]
    [InlineData("array[N, K] real X;")]
    [InlineData("array[N, K] int X;")]
    public void TheColumnsGiveTheSecondSizeAndTheRowsTheFirst(string declaration)
    {
        using OpenedData opened = Sources("X=1,age,1999", Save(People)).Open(Declare($"int N; int K; {declaration}"), null);
        DataSet data = DataFile.Parse(opened.Values).With(opened.Rows);
        Assert.Equal([1, 30, 7, 1, 40, 8], data.Require("X", [2, 3], true, default));
        Assert.Equal([2, 3], [.. data.Require("N", [], true, default), .. data.Require("K", [], true, default)]);
    }

    [Theory]
    [InlineData(Vector, "", "Y,y\n1,2\n", 2.0)]
    [InlineData(Vector, "y=z", "y,z\n1,2\n", 2.0)]
    [InlineData(Vector, "y=\"1\"", "1,z\n5,2\n", 5.0)]
    [InlineData(Vector, "y=1.0", "1,z\n5,2\n", 1.0)]
    [InlineData(Vector, "", "y\n-Inf\n", double.NegativeInfinity)]
    [InlineData(Vector, "y=ok=TRUE", "ok\ntrue\nFalse\n", 1.0, 0.0)]
    [InlineData(Vector, "y=g=\"Aa\"", "g\nAa\nAA\n", 1.0, 0.0)]
    [InlineData(Vector, "y=g=A+", "g\nA-\nA+\n", 0.0, 1.0)]
    [InlineData(Vector, "y=g=\"a, \"\"b\"\"\"", "g\n\"a, \"\"b\"\"\"\na\n", 1.0, 0.0)]
    [InlineData(Vector, "y=id=9007199254740993", "id\n9007199254740992\n9007199254740993\n", 0.0, 1.0)]
    [InlineData(Matrix, "X=r=EU,r=NA", "r\nNA\nEU\n", 0.0, 1.0, 1.0, 0.0)]
    [InlineData("int N; vector[N] y; vector[0] none;", "", "y\n4\n", 4.0)]
    public void ANameOrLevelMeansOneThing(string data, string bindings, string table, params double[] expected) =>
        Assert.Equal(expected, Read(data, bindings, Save(table)));

    [Theory]
    [InlineData(Vector, "y=kin=present", "1.csv:2: data row 1, column 'kin': 'Present' differs from the level 'present' only in how")]
    [InlineData(Vector, "y=kin=Yes", "1.csv: the column 'kin' is never 'Yes'; it holds 'Present', 'Absent'")]
    [InlineData(Vector, "y=kin=", "has no level")]
    [InlineData(Vector, "y=aeg", "there is no column 'aeg' in 1.csv; did you mean 'age'?")]
    [InlineData(Vector, "y=kni=Present", "there is no column 'kni' in 1.csv; did you mean 'kin'?")]
    [InlineData(Matrix, "X=a,b", "such as 'a,b', needs double quotes")]
    [InlineData(Matrix, "X=age,,kin", "a column without a name")]
    [InlineData(Matrix, "x=age", "no such variable; did you mean 'X'?")]
    [InlineData(Matrix, "X=age & X=dose", "'X' is bound twice")]
    [InlineData(Matrix, "N=age", "'N' is a single number")]
    [InlineData(Matrix, "", "'X' needs columns of 1.csv, so name them with --bind X=A,B; the columns are 'age', 'kin', '1999'")]
    [InlineData(Vector, "", "'y' is not a column of 1.csv, so name one with --bind y=COLUMN")]
    [InlineData(Vector, "y=age,dose", "'y' has one number in a row, but is bound to 2 columns")]
    [InlineData("int N; array[N] matrix[1, 1] X;", "X=age", "more than two indices")]
    [InlineData("int N; array[N] int y;", "y=0.5", "the constant 0.5 is not a whole number")]
    [InlineData("int N; vector[N] age; real dose;", "", "'dose' cannot come from the rows of a table")]
    [InlineData("int N; matrix[N, 3] X;", "X=1,age", "'X' is bound to 2 columns, but 'X' is declared with 3")]
    [InlineData($"{Matrix} matrix[N, K] Z;", "X=1,age & Z=1", "'Z' is bound to 1 column, but 'K' is 2, since 'X' is bound to 2")]
    [InlineData("vector[3] age;", "", "1.csv has 2 rows, but 'age' is declared with 3")]
    [InlineData("int N; int J; vector[N] age; vector[J] dose;", "", "cannot give both 'age', whose first size is N, and 'dose'")]
    [InlineData("", "", "1.csv: no variable of the program takes a column")]
    public void ABindingThatCannotWorkSaysWhy(string data, string bindings, string message) =>
        Assert.Contains(message, Refusal(data, bindings, Save(People)));

    [Theory]
    [InlineData(Vector, "y=g=a", "1.csv:3: data row 2, column 'g': the value is missing", "g,h\na,1\n,2\n")]
    [InlineData(Vector, "y=g=1", "1.csv:3: data row 2, column 'g': the value is missing ('NA')", "g\n1\nNA\n")]
    [InlineData(Vector, "y=g=>50K", "'> 50k.' differs from the level", "g\n>50K\n> 50k.\n")]
    [InlineData(Vector, "y=g=a", "differs from the level", "g\na\n\uFF41\n")]
    [InlineData(Vector, "y=1", "1 could be that or a constant", "1,z\n5,2\n")]
    [InlineData(Vector, "y=age", "'age' could be column 1, 'Age', or 2, 'AGE'", "Age,AGE\n1,2\n")]
    [InlineData(Vector, "", "'y' is given twice, in 1.csv and in 2.csv", "y\n1\n", "y <- 1")]
    [InlineData(Vector, "y=z", "'y' is given twice, in 2.csv and in 1.csv", "{\"y\": [1]}", "z\n1\n")]
    [InlineData(Vector, "", "1.csv has 1 row, but 'N' is 2 in 2.csv", "y\n1\n", "{\"N\": 2}")]
    [InlineData(Matrix, "X=1,y", "'X' is bound to 2 columns, but 'K' is 3 in 2.csv", "y\n1\n", "{\"K\": 3}")]
    [InlineData(Vector, "y=z", "without a table; 1.csv is empty", "\n")]
    [InlineData(Vector, "", "'y' could come from 1.csv or from 2.csv", "y\n1\n", "y\n2\n")]
    [InlineData(Matrix, "X=a,b", "a variable's columns must be in one table", "a\n1\n", "b\n2\n")]
    [InlineData($"{Vector} vector[N] z;", "", "2.csv has 1 row and 1.csv has more", "y\n1\n2\n", "z\n2\n")]
    [InlineData($"{Vector} vector[N] Y;", "", "'Y' is not a column", "y\n1\n")]
    public void FilesThatDisagreeOrLeaveADoubtAreRefused(string data, string bindings, string message, params string[] files) =>
        Assert.Contains(message, Refusal(data, bindings, Save(files)));

    [Theory]
    [InlineData("M", "J")]
    [InlineData("N", "N")]
    public void OneSizeStreamsAndTheOtherTablesBecomeValues(string rows, string streamed)
    {
        const string Data = "int N; int J; int K; array[N] int county; vector[N] y; matrix[J, K] U; real scale;";
        string[] files = Save("county,u\n1,0.1\n2,-Inf\n", "{\"scale\": 2}", "y,county,u\n5,2,9\n6,1,9\n7,2,9\n");
        using OpenedData opened = Sources("U=1,u", files).Open(Declare(Data), rows);
        Assert.Equal(streamed, opened.Rows.Layout.Count);
        Assert.Equal(File.ReadAllText(files[1]), opened.Values[0].Text);
        DataSet data = DataFile.Parse(opened.Values).With(opened.Rows);
        Assert.Equal([1, 0.1, 1, double.NegativeInfinity], data.Require("U", [2, 2], false, default));
        Assert.Equal([2, 1, 2], data.Require("county", [3], true, default));
        Assert.Equal([3, 2, 2, 2], ((string[])["N", "J", "K", "scale"]).Select(name => data.Require(name, [], false, default)[0]));
    }

    [Fact]
    public void TablesOfOneSizeStreamSideBySide() =>
        Assert.Equal([1, 3, 1, 2, 4, 1], Read($"{Vector} vector[N] z; vector[N] w;", "w=1", Save("z\n3\n4\n", "y\n1\n2\n")));

    [Fact]
    public void AColumnNamedLikeAGivenVariableOfAnotherSizeIsNotBound() =>
        Assert.Equal([1, 2], Read($"{Vector} vector[1] u;", "", Save("y,u\n1,9\n2,9\n", "{\"u\": [9], \"N\": 2}")));

    [Fact]
    public void ANumberThatMayBeAMissingColumnIsAConstantWithAWarning()
    {
        using OpenedData opened = Sources("X=1,1998", Save(People)).Open(Declare(Matrix), null);
        Assert.Equal([1, 1998, 1, 1998], Numbers(opened.Rows));
        Assert.Contains("has no column named 1998", Assert.Single(opened.Warnings));
    }

    [Fact]
    public void TwoFilesOfValuesMayNotShareAVariable() => Assert.Contains("in a and in b", Assert.Throws<InputException>(
        () => DataFile.Parse([new SourceText("a", "{\"N\": 1}"), new SourceText("b", "N <- 1")])).Message);
}

using System.Globalization;
using FdW.RBridge.Session;
using MathNet.Numerics.LinearAlgebra;

namespace FdW.Validation.Cases;

/// <summary>Curves in rows, and the zero-based group of each, numbered as R orders the labels.</summary>
internal sealed record DataSet(Matrix<double> Curves, int[] Groups)
{
    public static DataSet FromR(RValue curves, RValue codes) => new(
        Matrix<double>.Build.Dense(curves.Dimensions[0], curves.Dimensions[1], curves.AsDoubles()),
        [.. codes.AsIntegers().Select(code => code - 1)]);

    /// <summary>Reads a header, then one curve a line after its one-based group.</summary>
    public static DataSet FromCsv(IEnumerable<string> lines)
    {
        var rows = lines.Skip(1).Select(line => Array.ConvertAll(line.Split(','), text => double.Parse(text, CultureInfo.InvariantCulture))).ToList();
        return new(Matrix<double>.Build.DenseOfRowArrays(rows.Select(row => row[1..])), [.. rows.Select(row => (int)row[0] - 1)]);
    }

    public IEnumerable<string> ToCsv() => Curves.EnumerateRows()
        .Select((curve, i) => $"{Groups[i] + 1},{string.Join(',', curve)}")
        .Prepend($"group,{string.Join(',', Enumerable.Range(1, Curves.ColumnCount).Select(point => $"t{point}"))}");

    public double[] Sizes() => [.. Groups.CountBy(group => group).OrderBy(count => count.Key).Select(count => (double)count.Value)];

    /// <summary>The sample covariance of each group, computed without the engine.</summary>
    public Matrix<double>[] Covariances() => [.. Groups.Distinct().Order().Select(group =>
    {
        var rows = Matrix<double>.Build.DenseOfRowVectors(Curves.EnumerateRows().Where((_, i) => Groups[i] == group));
        var mean = rows.ColumnSums() / rows.RowCount;
        var centred = rows.MapIndexed((_, point, value) => value - mean[point], Zeros.Include);
        return centred.TransposeThisAndMultiply(centred) / (rows.RowCount - 1);
    })];
}

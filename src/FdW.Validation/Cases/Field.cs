using FdW.RBridge.Session;
using MathNet.Numerics.LinearAlgebra;

namespace FdW.Validation.Cases;

/// <summary>One numeric field of a result: a column-major array, or the folded sums that stand for a large one.</summary>
internal sealed record Field(int[] Shape, double[] Values)
{
    /// <summary>A prime, so that no fold lines up with the columns of a matrix.</summary>
    public const int Folds = 101;

    public bool IsFolded => Values.Length != Shape.Aggregate(1, (size, extent) => size * extent);

    public static implicit operator Field(double value) => new([1], [value]);

    public static Field Of(IEnumerable<double> values)
    {
        double[] all = [.. values];
        return new([all.Length], all);
    }

    public static Field Of(Matrix<double> matrix) => new([matrix.RowCount, matrix.ColumnCount], matrix.ToColumnMajorArray());

    public static Field Of(IReadOnlyList<Matrix<double>> stack) =>
        new([stack[0].RowCount, stack[0].ColumnCount, stack.Count], [.. stack.SelectMany(matrix => matrix.ToColumnMajorArray())]);

    /// <summary>Reads what <c>result_fields</c> returns in R.</summary>
    public static Dictionary<string, Field> ReadAll(RValue fields) =>
        fields.Names.Zip(fields.AsList()).ToDictionary(field => field.First!, field => new Field(field.Second.Dimensions, field.Second.AsDoubles()));

    /// <summary>Adds value i into sum i mod <see cref="Folds"/>, so that every value still counts.</summary>
    public Field Fold()
    {
        var sums = new double[Folds];
        for (var i = 0; i < Values.Length; i++)
            sums[i % Folds] += Values[i];
        return this with { Values = sums };
    }

    /// <summary>The values at one index of the last dimension: a column of a matrix, or a matrix of a stack.</summary>
    public double[] Slice(int index)
    {
        var size = Values.Length / Shape[^1];
        return Values[(index * size)..((index + 1) * size)];
    }

    public Field WithSlices(IReadOnlyCollection<double[]> slices) => new([.. Shape[..^1], slices.Count], [.. slices.SelectMany(slice => slice)]);
}

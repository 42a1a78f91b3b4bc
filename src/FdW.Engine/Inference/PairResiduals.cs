namespace FdW;

/// <summary>The curves of two groups, each less the mean of its group.</summary>
internal sealed class PairResiduals
{
    readonly int[] groupOf;

    public PairResiduals(GroupedCurves pair)
    {
        (Values, Members, groupOf, Grid) = (pair.Centred().Values, pair.Members, pair.GroupOf, pair.Grid);
        Deviations = [.. Members.Select(members => DeviationsOf(pair, members))];
    }

    /// <summary>One curve in each column, in the grid's weighted coordinates.</summary>
    public Mat Values { get; }

    public int[][] Members { get; }
    public Grid? Grid { get; }

    /// <summary>Each group's standard deviation at each point. It is 0 where only rounding makes it vary.</summary>
    public double[][] Deviations { get; }

    /// <summary>Subtracts their mean from some curves, in scratch space.</summary>
    public static Mat Centred(Scratch scratch, Mat curves, int[] members)
    {
        var centred = Ordering.Gather(scratch, curves, members);
        var sum = scratch.Zeros(curves.Rows, 1).Span;
        for (var i = 0; i < members.Length; i++) Vectors.AddScaled(sum, 1, centred.Column(i));
        for (var i = 0; i < members.Length; i++) Vectors.AddScaled(centred.Column(i), -1.0 / members.Length, sum);
        return centred;
    }

    /// <summary>The two groups when curve order[i] takes the place of curve i.</summary>
    public int[][] Shuffled(int[] order) => [.. Members.Select(members => Array.ConvertAll(members, i => order[i]))];

    /// <summary>The two groups as they are, each listed in the order in which a permutation meets its curves.</summary>
    public int[][] Reordered(int[] order) =>
        [Array.FindAll(order, i => groupOf[i] == 0), Array.FindAll(order, i => groupOf[i] == 1)];

    /// <summary>The residuals, each over the unit of its group and point, and 0 where that is 0.</summary>
    public Mat Over(Func<int, int, double> unit)
    {
        var scaled = Mat.Zeros(Values.Rows, Values.Columns);
        for (var i = 0; i < scaled.Columns; i++)
            for (var j = 0; j < scaled.Rows; j++)
                if (Deviations[groupOf[i]][j] > 0 && unit(groupOf[i], j) is var size and > 0)
                    scaled[j, i] = Values[j, i] / size;
        return scaled;
    }

    /// <summary>Centring shrinks the residuals of a group of n by this factor, which matters once they mix.</summary>
    public double Shrinkage(int group) => Math.Sqrt(1 - 1.0 / Members[group].Length);

    double[] DeviationsOf(GroupedCurves pair, int[] members)
    {
        using var scratch = Scratch.Open();
        return [.. Factor.Variances(Factor.Contrasts(scratch, Values, members)).Select(Math.Sqrt).Select(
            (deviation, j) => deviation > Rounding.Variance * Math.Abs(pair.Values[j, members[0]]) ? deviation : 0)];
    }
}

using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>Covariances, by their traces, their <see cref="Shapes"/> and their variances.</summary>
internal sealed class CovarianceSuspects : Suspects
{
    // Shapes have many more coordinates than there are covariances, and a finer ridge would look at their noise.
    const double Ridge = 0.03;

    readonly Shapes shapes;
    readonly Cloud cloud;
    readonly Mat sizes, variances;
    Pointwise? points;

    /// <param name="team">The threads.</param>
    /// <param name="covariances">Those of one group.</param>
    /// <param name="lengths">The number of curves behind each. A short one may stray further.</param>
    public CovarianceSuspects(Team team, Covariance[] covariances, double[] lengths)
    {
        static double[] BelowMedian(double[] values)
        {
            var usual = values.Median();
            return Array.ConvertAll(values, value => value < usual ? Math.Sqrt(value / usual) : 1);
        }
        var trust = BelowMedian(lengths);
        shapes = new(team, covariances);

        // A sample that is small by chance lacks its leading direction, which alone makes its shape odd.
        var small = BelowMedian([.. covariances.Select(each => each.Trace)]);
        cloud = new(team, shapes.Roots(), [.. small.Zip(trust, (a, b) => a * b)]);
        sizes = Symmetrised([.. covariances.Select(each => new[] { each.Trace })]).WithScaledColumns(trust);
        variances = Symmetrised([.. covariances.Select(each => Factor.Variances(each.L))]).WithScaledColumns(trust);
    }

    public override double[] Outlyingness() => Pointwise.Outlyingness(sizes, variances, cloud.RobustScores());

    public override double[][] Deviates(int[] reference)
    {
        cloud.Fit(reference);
        points = new(variances, reference);

        // Short recordings give shapes with longer tails than Gaussian vectors have, so their p-values are doubled.
        var odd = Array.ConvertAll(cloud.Deviates(Ridge), z => Deviate.OfLargest(z, 2));
        return [new Pointwise(sizes, reference).Deviates(), odd, points.Deviates()];
    }

    public override double[]? Towards(int[] outliers) => cloud.Towards(outliers, Ridge);

    public override double[] Deviations(int item) => points!.Of(item);

    public override double[] Blame(int item, OutlierKind kind) =>
        kind == OutlierKind.Shape ? shapes.AtPoints(cloud.Whitened(item, Ridge)) : base.Blame(item, kind);

    // Gains make the logarithm of a variance symmetric, and sampling makes its cube root so. Each side of the median
    // takes the one with the shorter tail there, and so a variance of zero stays finite.
    static Mat Symmetrised(double[][] columns)
    {
        var result = Mat.Zeros(columns[0].Length, columns.Length);
        for (var j = 0; j < result.Rows; j++)
        {
            Checkpoint.Pass();
            var typical = columns.Select(column => column[j]).Where(value => value > 0).DefaultIfEmpty(1).Median();
            for (var i = 0; i < columns.Length; i++)
            {
                var log = Math.Log(columns[i][j]) - Math.Log(typical);
                result[j, i] = Math.Abs(log) < Rounding.SafeToSquare ? 0 : log > 0 ? log : 3 * (Math.Exp(log / 3) - 1);
            }
        }
        return result;
    }
}

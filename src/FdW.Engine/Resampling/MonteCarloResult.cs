namespace FdW;

/// <summary>A statistic, and its values in resampled data.</summary>
public record MonteCarloResult
{
    internal MonteCarloResult(double statistic, IReadOnlyList<double> replicates, double scale) =>
        (Statistic, Replicates, Scale) = (statistic, replicates, scale);

    /// <summary>The observed value.</summary>
    public double Statistic { get; }

    /// <summary>The resampled values, in the order of their draws.</summary>
    public IReadOnlyList<double> Replicates { get; }

    /// <summary>(1 + #{replicates ≥ statistic}) / (1 + B), with ties taken up to rounding.</summary>
    public double PValue
    {
        get
        {
            var level = LeastTie(Statistic);
            return (1.0 + Replicates.Count(value => value >= level)) / (1.0 + Replicates.Count);
        }
    }

    /// <summary>
    /// Whether the iterations behind the statistic converged. For the K-sample test that is the observed barycenter,
    /// whose step limit is a part of the statistic's definition, so the p-value is valid either way.
    /// </summary>
    public bool Converged { get; internal init; } = true;

    /// <summary>What the call warned of, whether or not it had a logger.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The size of the terms that cancel when the statistic is zero.</summary>
    internal double Scale { get; }

    /// <summary>For the statistic and then each replicate, how many of them all are at least as large.</summary>
    internal double[] CountsAtLeast()
    {
        double[] values = [Statistic, .. Replicates];
        int[] order = [.. Enumerable.Range(0, values.Length).OrderByDescending(i => values[i])];
        var (counts, above) = (new double[values.Length], 0);
        foreach (var i in order)
        {
            while (above < order.Length && values[order[above]] >= LeastTie(values[i])) above++;
            counts[i] = above;
        }
        return counts;
    }

    double LeastTie(double value) => value - Math.Sqrt(Rounding.Epsilon) * Math.Abs(value) - Rounding.Variance * Scale;
}

using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace FdW.Validation.Simulation;

/// <summary>How often the test rejected at the 5 % level.</summary>
internal sealed record RejectionRate(int Rejections, int DataSets)
{
    public const double Level = 0.05;

    /// <summary>With 39 replicates, an exact test has p ≤ 0.05 with a probability of exactly 0.05.</summary>
    public const int Replicates = 39;

    /// <summary>The exact 95 % interval of Clopper and Pearson.</summary>
    public (double Low, double High) Interval => (
        Rejections == 0 ? 0 : Beta.InvCDF(Rejections, DataSets - Rejections + 1, 0.025),
        Rejections == DataSets ? 1 : Beta.InvCDF(Rejections + 1, DataSets - Rejections, 0.975));

    /// <summary>Data set i has seed i in every cell, so that cells differ by their settings alone, on any number of threads.</summary>
    public static RejectionRate Measure(IDesign scenario, TestOptions options, int dataSets, int replicates = Replicates) => new(
        ParallelEnumerable.Range(1, dataSets).Count(seed =>
        {
            var random = new MersenneTwister(seed, threadSafe: false);
            var curves = scenario.Draw(random);
            return KSampleTest.Run(curves, options with { Replicates = replicates, Seed = random.Next() }, new Execution { Threads = 1 }).PValue <= Level;
        }),
        dataSets);

    public override string ToString() => $"{100.0 * Rejections / DataSets:0.0} ({100 * Interval.Low:0.0}–{100 * Interval.High:0.0})";

    /// <summary>As a size: in bold when the interval misses the level.</summary>
    public string AsSize() => Interval is ( <= Level, >= Level) ? ToString() : $"**{this}**";
}

using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;

namespace FdW.Validation.Simulation;

/// <summary>The bias, the coverage and the family-wise errors of <see cref="CovarianceDifference"/>.</summary>
internal static class DifferenceStudy
{
    private const int TailFreedom = 5;
    private const double Range = 0.5, Stretch = 2;

    public static Study Study { get; } =
        new("difference", "Bias and coverage of covarianceDifference(), and its family-wise errors", Tabulate);

    private static void Tabulate(int dataSets, TextWriter output)
    {
        var table = new MarkdownTable(
            output, ("Curves", 34), ("True", 5), ("Bias, raw", 0), ("Bias, corrected", 0), ("Coverage", 0),
            ("Of size", 0), ("Of shape", 0), ("Error of `p.adjusted`", 0), ("Error of the band", 20));
        (int, int, int)[] designs = [(100, 100, 10), (40, 40, 10), (15, 15, 24), (10, 30, 10)];
        foreach (var (first, second, points) in designs)
        {
            foreach (var heavyTails in new[] { false, true })
            {
                foreach (var stretch in new[] { 1, Stretch })
                    table.Add(Row(new Design(first, second, points, heavyTails, stretch), dataSets));
            }
        }
    }

    private static string[] Row(Design design, int dataSets)
    {
        var results = ParallelEnumerable.Range(1, dataSets).AsOrdered().Select(seed =>
        {
            var random = new MersenneTwister(seed, threadSafe: false);
            var curves = design.Draw(random);
            var options = new DifferenceOptions { Replicates = RejectionRate.Replicates, Seed = random.Next() };
            return CovarianceDifference.Estimate(curves, options, new Execution { Threads = 1 });
        }).ToArray();

        var (a, b) = (Covariance.FromFactor(design.Factor(0)), Covariance.FromFactor(design.Factor(1)));
        var total = design.Stretch == 1 ? 0 : Wasserstein.SquaredDistance(a, b);
        var size = Math.Pow(Math.Sqrt(a.Trace) - Math.Sqrt(b.Trace), 2);
        string Coverage(Func<DifferenceResult, CorrectedDistance> part, double truth) =>
            $"{100.0 * results.Select(part).Count(each => each.Lower <= truth && truth <= each.Upper) / dataSets:0.0}";
        string Errors(Func<DifferenceResult, bool> isWrong) => $"{new RejectionRate(results.Count(isWrong), dataSets)}";
        return
        [
            design.Description, $"{total:0.00}",
            $"{results.Average(result => result.SquaredDistance.Raw) - total:0.00;−0.00;0.00}",
            $"{results.Average(result => result.SquaredDistance.Estimate) - total:0.00;−0.00;0.00}",
            Coverage(result => result.SquaredDistance, total), Coverage(result => result.Size, size),
            Coverage(result => result.Shape, total - size), Errors(design.RejectsAnEqualEntry), Errors(design.LeavesTheBand),
        ];
    }

    /// <summary>
    /// Ornstein–Uhlenbeck curves of variance 1. Those of the second group have another mean, and are multiplied by
    /// <paramref name="Stretch"/> on the first half of the grid, so that the covariances agree on the second half.
    /// </summary>
    private sealed record Design(int First, int Second, int Points, bool HeavyTails, double Stretch)
    {
        public string Description => $"{First} + {Second}, {Points} points, {(HeavyTails ? "heavy-tailed" : "Gaussian")}";

        public Matrix<double> Factor(int group) => Matrix<double>.Build
            .Dense(Points, Points, (s, t) => Scale(group, s) * Scale(group, t) * Math.Exp(-Math.Abs(s - t) / (Range * Points)))
            .Cholesky().Factor;

        public GroupedCurves Draw(Random random)
        {
            int[] groups = [.. Enumerable.Repeat(0, First), .. Enumerable.Repeat(1, Second)];
            var sizes = Array.ConvertAll(groups, _ => HeavyTails ? Math.Sqrt((TailFreedom - 2) / ChiSquared.Sample(random, TailFreedom)) : 1);
            var curves = Matrix<double>.Build.Random(groups.Length, Points, new Normal(random)).TransposeAndMultiply(Factor(0));
            curves.MapIndexedInplace((i, t, value) => sizes[i] * Scale(groups[i], t) * value + 3 * groups[i] * Math.Sin(t));
            return new GroupedCurves(curves, groups);
        }

        public bool RejectsAnEqualEntry(DifferenceResult result) => result.AdjustedPValues.EnumerateIndexed()
            .Any(entry => entry.Item3 <= RejectionRate.Level && Scale(1, entry.Item1) * Scale(1, entry.Item2) == 1);

        public bool LeavesTheBand(DifferenceResult result) => result.VarianceRatios
            .Where((ratio, t) => Math.Pow(Scale(1, t), -2) is var truth && !(ratio.Lower <= truth && truth <= ratio.Upper)).Any();

        private double Scale(int group, int point) => group == 1 && point < Points / 2 ? Stretch : 1;
    }
}

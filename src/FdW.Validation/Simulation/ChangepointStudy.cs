using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using static FdW.Validation.Simulation.Simulated;

namespace FdW.Validation.Simulation;

/// <summary>False alarms, power and the error in location of the search for changes.</summary>
internal static class ChangepointStudy
{
    private const int Count = 240, Points = 10;

    private static readonly Design[] Steady =
    [
        new("Gaussian", Plain),
        new("Gaussian, 40 curves on 50 points", random => Curves(random, 40, 50)),
        new("Heavy-tailed", random => Plain(random).HeavyTailed(random)),
        new("One value of −999", random => Wild(Plain(random), random)),
        new("Counts with a mean of 0.03, 150 × 6", random => Matrix<double>.Build.Dense(150, 6, (_, _) => Poisson.Sample(random, 0.03))),
        new("Rain, 75 % dry days", random => Plain(random).PointwiseExp().Scaled(Times(Count, _ => random.NextDouble() < 0.25 ? 1 : 0))),
        Moving("Mean shifts by 1 after 70", i => i < 70 ? 0 : 1),
        Moving("Mean shifts by 3.5 from 130 to 160", i => i is >= 130 and < 160 ? 3.5 : 0),
        Moving("Mean grows as exp(i / 45)", i => Math.Exp(i / 45.0)),
        Moving("Mean grows as 15 log(i)", i => 15 * Math.Log(i + 1)),
        Moving("Mean follows a logistic curve of height 30", i => 30 / (1 + Math.Exp((130 - i) / 15.0))),
        Moving("Seasonal mean, period 40, height 2", i => Season(i, 40, 2)),
        Moving("Seasonal mean, period 73, height 10", i => Season(i, 73, 10)),
        Moving("The first season, and a shift by 5", i => Season(i, 40, 2) + (i < 140 ? 0 : 5)),
        new("Autoregression, 0.4", random => Remembering(Plain(random), 0.4)),
        new("Autoregression, 0.7", random => Remembering(Plain(random), 0.7)),
        new("GARCH(0.1, 0.85), 400 curves", random => Curves(random, 400, Points).Scaled(Garch(random, 400, 0.1, 0.85))),
        new("GARCH(0.15, 0.75), 500 curves of noise", random => Noise(random, 500, 6).Scaled(Garch(random, 500, 0.15, 0.75))),
        new("GARCH(0.1, 0.85), 400 single values", random => Noise(random, 400, 1).Scaled(Garch(random, 400, 0.1, 0.85))),
        new("Autoregression, 0.9", random => Remembering(Plain(random), 0.9)),
        new("GARCH(0.1, 0.85), 240 curves", random => Plain(random).Scaled(Garch(random, Count, 0.1, 0.85))),
    ];

    private static readonly Design[] Changing =
    [
        Step("All variances × 1.5 after 120", Plain, 1.5, 120),
        Step("All variances × 2 after 120", Plain, 2, 120),
        Step("The same, and one value of −999", random => Wild(Plain(random), random), 2, 120),
        Step("All variances × 3 from 90 to 140", Plain, 3, 90, 140),
        Step("Heavy-tailed, × 2.5 after 70", random => Plain(random).HeavyTailed(random), 2.5, 70),
        Step("Autoregression, 0.4, × 3 after 120", random => Remembering(Plain(random), 0.4), 3, 120),
        new("Half the points × 2.5 after 150", random => Plain(random).MapIndexed((i, j, x) => i >= 150 && j < 5 ? x * Math.Sqrt(2.5) : x), 150),
        new("Half the points change sign after 100", random => Plain(random).MapIndexed((i, j, x) => i >= 100 && j < 5 ? -x : x), 100),
    ];

    public static Study Study { get; } = new("changepoints", "Changes of covariance at the 5 % level, in %", Tabulate) { HasOwnCells = true };

    private static void Tabulate(int dataSets, TextWriter output)
    {
        var table = new MarkdownTable(output, ("Curves with no change of covariance", 48), ("False alarms", 0), ("Warned of dependence", 0), ("With \"auto\"", 0));
        foreach (var design in Steady)
        {
            var runs = Each(dataSets, design.Search);
            table.Add(design.Name, runs.Percent(run => run.Plain.Count > 0), runs.Percent(run => run.Warned), runs.Percent(run => run.Auto.Count > 0));
        }
        table = new MarkdownTable(
            output, ("Change", 48), ("Power", 0), ("Warned", 0), ("With \"auto\"", 0), ("Right number", 0), ("Error: median, 90 %", 0), ("Coverage", 0), ("Width", 0));
        foreach (var design in Changing)
        {
            var runs = Each(dataSets, design.Search);
            var found = runs.Where(run => run.Auto.Count == design.Changes.Length).SelectMany(run => run.Auto.Zip(design.Changes)).ToArray();
            double[] errors = [.. found.Select(each => (double)Math.Abs(each.First.Position - each.Second))];
            table.Add(
                design.Name, runs.Percent(run => run.Plain.Count > 0), runs.Percent(run => run.Warned), runs.Percent(run => run.Auto.Count > 0),
                runs.Percent(run => run.Auto.Count == design.Changes.Length), $"{errors.Median():0}, {errors.Quantile(0.9):0}",
                found.Percent(each => each.First.Earliest <= each.Second && each.Second <= each.First.Latest),
                $"{found.Select(each => (double)each.First.Latest - each.First.Earliest).Median():0}");
        }
    }

    private static Matrix<double> Plain(Random random) => Curves(random, Count, Points);

    private static double[] Times(int count, Func<int, double> at) => [.. Enumerable.Range(0, count).Select(at)];

    private static double Season(int i, double period, double height) => height * Math.Sin(2 * Math.PI * i / period + 1);

    private static Design Moving(string name, Func<int, double> mean) =>
        new(name, random => Plain(random).MapIndexed((i, j, value) => value + mean(i) * Math.Sin(0.25 * j + 0.5)));

    // The variance switches at each change.
    private static Design Step(string name, Func<Random, Matrix<double>> draw, double effect, params int[] changes) =>
        new(name, random => draw(random).Scaled(Times(Count, i => changes.Count(at => at <= i) % 2 == 1 ? Math.Sqrt(effect) : 1)), changes);

    private static Matrix<double> Wild(Matrix<double> curves, Random random)
    {
        curves[random.Next(curves.RowCount), random.Next(curves.ColumnCount)] = -999;
        return curves;
    }

    private static Matrix<double> Remembering(Matrix<double> curves, double memory)
    {
        for (var i = 1; i < curves.RowCount; i++) curves.SetRow(i, memory * curves.Row(i - 1) + Math.Sqrt(1 - memory * memory) * curves.Row(i));
        return curves;
    }

    private static double[] Garch(Random random, int count, double shock, double memory)
    {
        const int warmUp = 100;
        var variance = 1.0;
        return Times(warmUp + count, _ => Math.Sqrt(variance = 1 - shock - memory + variance * (memory + shock * ChiSquared.Sample(random, 1))))[warmUp..];
    }

    private sealed record Design(string Name, Func<Random, Matrix<double>> Curves, params int[] Changes)
    {
        // The automatic block is longer than one exactly when the plain search warns that it should be.
        public (IReadOnlyList<Changepoint> Plain, bool Warned, IReadOnlyList<Changepoint> Auto) Search(Random random)
        {
            var (curves, options) = (Curves(random), new ChangepointOptions { Replicates = RejectionRate.Replicates, Seed = random.Next() });
            var plain = ChangepointSearch.InCurves(curves, options, execution: OneThread);
            var warned = plain.Warnings.Any(text => text.Contains("p-values are too small", StringComparison.Ordinal));
            return (plain.Changes, warned, warned ? ChangepointSearch.InCurves(curves, options with { AutomaticBlock = true }, execution: OneThread).Changes : plain.Changes);
        }
    }
}

using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static FdW.Validation.Simulation.Simulated;

namespace FdW.Validation.Simulation;

/// <summary>The classifier beside an artefact and on noise, and the two tests of a clustering.</summary>
internal static class ClassStudies
{
    private const int Trials = 80, Points = 5, Length = 30;

    public static IReadOnlyList<Study> All { get; } =
    [
        new("classifier", "Cross-validated accuracy of the classifier", Accuracy) { DataSets = 200, Replicates = 0, HasOwnCells = true },
        new("clusters", "The tests of a clustering, % rejected at the 5 % level", Clusters) { DataSets = 200, Replicates = 0, HasOwnCells = true },
    ];

    private static void Accuracy(int dataSets, TextWriter output)
    {
        int[] labels = [.. Enumerable.Range(0, Trials).Select(k => 2 * k / Trials)];
        var table = new MarkdownTable(output, ("Method", 12), ("Clean", 0), ("One variance × 10,000", 0), ("One trial × 10,000", 0));
        foreach (var method in Enum.GetValues<ClassifierMethod>())
        {
            string With(Func<int, double> factor) => $"{Each(dataSets, random =>
            {
                var sigma = Array.ConvertAll(labels, label => Recording(random, Length, Points, 1 + 0.6 * label));
                sigma[3] = Covariance.FromFactor(Matrix<double>.Build.DenseDiagonal(Points, Points, factor) * sigma[3].ToFactor());
                return Classifier.Fit(sigma, labels, new() { Method = method, Seed = random.Next() }, OneThread).Validation!.Accuracy;
            }).Average():0.000}";
            table.Add($"{method}", With(_ => 1), With(j => j == 1 ? 100 : 1), With(_ => 100));
        }

        table = new MarkdownTable(output, ("Noise", 56), ("Accuracy", 0), ("Interval holds 0.5", 0));
        (string Name, int Subjects, int Folds, double Gain)[] designs =
        [
            ("80 trials, five folds", Trials, 5, 0), ("8 subjects of one class each, one a fold", 8, 8, 0),
            ("The same, and each subject has its own gain", 8, 8, 0.4), ("20 such subjects, five folds", 20, 5, 0.4),
        ];
        foreach (var (name, count, folds, gain) in designs)
        {
            int[] subjects = [.. Enumerable.Range(0, Trials).Select(k => k * count / Trials)];
            var runs = Each(dataSets, random =>
            {
                double[] gains = [.. LogNormal.Samples(random, 0, gain).Take(count)];
                var sigma = Array.ConvertAll(subjects, subject => Recording(random, Length, Points, gain: gains[subject]));
                return Classifier.Fit(sigma, labels, new() { Groups = subjects, Folds = folds, Seed = random.Next() }, OneThread).Validation!;
            });
            table.Add(name, $"{runs.Average(run => run.Accuracy):0.000}", runs.Percent(run => run.Interval is ( <= 0.5, >= 0.5)));
        }
    }

    private static void Clusters(int dataSets, TextWriter output)
    {
        (string Name, Func<Random, int, (double Stretch, double Gain)> Of)[] designs =
        [
            ("One covariance", (_, _) => (1, 1)),
            ("A continuum: lognormal gains, sd 0.3", (random, _) => (1, LogNormal.Sample(random, 0, 0.3))),
            ("A continuum: uniform gains and stretches", (random, _) => (1 + 2 * random.NextDouble(), 1 + 3 * random.NextDouble())),
            ("A continuum: lognormal stretches, sd 1.2", (random, _) => (LogNormal.Sample(random, 0, 1.2), 1)),
            ("Two types, gains 1 and 1.6", (_, k) => (1, 1 + 0.6 * (k % 2))),
            ("Two types, gains 1 and 2.2", (_, k) => (1, 1 + 1.2 * (k % 2))),
            ("Two types, one stretched by 2", (_, k) => (1 + k % 2, 1)),
            ("Three types, gains 1, 2 and 4", (_, k) => (1, 1 << (k % 3))),
        ];
        int[] counts = [24, 72];
        var table = new MarkdownTable(output, ("Samples", 48), ("`nperm`, 24 samples", 0), ("Unimodal, 24", 0), ("Unimodal, 72", 0));
        foreach (var (name, of) in designs)
        {
            GroupedCurves Samples(Random random, int count)
            {
                var kinds = Enumerable.Range(0, count).Select(k => of(random, k)).ToArray();
                var values = Curves(random, count * Length, Points)
                    .MapIndexed((i, j, x) => x * kinds[i / Length].Gain * (2 * j < Points ? kinds[i / Length].Stretch : 1));
                return new(values, [.. Enumerable.Range(0, values.RowCount).Select(i => i / Length)]);
            }
            string Rate(Func<Random, MonteCarloResult> test) => Each(dataSets, test).Percent(result => result.PValue <= RejectionRate.Level);
            table.Add([
                name,
                Rate(random => SoftClustering.Fit(
                    Samples(random, counts[0]), new() { MaxClusters = 3, Starts = 2, Permutations = 19, Seed = random.Next() }, OneThread).Test!),
                .. counts.Select(count => Rate(random => Unimodality.Test(Samples(random, count).Covariances(OneThread), 199, random.Next(), OneThread))),
            ]);
        }
    }
}

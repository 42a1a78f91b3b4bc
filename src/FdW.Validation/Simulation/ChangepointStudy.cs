using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;
using Microsoft.Extensions.Logging;

namespace FdW.Validation.Simulation;

/// <summary>False alarms, power and the error in location of the search for changes.</summary>
internal static class ChangepointStudy
{
    private const int Count = 200, Points = 8;

    private static readonly Design[] Designs =
    [
        new("Gaussian"),
        new("Gaussian, 40 curves on 50 points") { Length = 40, Size = 50 },
        new("Heavy-tailed") { HasHeavyTails = true },
        new("Mean shifts by 1 after 50") { Mean = i => i < 50 ? 0 : 1 },
        new("Mean shifts by 5 after 50") { Mean = i => i < 50 ? 0 : 5 },
        new("Heavy-tailed, mean shifts by 3 from 90 to 110")
        {
            HasHeavyTails = true, Mean = i => i is >= 90 and < 110 ? 3 : 0,
        },
        new("Mean drifts along a sine of height 3") { Mean = i => 3 * Math.Sin(2 * Math.PI * i / Count) },
        new("Autocorrelated") { Memory = 0.5 },
        new("Autocorrelated, `block = 12`") { Memory = 0.5, Block = 12 },
        new("All variances × 2 after 100") { Changes = [100], Effect = 2 },
        new("First variance × 3 after 60") { Changes = [60], Effect = 3, Component = 0 },
        new("Third variance × 6 after 100") { Changes = [100], Effect = 6, Component = 2 },
        new("All variances × 3 from 80 to 120") { Changes = [80, 120], Effect = 3 },
        new("Heavy-tailed, all × 3 after 100") { Changes = [100], Effect = 3, HasHeavyTails = true },
        new("Autocorrelated, `block = 12`, all × 3 after 100")
        {
            Changes = [100], Effect = 3, Memory = 0.5, Block = 12,
        },
    ];

    public static Study Study { get; } = new("changepoints", "Changes of covariance", Tabulate);

    private static void Tabulate(int dataSets, TextWriter output)
    {
        var table = new MarkdownTable(
            output, ("Curves", 48), ("Any change", 20), ("Right number", 0), ("Error: median, 90 %", 0), ("Warned", 0));
        foreach (var design in Designs)
        {
            var runs = ParallelEnumerable.Range(1, dataSets).Select(design.Search).ToArray();
            var rate = new RejectionRate(runs.Count(run => run.Found.Length > 0), dataSets);
            var right = runs.Where(run => run.Found.Length == design.Changes.Length).ToArray();
            double[] errors =
                [.. right.SelectMany(run => run.Found.Zip(design.Changes, (a, b) => (double)Math.Abs(a - b)))];
            var isNull = design.Changes.Length == 0;
            table.Add(
                design.Name, isNull ? rate.AsSize() : $"{rate}", isNull ? "" : $"{100.0 * right.Length / dataSets:0}",
                errors.Length == 0 ? "" : $"{errors.Median():0}, {errors.Quantile(0.9):0}",
                $"{100.0 * runs.Count(run => run.Warned) / dataSets:0}");
        }
    }

    /// <summary>Curves Σ_j z_j φ_j / (j + 1) on the cosine basis, whose variance switches at each change.</summary>
    private sealed record Design(string Name)
    {
        private const int TailFreedom = 5;

        public int Length { get; init; } = Count;
        public int Size { get; init; } = Points;
        public bool HasHeavyTails { get; init; }
        public Func<int, double> Mean { get; init; } = _ => 0;

        /// <summary>The correlation of the scores of consecutive curves.</summary>
        public double Memory { get; init; }

        public int Block { get; init; } = 1;
        public int[] Changes { get; init; } = [];
        public double Effect { get; init; } = 1;

        /// <summary>The zero-based j that <see cref="Effect"/> acts on, or null for all.</summary>
        public int? Component { get; init; }

        public (int[] Found, bool Warned) Search(int seed)
        {
            var random = new MersenneTwister(seed, threadSafe: false);
            var curves = Draw(random);
            var options =
                new ChangepointOptions { Replicates = RejectionRate.Replicates, Block = Block, Seed = random.Next() };
            var log = new WarningFlag();
            var result = ChangepointSearch.InCurves(curves, options, execution: new() { Threads = 1, Logger = log });
            return ([.. result.Changes.Select(change => change.Position)], log.IsRaised);
        }

        private Matrix<double> Draw(Random random)
        {
            var state = Normal.Samples(random, 0, 1).Take(Size).ToArray();
            var scores = Matrix<double>.Build.Dense(Length, Size);
            for (var i = 0; i < Length; i++)
            {
                var size = HasHeavyTails ? Math.Sqrt(TailFreedom / ChiSquared.Sample(random, TailFreedom)) : 1;
                var effect = Changes.Count(change => change <= i) % 2 == 1 ? Math.Sqrt(Effect) : 1;
                for (var j = 0; j < Size; j++)
                {
                    state[j] = Memory * state[j] + Normal.Sample(random, 0, Math.Sqrt(1 - Memory * Memory));
                    scores[i, j] = size * state[j] / (j + 1) * ((Component ?? j) == j ? effect : 1);
                }
            }
            var basis = Matrix<double>.Build.Dense(
                Size, Size, (j, t) => Math.Sqrt(j == 0 ? 1 : 2) * Math.Cos(Math.PI * j * (t + 0.5) / Size));
            return (scores * basis).MapIndexed((i, t, value) => value + Mean(i) * Math.Sin(3.0 * t / Size + 0.5));
        }
    }

    private sealed class WarningFlag : ILogger
    {
        public bool IsRaised { get; private set; }

        public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel == LogLevel.Warning;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception,
            Func<TState, Exception?, string> formatter) => IsRaised = true;
    }
}

using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;
using Microsoft.Extensions.Logging;

// The register width is a setting of the whole process.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace FdW.Tests;

/// <summary>Seeded inputs, and the textbook formulas in MathNet's arithmetic to check the engine against.</summary>
internal static class Fixtures
{
    public static Dense Noise(int rows, int columns, int seed) => Dense.Build.Random(rows, columns, new Normal(new MersenneTwister(seed)));

    public static Dense Orthogonal(int size, int seed) => Noise(size, size, seed).QR().Q;

    public static Dense Identity(int size) => Dense.Build.DenseIdentity(size);

    public static Dense Diagonal(params double[] values) => Dense.Build.DenseOfDiagonalArray(values);

    public static Dense Column(params double[] values) => Dense.Build.DenseOfColumnArrays(values);

    public static Dense WithSpectrum(double[] values, int seed)
    {
        var q = Orthogonal(values.Length, seed);
        return Symmetrised(q * Diagonal(values) * q.Transpose());
    }

    public static Dense Symmetrised(Dense a) => (a + a.Transpose()) / 2;

    public static Covariance Wishart(int size, int freedom, int seed) => Covariance.FromFactor(Noise(size, freedom, seed) / Math.Sqrt(freedom));

    public static Covariance[] Wisharts(int count, int size, int freedom, int seed = 1) =>
        [.. Enumerable.Range(0, count).Select(k => Wishart(size, freedom, 1000 * seed + k))];

    public static Covariance Of(Dense matrix) => Covariance.FromMatrix(matrix);

    public static Covariance Scaled(Covariance a, double factor) => Of(a.ToMatrix() * factor);

    /// <summary>Groups of equal size, one after another. Column j has spread decay^j, times its group's own.</summary>
    public static (Dense Curves, int[] Groups) Curves(int groups, int size, int points, int seed = 1, double decay = 0.9, Func<int, double> spread = null)
    {
        int[] labels = [.. Enumerable.Range(0, groups * size).Select(i => i / size)];
        var values = Noise(labels.Length, points, seed).MapIndexed((i, j, value) => value * Math.Pow(decay, j) * (spread?.Invoke(labels[i]) ?? 1));
        return (values * Orthogonal(points, seed + 1), labels);
    }

    public static GroupedCurves Grouped((Dense Curves, int[] Groups) data) => new(data.Curves, data.Groups);

    public static Dense SampleCovariance(Dense rows)
    {
        var means = rows.ColumnSums() / rows.RowCount;
        var centred = rows.MapIndexed((_, j, value) => value - means[j]);
        return centred.TransposeThisAndMultiply(centred) / (rows.RowCount - 1);
    }

    public static Dense Rows(Dense curves, IEnumerable<int> rows) => Dense.Build.DenseOfRowVectors(rows.Select(curves.Row));

    public static double[] Eigenvalues(Dense a) => [.. Symmetrised(a).Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real)];

    public static Dense Power(Dense a, double power)
    {
        var evd = Symmetrised(a).Evd(Symmetricity.Symmetric);
        var floor = 1e-13 * evd.EigenValues.Max(value => value.Real);
        return evd.EigenVectors * Diagonal([.. evd.EigenValues.Select(value => value.Real > floor ? Math.Pow(value.Real, power) : 0)]) * evd.EigenVectors.Transpose();
    }

    public static Dense TextbookMap(Dense from, Dense to)
    {
        var root = Power(to, 0.5);
        return root * Power(root * from * root, -0.5) * root;
    }

    public static double TextbookDistance(Dense a, Dense b) => a.Trace() + b.Trace() - 2 * Power(Power(b, 0.5) * a * Power(b, 0.5), 0.5).Trace();

    public static Dense TextbookBarycenter(Dense[] sigma, double[] weights, int steps)
    {
        Dense Mean(Func<Dense, Dense> term) => sigma.Select((s, k) => term(s) * weights[k] / weights.Sum()).Aggregate((a, b) => a + b);
        var gamma = Mean(s => Power(s, 0.5)).Power(2);
        for (var step = 0; step < steps; step++)
        {
            var t = Mean(s => TextbookMap(gamma, s));
            gamma = Symmetrised(t * gamma * t);
        }
        return gamma;
    }

    public static Dense[] WithRidge(IEnumerable<Dense> sigma, double lambda, double[] weights)
    {
        var all = sigma.ToArray();
        var size = all[0].RowCount;
        var ridge = lambda * all.Select((s, k) => weights[k] * s.Trace()).Sum() / weights.Sum() / size;
        return [.. all.Select(s => s + ridge * Identity(size))];
    }

    public static double[] Ones(int count) => [.. Enumerable.Repeat(1.0, count)];

    public static void Near(double expected, double actual, double tolerance = 1e-10) =>
        Assert.True(Math.Abs(expected - actual) <= tolerance * Math.Abs(expected), $"Expected {expected:R}, got {actual:R}.");

    public static void Near(Dense expected, Dense actual, double tolerance = 1e-10)
    {
        var gap = (expected - actual).Enumerate().Select(value => double.IsNaN(value) ? double.PositiveInfinity : Math.Abs(value)).Max();
        var size = expected.Enumerate().Max(Math.Abs);
        Assert.True(gap <= tolerance * size, $"The largest difference is {gap / size:G3} of the largest entry.");
    }

    public static void Near(Dense expected, Covariance actual, double tolerance = 1e-10) => Near(expected, actual.ToMatrix(), tolerance);

    public static void Refused(string cause, Action call) => Assert.Contains(cause, Assert.Throws<ArgumentException>(call).Message);
}

internal sealed class RecordingLogger : ILogger
{
    public List<string> Warnings { get; } = [];
    public Execution Execution => new() { Logger = this };

    public IDisposable BeginScope<TState>(TState state) => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel == LogLevel.Warning;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
        Warnings.Add(formatter(state, exception));
}

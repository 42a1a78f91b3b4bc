using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>The measure of a variable's size by which it is divided.</summary>
public enum Spread
{
    /// <summary>The standard deviation about the mean curve, so that all variables contribute alike.</summary>
    StandardDeviation,

    /// <summary>The largest value less the smallest.</summary>
    Range,
}

/// <summary>Puts variables in different units on a par.</summary>
public static class VariableScaling
{
    const int MostStretches = 20, LeastInStretch = 5;

    /// <summary>The grid with each variable's scale set to its spread in some curves.</summary>
    /// <param name="grid">The variables and their positions.</param>
    /// <param name="curves">One curve in each row, with NaN in any gaps.</param>
    /// <param name="spread">The measure.</param>
    public static Grid ScaledTo(this Grid grid, Matrix<double> curves, Spread spread = Spread.StandardDeviation)
    {
        ArgumentNullException.ThrowIfNull(grid);
        var values = Require.Dense(curves, nameof(curves));
        grid.RequireSize(values.Columns);
        var (scales, first) = (new List<double>(), 0);
        foreach (var (name, points, _) in grid.Variables)
        {
            scales.Add(Of(Enumerable.Range(first, points.Count).Select(j => values.Column(j).ToArray()), spread, name));
            first += points.Count;
        }
        return grid.WithScales(scales);
    }

    /// <summary>
    /// The spread of values at some times. With no common grid, the mean is taken within stretches of time that hold
    /// equally many values.
    /// </summary>
    internal static double Of(double[] times, double[] values, bool isCommon, Spread spread, string name)
    {
        var stretches = Math.Min(MostStretches, Math.Ceiling((double)times.Length / LeastInStretch));
        var (parts, before) = (new Dictionary<double, List<double>>(), 0);
        foreach (var atOneTime in Enumerable.Range(0, times.Length).GroupBy(i => times[i]).OrderBy(at => at.Key))
        {
            before += atOneTime.Count();
            var key = isCommon ? atOneTime.Key : Math.Ceiling(stretches * before / times.Length);
            parts.TryAdd(key, []);
            parts[key].AddRange(atOneTime.Select(i => values[i]));
        }
        return Of(parts.Values, spread, name);
    }

    static double Of(IEnumerable<IEnumerable<double>> parts, Spread spread, string name)
    {
        Require.Defined(spread, nameof(spread));
        double squares = 0, freedom = 0, least = double.PositiveInfinity, most = double.NegativeInfinity;
        foreach (var part in parts)
        {
            Checkpoint.Pass();
            double[] seen = [.. part.Where(value => !double.IsNaN(value))];
            if (seen.Length == 0) continue;
            var mean = seen[0] + seen.Average(value => value - seen[0]);
            squares += seen.Sum(value => (value - mean) * (value - mean));
            freedom += seen.Length - 1;
            (least, most) = (Math.Min(least, seen.Min()), Math.Max(most, seen.Max()));
        }
        var size = spread == Spread.Range ? most - least : Math.Sqrt(squares / freedom);
        Require.That(size > 0 && double.IsFinite(size),
            $"`{name}` does not vary between the curves, so it cannot be scaled. Drop it, or the scaling.");
        return size;
    }
}

namespace FdW;

/// <summary>
/// Curves with gaps or their own times. Each value is standardised among the values at nearby times. Its shape is
/// judged by how well each value follows from the one before, among the steps of about that length.
/// </summary>
/// <param name="times">The increasing positions of each curve's observations.</param>
/// <param name="values">Those observations.</param>
/// <param name="axis">The positions of the grid points.</param>
internal sealed class IncompleteSuspects(double[][] times, double[][] values, double[] axis) : Suspects
{
    const int FewestInBin = 4, MostInBin = 100;

    double[][] standard = [], steps = [];

    public override double[] Outlyingness()
    {
        var deviates = Deviates([.. Enumerable.Range(0, times.Length)]);
        return [.. standard.Select((own, i) => deviates.Max(kind => kind[i]) + own.Average(Math.Abs))];
    }

    public override double[][] Deviates(int[] reference)
    {
        var size = Math.Clamp(reference.Length / 2, FewestInBin, MostInBin);
        standard = Standardised(times, times, values, reference, size);
        double[][] lags = [.. times.Select(own => own.Zip(own.Skip(1), (from, to) => to - from).ToArray())];
        steps = Standardised(
            lags, [.. standard.Select(own => own[..^1])], [.. standard.Select(own => own[1..])], reference, size);
        return
        [
            // However its values correlate, their mean square has no longer a tail than one of them.
            [.. standard.Select(own => Deviate.OfLargest(Math.Sqrt(own.Average(z => z * z)), 2))],
            [.. steps.Select(own => own.Length == 0 ? 0 : Math.Max(
                Deviate.OfLargest(Deviate.OfChiSquared(own.Sum(z => z * z), own.Length), 2),
                Deviate.OfLargest(own.Max(Math.Abs), 4 * own.Length)))],
            [.. standard.Select(own => Deviate.OfLargest(own.Max(Math.Abs), 2 * own.Length))],
        ];
    }

    public override double[] Deviations(int item) => OnGrid(times[item], standard[item]);

    public override double[] Blame(int item, OutlierKind kind) => kind == OutlierKind.Shape && steps[item].Length > 0
        ? Array.ConvertAll(OnGrid(times[item][1..], steps[item]), z => z * z)
        : base.Blame(item, kind);

    // Each grid point gets the largest of the values that are nearest to it, or NaN.
    double[] OnGrid(double[] at, double[] own)
    {
        double[] result = [.. axis.Select(_ => double.NaN)];
        for (var t = 0; t < at.Length; t++)
        {
            var j = Math.Min(FirstAtLeast(axis, at[t]), axis.Length - 1);
            if (j > 0 && at[t] - axis[j - 1] < axis[j] - at[t]) j--;
            if (!(Math.Abs(result[j]) > Math.Abs(own[t]))) result[j] = own[t];
        }
        return result;
    }

    // The normal deviate of each y about a line in x. The reference gives a line to each bin of its keys.
    static double[][] Standardised(double[][] keys, double[][] x, double[][] y, int[] reference, int size)
    {
        var all = reference.SelectMany(i => keys[i].Select((key, t) => (Key: key, X: x[i][t], Y: y[i][t])))
            .OrderBy(each => each.Key).ToArray();
        var (ends, lines, isMember) = (new List<double>(), new List<Line>(), reference.ToHashSet());
        for (int from = 0, to = 0; all.Length - from >= FewestInBin; from = to)
        {
            Checkpoint.Pass();
            to = Math.Min(from + size, all.Length);
            while (to < all.Length && (all[to].Key == all[to - 1].Key || all.Length - to < size)) to++;
            ends.Add(all[to - 1].Key);
            lines.Add(Line.Through([.. all[from..to].Select(each => (each.X, each.Y))]));
        }
        double[] borders = [.. ends];
        return [.. keys.Select((own, i) => own.Select((key, t) => lines.Count == 0 ? 0
            : lines[Math.Min(FirstAtLeast(borders, key), lines.Count - 1)].DeviateOf(x[i][t], y[i][t],
                isMember.Contains(i)))
            .ToArray())];
    }

    static int FirstAtLeast(double[] sorted, double value) =>
        Array.BinarySearch(sorted, value) is var at && at >= 0 ? at : ~at;

    sealed record Line(int Count, double X, double Y, double Slope, double Spread, double Squares)
    {
        public static Line Through((double X, double Y)[] points)
        {
            var (x0, y0) = points[0];
            double x = x0 + points.Average(p => p.X - x0), y = y0 + points.Average(p => p.Y - y0);
            var spread = points.Sum(p => (p.X - x) * (p.X - x));
            var slope = spread > 0 ? points.Sum(p => (p.X - x) * (p.Y - y)) / spread : 0;
            return new(points.Length, x, y, slope, spread, points.Sum(p => Math.Pow(p.Y - y - slope * (p.X - x), 2)));
        }

        public double DeviateOf(double x, double y, bool isMember)
        {
            double residual = y - Y - Slope * (x - X),
                leverage = 1.0 / Count + (Spread > 0 ? (x - X) * (x - X) / Spread : 0);
            var square = residual * residual / Math.Max(isMember ? 1 - leverage : 1 + leverage, Rounding.SafeToSquare);
            double others = Squares - (isMember ? square : 0),
                freedom = Count - (Spread > 0 ? 2 : 1) - (isMember ? 1 : 0);

            // Values that are all equal, such as a start at zero, give no scale.
            if (!(Squares > Rounding.Variance * Rounding.Variance * Count * Y * Y)) return 0;
            var t = Math.Sqrt(square * freedom / Math.Max(others, Rounding.Variance * Squares));
            return Math.CopySign(Deviate.OfT(t, freedom), residual);
        }
    }
}

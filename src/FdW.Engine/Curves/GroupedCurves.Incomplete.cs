using MathNet.Numerics.LinearAlgebra;

namespace FdW;

public sealed partial class GroupedCurves
{
    const int DefaultPoints = 51;

    // The grid of a smooth estimate may reach past the observed times by this share of their range.
    const double Reach = 0.1;

    // Beyond this share, the repair of an indefinite estimate is worth a warning.
    const double MovedFar = 0.2;

    /// <summary>How the covariances are estimated. It is never <see cref="CovarianceMethod.Auto"/>.</summary>
    public CovarianceMethod Method => Estimator?.Method ?? CovarianceMethod.Sample;

    /// <summary>What stands in for <see cref="Values"/>, unless the method is the sample covariance.</summary>
    internal Estimator? Estimator { get; }

    /// <summary>Curves on a common grid, with NaN where they were not observed.</summary>
    /// <param name="curves">One curve in each row, each with at least one value.</param>
    /// <param name="groups">A label for each curve.</param>
    /// <param name="grid">The positions of the columns. Without them, they count as evenly spaced.</param>
    /// <param name="method">The estimator.</param>
    /// <param name="execution">How the smoothing is tuned, if there is any.</param>
    public static GroupedCurves WithGaps(Matrix<double> curves, IReadOnlyList<int> groups,
        IReadOnlyList<double>? grid = null, CovarianceMethod method = CovarianceMethod.Auto,
            Execution? execution = null) =>
        On(MarkOf(grid), curves, Grouping.Of(groups), method, execution);

    /// <summary>Curves of one or more variables, complete or with NaN where they were not observed.</summary>
    /// <param name="grid">What the columns are. With null, they count equally.</param>
    /// <param name="curves">One curve in each row, in the units of the data.</param>
    /// <param name="groups">The group of each curve.</param>
    /// <param name="method">The estimator. The smooth one takes a single variable.</param>
    /// <param name="execution">How the smoothing is tuned, if there is any.</param>
    public static GroupedCurves On(Grid? grid, Matrix<double> curves, Grouping groups,
        CovarianceMethod method = CovarianceMethod.Auto, Execution? execution = null) =>
        On(grid ?? Grid.None, Require.Dense(curves, nameof(curves)), groups, method, execution, nameof(curves));

    /// <summary>As <see cref="Irregular"/>, with a grid that may have a unit and a scale, and named groups.</summary>
    public static GroupedCurves On(Grid grid, IReadOnlyList<IReadOnlyList<double>> times,
        IReadOnlyList<IReadOnlyList<double>> values, Grouping groups, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return AtOwnTimes(grid, times, values, groups, CovarianceMethod.Smooth, execution);
    }

    /// <summary>Curves that were each observed at their own times. Their covariances are smooth estimates.</summary>
    /// <param name="times">For each curve, one or more different positions, in any order.</param>
    /// <param name="values">For each curve, the values there.</param>
    /// <param name="groups">A label for each curve.</param>
    /// <param name="grid">
    /// Where the covariances are wanted. It may reach past the observed times by a tenth of their range. By default,
    /// 51 evenly spaced points over that range.
    /// </param>
    /// <param name="execution">How the smoothing is tuned.</param>
    public static GroupedCurves Irregular(
        IReadOnlyList<IReadOnlyList<double>> times, IReadOnlyList<IReadOnlyList<double>> values,
        IReadOnlyList<int> groups, IReadOnlyList<double>? grid = null, Execution? execution = null) =>
        AtOwnTimes(grid is null ? null : new Grid(grid), times, values, Grouping.Of(groups), CovarianceMethod.Smooth,
            execution);

    /// <summary>
    /// Each group's covariance, with how far to trust it. Parts that no curve supports, and estimates that were far
    /// from positive semi-definite, log a warning.
    /// </summary>
    public IReadOnlyList<CovarianceEstimate> Estimates(Execution? execution = null)
    {
        if (Estimator is null) return [.. Covariances(execution).Select(each => new CovarianceEstimate(each, 0, 0, 0))];
        using var team = new Team(execution);
        var estimates = Estimates(team);
        WarnOfWeakEstimates(team, estimates);
        WarnOfInfluence(team);
        return [.. estimates.Select(each => each with { Covariance = each.Covariance.With(team.Warnings) })];
    }

    internal static GroupedCurves AtOwnTimes(Grid? mark, IReadOnlyList<IReadOnlyList<double>> times,
        IReadOnlyList<IReadOnlyList<double>> values, Grouping groups, CovarianceMethod method, Execution? execution)
    {
        ArgumentNullException.ThrowIfNull(times);
        ArgumentNullException.ThrowIfNull(values);
        ArgumentNullException.ThrowIfNull(groups);
        Require.That(times.Count > 0 && values.Count == times.Count && groups.GroupOf.Length == times.Count,
            $"There are times for {times.Count} curves, values for {values.Count} and labels for " +
            $"{groups.GroupOf.Length}. Give all three for each curve.");
        var curves = times.Select((positions, i) => InOrder(positions, values[i], i)).ToArray();
        double from = curves.Min(curve => curve.Times[0]), to = curves.Max(curve => curve.Times[^1]);
        Require.That(to > from && double.IsFinite(to - from),
            "All observations are at one time. A curve needs a range.");
        mark ??= new Grid(MathNet.Numerics.Generate.LinearSpaced(DefaultPoints, from, to));
        RequireOneVariable(mark);
        Require.That(mark.HasPositions, "Curves with their own times need a grid with positions.");
        var (points, reach) = (mark.Points, Reach * (to - from));
        Require.That(points[0] >= from - reach && points[^1] <= to + reach,
            $"{Quoted("grid")} runs from {mark.Show(points[0])} to {mark.Show(points[^1])}, but the curves were " +
            $"observed only from {mark.Show(from)} to {mark.Show(to)}. It may reach a tenth of that range past them.");
        groups.RequireTwoInEach();
        using var team = new Team(execution);
        return Smoothed(team, curves, groups, points, mark, method);
    }

    internal static GroupedCurves On(
        Grid mark, Mat curves, Grouping groups, CovarianceMethod method, Execution? execution, string name)
    {
        ArgumentNullException.ThrowIfNull(groups);
        Require.Defined(method, nameof(method));
        var isComplete = !double.IsNaN(curves.LargestMagnitude());
        if (method == CovarianceMethod.Sample || (isComplete && method == CovarianceMethod.Auto))
            return new GroupedCurves(curves, groups, mark, name);
        if (method == CovarianceMethod.Smooth) RequireOneVariable(mark);
        else if (mark.Variables.Count > 1) method = CovarianceMethod.Pairwise;

        // With zeros in the gaps, the curves pass through the usual checks and weights.
        using var team = new Team(execution);
        var filled = curves.Clone();
        foreach (ref var value in filled.Span) value = double.IsNaN(value) ? 0 : value;
        var dense = new GroupedCurves(filled, groups, mark, name);
        var points = mark.Axis(curves.Columns);
        var rows = new (double[] Times, double[] Values)[curves.Rows];
        for (var i = 0; i < rows.Length; i++)
        {
            Checkpoint.Pass();
            int[] seen = [.. Enumerable.Range(0, points.Length).Where(j => !double.IsNaN(curves[i, j]))];
            Require.That(seen.Length > 0, $"Row {i + 1} of `{name}` has no value. Remove it.");
            rows[i] = ([.. seen.Select(j => points[j])], [.. seen.Select(j => curves[i, j])]);
            for (var j = 0; j < points.Length; j++)
                if (double.IsNaN(curves[i, j])) dense.Values[j, i] = double.NaN;
        }
        var pairwise = method == CovarianceMethod.Smooth ? null : dense.AsPairwise(points, method);
        return pairwise ?? Smoothed(team, rows, groups, points, mark, method);
    }

    internal CovarianceEstimate[] Estimates(Team team) =>
        team.Map(Members.Length, Estimator!.Flops(Count / Members.Length), k =>
        {
            using var scratch = Scratch.Open();
            var (factor, noise, moved) = Estimator.Estimate(scratch, Members[k]);
            var covariance = new Covariance(Estimator.Space.Lift(scratch, factor), Mark);
            return new CovarianceEstimate(covariance, noise, moved, Estimator.Uncovered(Members[k]).Share);
        });

    internal void WarnOfWeakEstimates(Team team, CovarianceEstimate[] estimates)
    {
        string Group(CovarianceEstimate estimate) =>
            estimates.Length == 1 ? "" : $" of group {Groups.Show(Array.IndexOf(estimates, estimate))}";
        if (estimates.MaxBy(estimate => estimate.Uncovered) is { Uncovered: > 0 } barest)
            team.Warn(
                $"No curve{Group(barest)} was observed " +
                $"{Estimator!.Uncovered(Members[Array.IndexOf(estimates, barest)]).Example}. In all, " +
                $"{100 * barest.Uncovered:0.#} % of its covariance rests on smoothness alone, and on no data.");
        if (estimates.MaxBy(estimate => estimate.Moved) is { Moved: > MovedFar } worst)
            team.Warn(
                $"The estimate{Group(worst)} was far from a valid covariance, and moved by {100 * worst.Moved:0} % " +
                "when its negative eigenvalues were set to 0. It rests on too few observations to be exact.");
    }

    static (double[] Times, double[] Values) InOrder(IReadOnlyList<double> times, IReadOnlyList<double> values, int i)
    {
        Require.That(times is { Count: > 0 } && times.Count == values?.Count,
            $"Curve {i + 1} has {times?.Count ?? 0} times and {values?.Count ?? 0} values. Give one or more of " +
            "each, in pairs.");
        double[] positions = [.. times!], heights = [.. values!];
        Require.That(positions.All(double.IsFinite) && heights.All(value => Math.Abs(value) <= Covariance.CurveLimit),
            $"Curve {i + 1} has a missing, infinite or huge time or value. Remove that observation.");
        Array.Sort(positions, heights);
        for (var j = 1; j < positions.Length; j++)
            if (positions[j] == positions[j - 1])
                throw new ArgumentException(
                    $"Curve {i + 1} has two values at time {positions[j]}. Keep one, or their mean.");
        return (positions, heights);
    }

    static void RequireOneVariable(Grid mark) => Require.That(mark.Variables.Count < 2,
        $"The smooth method takes one variable, but the curves have {mark.Variables.Count}. Analyse one at a time.");

    static GroupedCurves Smoothed(Team team, (double[] Times, double[] Values)[] curves, Grouping groups,
        IReadOnlyList<double> points, Grid mark, CovarianceMethod method)
    {
        double[][] times = [.. curves.Select(curve => curve.Times)], values = [.. curves.Select(curve => curve.Values)];
        if (method == CovarianceMethod.Auto) CommonTimes.WarnOfStrays(team, times, mark);
        var estimator = SmoothEstimator.Of(team, times, values, points, mark, groups.Members);
        return new GroupedCurves(mark, default, estimator, groups) { Warnings = team.Warnings };
    }

    // Null if the choice is automatic and some pair of points is poorly observed.
    GroupedCurves? AsPairwise(double[] points, CovarianceMethod method)
    {
        var estimator = PairwiseEstimator.Of(Values, points, Mark);
        var isAutomatic = method == CovarianceMethod.Auto;
        int[] all = [.. Enumerable.Range(0, Count)];
        if (isAutomatic && estimator.LeastCovered(all).Curves < CommonTimes.WellObserved * Count) return null;
        for (var k = 0; k < Members.Length; k++)
        {
            var (first, second, curves) = estimator.LeastCovered(Members[k]);
            if (curves >= 2) continue;
            string one = Mark.Show(points[first]), other = Mark.Show(points[second]);
            return isAutomatic ? null : throw new ArgumentException(
                $"Fewer than two curves of group {Groups.Show(k)} were observed at " +
                (first == second ? one : $"both {one} and {other}") + ", so there is no pairwise estimate there. " +
                (Mark.Variables.Count > 1 ? "Smooth one variable at a time" : "Use the smooth method") +
                ", or leave out those points.");
        }
        return new GroupedCurves(Mark, default, estimator, Groups);
    }
}

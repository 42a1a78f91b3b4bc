using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>
/// n curves, split into groups of at least two, whose covariances are on M points. It holds its own copy of the data.
/// The constructor takes complete curves; <see cref="Irregular"/> and <c>WithGaps</c> take incomplete ones.
/// </summary>
public sealed partial class GroupedCurves
{
    /// <param name="curves">One curve in each row.</param>
    /// <param name="groups">A label for each curve. Groups are ordered by label.</param>
    /// <param name="grid">
    /// The increasing positions of the M points. Each value is then multiplied by the square root of its weight in the
    /// trapezoid rule, so that results approximate those for the covariance operator and are in these weighted
    /// coordinates.
    /// </param>
    public GroupedCurves(Matrix<double> curves, IReadOnlyList<int> groups, IReadOnlyList<double>? grid = null)
        : this(Require.Dense(curves, nameof(curves)), groups, grid) { }

    internal GroupedCurves(Mat curves, IReadOnlyList<int> groups, IReadOnlyList<double>? grid, string name = "curves")
    {
        ArgumentNullException.ThrowIfNull(groups);
        Require.That(!curves.IsEmpty, $"`{name}` is empty.");
        Require.That(
            groups.Count == curves.Rows,
            $"`groups` has {groups.Count} labels, but `{name}` has {curves.Rows} rows. " +
            (groups.Count == curves.Columns
                ? "The matrix looks transposed: curves go in rows."
                : "Give one label for each curve."));
        Require.Finite(curves, name, Covariance.CurveLimit);
        (Labels, GroupOf) = Sorted(groups);
        Members = Split(GroupOf, Labels.Count);
        Values = Mat.Zeros(curves.Columns, curves.Rows);
        Transposition.Copy(curves, Values);
        Mark = grid is null ? Grid.None : new Grid(grid);
        if (grid is null) return;
        Mark.RequireSize(Dimension);
        Mark.Weigh(Values);
        Require.Finite(Values, name, Covariance.CurveLimit);
    }

    GroupedCurves(Grid mark, Mat values, Estimator? estimator, int[] groupOf, IReadOnlyList<int> labels)
    {
        (Mark, Values, Estimator) = (mark, values, estimator);
        (GroupOf, Labels, Members) = (groupOf, labels, Split(groupOf, labels.Count));
    }

    /// <summary>n, the number of curves.</summary>
    public int Count => GroupOf.Length;

    /// <summary>M, the number of grid points.</summary>
    public int Dimension => Estimator?.Space.Ambient ?? Values.Rows;

    /// <summary>The distinct labels, in the order that all results use.</summary>
    public IReadOnlyList<int> Labels { get; }

    /// <summary>The number of curves in each group.</summary>
    public IReadOnlyList<int> Sizes => [.. Members.Select(members => members.Length)];

    /// <summary>The grid, if one was given.</summary>
    public Grid? Grid => Mark == Grid.None ? null : Mark;

    internal Grid Mark { get; }

    /// <summary>One curve in each column, unless there is an <see cref="Estimator"/>.</summary>
    internal Mat Values { get; }

    internal int[] GroupOf { get; }
    internal int[][] Members { get; }

    /// <summary>
    /// The sample covariance of each group. No M × M matrix is formed for a group of fewer than M curves. If the curves
    /// obey a linear constraint up to their rounding, the covariances obey it exactly. Incomplete curves give their
    /// estimates.
    /// </summary>
    public IReadOnlyList<Covariance> Covariances(Execution? execution = null)
    {
        if (Estimator is not null) return [.. Estimates(execution).Select(estimate => estimate.Covariance)];
        using var team = new Team(execution);
        var covariances = Covariances(team);
        WarnOfLostPoints(team, covariances);
        return CurveSpan.WithoutRounding(team, this, covariances);
    }

    internal Covariance[] Covariances(Team team)
    {
        if (Estimator is not null) return [.. Estimates(team).Select(estimate => estimate.Covariance)];
        var size = (double)Count / Members.Length;
        return team.Map(Members.Length, Dimension * size * Math.Min(size, Dimension) + 1e4, k =>
        {
            using var scratch = Scratch.Open();
            return Covariance.Compressed(Factor.Contrasts(scratch, Values, Members[k]), Mark);
        });
    }

    /// <summary>
    /// Warns of columns whose variance the groups' covariances lack, or would lack inside a subspace. For
    /// incomplete curves, warns of weak estimates.
    /// </summary>
    internal void WarnOfLostPoints(Team team, Covariance[] covariances, Subspace? inside = null)
    {
        if (Estimator is not null)
        {
            WarnOfWeakEstimates(team, Estimates(team));
            return;
        }
        var isCut = inside is not null && inside.Dimension < Math.Min(Dimension, Count - Members.Length);
        var lost = team.Map(Members.Length, 4.0 * Values.Span.Length / Members.Length, k =>
        {
            if (!isCut && covariances[k].Rank == Math.Min(Dimension, Members[k].Length - 1)) return [];
            using var scratch = Scratch.Open();
            var kept = isCut ? inside!.Lift(scratch, inside.Project(scratch, covariances[k].L)) : covariances[k].L;
            var variances = Factor.Variances(Factor.Contrasts(scratch, Values, Members[k]));

            // A column that is constant but for the last bit of its values has no variance to lose.
            for (var j = 0; j < Dimension; j++)
                if (Math.Sqrt(variances[j]) < Rounding.Variance * Math.Abs(Values[j, Members[k][0]])) variances[j] = 0;
            return LostPoints.Between(variances, Factor.Variances(kept));
        });
        LostPoints.Warn(team, lost.SelectMany(points => points), "the curves");
    }

    /// <summary>The same curves, each less the mean of its group. Any weights have a mean of 1 in each group.</summary>
    internal GroupedCurves Centred(double[]? weights = null)
    {
        if (Estimator is not null) return new(Mark, default, Estimator.Centred(Members, weights), GroupOf, Labels);
        var centred = Mat.Zeros(Dimension, Count);
        var sum = new double[Dimension];
        foreach (var members in Members)
        {
            Array.Clear(sum);
            foreach (var i in members)
            {
                Vectors.Combine(1, Values.Column(i), -1, Values.Column(members[0]), centred.Column(i));
                Vectors.AddScaled<double>(sum, weights?[i] ?? 1, centred.Column(i));
            }
            foreach (var i in members) Vectors.AddScaled(centred.Column(i), -1.0 / members.Length, sum);
        }
        return new GroupedCurves(Mark, centred, null, GroupOf, Labels);
    }

    /// <summary>The same curves, each multiplied by its own factor.</summary>
    internal GroupedCurves Scaled(double[] factors) =>
        new(Mark, Estimator is null ? Values.WithScaledColumns(factors) : default, Estimator?.Scaled(factors), GroupOf,
            Labels);

    /// <summary>The norm of a curve, up to a factor that all share.</summary>
    internal double Size(int curve) => Estimator?.Size(curve) ?? Math.Sqrt(Values.ColumnRange(curve, 1).SquaredNorm());

    /// <summary>The same curves as one group.</summary>
    internal GroupedCurves Pooled() => new(Mark, Values, Estimator, new int[Count], [0]);

    /// <summary>The same curves, with curve i in the group of curve order[i].</summary>
    internal GroupedCurves Relabelled(int[] order) =>
        new(Mark, Values, Estimator, [.. order.Select(i => GroupOf[i])], Labels);

    /// <summary>The curves of two groups, in their original order.</summary>
    internal (GroupedCurves Curves, int[] Rows) Pair(int first, int second)
    {
        using var scratch = Scratch.Open();
        var rows = Members[first].Concat(Members[second]).Order().ToArray();
        int[] groupOf = [.. rows.Select(i => GroupOf[i] == first ? 0 : 1)];
        var values = Estimator is null ? Ordering.Gather(scratch, Values, rows).Clone() : default;
        return (new(Mark, values, Estimator?.Subset(rows), groupOf, [Labels[first], Labels[second]]), rows);
    }

    static (IReadOnlyList<int> Labels, int[] GroupOf) Sorted(IReadOnlyList<int> groups)
    {
        var sizes = groups.CountBy(label => label).OrderBy(group => group.Key).ToArray();
        if (Array.FindIndex(sizes, group => group.Value < 2) is var single and >= 0)
            throw new ArgumentException(
                $"Group {sizes[single].Key} has only one curve, and a covariance needs two. " +
                "Drop it, or merge it with another.");
        int[] labels = [.. sizes.Select(group => group.Key)];
        return (labels, [.. groups.Select(label => Array.BinarySearch(labels, label))]);
    }

    static int[][] Split(int[] groupOf, int count)
    {
        var lookup = Enumerable.Range(0, groupOf.Length).ToLookup(i => groupOf[i]);
        return [.. Enumerable.Range(0, count).Select(k => lookup[k].ToArray())];
    }
}

namespace FdW;

/// <summary>
/// The positions at which curves were observed. On a grid, value j of a curve is multiplied by the square root of its
/// weight in the trapezoid rule, so that sums over the points approximate integrals. Covariances and all results are
/// held in these weighted coordinates.
/// </summary>
public sealed class Grid
{
    readonly double[] points, roots;

    /// <param name="points">Two or more finite, increasing positions.</param>
    public Grid(IReadOnlyList<double> points)
    {
        ArgumentNullException.ThrowIfNull(points);
        var size = points.Count;
        Require.That(size > 1, $"{Quoted("grid")} has {size} point{(size == 1 ? "" : "s")}. Give at least two.");
        for (var i = 1; i < size; i++)
            if (!(points[i] > points[i - 1] && double.IsFinite(points[i] - points[i - 1])))
                throw new ArgumentException(
                    $"{Quoted("grid")} must be finite and increasing, " +
                    $"but point {i} is {points[i - 1]} and the next is {points[i]}.");
        this.points = [.. points];
        roots = [.. points.Select((_, i) =>
            Math.Sqrt((points[Math.Min(i + 1, size - 1)] - points[Math.Max(i - 1, 0)]) / 2))];
    }

    Grid() => (points, roots) = ([], []);

    /// <summary>The M positions.</summary>
    public IReadOnlyList<double> Points => Array.AsReadOnly(points);

    /// <summary>The weight of each position, (t_{j+1} − t_{j−1}) / 2.</summary>
    public IReadOnlyList<double> Weights => [.. roots.Select(root => root * root)];

    /// <summary>
    /// The mark of curves that were given no grid. A bare matrix has no mark, and goes with any grid.
    /// </summary>
    internal static Grid None { get; } = new();

    /// <summary>The mark that two marks share.</summary>
    /// <exception cref="ArgumentException">They are of different grids.</exception>
    internal static Grid? Common(Grid? first, Grid? second)
    {
        if (first is null || second is null || first.Matches(second)) return first ?? second;
        throw new ArgumentException(
            $"The covariances are on different grids: one has {first.Description()}, and another has " +
            $"{second.Description()}. Compute them on one grid.");
    }

    /// <summary>Takes columns from the units of the data to weighted coordinates.</summary>
    internal void Weigh(Mat columns) => columns.ScaleRows(roots);

    /// <summary>Takes them back.</summary>
    internal void Unweigh(Mat columns) => columns.ScaleRows([.. roots.Select(root => 1 / root)]);

    internal void RequireSize(int size) => Require.That(
        points.Length == size,
        $"{Quoted("grid")} has {points.Length} points for curves of {size} values. Give one for each.");

    bool Matches(Grid other) => ReferenceEquals(this, other) || (points.Length == other.points.Length &&
        points.Zip(other.points).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-8 * (points[^1] - points[0])));

    string Description() =>
        this == None ? "no grid" : $"{points.Length} points ({points[0]}, {points[1]}, ... {points[^1]})";
}

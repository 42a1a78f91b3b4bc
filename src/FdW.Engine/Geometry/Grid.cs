namespace FdW;

/// <summary>One variable of curves that have several, such as the angle of the hip beside that of the knee.</summary>
/// <param name="Name">What messages call it. Grids agree only if their variables have the same names.</param>
/// <param name="Points">The two or more increasing positions at which it was observed.</param>
/// <param name="Scale">The number by which its values are divided, to put it on a par with the others.</param>
public sealed record GridVariable(string Name, IReadOnlyList<double> Points, double Scale = 1);

/// <summary>
/// What the M values of a curve are: one variable after another, each at its own positions. Value j is divided by the
/// scale of its variable, and multiplied by the square root of its weight in the trapezoid rule, so that sums over the
/// points approximate integrals. Covariances and all results are held in these weighted coordinates.
/// </summary>
public sealed partial class Grid
{
    readonly GridVariable[] variables;
    readonly double[] points, weights, roots;

    /// <param name="points">Two or more finite, increasing positions.</param>
    public Grid(IReadOnlyList<double> points) : this([new("", points)], TimeUnit.None, hasPositions: true) { }

    Grid(IReadOnlyList<GridVariable> variables, TimeUnit unit, bool hasPositions)
    {
        Require.Defined(unit, nameof(unit));
        this.variables = [.. variables.Select(variable => Checked(variable, hasPositions))];
        (Unit, HasPositions) = (unit, hasPositions);
        points = [.. this.variables.SelectMany(variable => variable.Points)];
        weights = [.. this.variables.SelectMany(variable => variable.Points.Select((_, j) =>
            hasPositions ? Trapezoid(variable.Points, j) : 1))];
        var scales = this.variables.SelectMany(variable => variable.Points.Select(_ => variable.Scale));
        roots = [.. weights.Zip(scales, (weight, scale) => Math.Sqrt(weight) / scale)];
    }

    /// <summary>The M positions, variable after variable.</summary>
    public IReadOnlyList<double> Points => Array.AsReadOnly(points);

    /// <summary>The weight of each position, (t_{j+1} − t_{j−1}) / 2 within its variable.</summary>
    public IReadOnlyList<double> Weights => Array.AsReadOnly(weights);

    /// <summary>The variables. A grid of plain positions has one, with no name.</summary>
    public IReadOnlyList<GridVariable> Variables => Array.AsReadOnly(variables);

    /// <summary>What the positions count.</summary>
    public TimeUnit Unit { get; }

    /// <summary>
    /// The mark of curves that were given no grid. A bare matrix has no mark, and goes with any grid.
    /// </summary>
    internal static Grid None { get; } = new([], TimeUnit.None, hasPositions: false);

    internal bool HasPositions { get; }

    /// <summary>The factor that takes each value to weighted coordinates.</summary>
    internal IReadOnlyList<double> Roots => roots;

    /// <summary>Positions that are times.</summary>
    public static Grid Of(IReadOnlyList<double> points, TimeUnit unit) => Of([new GridVariable("", points)], unit);

    /// <summary>Dates, which count in days.</summary>
    public static Grid Of(IReadOnlyList<DateOnly> dates)
    {
        ArgumentNullException.ThrowIfNull(dates);
        var epoch = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;
        return Of([.. dates.Select(date => (double)(date.DayNumber - epoch))], TimeUnit.Date);
    }

    /// <summary>Variables that stand side by side in each curve.</summary>
    public static Grid Of(IReadOnlyList<GridVariable> variables, TimeUnit unit = TimeUnit.None)
    {
        ArgumentNullException.ThrowIfNull(variables);
        Require.That(variables.Count > 0, "A grid needs one or more variables.");
        return new(variables, unit, hasPositions: true);
    }

    /// <summary>Columns that have no positions and count equally, with one scale for all.</summary>
    public static Grid OfColumns(int count, double scale = 1)
    {
        Require.AtLeast(count, 1, nameof(count));
        return new([new("", Numbers(count), scale)], TimeUnit.None, hasPositions: false);
    }

    /// <summary>The same grid with another scale for each variable.</summary>
    public Grid WithScales(IReadOnlyList<double> scales)
    {
        ArgumentNullException.ThrowIfNull(scales);
        Require.That(scales.Count == variables.Length,
            $"There are {scales.Count} scales for {variables.Length} variables. Give one for each.");
        var scaled = variables.Zip(scales, (variable, scale) => variable with { Scale = scale });
        return new([.. scaled], Unit, HasPositions);
    }

    /// <summary>Takes columns from the units of the data to weighted coordinates.</summary>
    internal void Weigh(Mat columns) => columns.ScaleRows(roots);

    /// <summary>Takes them back.</summary>
    internal void Unweigh(Mat columns) => columns.ScaleRows([.. roots.Select(root => 1 / root)]);

    internal void RequireSize(int size) => Require.That(
        points.Length == size,
        $"{Quoted("grid")} has {points.Length} points for curves of {size} values. Give one for each.");

    /// <summary>
    /// One increasing position for each of M values: those of a single variable, and else the numbers of the columns.
    /// </summary>
    internal double[] Axis(int size) => variables.Length == 1 ? points : Numbers(size);

    /// <summary>A position on the <see cref="Axis"/>, as a message shows it.</summary>
    internal string Show(double position, int digits = 6)
    {
        if (variables.Length < 2) return Unit.Show(position, digits);
        var j = Math.Clamp((int)Math.Round(position) - 1, 0, points.Length - 1);
        var owner = variables.SelectMany(variable => variable.Points.Select(_ => variable.Name)).ElementAt(j);
        return $"{Unit.Show(points[j], digits)} of {owner}";
    }

    static double[] Numbers(int count) => [.. Enumerable.Range(1, count).Select(j => (double)j)];

    static double Trapezoid(IReadOnlyList<double> t, int j) =>
        (t[Math.Min(j + 1, t.Count - 1)] - t[Math.Max(j - 1, 0)]) / 2;

    static GridVariable Checked(GridVariable variable, bool hasPositions)
    {
        ArgumentNullException.ThrowIfNull(variable);
        var (name, points, scale) = variable;
        ArgumentNullException.ThrowIfNull(points);
        var (size, owner) = (points.Count, string.IsNullOrEmpty(name) ? Quoted("grid") : $"The grid of {name}");
        Require.That(size > 1 || !hasPositions,
            $"{owner} has {size} point{(size == 1 ? "" : "s")}. Give at least two.");
        for (var i = 1; i < size; i++)
            if (!(points[i] > points[i - 1] && double.IsFinite(points[i] - points[i - 1])))
                throw new ArgumentException(
                    $"{owner} must be finite and increasing, " +
                    $"but point {i} is {points[i - 1]} and the next is {points[i]}.");
        Require.That(scale > 0 && double.IsFinite(scale), $"A scale must be positive and finite, but one is {scale}.");
        return new(name ?? "", Array.AsReadOnly<double>([.. points]), scale);
    }
}

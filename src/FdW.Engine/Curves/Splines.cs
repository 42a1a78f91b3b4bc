namespace FdW;

/// <summary>Cubic B-splines on evenly spaced knots, with the difference penalty of Eilers and Marx (1996).</summary>
internal sealed record Splines(double From, double To, int Count)
{
    /// <summary>The splines that are not zero at any one point.</summary>
    public const int Overlap = 4;

    /// <summary>The penalty leaves straight lines alone, and they have this many coefficients.</summary>
    public const int Unpenalised = 2;

    /// <summary>
    /// Writes the values of the splines that are not zero at a point, and returns the first one's index.
    /// </summary>
    public int At(double point, Span<double> values)
    {
        var intervals = Count - Overlap + 1;
        var position = (point - From) / (To - From) * intervals;
        var first = Math.Clamp((int)position, 0, intervals - 1);
        double t = position - first, s = 1 - t;
        values[0] = s * s * s / 6;
        values[1] = (4 - 3 * t * t * (2 - t)) / 6;
        values[2] = (4 - 3 * s * s * (2 - s)) / 6;
        values[3] = t * t * t / 6;
        return first;
    }

    /// <summary>The values of all splines, with a row for each point, in scratch space.</summary>
    public Mat Design(Scratch scratch, IReadOnlyList<double> points)
    {
        var design = scratch.Zeros(points.Count, Count);
        Span<double> values = stackalloc double[Overlap];
        for (var j = 0; j < points.Count; j++)
        {
            var first = At(points[j], values);
            for (var a = 0; a < Overlap; a++) design[j, first + a] = values[a];
        }
        return design;
    }

    /// <summary>P, such that βᵀ P β is the sum of the squared second differences of β.</summary>
    public Mat Penalty()
    {
        using var scratch = Scratch.Open();
        var differences = scratch.Zeros(Count, Count - Unpenalised);
        for (var j = 0; j < differences.Columns; j++)
            (differences[j, j], differences[j + 1, j], differences[j + 2, j]) = (1, -2, 1);
        return scratch.Outer(differences).Clone();
    }
}

namespace FdW;

/// <summary>
/// Matrices that change smoothly along a line, as the estimates do along a covariate. The last few of them predict the
/// next, by Newton's interpolating polynomial. It lives in scratch space.
/// </summary>
internal sealed class Trail(Scratch scratch, int size)
{
    const int Depth = 6;

    // Column j is the divided difference over positions 0 to j, of which the latest is the first.
    readonly Mat differences = scratch.Matrix(size * size, Depth);
    readonly double[] positions = new double[Depth];
    int count;

    public void Clear() => count = 0;

    public void Add(double position, Mat value)
    {
        if (count > 0 && position == positions[0]) Clear();
        using var inner = Scratch.Open();
        Span<double> newer = inner.Copy(value).Span, older = inner.Vector(newer.Length);
        count = Math.Min(count + 1, Depth);
        for (var j = 0; j < count; j++)
        {
            differences.Column(j).CopyTo(older);
            newer.CopyTo(differences.Column(j));
            if (j == count - 1) break;
            var slope = 1 / (position - positions[j]);
            Vectors.Combine(slope, newer, -slope, older, newer);
        }
        Array.Copy(positions, 0, positions, 1, Depth - 1);
        positions[0] = position;
    }

    /// <summary>
    /// Adds the prediction to a matrix, and says whether there was one. Terms are taken while they shrink, from
    /// <paramref name="limit"/> down: one that grows is noise, or shows that the line is not smooth.
    /// </summary>
    public bool TryAddPrediction(double position, Mat target, double limit)
    {
        var (terms, product) = (0, 1.0);
        for (; terms < count; terms++)
        {
            var difference = differences.ColumnRange(terms, 1);
            var length = Math.Abs(product) * Math.Sqrt(difference.SquaredNorm());
            if (!(length < limit)) break;
            target.AddScaled(product, difference);
            product *= position - positions[terms];
            limit = length;
        }
        return terms > 0;
    }
}

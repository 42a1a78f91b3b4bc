namespace FdW;

/// <summary>How each of the observed groups differs most from their centre Γ.</summary>
/// <param name="Directions">
/// For each group, the leading eigenvector of Σ_k − Γ, with its largest entry positive.
/// </param>
/// <param name="Ratios">The group's variance along that, over the centre's.</param>
internal sealed record Observation(Mat Directions, double[] Ratios)
{
    public static Observation Of(Team team, Mat[] factors, Mat gamma, double ridge, Subspace space)
    {
        var (size, directions) = (space.Dimension, Mat.Zeros(space.Ambient, factors.Length));
        var ratios = team.Map(factors.Length, Math.Pow(2 * size, 3), k =>
        {
            using var inner = Scratch.Open();
            var difference = inner.Outer(factors[k]);
            difference.AddToDiagonal(ridge);
            difference.AddScaled(-1, gamma);
            var eigen = SymmetricEigen.Of(inner, difference);
            var leading = eigen.Values[0] >= -eigen.Values[^1] ? 0 : size - 1;
            var axis = eigen.Basis.ColumnRange(leading, 1);
            var curve = space.Lift(inner, axis);
            directions.ColumnRange(k, 1).AddScaled(curve.Span.Contains(curve.LargestMagnitude()) ? 1 : -1, curve);
            var excess = eigen.Values[leading];
            return excess == 0 ? 1 : Math.Max(0, 1 + excess / Math.Abs(inner.Multiply(gamma, axis).Dot(axis)));
        });
        return new Observation(directions, ratios);
    }
}

namespace FdW;

/// <summary>What a test sees in the groups as they were observed.</summary>
/// <param name="Terms">Each group's term, in a column for each scale.</param>
/// <param name="Directions">
/// For each group, the leading eigenvector of Σ_k − Γ, with its largest entry positive.
/// </param>
/// <param name="Ratios">The group's variance along that, over the centre's.</param>
/// <param name="Converged">Whether the centre Γ converged.</param>
internal sealed record Observation(Mat Terms, Mat Directions, double[] Ratios, bool Converged)
{
    public static Observation Of(Team team, CurvePool pool, IMeasure measure, int[][] members, Subspace space)
    {
        using var scratch = Scratch.Open();
        var (factors, size) = (pool.Factors(scratch, members), space.Dimension);
        Mat terms = Mat.Zeros(members.Length, measure.Scales.Length), gamma = scratch.Matrix(size, size);
        var (converged, ridge) = measure.Write(factors, Array.ConvertAll(members, group => group.Length), terms, gamma);
        var directions = Mat.Zeros(space.Ambient, members.Length);
        var ratios = team.Map(members.Length, Math.Pow(2 * size, 3), k =>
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
        return new Observation(terms, directions, ratios, converged);
    }
}

namespace FdW;

/// <summary>
/// Mean curves of sparse observations, by penalised generalised least squares. A step or a peak that a group's mean
/// leaves in its residuals would pass for covariance, so each group has many splines, a smoothing of its own, and any
/// clear jumps.
/// </summary>
/// <param name="team">The threads.</param>
/// <param name="times">The positions of each curve's observations.</param>
/// <param name="coarse">The splines B of the working covariance, V = B F Fᵀ Bᵀ + noise I, in any units.</param>
/// <param name="f">F.</param>
/// <param name="noise">Its noise.</param>
internal sealed partial class SparseMeans(Team team, double[][] times, Splines coarse, Mat f, double noise)
{
    const int MostSplines = 48, ObservationsPerSpline = 6, Rounds = 3;

    // Twice the log of the likelihood ratio at which a mean's detail is taken to be real.
    const double ClearGain = 8;

    /// <summary>Whether any group's mean has more to it than its coefficients in some splines.</summary>
    public bool HaveDetail(double[][] values, int[][] groups, Splines splines, double[][] means)
    {
        var residuals = new double[values.Length][];
        for (var k = 0; k < groups.Length; k++)
            foreach (var i in groups[k]) residuals[i] = Less(values[i], i, splines, means[k]);
        return team.Map(groups.Length, Flops(values.Length / groups.Length), k =>
            Fit(residuals, groups[k], Fine(groups[k]), default).Gain > ClearGain ||
            WithJumps(values, groups[k]).Values != values).Contains(true);
    }

    /// <summary>The values less the mean of their group.</summary>
    public double[][] LessGroups(double[][] values, int[][] groups)
    {
        var residuals = new double[values.Length][];
        team.For(groups.Length, Flops(values.Length / groups.Length), k =>
        {
            var (level, mean) = WithJumps(values, groups[k]);
            var splines = Fine(groups[k]);
            foreach (var i in groups[k]) residuals[i] = Less(level[i], i, splines, mean);
        });
        return residuals;
    }

    /// <summary>The values less their group's mean, and less a smooth slope for each covariate.</summary>
    public double[][] Residuals(double[][] values, int[][] groups, MeanModel model, Splines splines)
    {
        using var scratch = Scratch.Open();
        var (x, rest) = (model.Basis, values);

        // The covariates are all but orthogonal to the groups, so fitting them in turn settles at once.
        for (var pass = 0; pass < 2; pass++)
        {
            var lessMeans = LessGroups(rest, groups);
            double[][] partial = [.. values.Select((curve, i) =>
                curve.Select((value, t) => value - rest[i][t] + lessMeans[i][t]).ToArray())];
            var slopes = Fit(partial, [.. Enumerable.Range(0, values.Length)], splines, x).Coefficients;
            var effects = scratch.Multiply(new Mat(slopes, splines.Count, x.Columns), x, Form.TransposeRight);
            rest = [.. values.Select((curve, i) => Less(curve, i, splines, effects.Column(i)))];
        }
        return [.. LessGroups(rest, groups).Select((curve, i) => Array.ConvertAll(curve, y => y * model.Inflation[i]))];
    }

    static double Flops(int curves) => (20.0 * curves + 20 * MostSplines) * MostSplines * MostSplines;

    Splines Fine(int[] members) => coarse with
    {
        Count = Math.Clamp(members.Sum(i => times[i].Length) / ObservationsPerSpline, coarse.Count, MostSplines),
    };

    double[] Less(double[] values, int curve, Splines splines, ReadOnlySpan<double> coefficients)
    {
        var rest = values.ToArray();
        Span<double> basis = stackalloc double[Splines.Overlap];
        for (var t = 0; t < rest.Length; t++)
            rest[t] -= Vectors.Dot<double>(coefficients.Slice(splines.At(times[curve][t], basis), basis.Length), basis);
        return rest;
    }

    // One curve of coefficients for each column of x, or a single one if x is empty.
    (double[] Coefficients, double Gain, double Deviance) Fit(double[][] values, int[] members, Splines splines, Mat x)
    {
        using var scratch = Scratch.Open();
        var (c, curves) = (splines.Count, Math.Max(1, x.Columns));
        var (size, level) = (c * curves, x.IsEmpty ? members.Average(i => values[i].Average()) : 0);
        Mat sums = scratch.Zeros(size + 1, size + 1), penalty = scratch.Zeros(size, size), one = splines.Penalty();
        foreach (var i in members) AddProducts(i, values[i], level, splines, x, sums);
        for (var j = 0; j < curves; j++) one.CopyTo(penalty.Part(j * c, j * c, c, c));
        Mat information = scratch.Copy(sums.Part(0, 0, size, size)), score = scratch.Copy(sums.Part(0, size, size, 1));

        // The weights are known up to a factor, which is the mean square about a fit. Each round improves both.
        var (count, variance) = (members.Sum(i => times[i].Length), sums[size, size]);
        var (coefficients, gain, deviance) = (new double[size], 0.0, double.NegativeInfinity);
        for (var round = 0; round < Rounds && variance > Rounding.Variance * sums[size, size]; round++)
        {
            var scaled = scratch.Copy(score);
            scaled.Scale(Math.Sqrt(count / variance));
            (var lambda, gain, deviance) =
                PenalisedFit.Tune(information, scaled.Span, penalty, size - Splines.Unpenalised * curves);
            deviance += count * (sums[size, size] / variance + Math.Log(variance));
            coefficients = PenalisedFit.Solve(information, score.Span, penalty, lambda);
            variance = sums[size, size] - Vectors.Dot<double>(coefficients, score.Span);
        }
        return (Array.ConvertAll(coefficients, coefficient => coefficient + level), gain, deviance);
    }

    // Adds Zᵀ V⁻¹ Z, up to a factor, where Z holds a curve's design and then its values.
    void AddProducts(int i, double[] y, double level, Splines splines, Mat x, Mat sums)
    {
        Checkpoint.Pass();
        using var scratch = Scratch.Open();
        Mat z = scratch.Zeros(y.Length, sums.Rows), basis = splines.Design(scratch, times[i]);
        for (var j = 0; j < Math.Max(1, x.Columns); j++)
            z.ColumnRange(j * splines.Count, splines.Count).AddScaled(x.IsEmpty ? 1 : x[i, j], basis);
        for (var t = 0; t < y.Length; t++) z[t, z.Columns - 1] = y[t] - level;
        Product.Multiply(z, z, sums, Form.TransposeLeft, 1, 1);
        var half = scratch.Multiply(z, Woodbury(scratch, i), Form.TransposeLeft);
        Product.Multiply(half, half, sums, Form.TransposeRight, -1, 1);
    }

    // W, such that a curve's V⁻¹ is a multiple of I − W Wᵀ.
    Mat Woodbury(Scratch scratch, int i)
    {
        if (f.IsEmpty) return scratch.Zeros(times[i].Length, 1);
        var u = scratch.Multiply(coarse.Design(scratch, times[i]), f);
        var core = scratch.Inner(u);
        core.AddToDiagonal(noise);
        if (!Cholesky.TryFactor(core, 0)) throw new NumericalFailureException("A working covariance is singular.");
        Cholesky.SolveRight(u, core);
        return u;
    }
}

namespace FdW;

/// <summary>Gives each class a score, whose softmax is its probability.</summary>
internal abstract record Rule(bool Converged)
{
    /// <summary>The costly part of the scores, in scratch space.</summary>
    public abstract Mat Measure(
        Team team, Scratch scratch, TangentSpace space, Mat[] factors, IReadOnlyList<int>? domains);

    /// <summary>One row for each covariance that was measured, and one column for each class.</summary>
    public abstract Mat Scores(Mat measured);
}

/// <summary>Scores that are linear in the tangent vector. Each class has a column of both parts.</summary>
internal sealed record LinearRule(Mat Slopes, Mat Intercepts, bool Converged) : Rule(Converged)
{
    public override Mat Measure(
        Team team, Scratch scratch, TangentSpace space, Mat[] factors, IReadOnlyList<int>? domains) =>
        space.Features(team, scratch, factors, domains);

    public override Mat Scores(Mat measured)
    {
        var scores = Mat.Zeros(measured.Columns, Slopes.Columns);
        for (var c = 0; c < scores.Columns; c++) scores.Column(c).Fill(Intercepts[0, c]);
        Product.Multiply(measured, Slopes, scores, Form.TransposeLeft, beta: 1);
        return scores;
    }
}

/// <summary>
/// Scores −d² / temperature, from the square root of each class's barycenter. A class with no member has none.
/// </summary>
internal sealed record NearestRule(Mat?[] Roots, double Temperature, bool Converged) : Rule(Converged)
{
    /// <summary>The temperature is the mean squared distance from a covariance to its own barycenter.</summary>
    public static NearestRule Fit(Team team, Mat[] whitened, int[] classes, int classCount)
    {
        var (roots, spread, converged) = (new Mat?[classCount], 0.0, true);
        foreach (var (c, members) in TangentSpace.Parts(classes.Length, classes))
        {
            var factors = whitened.At(members);
            var barycenter = Frame.RootOfBarycenter(team, factors);
            roots[c] = barycenter.Root;
            converged &= barycenter.Converged;
            spread += SquaredDistances(team, factors, barycenter.Root).Sum();
        }
        var floor = Math.Max(Rounding.Variance * whitened.Average(factor => factor.SquaredNorm()), 1e-290);
        return new(roots, Math.Max(spread / classes.Length, floor), converged);
    }

    public override Mat Measure(
        Team team, Scratch scratch, TangentSpace space, Mat[] factors, IReadOnlyList<int>? domains) =>
        Measure(team, scratch, space.Whitened(team, scratch, factors, domains));

    public NearestRule At(double penalty) => this with { Temperature = penalty * Temperature };

    /// <summary>The scores of whitened factors at each penalty.</summary>
    public Mat[] ScoresAt(Team team, Mat[] whitened, double[] penalties)
    {
        using var scratch = Scratch.Open();
        var distances = Measure(team, scratch, whitened);
        return Array.ConvertAll(penalties, penalty => At(penalty).Scores(distances));
    }

    public override Mat Scores(Mat measured)
    {
        var scores = measured.Clone();
        foreach (ref var score in scores.Span) score /= -Temperature;
        return scores;
    }

    Mat Measure(Team team, Scratch scratch, Mat[] whitened)
    {
        var distances = scratch.Matrix(whitened.Length, Roots.Length);
        for (var c = 0; c < Roots.Length; c++)
        {
            if (Roots[c] is { } root) SquaredDistances(team, whitened, root).CopyTo(distances.Column(c));
            else distances.Column(c).Fill(double.PositiveInfinity);
        }
        return distances;
    }

    static double[] SquaredDistances(Team team, Mat[] factors, Mat root)
    {
        using var scratch = Scratch.Open();
        var centre = Factor.Compress(scratch, root);
        return Ensemble.Following(team, scratch, factors, CutoffRule.Relative).SquaredDistances(centre);
    }
}

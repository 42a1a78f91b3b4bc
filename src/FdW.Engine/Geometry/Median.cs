namespace FdW;

/// <summary>Settings of <see cref="Median.Compute"/>.</summary>
public sealed record MedianOptions
{
    /// <summary>One for each covariance, not negative. By default, equal.</summary>
    public IReadOnlyList<double>? Weights { get; init; }

    /// <summary>The most steps.</summary>
    public int MaxIterations { get; init; } = 500;

    /// <summary>Stop once a step is shorter than this times the square root of the trace.</summary>
    public double Tolerance { get; init; } = 1e-9;
}

/// <summary>The geometric median of covariances, which resists outliers.</summary>
public static class Median
{
    /// <summary>
    /// The Γ that minimises Σ w_k d(Σ_k, Γ), by Weiszfeld's (1937) iteration: barycenter steps with weights w_k / d_k.
    /// A median that is one of the inputs is returned exactly. Running out of steps logs a warning.
    /// </summary>
    public static CentreResult Compute(IReadOnlyList<Covariance> covariances, MedianOptions? options = null, Execution? execution = null)
    {
        options ??= new MedianOptions();
        Require.SameSize(covariances, nameof(covariances));
        var weights = Require.Weights(options.Weights, covariances.Count, nameof(options.Weights));
        Require.AtLeast(options.MaxIterations, 1, nameof(options.MaxIterations));
        Require.AtLeast(options.Tolerance, 0, nameof(options.Tolerance));
        using var team = new Team(execution);
        using var scratch = Scratch.Open();
        var space = Subspace.Around(covariances);
        var problem = new Problem(team, space.Factors(team, covariances), weights);

        var g = FixedPoint.MeanRoot(team, scratch, problem.Factors, weights);
        var heaviest = Array.IndexOf(weights, weights.Max());
        if (problem.HoldsAgainstTheOthers(heaviest)) return new CentreResult(covariances[heaviest], 0, true);
        var slack = 1e-11 * covariances.Select((covariance, k) => weights[k] * Math.Sqrt(covariance.Trace)).Sum();
        var (steps, converged, objective) = Descent.Minimise(g, problem.Weiszfeld, options.Tolerance, slack, options.MaxIterations);

        // The iteration only ever approaches an input, where the objective has a corner.
        var distances = problem.Distances(g);
        var nearest = Array.IndexOf(distances, distances.Min());
        var atInput = Vectors.Dot<double>(weights, problem.Distances(problem.Factors[nearest]));
        var hasArrived = distances[nearest] <= 1e-6 * objective;
        if (atInput <= objective + slack && (hasArrived || problem.HoldsAgainstTheOthers(nearest))) return new CentreResult(covariances[nearest], steps, true);
        if (!converged) team.Warn(Barycenter.OutOfSteps);
        return new CentreResult(atInput < objective - slack ? covariances[nearest] : space.ToCovariance(g), steps, converged);
    }

    sealed record Problem(Team Team, Mat[] Factors, double[] Weights)
    {
        public double[] Distances(Mat g) =>
            Team.Map(Factors.Length, Transport.Flops(g.Rows, Factors[0].Columns, g.Columns), k => Math.Sqrt(Transport.SquaredDistance(Factors[k], g)));

        public double Weiszfeld(Mat g, Mat target)
        {
            var distances = Distances(g);
            StepAway(g, distances, target);
            return Vectors.Dot<double>(Weights, distances);
        }

        // An input is the median if its own weight exceeds the pull of all the others (Vardi and Zhang, 2000).
        public bool HoldsAgainstTheOthers(int input)
        {
            using var scratch = Scratch.Open();
            var g = Factors[input];
            var distances = Distances(g);
            var move = scratch.Matrix(g.Rows, g.Columns);
            var stiffness = StepAway(g, distances, move);
            move.AddScaled(-1, g);

            // Parts of the others that would raise the rank pull too; at worst, all the same way.
            var sideways = g.Columns == g.Rows ? 0 : Team.Map(Factors.Length, Transport.Flops(g.Rows, g.Columns, g.Columns), k =>
            {
                using var inner = Scratch.Open();
                var rest = Transport.Unmatched(inner, Factors[k], Transport.Rotation(inner, Factors[k], g));
                return distances[k] > 0 ? Weights[k] * Math.Sqrt(rest.SquaredNorm()) / distances[k] : 0;
            }).Sum();
            return double.Hypot(stiffness * Math.Sqrt(move.SquaredNorm()), sideways) < Weights.Where((_, k) => distances[k] == 0).Sum() * (1 - 1e-9);
        }

        // A step towards the inputs that g does not coincide with. Returns the sum of their w / d.
        double StepAway(Mat g, double[] distances, Mat target)
        {
            double[] pulls = [.. distances.Select((distance, k) => distance > 0 ? Weights[k] / distance : 0)];
            var total = pulls.Sum();
            if (total == 0) g.CopyTo(target);
            else FixedPoint.Step(Team, Factors, [.. pulls.Select(pull => pull / total)], g, target);
            return total;
        }
    }
}

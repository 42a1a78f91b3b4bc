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
    // An input whose norm is more than this multiple of the median's is handled as an outlier.
    const double FarOut = 10;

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

        var heaviest = Array.IndexOf(weights, weights.Max());
        if (problem.HoldsAgainstTheOthers(heaviest)) return new CentreResult(covariances[heaviest], 0, true);

        // An outlier must set neither the start nor the precision, so both come from the typical size.
        var size = problem.TypicalSize();
        var damped = covariances.Select((covariance, k) => weights[k] * Math.Min(1, FarOut * size / Math.Sqrt(covariance.Trace)));
        var g = FixedPoint.Start(scratch, problem.Ensemble, Require.Weights([.. damped], weights.Length, nameof(options.Weights)));
        var slack = 1e-11 * size;
        var (steps, converged, objective) = Descent.Minimise(g, problem.Weiszfeld, options.Tolerance, slack, options.MaxIterations);

        // The iteration only ever approaches an input, where the objective has a corner.
        var distances = problem.Distances(g);
        var nearest = Array.IndexOf(distances, distances.Min());
        var atInput = problem.Objective(problem.Factors[nearest], problem.Distances(problem.Factors[nearest]));
        var hasArrived = distances[nearest] <= 1e-6 * distances.Select((distance, k) => weights[k] * Math.Min(distance, size)).Sum();
        if (atInput <= objective + slack && (hasArrived || problem.HoldsAgainstTheOthers(nearest))) return new CentreResult(covariances[nearest], steps, true);
        if (!converged) team.Warn(Barycenter.OutOfSteps);
        return new CentreResult(atInput < objective - slack ? covariances[nearest] : space.ToCovariance(g), steps, converged);
    }

    sealed record Problem(Team Team, Mat[] Factors, double[] Weights)
    {
        readonly double[] norms = [.. Factors.Select(factor => Math.Sqrt(factor.SquaredNorm()))];

        public Ensemble Ensemble { get; } = Ensemble.Of(Team, Factors, CutoffRule.Relative);

        // The weighted median of the norms, or the least above it if that is zero.
        public double TypicalSize()
        {
            var below = 0.0;
            foreach (var k in Enumerable.Range(0, norms.Length).OrderBy(k => norms[k]))
            {
                below += Weights[k];
                if (below >= 0.5 && norms[k] > 0) return norms[k];
            }
            return 1;
        }

        // Σ w_k (d_k − ‖L_k‖). For an outlier that is (‖G‖² − 2 tr S) / (d_k + ‖L_k‖), in which its size does not cancel.
        public double Objective(Mat g, double[] distances)
        {
            var trace = g.SquaredNorm();
            return Vectors.Dot<double>(Weights, Team.Map(Factors.Length, 100, k => norms[k] <= FarOut * Math.Sqrt(trace) || norms[k] == 0
                ? distances[k] - norms[k]
                : (trace - 2 * Transport.Overlap(Factors[k], g)) / (distances[k] + norms[k])));
        }

        public double[] Distances(Mat g) =>
            Team.Map(Factors.Length, Transport.Flops(g.Rows, Factors[0].Columns, g.Columns), k => Math.Sqrt(Transport.SquaredDistance(Factors[k], g)));

        public double Weiszfeld(Mat g, Mat target)
        {
            var distances = Distances(g);
            StepAway(g, distances, target);
            return Objective(g, distances);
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
            else Ensemble.MeanAligned([.. pulls.Select(pull => pull / total)], g, target);
            return total;
        }
    }
}

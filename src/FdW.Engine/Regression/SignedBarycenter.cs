namespace FdW;

/// <summary>
/// Minimises Σ s_k d²(Σ_k, Γ) for weights that sum to one but may be negative. A fixed-point step is then still the
/// gradient's direction but may overshoot, so each is checked against the objective. Working on a factor keeps Γ valid.
/// </summary>
internal sealed class SignedBarycenter
{
    const int DescentSteps = 80, SaddleAttempts = 4, MostRootEntries = 1 << 25;

    // A chain of fits runs on one thread. Many short ones would lose their warm starts, and few would idle threads.
    const int LeastChains = 16, LongestChain = 64;

    // A neighbour may move the start by this share of its norm, which is too little to lead to another minimum.
    const double LargestCorrection = 0.1;

    // An error in a step that is this share of the tolerance does not show in the result.
    const double NegligibleShare = 1e-3;

    readonly Team team;
    readonly Mat[] factors;
    readonly double[] norms;
    readonly int size, maxIterations;

    // Every solve starts from a mean of the same square roots, which are kept unless they would take too much room.
    readonly Mat roots;

    public SignedBarycenter(Team team, Mat[] factors, int maxIterations)
    {
        (this.team, this.factors, this.maxIterations, size) = (team, factors, maxIterations, factors[0].Rows);
        norms = Array.ConvertAll(factors, factor => Math.Sqrt(factor.SquaredNorm()));
        if ((double)size * size * factors.Length > MostRootEntries) return;
        roots = Mat.Zeros(size * size, factors.Length);
        team.For(factors.Length, AlignmentFlops, k => Transport.AddRoot(roots.Slice(k, size, size), 1, factors[k]));
    }

    /// <summary>Receives the factor of one minimiser, in scratch space.</summary>
    public delegate void Receiver(int index, Mat factor, bool converged);

    public int Size => size;

    public double AlignmentFlops => Transport.Flops(size, factors[0].Columns, size);

    /// <summary>
    /// Solves a series of problems, of which those that follow each other on a line are alike. Each starts from those
    /// before it in its chain. The chains depend on the counts alone, so threads never change a result.
    /// </summary>
    public void SolveEach(Series series, double tolerance, Receiver receive)
    {
        var count = series.Count;
        var length = Math.Clamp(Math.Min(count, factors.Length) / LeastChains, 1, LongestChain);
        team.For((count + length - 1) / length, 10.0 * length * factors.Length * AlignmentFlops, chain =>
        {
            using var scratch = Scratch.Open();
            var ensemble = Follow(scratch, series.Order, tolerance);
            var trail = length > 1 ? new Trail(scratch, size) : null;
            for (var i = chain * length; i < Math.Min(count, (chain + 1) * length); i++)
            {
                using var inner = Scratch.Open();
                var (position, startsLine) = series.Place(i);
                if (startsLine) trail?.Clear();
                var problem = new Problem(this, ensemble, series.Order, series.Weights(i), tolerance);
                var (g, converged) = problem.Solve(inner, trail, position);
                receive(i, g, converged);
            }
        });
    }

    /// <summary>
    /// Replaces a guess at the root of a minimiser, and returns its relative error, as <see cref="Interpolant"/> asks.
    /// It lives in scratch space.
    /// </summary>
    public Func<double[], Mat, double?> Refiner(Scratch scratch, int[] order, double tolerance)
    {
        var (ensemble, count) = (Follow(scratch, order, tolerance), 0);
        return (weights, root) => new Problem(this, ensemble, order, weights, tolerance).Refine(root, count++ == 0);
    }

    Ensemble Follow(Scratch scratch, int[] order, double tolerance)
    {
        var ensemble = Ensemble.Following(team, scratch, Array.ConvertAll(order, k => factors[k]), CutoffRule.Relative);
        ensemble.AllowedError = NegligibleShare * tolerance;
        return ensemble;
    }

    /// <summary>Problems to be solved in turn.</summary>
    /// <param name="Count">The number of problems.</param>
    /// <param name="Place">Where each lies on its line.</param>
    /// <param name="Weights">The signed weights of each.</param>
    /// <param name="Order">An order of the covariances in which those of no weight lie together, to be skipped.</param>
    public sealed record Series(
        int Count, Func<int, (double Position, bool StartsLine)> Place, Func<int, double[]> Weights, int[] Order);

    sealed class Problem
    {
        readonly SignedBarycenter owner;
        readonly Ensemble ensemble;
        readonly double[] weights, orderedWeights;
        readonly double tolerance, scale;
        readonly Mat heaviest;

        public Problem(SignedBarycenter owner, Ensemble ensemble, int[] order, double[] signed, double tolerance)
        {
            (this.owner, this.ensemble, this.tolerance) = (owner, ensemble, tolerance);
            for (var k = 0; k < signed.Length; k++) scale += Math.Abs(signed[k]) * owner.norms[k];
            if (!(scale < Covariance.CurveLimit * 1e10))
                throw new NumericalFailureException(
                    "The covariates lie too far from the data to give a finite estimate.");
            heaviest = owner.factors[Array.IndexOf(signed, signed.Max())];

            // Terms this small cannot reach the tolerance even together.
            var negligible = NegligibleShare * tolerance * scale / signed.Length;
            weights = new double[signed.Length];
            for (var k = 0; k < signed.Length; k++)
                if (Math.Abs(signed[k]) * owner.norms[k] > negligible) weights[k] = signed[k];
            orderedWeights = Array.ConvertAll(order, k => weights[k]);
        }

        double Slack => Math.Max(1e-12, 4 * ensemble.AllowedError) * scale * scale;

        /// <summary>The trail holds how far the roots of earlier minimisers lay from their mean roots.</summary>
        public (Mat Factor, bool Converged) Solve(Scratch scratch, Trail? trail, double position)
        {
            Mat start = MeanRoot(scratch), g = scratch.Copy(start), next = scratch.Matrix(g.Rows, g.Columns);
            var limit = LargestCorrection * Math.Sqrt(start.SquaredNorm());
            var isWarm = trail is not null && trail.TryAddPrediction(position, g, limit);
            var (converged, objective, _) = Descend(g, next);
            if (isWarm && !converged)
            {
                start.CopyTo(g);
                (converged, objective, _) = Descend(g, next);
            }

            if (!converged) trail?.Clear();
            else if (trail is not null)
            {
                // The step beyond the last is free, and nearer still to the minimum.
                var correction = Transport.Root(scratch, next);
                correction.AddScaled(-1, start);
                trail.Add(position, correction);
            }
            if (OfLowRank(scratch, objective) is { } low) return (low, true);
            return converged ? (g, true) : InCorner(scratch, g, objective);
        }

        /// <summary>
        /// Replaces a guess with the root of the minimiser, and returns the relative length of the first step from it.
        /// That is 1 if the guess was too poor to start from, and null if the minimum is in a corner or of low rank.
        /// </summary>
        public double? Refine(Mat root, bool isFirst)
        {
            using var scratch = Scratch.Open();
            Mat g = MeanRoot(scratch), next = scratch.Copy(root);
            next.AddScaled(-1, g);
            var isNear = next.SquaredNorm() <= LargestCorrection * LargestCorrection * g.SquaredNorm();
            if (isNear) root.CopyTo(g);
            var (converged, objective, firstStep) = Descend(g, next);
            if (!converged || (isFirst && OfLowRank(scratch, objective) is not null)) return null;
            Transport.Root(scratch, next).CopyTo(root);
            return isNear ? firstStep : 1;
        }

        Mat MeanRoot(Scratch scratch) => owner.roots.IsEmpty
            ? FixedPoint.Start(scratch, ensemble, orderedWeights)
            : scratch.Multiply(owner.roots, new Mat(weights, weights.Length, 1)).Slice(0, owner.size, owner.size);

        // Up to a constant, the objective is ‖G‖² − 2 Σ s_k tr S_k.
        double Evaluate(Mat g, Mat target)
        {
            ensemble.MeanAligned(orderedWeights, g, target);
            return g.SquaredNorm() - 2 * g.Dot(target);
        }

        (bool Converged, double Objective, double FirstStep) Descend(Mat g, Mat lastTarget)
        {
            double? firstStep = null;
            double EvaluateAndKeep(Mat trial, Mat target)
            {
                var value = Evaluate(trial, target);
                if (firstStep is null)
                {
                    Vectors.Combine(1, target.Span, -1, trial.Span, lastTarget.Span);
                    firstStep = Math.Sqrt(lastTarget.SquaredNorm() / Math.Max(trial.SquaredNorm(), double.Epsilon));
                }
                target.CopyTo(lastTarget);
                return value;
            }
            var steps = Math.Min(DescentSteps, owner.maxIterations);
            var (_, converged, objective) = Descent.Minimise(g, EvaluateAndKeep, tolerance, Slack, steps);
            return (converged, objective, firstStep!.Value);
        }

        // Singular covariances in one flat, as on a geodesic, have a minimiser of their own rank. Descent from full
        // rank only creeps towards it, while one step from any of them lands on it.
        Mat? OfLowRank(Scratch scratch, double objective)
        {
            if (heaviest.Columns >= heaviest.Rows) return null;
            var low = scratch.Matrix(heaviest.Rows, heaviest.Columns);
            Evaluate(heaviest, low);
            var (_, converged, reached) = Descent.Minimise(low, Evaluate, tolerance, Slack, 1);
            return converged && reached <= objective + Slack ? low : null;
        }

        (Mat Factor, bool Converged) InCorner(Scratch scratch, Mat g, double objective)
        {
            var saddle = new SaddleIteration(scratch, owner.factors, weights, g);
            Mat trial = scratch.Copy(g), target = scratch.Matrix(g.Rows, g.Columns);
            for (var attempt = 0; attempt < SaddleAttempts; attempt++)
            {
                var isMinimum = saddle.Run(trial, tolerance, scale, owner.maxIterations);
                var reached = Evaluate(trial, target);
                if (!double.IsFinite(reached)) break;
                if (reached < objective) (g, objective) = (scratch.Copy(trial), reached);

                // The point in hand is then at least as good as one that is known to be a minimum.
                var allowance = 2 * SaddleIteration.AcceptedGap * scale * scale;
                if (isMinimum && reached <= objective + allowance) return (g, true);
            }
            return (g, false);
        }
    }
}

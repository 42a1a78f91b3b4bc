namespace FdW;

/// <summary>
/// Minimises Σ s_k d²(Σ_k, Γ) for weights that sum to one but may be negative. A fixed-point step is then still the
/// gradient's direction but may overshoot, so each is checked against the objective. Working on a factor keeps Γ valid.
/// </summary>
internal sealed class SignedBarycenter
{
    const int DescentSteps = 80, SaddleAttempts = 2;

    readonly Ensemble ensemble;
    readonly Mat[] roots;
    readonly int maxIterations;

    public SignedBarycenter(Team team, Mat[] factors, int maxIterations)
    {
        (ensemble, Factors, this.maxIterations) = (Ensemble.Of(team, factors, CutoffRule.Relative), factors, maxIterations);
        var p = factors[0].Rows;

        // Every solve starts from a mean of the same square roots, which are kept unless they would take too much room.
        roots = (double)p * p * factors.Length > 1 << 25 ? [] : team.Map(factors.Length, Transport.Flops(p, factors[0].Columns, p), k =>
        {
            using var scratch = Scratch.Open();
            return Transport.Root(scratch, factors[k]).Clone();
        });
    }

    public Mat[] Factors { get; }

    public double Flops => 10 * Factors.Length * Transport.Flops(Factors[0].Rows, Factors[0].Columns, Factors[0].Rows);

    /// <summary>The factor of the minimiser, in scratch space.</summary>
    public (Mat Factor, bool Converged) Solve(Scratch scratch, double[] signed, double tolerance)
    {
        double[] sizes = [.. signed.Select((weight, k) => Math.Abs(weight) * Math.Sqrt(Factors[k].SquaredNorm()))];
        var scale = sizes.Sum();
        if (!(scale < Covariance.CurveLimit * 1e10)) throw new NumericalFailureException("The covariates lie too far from the data to give a finite estimate.");
        double[] weights = [.. signed.Select((weight, k) => sizes[k] > 1e-3 * tolerance * scale / sizes.Length ? weight : 0)];
        var slack = 1e-12 * scale * scale;

        // Up to a constant, the objective is ‖G‖² − 2 Σ s_k tr S_k.
        double Evaluate(Mat g, Mat target)
        {
            ensemble.MeanAligned(weights, g, target);
            return g.SquaredNorm() - 2 * g.Dot(target);
        }

        var g = roots.Length == 0 ? FixedPoint.Start(scratch, ensemble, weights) : scratch.Zeros(roots[0].Rows, roots[0].Rows);
        for (var k = 0; k < roots.Length; k++) g.AddScaled(weights[k], roots[k]);
        var (_, converged, objective) = Descent.Minimise(g, Evaluate, tolerance, slack, Math.Min(DescentSteps, maxIterations));

        // Singular covariances in one flat, as on a geodesic, have a minimiser of their own rank. Descent from full
        // rank only creeps towards it, while one step from any of them lands on it.
        var heaviest = Factors[Array.IndexOf(signed, signed.Max())];
        if (heaviest.Columns < heaviest.Rows)
        {
            var low = scratch.Matrix(heaviest.Rows, heaviest.Columns);
            Evaluate(heaviest, low);
            if (Descent.Minimise(low, Evaluate, tolerance, slack, 1) is (_, true, var flat) && flat <= objective + slack) return (low, true);
        }

        for (var attempt = 0; attempt < SaddleAttempts && !converged; attempt++)
        {
            var trial = scratch.Copy(g);
            var isMinimum = new SaddleIteration(Factors, weights).Run(trial, tolerance, scale, maxIterations);
            var reached = Evaluate(trial, scratch.Matrix(g.Rows, g.Columns));
            if (reached < objective) (g, objective) = (trial, reached);

            // The point in hand is then at least as good as one that is known to be a minimum.
            converged = isMinimum && reached <= objective + 2 * SaddleIteration.AcceptedGap * scale * scale;
        }
        return (g, converged);
    }
}

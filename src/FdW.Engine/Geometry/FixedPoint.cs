namespace FdW;

/// <summary>
/// The barycenter iteration Γ ← T Γ T of Álvarez-Esteban et al. (2016). On factors it is G ← Σ w_k L_k U_k V_kᵀ.
/// </summary>
internal static class FixedPoint
{
    /// <summary>The default start, Σ w_k Σ_k^½, in scratch space.</summary>
    public static Mat Start(Scratch scratch, Ensemble ensemble, double[] weights)
    {
        var root = scratch.Matrix(ensemble.Dimension, ensemble.Dimension);
        ensemble.MeanRoot(weights, root);
        return root;
    }

    /// <summary>Iterates from the default start. The last iterate is in scratch space.</summary>
    public static (Mat G, int Steps, bool Converged) Solve(
        Scratch scratch, Ensemble ensemble, double[] weights, StoppingRule rule)
    {
        var g = scratch.Matrix(ensemble.Dimension, ensemble.Dimension);
        if (HeadStart.TryIterate(ensemble, weights, g, rule) is { } result) return result;
        ensemble.MeanRoot(weights, g);
        return Iterate(ensemble, weights, g, rule);
    }

    /// <summary>Moves <paramref name="g"/>, and counts the steps before the one that met the rule.</summary>
    public static (Mat G, int Steps, bool Converged) Iterate(
        Ensemble ensemble, double[] weights, Mat g, StoppingRule rule) =>
        Iterate(ensemble, g, rule, (from, to) => ensemble.MeanAligned(weights, from, to));

    /// <summary>The same, with any way to write the next iterate from the last.</summary>
    public static (Mat G, int Steps, bool Converged) Iterate(
        Ensemble ensemble, Mat g, StoppingRule rule, Action<Mat, Mat> writeNext)
    {
        using var scratch = Scratch.Open();
        var (last, next) = (g, scratch.Matrix(g.Rows, g.Columns));
        var watch = rule.Watch(g);
        ensemble.ExpectLevel(watch.Level);
        var (steps, hasSettled) = (0, false);
        for (; steps < rule.MaxSteps && !hasSettled; steps++, (last, next) = (next, last))
        {
            writeNext(last, next);
            hasSettled = watch.HasSettled(last, next, ensemble.LastGamma);
        }
        var isConverged = hasSettled || (steps > 0 && watch.HasSettledForItsSize(next, last));
        if (steps % 2 == 1) last.CopyTo(g);
        return (g, hasSettled ? steps - 1 : rule.MaxSteps, isConverged);
    }
}

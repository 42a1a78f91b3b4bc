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

    /// <summary>Moves <paramref name="g"/>, and returns the number of steps before the one that met the rule.</summary>
    public static (int Steps, bool Converged) Iterate(Ensemble ensemble, double[] weights, Mat g, StoppingRule rule)
    {
        using var scratch = Scratch.Open();
        var next = scratch.Matrix(g.Rows, g.Columns);
        var watch = rule.Watch(scratch, g);
        for (var step = 0; step < rule.MaxSteps; step++)
        {
            ensemble.MeanAligned(weights, g, next);
            next.CopyTo(g);
            if (watch.HasSettled(g)) return (step, true);
        }
        return (rule.MaxSteps, watch.HasSettledForItsSize);
    }
}

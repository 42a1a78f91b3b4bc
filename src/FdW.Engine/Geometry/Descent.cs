namespace FdW;

/// <summary>Minimises a function of a factor by accelerated steps, falling back on shorter plain ones.</summary>
internal static class Descent
{
    const int Depth = 6;

    /// <summary>Writes the target of a full descent step from g, and returns the objective at g.</summary>
    public delegate double Evaluate(Mat g, Mat target);

    /// <summary>
    /// Moves <paramref name="g"/> until a full step is under <paramref name="tolerance"/> times its norm.
    /// A rise of the objective by less than <paramref name="slack"/> is taken for rounding.
    /// </summary>
    public static (int Steps, bool Converged, double Objective) Minimise(
        Mat g, Evaluate evaluate, double tolerance, double slack, int maxSteps)
    {
        using var scratch = Scratch.Open();
        var anderson = new Anderson<double>(scratch, g.Span.Length, Depth);
        Mat trial = scratch.Copy(g), target = scratch.Matrix(g.Rows, g.Columns);
        var step = scratch.Zeros(g.Rows, g.Columns);
        double best = double.PositiveInfinity, length = 1;
        var steps = 0;
        for (; steps < maxSteps && length > 1e-9; steps++)
        {
            var objective = evaluate(trial, target);
            if (!(objective <= best + slack))
            {
                anderson.Restart();
                Vectors.Combine(1, g.Span, length, step.Span, trial.Span);
                length /= 2;
                continue;
            }
            (best, length) = (objective, 1);
            trial.CopyTo(g);
            Vectors.Combine(1, target.Span, -1, g.Span, step.Span);
            if (step.SquaredNorm() <= tolerance * tolerance * g.SquaredNorm()) return (steps, true, best);
            step.Span.CopyTo(anderson.Step.Span);
            anderson.Advance(trial.Span);
        }
        return (steps, false, best);
    }
}

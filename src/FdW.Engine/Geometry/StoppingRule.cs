namespace FdW;

/// <summary>
/// Stops a barycenter once no entry of Γ on the grid changes by the tolerance, or by more than rounding.
/// </summary>
/// <param name="MaxSteps">The most steps.</param>
/// <param name="Tolerance">It is multiplied by the largest variance of the start, if that is under 1.</param>
/// <param name="Space">The coordinates of the iteration.</param>
/// <param name="Cutoff">An absolute cut-off keeps the tolerance absolute too.</param>
internal sealed record StoppingRule(int MaxSteps, double Tolerance, Subspace Space, CutoffRule Cutoff)
{
    public const double DefaultTolerance = 1e-8;

    // As shares of the largest entry: a change that is surely rounding, and one that is if it has stopped falling.
    const double SurelyRounding = 64 * Rounding.Epsilon, MaybeRounding = 1e-11;

    /// <summary>The multiple of the identity that Γ is outside the space.</summary>
    public double Ridge { get; init; }

    /// <summary>The team whose progress the steps are, if they are the main work of its call.</summary>
    public Team? Progress { get; init; }

    /// <summary>Starts to follow an iteration, in scratch space.</summary>
    public Watcher Watch(Scratch scratch, Mat start) => new(this, scratch, start);

    internal sealed class Watcher
    {
        readonly StoppingRule rule;
        readonly double unit;
        Mat gamma, change;
        double lastChange = double.PositiveInfinity;

        public Watcher(StoppingRule rule, Scratch scratch, Mat start)
        {
            this.rule = rule;
            gamma = scratch.Outer(start);
            change = scratch.Copy(gamma);
            change.AddToDiagonal(-rule.Ridge);
            unit = rule.Cutoff.IsAbsolute ? 1 : rule.Space.LargestOnDiagonal(change, rule.Ridge);
            rule.Progress?.Expect(rule.MaxSteps + 1L);
        }

        /// <summary>
        /// Whether the last step was small beside the variances. In large units the rule itself can be out of reach.
        /// </summary>
        public bool HasSettledForItsSize => double.IsFinite(lastChange) &&
            rule.Space.AllEntriesBelow(change, unit * (rule.Tolerance > 0 ? rule.Tolerance : DefaultTolerance));

        public bool HasSettled(Mat g)
        {
            rule.Progress?.Advance();
            (gamma, change) = (change, gamma);
            Product.Outer(g, gamma);
            change.AddScaled(-1, gamma);
            double size = gamma.LargestMagnitude(), moved = change.LargestMagnitude();
            var isRounding = moved <= SurelyRounding * size || (moved <= MaybeRounding * size && moved >= lastChange);
            lastChange = moved;
            return isRounding || rule.Space.AllEntriesBelow(change, rule.Tolerance * Math.Min(1, unit));
        }
    }
}

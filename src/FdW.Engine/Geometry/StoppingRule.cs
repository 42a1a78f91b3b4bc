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

    /// <summary>Starts to follow an iteration.</summary>
    public Watcher Watch(Mat start) => new(this, start);

    internal sealed class Watcher
    {
        readonly StoppingRule rule;
        readonly double unit;
        double[] variances, sampled;
        double lastChange = double.PositiveInfinity;

        public Watcher(StoppingRule rule, Mat start)
        {
            (this.rule, variances, sampled) = (rule, Factor.Variances(start), rule.Space.SomeVariances(start));
            if (rule.Cutoff.IsAbsolute) unit = 1;
            else if (rule.Space.IsGrid) unit = variances.Max();
            else
            {
                using var scratch = Scratch.Open();
                var inside = scratch.Outer(start);
                inside.AddToDiagonal(-rule.Ridge);
                unit = rule.Space.LargestOnDiagonal(inside, rule.Ridge);
            }
            rule.Progress?.Expect(rule.MaxSteps + 1L);
        }

        /// <summary>The length of a step that ends the iteration, as a share of the start's largest variance.</summary>
        public double Level => rule.Tolerance / Math.Max(1, unit);

        /// <summary>
        /// Whether a step ends the iteration. It must be given every step, in order, and may be given the lower
        /// triangle of the Γ that the step began at.
        /// </summary>
        public bool HasSettled(Mat from, Mat to, Mat? gamma)
        {
            rule.Progress?.Advance();

            // The variances, in the coordinates or at a few grid points, show most steps to be too long.
            double moved = Move(ref variances, Factor.Variances(to)), size = Vectors.LargestMagnitude(variances);
            var (level, last) = (rule.Tolerance * Math.Min(1, unit), lastChange);
            var isLongOnGrid = Move(ref sampled, rule.Space.SomeVariances(to)) >= level;
            lastChange = moved;
            if (moved > MaybeRounding * size && (isLongOnGrid || rule.Space.SurelyReaches(moved, level))) return false;

            using var scratch = Scratch.Open();
            var change = Change(gamma is { } known ? scratch.Copy(known) : scratch.LowerOuter(from), to);
            lastChange = moved = change.LargestMagnitude();
            var isRounding = moved <= SurelyRounding * size || (moved <= MaybeRounding * size && moved >= last);
            return isRounding || rule.Space.AllEntriesBelow(change, level);
        }

        /// <summary>
        /// Whether the last step was small beside the variances. In large units the rule itself can be out of reach.
        /// </summary>
        public bool HasSettledForItsSize(Mat from, Mat to)
        {
            using var scratch = Scratch.Open();
            var level = unit * (rule.Tolerance > 0 ? rule.Tolerance : DefaultTolerance);
            return !rule.Space.SurelyReaches(lastChange, level) &&
                rule.Space.AllEntriesBelow(Change(scratch.LowerOuter(from), to), level);
        }

        // Replaces some variances, and returns the most that one has moved.
        static double Move(ref double[] known, double[] next)
        {
            Vectors.AddScaled<double>(known, -1, next);
            (var moved, known) = (Vectors.LargestMagnitude(known), next);
            return moved;
        }

        // Replaces the lower triangle of a Γ with its difference from another.
        static Mat Change(Mat gamma, Mat to)
        {
            Product.Symmetric(to, to, gamma, Form.TransposeRight, -1, 1);
            return gamma;
        }
    }
}

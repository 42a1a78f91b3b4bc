namespace FdW;

/// <summary>An ensemble that keeps an <see cref="Alignment"/> for each factor from one centre to the next.</summary>
internal sealed partial class FollowingEnsemble : Ensemble
{
    /// <summary>The most doubles that alignments may take.</summary>
    public const double MostEntries = 1 << 25;

    // The least rank at which an alignment repays its set-up.
    const int LeastRank = 12;

    // A slow alignment gains from a new basis, if so many steps may follow.
    const int StepsToRepay = 3;

    readonly Alignment?[] alignments;
    readonly double[] norms;
    readonly MeanMap? meanMap;
    readonly Rotations? rotations;
    readonly int contractingSteps;
    Leeway leeway;

    /// <summary>With a centre, it can keep the rotations that it measures centres of that shape by.</summary>
    public FollowingEnsemble(
        Team team, Scratch scratch, Mat[] factors, CutoffRule cutoff, int contractingSteps, Mat? centre = null)
        : base(team, factors, cutoff)
    {
        alignments = new Alignment?[Count];
        for (var k = 0; k < Count; k++)
            if (factors[k].Columns >= LeastRank) alignments[k] = new Alignment(scratch, factors[k]);
        norms = team.Map(Count, 20.0 * Dimension * factors[0].Columns, k => Math.Sqrt(factors[k].SquaredNorm()));
        (this.contractingSteps, leeway) = (contractingSteps, new Leeway(Count, contractingSteps));
        if (contractingSteps > 1 && factors.Any(factor => factor.Columns == Dimension))
            meanMap = new MeanMap(scratch, Dimension);
        if (centre is { } shape) rotations = new Rotations(scratch, factors, shape);
    }

    public int StepsLeft => leeway.StepsLeft;

    public override bool IsCentreTame => meanMap?.IsKnown == true;

    public override Mat? LastGamma => meanMap?.Gamma;

    public static bool Suits(Mat[] factors, CutoffRule cutoff, int contractingSteps)
    {
        var rank = factors.Max(factor => factor.Columns);
        var isBrief = contractingSteps is > 0 and <= StepsToRepay && rank <= RememberingEnsemble.LargestRank;
        return !cutoff.IsAbsolute && rank >= LeastRank && !isBrief && Entries(factors) <= MostEntries;
    }

    public static double Entries(Mat[] factors) =>
        factors.Sum(factor => (factor.Rows + (double)factor.Columns) * factor.Columns);

    /// <inheritdoc cref="Leeway.Resume"/>
    public void Resume(double ratio) => leeway.Resume(ratio);

    public override void ExpectLevel(double level) => leeway.Level = level;

    /// <summary>Takes a bound on the condition numbers, which a start would otherwise have shown.</summary>
    public void ExpectCondition(double bound)
    {
        foreach (var alignment in alignments) alignment?.Condition = bound;
    }

    /// <summary>Forgets all steps so far.</summary>
    public void Restart()
    {
        Forget();
        leeway = new Leeway(Count, contractingSteps);
        foreach (var alignment in alignments) alignment?.Forget();
    }

    public override void MeanRoot(double[] weights, Mat target)
    {
        Forget();
        var shares = Shares(weights);
        Sum(weights, Flops, target, (k, sum) =>
            AddRoot(sum, weights[k], Factors[k], norms[k], alignments[k], Slack(k, shares)), isLower: true);
        Transposition.Mirror(target);
    }

    public override void MeanAligned(double[] weights, Mat g, Mat target)
    {
        var (norm, shares, isRenewed) = (Math.Sqrt(g.SquaredNorm()), Shares(weights), false);
        leeway.BeginStep();
        foreach (var alignment in leeway.StepsLeft >= StepsToRepay ? alignments : [])
            isRenewed |= alignment?.RenewIfSlow() == true;
        if (isRenewed) meanMap?.Forget();
        if (meanMap is not null && TryMoveMeanMap(meanMap, weights, shares, g, norm))
        {
            Product.Multiply(meanMap.T, g, target);
            return;
        }
        var kept = rotations?.AreFor(g) == true ? rotations : null;
        Sum(weights, Flops, target, (k, sum) =>
        {
            if (kept?.IsKept[k] == true) alignments[k]!.AddRotated(sum, weights[k], kept[k]);
            else if (For(k, g)?.TryAdd(sum, weights[k], g, Floor(k, norm), Slack(k, shares)) != true)
            {
                alignments[k] = null;
                Transport.AddAligned(sum, weights[k], Factors[k], g, Cutoff);
            }
        });
        Forget();
    }

    public override double[] SquaredDistancesBeforeStep(Mat g, double[] weights)
    {
        if (rotations is null) return SquaredDistances(g);
        var norm = Math.Sqrt(g.SquaredNorm());
        rotations.Begin(g);
        return Team.Map(Count, Flops, k =>
        {
            // A distance has no weight by which it could be less exact.
            var slack = leeway.For(share: 1, lastMovement: 0);
            var measured = weights[k] == 0 ? null : For(k, g)?.TryMeasure(g, Floor(k, norm), slack, rotations[k]);
            rotations.IsKept[k] = measured is not null;
            return measured ?? Transport.SquaredDistance(Factors[k], g, Cutoff);
        });
    }

    // To the lower triangle of the sum.
    void AddRoot(Mat sum, double weight, Mat l, double norm, Alignment? alignment, InverseRoot.Slack? slack)
    {
        if (alignment?.TryAddMap(sum, weight, default, FloorBetween(norm, 1), slack) != true)
            Transport.AddRoot(sum, weight, l);
    }

    // By the change in the centre if that will do, and otherwise in full.
    bool TryMoveMeanMap(MeanMap mean, double[] weights, double[] shares, Mat g, double norm)
    {
        int[] used = [.. Enumerable.Range(0, Count).Where(k => weights[k] != 0)];
        var areTame = used.All(k => weights[k] > 0 && alignments[k]?.Condition <= MeanMap.MostCondition);
        if (!areTame || g.Columns != Dimension) return false;
        using var scratch = Scratch.Open();

        // Before the second move, nothing shows how short the next step will be, so no change is followed.
        mean.Begin(g, formsGamma: leeway.Before(alignments[used[0]]!.Movement, 1) != 0);
        var terms = Array.ConvertAll(used, k => (alignments[k]!, weights[k] * norms[k]));
        if (mean.TryChange(scratch, weights, terms, leeway) is { } change &&
            scratch.Matrix(Dimension, Dimension) is var total &&
            TrySum(weights, total, (k, sum) => alignments[k]!.TryAddChange(sum, weights[k], change, Slack(k, shares))))
        {
            mean.Add(change, total);
            return true;
        }
        var isSummed = TrySum(weights, mean.T, (k, sum) =>
            alignments[k]!.TryAddMap(sum, weights[k], g, Floor(k, norm), Slack(k, shares)));
        if (isSummed) mean.Set(g, weights);
        else mean.Forget();
        return isSummed;
    }

    // Of lower triangles.
    bool TrySum(double[] weights, Mat total, Func<int, Mat, bool> tryAddTerm)
    {
        var hasFailed = false;
        Sum(weights, Flops, total, (k, sum) =>
        {
            if (!tryAddTerm(k, sum)) hasFailed = true;
        }, isLower: true);
        return !hasFailed;
    }

    void Forget()
    {
        meanMap?.Forget();
        rotations?.Forget();
    }

    Alignment? For(int k, Mat g) => Factors[k].Columns <= g.Columns ? alignments[k] : null;

    double Floor(int k, double norm) => FloorBetween(norms[k], norm);

    double FloorBetween(double norm, double otherNorm) => Cutoff.Floor(norm * otherNorm) * norm * otherNorm;

    // What each factor counts for in a step: by its weight, or by more if it is large.
    double[] Shares(double[] weights)
    {
        var total = weights.Select((weight, k) => Math.Abs(weight) * norms[k]).Sum();
        return [.. weights.Select((weight, k) => Math.Abs(weight) * (total > 0 ? Math.Max(1, norms[k] / total) : 1))];
    }

    InverseRoot.Slack? Slack(int k, double[] shares) => leeway.For(shares[k], alignments[k]?.Movement ?? 0);
}

namespace FdW;

/// <summary>An ensemble that keeps an <see cref="Alignment"/> for each factor from one centre to the next.</summary>
internal sealed class FollowingEnsemble : Ensemble
{
    /// <summary>The most doubles that alignments may take.</summary>
    public const double MostEntries = 1 << 25;

    // The least rank at which an alignment repays its set-up.
    const int LeastRank = 12;

    // An alignment that has become this slow gains from a new basis, if so many steps may follow.
    const int SlowRounds = 5, StepsToRepay = 3;

    // A fixed-point iteration shrinks the error of one step as it shrinks the steps themselves. So an early step may
    // be off by a share of its own length, if that leaves no more than FinalError in the last. It must be small
    // beside the next step too, whose length decides when the iteration stops.
    const double ShareOfStep = 1e-3, ShareOfNext = 3e-3, FinalError = 3e-10;

    readonly Alignment?[] alignments;
    readonly double[] norms;
    readonly bool isContracting;
    int stepsLeft;

    public FollowingEnsemble(Team team, Scratch scratch, Mat[] factors, CutoffRule cutoff, int contractingSteps)
        : base(team, factors, cutoff)
    {
        alignments = new Alignment?[Count];
        for (var k = 0; k < Count; k++)
            if (factors[k].Columns >= LeastRank) alignments[k] = new Alignment(scratch, factors[k]);
        norms = [.. factors.Select(factor => Math.Sqrt(factor.SquaredNorm()))];
        (isContracting, stepsLeft) = (contractingSteps > 0, contractingSteps);
    }

    public static bool Suits(Mat[] factors, CutoffRule cutoff, int contractingSteps)
    {
        var rank = factors.Max(factor => factor.Columns);
        var isBrief = contractingSteps is > 0 and <= StepsToRepay && rank <= RememberingEnsemble.LargestRank;
        return !cutoff.IsAbsolute && rank >= LeastRank && !isBrief && Entries(factors) <= MostEntries;
    }

    public static double Entries(Mat[] factors) =>
        factors.Sum(factor => (factor.Rows + (double)factor.Columns) * factor.Columns);

    public override void MeanRoot(double[] weights, Mat target) => Sum(weights, Flops, target, (k, sum) =>
    {
        if (alignments[k]?.TryAdd(sum, weights[k], default, Cutoff.Floor(norms[k]) * norms[k]) != true)
            Transport.AddRoot(sum, weights[k], Factors[k]);
    });

    public override void MeanAligned(double[] weights, Mat g, Mat target)
    {
        var norm = Math.Sqrt(g.SquaredNorm());
        stepsLeft = Math.Max(0, stepsLeft - 1);
        Sum(weights, Flops, target, (k, sum) =>
        {
            var alignment = Factors[k].Columns <= g.Columns ? alignments[k] : null;
            if (alignment is { Rounds: >= SlowRounds } && stepsLeft >= StepsToRepay) alignment.Renew();
            if (alignment?.TryAdd(sum, weights[k], g, Floor(k, norm), Slack(alignment.Movement, weights[k])) == true)
                return;
            alignments[k] = null;
            Transport.AddAligned(sum, weights[k], Factors[k], g, Cutoff);
        });
    }

    public override void WriteMap(int k, Mat g, Mat target)
    {
        if (alignments[k]?.TryWriteMap(g, Floor(k, Math.Sqrt(g.SquaredNorm())), target) != true)
            base.WriteMap(k, g, target);
    }

    public override void WriteTangents(Mat g, Mat root, Mat target) => Team.For(Count, Flops, k =>
    {
        using var scratch = Scratch.Open();
        var tangent = scratch.Matrix(Dimension, Dimension);
        WriteMap(k, g, tangent);
        tangent.AddToDiagonal(-1.0);
        Product.Multiply(root, tangent, target.Slice(k, Dimension, Dimension));
    });

    double Floor(int k, double norm) => Cutoff.Floor(norms[k] * norm) * norms[k] * norm;

    // Steps shrink more slowly as they go on, so the square root of their last ratio stands for the later ones.
    Func<double, double> Slack(double lastMovement, double weight) => movement =>
    {
        var contraction = lastMovement > 0 ? Math.Min(1, Math.Sqrt(movement / lastMovement)) : 1;
        var share = Math.Min(ShareOfStep, ShareOfNext * contraction * contraction);
        var allowed = Math.Min(share * movement, FinalError / Math.Pow(contraction, stepsLeft));

        // A factor of little weight may be off by as much more.
        return isContracting ? Math.Min(allowed / Math.Min(1, Count * Math.Abs(weight)), ShareOfStep) : 0;
    };
}

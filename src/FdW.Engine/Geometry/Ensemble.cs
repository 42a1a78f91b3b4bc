namespace FdW;

/// <summary>
/// The factors L_k of K covariances, to be aligned with a centre G. With L_kᵀG = U S Vᵀ, the aligned factor is
/// L_k U Vᵀ. This class is the general path, which starts afresh each time. Its subclasses are shortcuts with the same
/// results, and its static methods are the only place that chooses between them.
/// </summary>
internal class Ensemble(Team team, Mat[] factors, CutoffRule cutoff)
{
    public Team Team { get; } = team;
    public Mat[] Factors { get; } = factors;
    public CutoffRule Cutoff { get; } = cutoff;
    public int Count => Factors.Length;
    public int Dimension => Factors[0].Rows;

    /// <summary>The error, as a share of Σ |w_k| ‖L_k‖, that a shortcut may leave in a mean. By default none.</summary>
    public double AllowedError { get; set; }

    /// <summary>Whether the last step showed its centre to have full rank, and to be well conditioned.</summary>
    public virtual bool IsCentreTame => false;

    /// <summary>The lower triangle of the g gᵀ that the last step began at, if the step had to form it.</summary>
    public virtual Mat? LastGamma => null;

    /// <summary>The rough cost of aligning one factor with a square centre.</summary>
    protected double Flops => Transport.Flops(Dimension, Factors[0].Columns, Dimension);

    /// <summary>An ensemble that remembers no centre, so that several threads may use it at once.</summary>
    public static Ensemble Of(Team team, Mat[] factors, CutoffRule cutoff) => new(team, factors, cutoff);

    /// <summary>
    /// An ensemble for one centre that moves in small steps. It lives in scratch space. With a number of
    /// <paramref name="contractingSteps"/>, the caller promises fixed-point steps and wants only the last of them.
    /// </summary>
    public static Ensemble Following(
        Team team, Scratch scratch, Mat[] factors, CutoffRule cutoff, int contractingSteps = 0)
    {
        if (BatchedEnsemble.Suits(factors, cutoff)) return new BatchedEnsemble(team, scratch, factors, cutoff);
        if (FollowingEnsemble.Suits(factors, cutoff, contractingSteps))
            return new FollowingEnsemble(team, scratch, factors, cutoff, contractingSteps);
        return Of(team, factors, cutoff);
    }

    /// <summary>
    /// An ensemble for each of several centres, which are measured and then moved by a step, again and again.
    /// </summary>
    public static Ensemble[] FollowingEach(Team team, Scratch scratch, Mat[] factors, CutoffRule cutoff, Mat[] centres)
    {
        var rank = factors.Max(factor => factor.Columns);
        var rotations = (double)factors.Length * rank * centres.Sum(centre => centre.Columns);
        var remembers = !cutoff.IsAbsolute && rank <= RememberingEnsemble.LargestRank
            && !BatchedEnsemble.Suits(factors, cutoff);
        var entries = remembers ? rotations : centres.Length * FollowingEnsemble.Entries(factors);
        var measures = !remembers && entries + rotations <= FollowingEnsemble.MostEntries
            && FollowingEnsemble.Suits(factors, cutoff, 1);
        var fits = entries <= FollowingEnsemble.MostEntries;
        var ensembles = new Ensemble[centres.Length];
        for (var j = 0; j < centres.Length; j++)
        {
            if (!fits) ensembles[j] = Of(team, factors, cutoff);
            else if (remembers) ensembles[j] = new RememberingEnsemble(team, scratch, factors, centres[j]);
            else if (measures) ensembles[j] = new FollowingEnsemble(team, scratch, factors, cutoff, 1, centres[j]);
            else ensembles[j] = Following(team, scratch, factors, cutoff, contractingSteps: 1);
        }
        return ensembles;
    }

    /// <summary>Takes the length of a step that will end an iteration, as a share of the largest variance.</summary>
    public virtual void ExpectLevel(double level) { }

    /// <summary>Writes Σ w_k Σ_k^½.</summary>
    public virtual void MeanRoot(double[] weights, Mat target) =>
        Sum(weights, Flops, target, (k, sum) => Transport.AddRoot(sum, weights[k], Factors[k]));

    /// <summary>Writes Σ w_k Σ_k^½ for each of several weightings, side by side. Each root is taken once.</summary>
    public void MeanRoots(double[][] weightings, Mat target)
    {
        double[] totals = [.. Enumerable.Range(0, Count).Select(k => weightings.Sum(weights => weights[k]))];
        Sum(totals, Flops, target, (k, sum) =>
        {
            using var scratch = Scratch.Open();
            var root = Transport.Root(scratch, Factors[k]);
            for (var j = 0; j < weightings.Length; j++)
                if (weightings[j][k] != 0) sum.ColumnRange(j * Dimension, Dimension).AddScaled(weightings[j][k], root);
        });
    }

    /// <summary>Writes Σ w_k L_k U_k V_kᵀ. The weights may be negative, and the target may not be g.</summary>
    public virtual void MeanAligned(double[] weights, Mat g, Mat target) =>
        Sum(weights, Transport.Flops(Dimension, Factors[0].Columns, g.Columns), target,
            (k, sum) => Transport.AddAligned(sum, weights[k], Factors[k], g, Cutoff));

    /// <summary>The squared distance from each covariance to g gᵀ.</summary>
    public virtual double[] SquaredDistances(Mat g) =>
        Team.Map(Count, Flops / 2, k => Transport.SquaredDistance(Factors[k], g, Cutoff));

    /// <summary>The same, where a step from g is likely to follow, with weights much like these.</summary>
    public virtual double[] SquaredDistancesBeforeStep(Mat g, double[] weights) => SquaredDistances(g);

    /// <summary>Writes the optimal map t_k from g gᵀ to one covariance.</summary>
    public virtual void WriteMap(int k, Mat g, Mat target)
    {
        using var scratch = Scratch.Open();
        Product.Outer(Transport.MapFactor(scratch, Factors[k], g, Cutoff), target);
    }

    /// <summary>Writes each root × (t_k − I) as one column of the target.</summary>
    public virtual void WriteTangents(Mat g, Mat root, Mat target) => Team.For(Count, Flops, k =>
        Transport.WriteTangent(Factors[k], g, root, Cutoff, target.Slice(k, Dimension, Dimension)));

    /// <summary>The same, but it also writes the root, from a factor l of g gᵀ with independent columns.</summary>
    public virtual void WriteRootAndTangents(Mat g, Mat l, Mat root, Mat target)
    {
        root.Clear();
        Transport.AddRoot(root, 1, l);
        WriteTangents(g, root, target);
    }

    /// <summary>Adds up the terms whose weight is not zero.</summary>
    protected void Sum(double[] weights, double flops, Mat total, Action<int, Mat> addTerm, bool isLower = false) =>
        OrderedSum.Of(Team, Count, flops, total, (k, sum) =>
        {
            if (weights[k] != 0) addTerm(k, sum);
        }, isLower);
}

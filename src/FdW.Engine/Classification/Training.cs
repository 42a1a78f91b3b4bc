namespace FdW;

/// <summary>
/// Fits and tunes on a part of the labelled covariances. Nothing outside that part enters its whitening, its tangent
/// space or its penalty. Parts are listed in a shuffled order, which decides their folds.
/// </summary>
internal sealed class Training(Team team, Mat[] factors, int[] classes, ClassifierOptions options, Grid? mark)
{
    // From 10, where the probabilities are nearly the shares of the classes, down by half a decade at a time.
    static readonly double[] Penalties = [.. Enumerable.Range(0, 15).Select(i => Math.Pow(10, 1 - i / 2.0))];

    // One confident mistake, or a class that a fold lacks, must not outweigh all the other covariances.
    const double LeastProbability = 1e-6;

    const double FlopsOfLargeFit = 1e9;

    readonly int classCount = classes.Max() + 1;

    /// <summary>All the factors without their artefacts. If there are none, no part of them is searched.</summary>
    public Mat[]? Damped { get; init; }

    double Flops => factors.Length * Transport.Flops(factors[0].Rows, factors[0].Columns, factors[0].Rows);

    public int[][] Deal(int[] members, int count) =>
        Folds.Deal(members, count, classes, options.Groups ?? options.Domains);

    /// <summary>The probabilities of each covariance, from a fit that was tuned without its fold.</summary>
    public Mat CrossValidate(int[] members, int[][] folds)
    {
        var all = Mat.Zeros(factors.Length, classCount);

        // Large fits run in turn, as each keeps the threads busy and needs much memory.
        team.For(folds.Length, Flops < FlopsOfLargeFit ? Flops : 0, f =>
        {
            var fit = Fit(
                Folds.InProportion([.. members.Except(folds[f])], classes, options.Groups ?? options.Domains),
                withScores: false);
            using var scratch = Scratch.Open();
            var probabilities = fit.Rule.Scores(
                fit.Rule.Measure(team, scratch, fit.Space, factors.At(folds[f]), options.Domains?.At(folds[f])));
            RidgeLogistic.Softmax(probabilities);
            for (var c = 0; c < classCount; c++)
                for (var i = 0; i < folds[f].Length; i++) all[folds[f][i], c] = probabilities[i, c];
        });
        return all;
    }

    /// <summary>
    /// The rule at the given penalty, or at the one with the least cross-validated log loss. The folds of that choice
    /// share the part's tangent space, in which no label has a say. Scores are in the order of the covariances.
    /// </summary>
    public Fitted Fit(int[] shuffled, bool withScores)
    {
        using var scratch = Scratch.Open();
        int[] members = [.. shuffled.Order()];
        var (labels, domains) = (classes.At(members), options.Domains?.At(members));
        var part = Damped is null || members.Length == factors.Length
            ? (Damped ?? factors).At(members)
            : Artefacts.Damp(factors.At(members), domains, labels, options.Groups?.At(members)).Factors;
        Mat? features = options.Method == ClassifierMethod.Tangent
            ? scratch.Matrix(Frame.FeatureCount(part[0].Rows), part.Length)
            : null;
        var space = TangentSpace.Of(team, part, options.Whiten, domains, mark, features);
        team.Advance();

        Rule rule;
        (double Penalty, PenaltyScore[] Tried) tuned;
        if (features is { } x)
        {
            var samples = new SampleSpace(scratch, x);
            tuned = Tune(shuffled, members, samples.Flops, (rest, held) =>
                samples.HeldOutScores(rest, held, labels, classCount, Penalties));
            rule = samples.Fit(labels, classCount, tuned.Penalty);
        }
        else
        {
            var whitened = space.Whitened(team, scratch, part, domains);
            tuned = Tune(shuffled, members, Flops, (rest, held) =>
                NearestRule.Fit(team, whitened.At(rest), labels.At(rest), classCount)
                    .ScoresAt(team, whitened.At(held), Penalties));
            rule = NearestRule.Fit(team, whitened, labels, classCount).At(tuned.Penalty);
        }
        var scores = withScores ? rule.Scores(features ?? rule.Measure(team, scratch, space, part, domains)) : default;
        return new(space, rule, scores, tuned.Penalty, tuned.Tried);
    }

    // The function takes places among the sorted members, and gives the scores of those held out at each penalty.
    (double Penalty, PenaltyScore[] Tried) Tune(
        int[] shuffled, int[] sorted, double flops, Func<int[], int[], Mat[]> heldOutScores)
    {
        if (options.Penalty is { } given) return (given, []);
        int[] Places(IEnumerable<int> some) => [.. some.Select(k => Array.BinarySearch(sorted, k))];
        var folds = Deal(shuffled, ClassifierOptions.DefaultFolds);
        var losses = team.Map(folds.Length, flops, f =>
        {
            var scores = heldOutScores(Places(sorted.Except(folds[f])), Places(folds[f]));
            team.Advance();
            return Array.ConvertAll(scores, each => LogLoss(each, folds[f]));
        });
        PenaltyScore[] tried =
            [.. Penalties.Select((penalty, i) => new PenaltyScore(penalty, losses.Sum(f => f[i]) / sorted.Length))];
        return (tried.MinBy(score => score.LogLoss)!.Penalty, tried);
    }

    double LogLoss(Mat scores, int[] held)
    {
        RidgeLogistic.Softmax(scores);
        return -held.Select((k, i) => Math.Log(Math.Max(scores[i, classes[k]], LeastProbability))).Sum();
    }

    internal sealed record Fitted(TangentSpace Space, Rule Rule, Mat Scores, double Penalty, PenaltyScore[] Tried);
}

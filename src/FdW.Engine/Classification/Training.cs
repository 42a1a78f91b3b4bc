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

    readonly int classCount = classes.Max() + 1;

    /// <summary>All the factors without their artefacts. If there are none, no part of them is searched.</summary>
    public Mat[]? Damped { get; init; }

    double Flops => factors.Length * Transport.Flops(factors[0].Rows, factors[0].Columns, factors[0].Rows);

    public int[][] Deal(int[] members, int count) =>
        Folds.Deal(members, count, classes, options.Groups ?? options.Domains);

    /// <summary>The penalty with the least cross-validated log loss, and the loss of each one tried.</summary>
    public (double Penalty, PenaltyScore[] Tried) Tune(int[] members)
    {
        if (options.Penalty is { } given) return (given, []);
        var folds = Deal(members, ClassifierOptions.DefaultFolds);
        var losses = team.Map(folds.Length, Flops, f => Array.ConvertAll(
            HeldOut([.. members.Except(folds[f])], folds[f], Penalties), p => LogLoss(p, folds[f])));
        PenaltyScore[] tried =
            [.. Penalties.Select((penalty, i) => new PenaltyScore(penalty, losses.Sum(f => f[i]) / members.Length))];
        return (tried.MinBy(score => score.LogLoss)!.Penalty, tried);
    }

    /// <summary>The probabilities of each covariance, from a fit that was tuned without its fold.</summary>
    public Mat CrossValidate(int[] members, int[][] folds)
    {
        var all = Mat.Zeros(factors.Length, classCount);
        team.For(folds.Length, Flops, f =>
        {
            var rest = Folds.InProportion([.. members.Except(folds[f])], classes, options.Groups ?? options.Domains);
            var probabilities = HeldOut(rest, folds[f], [Tune(rest).Penalty])[0];
            for (var c = 0; c < classCount; c++)
                for (var i = 0; i < folds[f].Length; i++) all[folds[f][i], c] = probabilities[i, c];
        });
        return all;
    }

    /// <summary>A rule for each penalty, and the members' scores under the last if they are wanted.</summary>
    public (TangentSpace Space, Rule[] Rules, Mat Scores) Fit(int[] members, double[] penalties, bool withScores)
    {
        using var scratch = Scratch.Open();
        var (labels, domains) = (classes.At(members), options.Domains?.At(members));
        var part = Damped is null || members.Length == factors.Length
            ? (Damped ?? factors).At(members)
            : Artefacts.Damp(factors.At(members), domains, labels, options.Groups?.At(members)).Factors;
        Mat? features = options.Method == ClassifierMethod.Tangent
            ? scratch.Matrix(Frame.FeatureCount(part[0].Rows), part.Length)
            : null;
        var space = TangentSpace.Of(team, part, options.Whiten, domains, mark, features);
        Rule[] rules;
        if (features is { } x) rules = [.. penalties.Select(new RidgeLogistic(scratch, x, labels, classCount).Solve)];
        else
        {
            var rule = NearestRule.Fit(team, space.Whitened(team, scratch, part, domains), labels, classCount);
            rules = [.. penalties.Select(penalty => rule with { Temperature = penalty * rule.Temperature })];
        }
        team.Advance();
        if (!withScores) return (space, rules, default);
        return (space, rules, rules[^1].Scores(features ?? rules[^1].Measure(team, scratch, space, part, domains)));
    }

    Mat[] HeldOut(int[] members, int[] held, double[] penalties)
    {
        var (space, rules, _) = Fit(members, penalties, withScores: false);
        using var scratch = Scratch.Open();
        var measured = rules[0].Measure(team, scratch, space, factors.At(held), options.Domains?.At(held));
        var probabilities = Array.ConvertAll(rules, rule => rule.Scores(measured));
        Array.ForEach(probabilities, RidgeLogistic.Softmax);
        return probabilities;
    }

    double LogLoss(Mat probabilities, int[] held) =>
        -held.Select((k, i) => Math.Log(Math.Max(probabilities[i, classes[k]], LeastProbability))).Sum();
}

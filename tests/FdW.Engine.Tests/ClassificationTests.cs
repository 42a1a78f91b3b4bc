namespace FdW.Tests;

public class ClassificationTests
{
    static readonly ClassifierOptions Fixed = new() { Penalty = 0.01, Folds = 0 };

    // Class c has a larger variance at point c.
    static (Covariance[] Sigma, int[] Labels) Sample(
        int count, int size, int freedom, int classes = 2, double effect = 2, int seed = 1)
    {
        int[] labels = [.. Enumerable.Range(0, count).Select(k => k % classes)];
        return ([.. labels.Select((c, k) => Covariance.FromFactor(
            Noise(size, freedom, 1000 * seed + k).MapIndexed((i, _, x) => i == c ? effect * x : x)))], labels);
    }

    static Covariance[] Times(Dense a, IEnumerable<Covariance> sigma) =>
        [.. sigma.Select(each => Covariance.FromFactor(a * each.ToFactor()))];

    static double Accuracy(ClassPrediction prediction, int[] labels) =>
        labels.Zip(prediction.Labels).Average(pair => pair.First == pair.Second ? 1.0 : 0);

    static Dense Centred(Dense rows) => rows.MapIndexed((_, j, x) => x - rows.Column(j).Average());

    [Theory]
    [InlineData(4)]
    [InlineData(26)]
    public void Whitened_features_are_the_centred_roots_of_the_whitened_covariances(int size)
    {
        var sigma = Wisharts(9, size, 2 * size);
        var mean = sigma.Select(each => each.ToMatrix()).Aggregate((a, b) => a + b) / 9;
        var scales = Diagonal([.. mean.Diagonal().Select(variance => 1 / Math.Sqrt(variance))]);
        var w = Power(scales * mean * scales, -0.5) * scales;
        var expected = Dense.Build.DenseOfRows(sigma.Select(each =>
            Power(w * each.ToMatrix() * w.Transpose(), 0.5).EnumerateIndexed()
                .Where(e => e.Item1 >= e.Item2).Select(e => e.Item3 * (e.Item1 == e.Item2 ? 1 : Math.Sqrt(2)))));
        var (space, features) = TangentSpace.Fit(sigma);
        Near(Centred(expected), features, 1e-8);
        Near(features.SubMatrix(2, 1, 0, features.ColumnCount), space.Transform([sigma[2]]), 1e-8);
    }

    [Fact]
    public void Features_without_whitening_have_the_inner_products_of_the_tangent_space()
    {
        var sigma = Wisharts(8, 5, 9);
        var scores = TangentPca.Fit(sigma, new() { MaxIterations = 200 }).Scores;
        var features = TangentSpace.Fit(sigma, whiten: false).Features;
        Near(scores.TransposeAndMultiply(scores), features.TransposeAndMultiply(features), 1e-5);
    }

    [Theory]
    [InlineData(60, 4, 3, 1e-2)]
    [InlineData(12, 9, 2, 1e-5)]
    public void The_probabilities_solve_the_penalised_score_equations(int count, int size, int classes, double penalty)
    {
        var (sigma, labels) = Sample(count, size, 20, classes, effect: 1.3);
        var p = Classifier.Fit(sigma, labels, Fixed with { Penalty = penalty }).Fitted.Probabilities;
        var x = TangentSpace.Fit(sigma).Features;
        var residuals = p.MapIndexed((k, c, value) => (labels[k] == c ? 1 : 0) - value);
        var scores = x.TransposeAndMultiply(x) * residuals / (penalty * Math.Pow(x.FrobeniusNorm(), 2));
        var logs = p.PointwiseLog();
        Near(Centred(logs.MapIndexed((k, _, value) => value - logs.Row(k).Average())), scores, 1e-3);
        Assert.True(residuals.ColumnSums().InfinityNorm() < 1e-5);
    }

    [Theory]
    [InlineData(ClassifierMethod.Tangent, true, 6, 20)]
    [InlineData(ClassifierMethod.Tangent, false, 6, 20)]
    [InlineData(ClassifierMethod.Barycenter, true, 6, 20)]
    [InlineData(ClassifierMethod.Barycenter, false, 6, 20)]
    [InlineData(ClassifierMethod.Tangent, true, 12, 6)]
    [InlineData(ClassifierMethod.Tangent, false, 12, 6)]
    [InlineData(ClassifierMethod.Barycenter, true, 12, 6)]
    public void Three_classes_are_learnt_in_any_units(ClassifierMethod method, bool whiten, int size, int freedom)
    {
        var (sigma, labels) = Sample(45, size, freedom, 3, effect: 3);
        var fresh = Sample(30, size, freedom, 3, effect: 3, seed: 2);
        var options = Fixed with { Method = method, Whiten = whiten, Penalty = 0.1 };
        var predicted = Classifier.Fit(sigma, labels, options).Classifier.Predict(fresh.Sigma);
        Assert.InRange(Accuracy(predicted, fresh.Labels), 0.9, 1);
        var tiny = 1e-13 * Identity(size);
        var again = Classifier.Fit(Times(tiny, sigma), labels, options).Classifier.Predict(Times(tiny, fresh.Sigma));
        Near(predicted.Probabilities, again.Probabilities, 1e-5);
    }

    [Fact]
    public void A_few_covariances_of_low_rank_on_a_fine_grid_are_learnt()
    {
        // Four curves on 60 points. In the second class, the points move together.
        int[] labels = [.. Enumerable.Range(0, 12).Select(k => k % 2)];
        Covariance[] Draw(int seed) => [.. labels.Select((c, k) =>
            Covariance.FromFactor(Noise(60, 4, seed + k) + c * Column(Ones(60)) * Noise(1, 4, seed - k - 1)))];
        var classifier = Classifier.Fit(Draw(100), labels, Fixed).Classifier;
        Assert.InRange(Accuracy(classifier.Predict(Draw(200)), labels), 0.8, 1);
    }

    [Fact]
    public void The_nearest_barycenter_is_the_one_that_the_distance_gives()
    {
        var (sigma, labels) = Sample(20, 4, 8, effect: 1.2);
        var options = Fixed with { Method = ClassifierMethod.Barycenter, Whiten = false };
        Covariance[] centres = [.. Enumerable.Range(0, 2).Select(c =>
            Barycenter.Compute([.. sigma.Where((_, k) => labels[k] == c)]).Covariance)];
        Assert.Equal(
            sigma.Select(each => Wasserstein.Distance(each, centres[0]) < Wasserstein.Distance(each, centres[1]) ? 0 : 1),
            Classifier.Fit(sigma, labels, options).Fitted.Labels);
    }

    [Fact]
    public void Labels_that_mean_nothing_score_at_chance_though_they_are_fitted_perfectly()
    {
        var fits = Enumerable.Range(1, 8).Select(seed => Sample(40, 12, 30, effect: 1, seed: seed)).ToArray();
        Assert.Equal(1, Accuracy(Classifier.Fit(fits[0].Sigma, fits[0].Labels, Fixed with { Penalty = 1e-4 }).Fitted, fits[0].Labels));
        Assert.InRange(fits.Average(each => Classifier.Fit(each.Sigma, each.Labels).Validation!.Accuracy), 0.4, 0.6);
    }

    [Fact]
    public void Nothing_in_a_fold_reaches_the_model_that_predicts_it()
    {
        var (sigma, labels) = Sample(40, 4, 10, effect: 1.3);
        var options = new ClassifierOptions { FoldLabels = [.. labels.Select((_, k) => k / 10)] };
        var before = Classifier.Fit(sigma, labels, options).Validation!.HeldOut.Probabilities;

        // The training sets follow the shares of the classes in all the data, so those stay.
        for (var k = 1; k < 10; k++) sigma[k] = Scaled(sigma[k], 50);
        Array.Reverse(labels, 1, 8);
        var after = Classifier.Fit(sigma, labels, options).Validation!.HeldOut.Probabilities;
        Near(before[0, 0], after[0, 0]);
        Assert.NotEqual(before[10, 0], after[10, 0], 3);
    }

    [Fact]
    public void Folds_keep_groups_whole_and_do_not_depend_on_the_threads()
    {
        var (sigma, labels) = Sample(48, 4, 10);
        var options = new ClassifierOptions { Groups = [.. labels.Select((_, k) => k / 6)], Folds = 4 };
        var one = Classifier.Fit(sigma, labels, options, new() { Threads = 1 }).Validation!;
        Assert.All(one.Folds.Chunk(6), group => Assert.Single(group.Distinct()));
        Assert.All(one.Folds.CountBy(fold => fold), fold => Assert.Equal(12, fold.Value));
        var many = Classifier.Fit(sigma, labels, options, new() { Threads = 3 }).Validation!;
        Assert.Equal(one.HeldOut.Probabilities, many.HeldOut.Probabilities);
    }

    [Theory]
    [InlineData(ClassifierMethod.Tangent)]
    [InlineData(ClassifierMethod.Barycenter)]
    public void Recentring_carries_a_model_to_a_domain_with_other_gains(ClassifierMethod method)
    {
        var (sigma, labels) = Sample(40, 4, 30);
        var other = Times(Diagonal(20, 1, 3, 0.1), Sample(40, 4, 30, seed: 2).Sigma);
        var options = Fixed with { Method = method };
        Assert.InRange(Accuracy(Classifier.Fit(sigma, labels, options).Classifier.Predict(other), labels), 0, 0.6);
        var fit = Classifier.Fit(sigma, labels, options with { Domains = new int[40] });
        Assert.InRange(Accuracy(fit.Classifier.Predict(other, [.. Enumerable.Repeat(7, 40)]), labels), 0.95, 1);
        Near(fit.Fitted.Probabilities[3, 0], fit.Classifier.Predict([sigma[3]], [0]).Probabilities[0, 0], 1e-6);
        Refused("need `domains`", () => fit.Classifier.Predict(other));
        Refused("alone in its domain", () => fit.Classifier.Predict([other[0]], [7]));
    }

    [Fact]
    public void The_pattern_shows_the_variance_that_was_raised()
    {
        var (sigma, labels) = Sample(60, 5, 40, 3);
        var patterns = Classifier.Fit(sigma, labels, Fixed).Patterns;
        Assert.Equal([0, 1, 2], patterns.Select(pattern => pattern.Diagonal().MaximumIndex()));
    }

    [Theory]
    [InlineData(ClassifierMethod.Tangent, true, 0)]
    [InlineData(ClassifierMethod.Tangent, false, 0)]
    [InlineData(ClassifierMethod.Barycenter, true, 0)]
    [InlineData(ClassifierMethod.Barycenter, false, 1)]
    public void Equal_covariances_give_even_odds(ClassifierMethod method, bool whiten, double scale)
    {
        Covariance[] same = [.. Enumerable.Repeat(Of(scale * Identity(3)), 6)];
        var fit = Classifier.Fit(same, [1, 2, 1, 2, 1, 2], new() { Method = method, Whiten = whiten });
        Near(Dense.Build.Dense(6, 2, 0.5), fit.Fitted.Probabilities, 1e-6);
    }

    [Fact]
    public void Bad_input_is_refused_with_its_cause()
    {
        var (sigma, labels) = Sample(6, 3, 5);
        Refused("one class", () => Classifier.Fit(sigma, new int[6]));
        Refused("alone in its class", () => Classifier.Fit(sigma, [0, 0, 0, 1, 1, 2]));
        Refused("5 values for 6", () => Classifier.Fit(sigma, labels[1..]));
        Refused("`Penalty`", () => Classifier.Fit(sigma, labels, new() { Penalty = 0 }));
        Refused("`Folds`", () => Classifier.Fit(sigma, labels, new() { Folds = 1 }));
        Refused("split a group", () =>
            Classifier.Fit(sigma, labels, new() { Groups = labels, FoldLabels = [0, 0, 0, 1, 1, 1] }));
        Refused("whitening", () => Classifier.Fit(sigma, labels, new() { Whiten = false, Domains = labels }));
        Refused("sizes differ", () => Classifier.Fit(sigma, labels, Fixed).Classifier.Predict(Wisharts(1, 4, 5)));
    }

    [Theory, InlineData(7), InlineData(60)]
    public void Held_out_scores_from_shared_features_are_those_of_a_fit_to_the_others(int size)
    {
        static FdW.Runtime.Block<double> Centred(Dense columns, Dense on) => new(
            columns.MapIndexed((j, _, value) => value - on.Row(j).Average()).ToColumnMajorArray(), columns.RowCount, columns.ColumnCount);
        Dense all = Noise(size, 40, 1), rest = all.SubMatrix(0, size, 0, 31), held = all.SubMatrix(0, size, 31, 9);
        int[] classes = [.. Enumerable.Range(0, 40).Select(k => k % 3)];
        using var scratch = Scratch.Open();
        var shared = new SampleSpace(scratch, Centred(all, all))
            .HeldOutScores([.. Enumerable.Range(0, 31)], [.. Enumerable.Range(31, 9)], classes, 3, [1, 0.01]);
        var alone = new SampleSpace(scratch, Centred(rest, rest)).Fit(classes[..31], 3, 0.01);
        Near(alone.Scores(Centred(held, rest)).ToMatrix(), shared[1].ToMatrix(), 1e-4);
    }
}

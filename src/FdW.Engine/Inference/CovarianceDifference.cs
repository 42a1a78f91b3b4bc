namespace FdW;

/// <summary>Estimates how much the covariances of two groups of independent curves differ, and finds where.</summary>
public static class CovarianceDifference
{
    // Half of a group must still have a covariance.
    const int LeastCurves = 3;

    // The smallest group with which the validation measures the coverage.
    const int FewCurves = 10;

    const int IndicesPerBatch = 1 << 18;

    /// <summary>
    /// The squared distance without its sampling bias, the difference of the covariances with adjusted p-values, and
    /// the ratio of the variances with a simultaneous band. The curves must be complete.
    /// </summary>
    public static DifferenceResult Estimate(
        GroupedCurves curves, DifferenceOptions? options = null, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(curves);
        options ??= new DifferenceOptions();
        options.Check();
        var pair = Chosen(curves, options.Pair);
        MemoryBudget.RequireMatrix(pair.Dimension, pair.Dimension);
        using var team = new Team(execution);
        if (options.Level < 0.5)
            team.Warn(
                $"{Quoted(nameof(options.Level))} is {options.Level}, which is the confidence of the intervals, and " +
                $"not a significance level. For a confidence of {100 * (1 - options.Level):G4} %, give " +
                $"{1 - options.Level:G4}.");
        if (pair.Sizes.Min() is var smallest and < FewCurves)
            team.Warn(
                $"One group has only {smallest} curves. With fewer than {FewCurves}, the intervals, the band and " +
                "the p-values can be well off their level, so take them as a rough guide.");

        var covariances = pair.Covariances(team);
        pair.WarnOfLostPoints(team, covariances);
        var residuals = new PairResiduals(pair);
        var distance = new DistanceCorrection(residuals, Subspace.Around(covariances));
        var (surface, band) = (new DifferenceSurface(residuals), new RatioBand(residuals));

        var splits = new DistanceCorrection.Replicate[options.Replicates];
        double[] surfaceMaxima = new double[splits.Length], bandMaxima = new double[splits.Length];
        ForEachPermutation(team, options, pair.Count, distance.Flops + surface.Flops, (b, order) =>
        {
            var shuffled = residuals.Shuffled(order);
            splits[b] = distance.Resample(order, shuffled);
            surfaceMaxima[b] = surface.Largest(shuffled);
            bandMaxima[b] = band.Largest(shuffled);
        });
        Array.Sort(surfaceMaxima);
        Array.Sort(bandMaxima);
        return new DifferenceResult(
            distance.Corrected(splits, options.Level),
            Export.Matrix(pair.Dimension, pair.Dimension, surface.WriteDifference),
            Export.Matrix(pair.Dimension, pair.Dimension, target => surface.WritePValues(surfaceMaxima, target)),
            band.Ratios(bandMaxima[options.CriticalPlace - 1]))
        {
            Pair = (pair.Labels[0], pair.Labels[1]),
            TotalVariances = (covariances[0].Trace, covariances[1].Trace),
            Warnings = team.Warnings,
        };
    }

    static GroupedCurves Chosen(GroupedCurves curves, (int First, int Second)? wanted)
    {
        var (labels, name) = (curves.Labels.ToList(), Quoted(nameof(DifferenceOptions.Pair)));
        Require.That(curves.Estimator is null,
            "The curves are incomplete, and the difference needs every curve at every grid point. " +
            "Keep the complete curves, or the points that all of them share.");
        Require.That(labels.Count > 1, "All curves are in a single group. A difference needs two.");
        Require.That(wanted is not null || labels.Count == 2,
            $"There are {labels.Count} groups. Choose two with {name}.");
        var (first, second) = wanted ?? (labels[0], labels[1]);
        Require.That(first != second, $"{name} names group {first} twice. Choose two different groups.");
        foreach (var label in new[] { first, second })
        {
            Require.That(labels.Contains(label), $"{name} names group {label}, but no curve has that label.");
            Require.That(curves.Sizes[labels.IndexOf(label)] >= LeastCurves,
                $"Group {curves.Groups.Show(labels.IndexOf(label))} has only two curves, and an interval needs at " +
                "least three.");
        }
        return curves.Pair(labels.IndexOf(first), labels.IndexOf(second)).Curves;
    }

    // The calling thread draws a batch in order, so that the threads have no say in the result.
    static void ForEachPermutation(
        Team team, DifferenceOptions options, int count, double flops, Action<int, int[]> body)
    {
        var sampler = options.Sampler ?? new SeededSampler(options.Seed);
        var batch = Math.Max(2 * team.Threads, IndicesPerBatch / count);
        team.Expect(options.Replicates);
        for (var done = 0; done < options.Replicates; done += batch)
        {
            var orders = new int[Math.Min(batch, options.Replicates - done)][];
            for (var b = 0; b < orders.Length; b++)
            {
                Checkpoint.Pass();
                orders[b] = new int[count];
                sampler.Sample(count, orders[b], replace: false);
            }
            team.For(orders.Length, flops, b =>
            {
                body(done + b, orders[b]);
                team.Advance();
            });
        }
    }
}

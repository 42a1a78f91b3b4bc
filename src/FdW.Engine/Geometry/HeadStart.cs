namespace FdW;

/// <summary>
/// The barycenter iteration of many covariances of full rank, with its start and its first step in single precision.
/// They then need no eigenbases, and the bases that the second step makes are so near the limit that later steps cost
/// little. The iteration shrinks the early errors, and the result is given up unless they can have changed neither the
/// count of steps nor the last of them.
/// </summary>
internal sealed class HeadStart
{
    // Larger batches fall out of the cache.
    const int LargestSize = 300, LeastSteps = 8;

    // A run that is given up late costs far more than one that is never begun.
    const int UsualSteps = 7;

    // The root of the sum of the squared shares, which is a quarter for sixteen equal covariances.
    const double MostShare = 0.25;

    // Single precision must resolve the least eigenvalue beside the trace.
    const double LeastEigenvalue = 3e-6;

    // The errors that the start and the first step may leave, as shares of the largest variance.
    const double StartError = 1e-5, StepError = 3e-7;

    // The start is not graded, so its rounding reaches the small variances as it does the largest.
    const double StartRounding = 1e-7;

    // A shorter step is mostly rounding.
    const double LeastLength = 1e-14;

    // Beneath this spread of the roots, as a share of the trace, the steps would be shorter than those errors.
    const double LeastSpread = 3e-3;

    // Its multiples spread evenly, also along any pattern in the order of the covariances.
    const double GoldenRatio = 1.618033988749895;

    readonly FollowingEnsemble ensemble;
    readonly double[] weights, traces, sizes, leastEigenvalues;
    readonly int[] used;
    readonly double share, meanNorm, meanTrace;

    HeadStart(FollowingEnsemble ensemble, double[] weights)
    {
        (this.ensemble, this.weights) = (ensemble, weights);
        used = [.. Enumerable.Range(0, weights.Length).Where(k => weights[k] != 0)];
        var factors = Array.ConvertAll(used, k => ensemble.Factors[k]);
        (traces, leastEigenvalues) = (new double[used.Length], new double[used.Length]);
        ensemble.Team.For(used.Length, 20.0 * Size * Size, i =>
        {
            traces[i] = factors[i].SquaredNorm();

            // The estimate is from above.
            leastEigenvalues[i] = Product.IsLowerTriangular(factors[i]) ? Cholesky.LeastEigenvalue(factors[i]) / 2 : 0;
        });
        sizes = [.. used.Select((k, i) => weights[k] * Math.Sqrt(traces[i]))];
        meanNorm = sizes.Sum();
        share = Math.Sqrt(Vectors.Dot<double>(sizes, sizes)) / meanNorm;
        meanTrace = used.Select((k, i) => weights[k] * traces[i]).Sum();
    }

    int Size => ensemble.Dimension;

    /// <summary>Iterates from the default start, or returns null and leaves the ensemble as new.</summary>
    public static (Mat G, int Steps, bool Converged)? TryIterate(
        Ensemble ensemble, double[] weights, Mat g, StoppingRule rule)
    {
        if (ensemble is not FollowingEnsemble { Dimension: <= LargestSize } following ||
            following.StepsLeft < LeastSteps || following.Count * MostShare * MostShare < 1 || !rule.Space.IsGrid)
            return null;
        var head = new HeadStart(following, weights);
        var areTame = head.leastEigenvalues.Zip(head.traces).All(each => each.First > LeastEigenvalue * each.Second);
        if (!(areTame && head.share <= MostShare)) return null;
        following.ExpectCondition(1 / LeastEigenvalue);
        var result = head.TryIterate(g, rule);
        if (result is null) following.Restart();
        return result;
    }

    (Mat G, int Steps, bool Converged)? TryIterate(Mat g, StoppingRule rule)
    {
        using var scratch = Scratch.Open();
        var pooled = scratch.Matrix(Size, Size);
        WriteMeanRoot(null, 1, StartError, g, pooled);
        if (!(g.SquaredNorm() < (1 - LeastSpread) * meanTrace)) return null;

        Mat gamma = scratch.Outer(g), first = scratch.Matrix(Size, Size);
        var axes = SymmetricEigen.OfDefinite(scratch, gamma);
        var (largest, modes, lengths) = (gamma.Diagonal().Max(), Modes(axes, pooled), new List<double>());
        double Early((double Rate, double Variance) mode) =>
            Math.Max(StepError * Math.Min(1, mode.Variance / largest), StartRounding * mode.Rate);
        bool AreModesSpent(int steps) =>
            modes.All(mode => Early(mode) * Math.Pow(mode.Rate, steps - 1) <= Leeway.FinalError);
        if (!AreModesSpent(UsualSteps)) return null;

        WriteFirstStep(axes, first);
        var result = FixedPoint.Iterate(ensemble, g, rule, (from, to) =>
        {
            if (lengths.Count == 0) first.CopyTo(to);
            else ensemble.MeanAligned(weights, from, to);
            using var inner = Scratch.Open();
            var next = inner.Outer(to);
            gamma.AddScaled(-1, next);
            lengths.Add(gamma.LargestMagnitude() / largest);
            next.CopyTo(gamma);
            if (lengths.Count == 2) ensemble.Resume(lengths[1] / lengths[0]);
        });
        var level = rule.Tolerance / Math.Max(1, largest);
        return AreModesSpent(lengths.Count) && IsConfirmed(lengths, level) ? result : null;
    }

    // Takes the errors to shrink at the slowest rate that any step has shown.
    static bool IsConfirmed(List<double> lengths, double level)
    {
        if (lengths.Count < 3) return false;
        var rate = lengths.Zip(lengths.Skip(1), (last, next) => next > LeastLength ? next / last : 0).Max();
        var error = StartError;
        foreach (var (step, length) in lengths.Index())
        {
            if (error > Math.Max(LeastLength, Leeway.ShareOfLength * length) && error > Math.Abs(length - level))
                return false;
            error = Math.Max(rate * error, step == 0 ? StepError : 0);
        }
        return error <= Leeway.FinalError;
    }

    // In a symmetric design the exact steps may never enter a slow mode, and so not show its rate, though an error
    // does enter it. The variance of the maps in a direction stands for the slowest rate there, and is the share by
    // which the pooled covariance exceeds Γ.
    static (double Rate, double Variance)[] Modes(SymmetricEigen axes, Mat pooled)
    {
        using var scratch = Scratch.Open();
        var values = axes.Values.ToArray();
        var whitened = scratch.Multiply(axes.Basis, scratch.Multiply(pooled, axes.Basis), Form.TransposeLeft);
        whitened.ScaleBothSides([.. values.Select(value => 1 / Math.Sqrt(value))]);
        var eigen = SymmetricEigen.OfDefinite(scratch, whitened);
        var modes = new (double, double)[values.Length];
        for (var j = 0; j < modes.Length; j++)
        {
            var variance = 0.0;
            for (var i = 0; i < values.Length; i++) variance += values[i] * eigen.Basis[i, j] * eigen.Basis[i, j];
            modes[j] = (Math.Clamp(eigen.Values[j] - 1, 0, 1), variance);
        }
        return modes;
    }

    // With G = Q D from the eigenvectors of Γ, each M = Gᵀ Σ G is graded, and a step leads to G⁻ᵀ mean(M^½).
    void WriteFirstStep(SymmetricEigen axes, Mat target)
    {
        using var scratch = Scratch.Open();
        var (values, mean) = (axes.Values.ToArray(), scratch.Matrix(Size, Size));
        var g = scratch.Narrowed(axes.Factor(scratch, 0), 1 / Math.Sqrt(values[0]));
        WriteMeanRoot(g, values[^1] / values[0], StepError, mean, null);
        mean.ScaleRows([.. values.Select(value => Math.Sqrt(values[0] / value))]);
        Product.Multiply(axes.Basis, mean, target);
    }

    // Of each Gᵀ Σ G, where G is the identity by default, and G Gᵀ has eigenvalues from some least one up to 1.
    // The matrices themselves are pooled as if each had the mean norm, since their sizes slow no step.
    void WriteMeanRoot(Block<float>? g, double least, double error, Mat target, Mat? pooled)
    {
        var lanes = BatchRoots.Lanes(used.Length, Size);
        using var room = Scratch.Open();
        var sums = room.Matrix(Size, pooled is null ? Size : 2 * Size);
        OrderedSum.Of(ensemble.Team, (used.Length + lanes - 1) / lanes, 40 * Math.Pow(Size, 3), sums, (batch, sum) =>
        {
            using var scratch = Scratch.Open();
            var given = scratch.Matrix<float>(Size * Size, lanes);
            if ((batch + 1) * lanes > used.Length) given.Clear();
            var (scales, bottom, period) = (new float[lanes], 1.0, RootFractions.Period(error / share));
            for (int lane = 0, i = batch * lanes; lane < lanes && i < used.Length; lane++, i++)
            {
                using var inner = Scratch.Open();
                var m = given.Slice(lane, Size, Size);
                WriteSquare(g, inner.Narrowed(ensemble.Factors[used[i]], 1 / Math.Sqrt(traces[i])), m);
                if (pooled is not null)
                    Precision.AddWidened(sum.ColumnRange(Size, Size).Span, sizes[i] * meanNorm, m.Span);

                // Each matrix meets the waves of the error in another phase, so that they cancel in the mean.
                var top = Math.Sqrt(Vectors.Dot<float>(m.Span, m.Span)) * Math.Exp(period * (i * GoldenRatio % 1));
                Vectors.Scale(m.Span, (float)(1 / top));
                scales[lane] = (float)(weights[used[i]] * Math.Sqrt(top * traces[i] / meanTrace));
                bottom = Math.Min(bottom, least * leastEigenvalues[i] / traces[i] / top);
            }
            new BatchRoots(scratch, given, Size)
                .AddTo(sum.ColumnRange(0, Size), scales, new RootFractions(bottom, error / share));
        });
        if (pooled is { } wanted) sums.ColumnRange(Size, Size).CopyTo(wanted);
        Transposition.Copy(sums.ColumnRange(0, Size), target);
        Transposition.Mirror(target);
        target.Scale(Math.Sqrt(meanTrace));
    }

    void WriteSquare(Block<float>? g, Block<float> l, Block<float> m)
    {
        using var scratch = Scratch.Open();
        if (g is { } centre)
        {
            var cross = scratch.Matrix<float>(Size, Size);
            Product.Multiply(l, centre, cross, Form.TransposeLeft | Form.TriangularLeft, 1, 0);
            Product.Multiply(cross, cross, m, Form.TransposeLeft | Form.Lower, 1, 0);
        }
        else Product.Multiply(l, l, m, Form.TransposeRight | Form.TriangularLeft | Form.Lower, 1, 0);
        Transposition.Mirror(m);
    }
}

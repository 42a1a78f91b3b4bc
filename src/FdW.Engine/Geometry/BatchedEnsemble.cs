namespace FdW;

/// <summary>
/// An ensemble of many small factors, aligned a <see cref="Batch"/> at a time. Each is kept as it was last turned,
/// so the next centre costs little. A factor that is not square takes the general path, and so does any that is
/// nearly singular against the centre in hand.
/// </summary>
internal sealed class BatchedEnsemble : Ensemble
{
    /// <summary>Beyond this size a batch no longer fits the fastest caches.</summary>
    public const int LargestSize = 24;

    // Fewer factors would leave most lanes empty.
    const int LeastCount = 4;

    // The least singular value of LᵀG / (‖L‖ ‖G‖) that is safely clear of rounding.
    const double LeastSingularValue = 1e-12;

    // Squared distances, as shares of the two traces: under the first a difference of traces loses its digits, and
    // under the second the covariances may be equal, which the general path decides.
    const double Close = 1e-3, MaybeEqual = 1e-14;
    const double NormLimit = 1e145;

    // A run of batches shares one work space, and must be long enough to repay setting that up.
    const double FlopsPerRun = 1e6;
    const int LeastRun = 3;

    readonly int width = Batch.Width, batchesPerRun;
    readonly int[] members, others;
    readonly double[] norms;

    // One batch in each column. Every factor has a norm of 1, and spare lanes repeat the last.
    readonly Mat turned;

    public BatchedEnsemble(Team team, Scratch scratch, Mat[] factors, CutoffRule cutoff) : base(team, factors, cutoff)
    {
        norms = Array.ConvertAll(factors, factor => Math.Sqrt(factor.SquaredNorm()));
        var all = Enumerable.Range(0, Count);
        members = [.. all.Where(IsMember)];
        others = members.Length == Count ? [] : [.. all.Where(k => !IsMember(k))];
        turned = scratch.Matrix(width * Dimension * Dimension, (members.Length + width - 1) / width);
        batchesPerRun = Math.Max(LeastRun, (int)(FlopsPerRun / BatchFlops));
        for (var at = 0; at < turned.Columns * width; at++)
        {
            var k = members[Math.Min(at, members.Length - 1)];
            Batch.Put(BatchAt(at / width), at % width, factors[k], 1 / norms[k]);
        }
    }

    double BatchFlops => 10 * width * Math.Pow(Dimension + 2, 3);
    double RunFlops => batchesPerRun * BatchFlops;
    int Runs => (turned.Columns + batchesPerRun - 1) / batchesPerRun;

    /// <summary>Settled factors are left out, since turning them would spoil their grading.</summary>
    public static bool Suits(Mat[] factors, CutoffRule cutoff) =>
        factors[0].Rows <= LargestSize && cutoff != CutoffRule.Settled &&
        factors.Count(factor => factor.Columns == factor.Rows) >= LeastCount;

    // The square root of a covariance is its factor nearest to the identity. No cut-off applies to it.
    public override void MeanRoot(double[] weights, Mat target)
    {
        using var scratch = Scratch.Open();
        SumAligned(weights, scratch.Identity(Dimension), CutoffRule.Relative, target,
            (k, sum) => Transport.AddRoot(sum, weights[k], Factors[k]));
    }

    public override void MeanAligned(double[] weights, Mat g, Mat target)
    {
        void AddByGeneralPath(int k, Mat sum) => Transport.AddAligned(sum, weights[k], Factors[k], g, Cutoff);
        if (Takes(g)) SumAligned(weights, g, Cutoff, target, AddByGeneralPath);
        else base.MeanAligned(weights, g, target);
    }

    public override double[] SquaredDistances(Mat g)
    {
        if (!Takes(g) || Cutoff.IsAbsolute) return base.SquaredDistances(g);
        var distances = new double[Count];
        void ByGeneralPath(int k) => distances[k] = Transport.SquaredDistance(Factors[k], g, Cutoff);
        Team.For(others.Length, Flops, i => ByGeneralPath(others[i]));
        var norm = Math.Sqrt(g.SquaredNorm());
        Team.For(Runs, RunFlops, run =>
        {
            using var scratch = Scratch.Open();
            var alignment = new BatchAlignment(scratch, width, g, norm);
            for (var batch = run * batchesPerRun; batch < EndOf(run); batch++)
            {
                alignment.Align(BatchAt(batch), LeastSingularValue);
                WriteDistances(alignment, batch, norm, distances);
                var lanes = MembersOf(batch);
                for (var lane = 0; lane < lanes.Length; lane++)
                {
                    var k = lanes[lane];
                    var isApart = distances[k] > MaybeEqual * Traces(k, norm);
                    if (!isApart || !Holds(alignment.Least[lane], Cutoff, norms[k] * norm)) ByGeneralPath(k);
                }
            }
        });
        return distances;
    }

    public override void WriteTangents(Mat g, Mat root, Mat target)
    {
        if (!Takes(g))
        {
            base.WriteTangents(g, root, target);
            return;
        }
        Mat Tangent(int k) => target.Slice(k, Dimension, Dimension);
        void ByGeneralPath(int k) => Transport.WriteTangent(Factors[k], g, root, Cutoff, Tangent(k));
        Team.For(others.Length, Flops, i => ByGeneralPath(others[i]));
        var norm = Math.Sqrt(g.SquaredNorm());
        Team.For(Runs, RunFlops, run =>
        {
            using var scratch = Scratch.Open();
            var alignment = new BatchAlignment(scratch, width, g, norm);
            var roots = Batch.Repeat(scratch, width, root, 1 / norm);
            for (var batch = run * batchesPerRun; batch < EndOf(run); batch++)
            {
                alignment.Align(BatchAt(batch), LeastSingularValue);
                var products = alignment.TimesMaps(roots, BatchAt(batch));
                var lanes = MembersOf(batch);
                for (var lane = 0; lane < lanes.Length; lane++)
                {
                    var k = lanes[lane];
                    Batch.Take(products, lane, Tangent(k), norms[k]);
                    if (Holds(alignment.Least[lane], Cutoff, norms[k] * norm)) Tangent(k).AddScaled(-1, root);
                    else ByGeneralPath(k);
                }
            }
        });
    }

    void SumAligned(double[] weights, Mat g, CutoffRule cutoff, Mat target, Action<int, Mat> addByGeneralPath)
    {
        var norm = Math.Sqrt(g.SquaredNorm());

        // Half of the allowed error is shared out by weight, and half evenly, which spares the light batches.
        var meanSize = AllowedError == 0 ? 0 : SizeOf(weights, members) / turned.Columns;
        OrderedSum.Of(Team, Runs, RunFlops, target, (run, sum) =>
        {
            using var scratch = Scratch.Open();
            var alignment = new BatchAlignment(scratch, width, g, norm);
            var sums = scratch.Zeros(width, Dimension * Dimension);
            for (var batch = run * batchesPerRun; batch < EndOf(run); batch++)
            {
                var lanes = MembersOf(batch);
                var size = SizeOf(weights, lanes);
                if (size == 0) continue;
                var error = AllowedError == 0 ? 0 : AllowedError * (1 + meanSize / size) / 2;
                alignment.Align(BatchAt(batch), LeastSingularValue, error);
                Span<double> least = alignment.Least, scales = alignment.Scales;
                scales.Clear();
                for (var lane = 0; lane < lanes.Length; lane++)
                {
                    var k = lanes[lane];
                    if (Holds(least[lane], cutoff, norms[k] * norm)) scales[lane] = weights[k] * norms[k];
                    else if (weights[k] != 0) addByGeneralPath(k, sum);
                }
                alignment.AddAligned(BatchAt(batch), sums);
            }
            Batch.AddLanes(sums, sum);
        });
        if (others.Length == 0) return;

        using var outer = Scratch.Open();
        var rest = outer.Matrix(Dimension, Dimension);
        OrderedSum.Of(Team, others.Length, Flops, rest, (i, sum) =>
        {
            if (weights[others[i]] != 0) addByGeneralPath(others[i], sum);
        });
        target.AddScaled(1, rest);
    }

    void WriteDistances(in BatchAlignment alignment, int batch, double norm, double[] distances)
    {
        var lanes = MembersOf(batch);
        var isAnyClose = false;
        alignment.Scales.Clear();
        for (var lane = 0; lane < lanes.Length; lane++)
        {
            var k = lanes[lane];
            distances[k] = Traces(k, norm) - 2 * norms[k] * norm * alignment.Overlaps[lane];
            if (distances[k] > Close * Traces(k, norm)) continue;
            alignment.Scales[lane] = norms[k] / norm;
            isAnyClose = true;
        }
        if (!isAnyClose) return;
        var residuals = alignment.SquaredResiduals(BatchAt(batch));
        for (var lane = 0; lane < lanes.Length; lane++)
        {
            var k = lanes[lane];
            if (distances[k] <= Close * Traces(k, norm)) distances[k] = residuals[lane] * norm * norm;
        }
    }

    // Whether the general path would keep every singular value too.
    static bool Holds(double least, CutoffRule cutoff, double scale) =>
        least > LeastSingularValue && least > 2 * cutoff.Floor(scale);

    double SizeOf(double[] weights, ReadOnlySpan<int> chosen)
    {
        var size = 0.0;
        foreach (var k in chosen) size += Math.Abs(weights[k]) * norms[k];
        return size;
    }

    static bool IsWorkable(double norm) => norm > 1 / NormLimit && norm < NormLimit;

    bool IsMember(int k) => Factors[k].Columns == Factors[k].Rows && IsWorkable(norms[k]);

    static bool Takes(Mat g) => g.Columns == g.Rows && IsWorkable(Math.Sqrt(g.SquaredNorm()));

    double Traces(int k, double norm) => norms[k] * norms[k] + norm * norm;

    int EndOf(int run) => Math.Min(turned.Columns, (run + 1) * batchesPerRun);

    Mat BatchAt(int batch) => turned.Slice(batch, width, turned.Rows / width);

    ReadOnlySpan<int> MembersOf(int batch) =>
        members.AsSpan(batch * width, Math.Min(width, members.Length - batch * width));
}

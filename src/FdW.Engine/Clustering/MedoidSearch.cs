using System.Numerics.Tensors;

namespace FdW;

/// <summary>
/// Chooses k samples as first centres: seeding in proportion to squared distance, then rounds of swaps.
/// </summary>
internal sealed class MedoidSearch(
    Team team, DistanceCache distances, double[] freedom, ClusterOptions options, ISampler sampler)
{
    // The same centres in another order differ in the objective by rounding, which must not count as a gain.
    const double Gain = 1 - 1e-11;

    public int[] Best(int k, bool isVerbose)
    {
        var (best, least) = (Array.Empty<int>(), double.PositiveInfinity);
        for (var start = 1; start <= options.Starts; start++)
        {
            var (medoids, objective) = Start(k);
            if (best.Length == 0 || objective < Gain * least) (best, least) = (medoids, objective);
            if (isVerbose) team.Inform($"k = {k}, start {start}: best objective {least:G7}");
            team.Advance();
        }
        return best;
    }

    /// <summary>Makes the draws that <see cref="Best"/> makes when all samples differ, and nothing else.</summary>
    public static void Rehearse(int count, int k, ClusterOptions options, ISampler sampler)
    {
        double[] weights = [.. Enumerable.Repeat(1.0, count)];
        var drawn = new int[Tries(count, k, count - k + 1, options)];
        for (var start = 0; start < options.Starts; start++)
        {
            for (var j = 0; j < k; j++) sampler.SampleWeighted(weights, drawn.AsSpan(0, 1));
            for (long swap = 0; swap < (long)options.Refinements * k; swap++)
            {
                Checkpoint.Pass();
                sampler.SampleWeighted(weights, drawn);
            }
        }
    }

    public static NumericalFailureException TooFewDistinct(int k, int distinct) =>
        new($"{k} clusters cannot be formed from only {distinct} distinct covariance{(distinct == 1 ? "" : "s")}. " +
            "Ask for fewer, or check for duplicated samples.");

    /// <summary>The number of distinct samples, counted no further than <paramref name="limit"/>.</summary>
    public int CountDistinct(int limit)
    {
        using var scratch = Scratch.Open();
        var nearest = scratch.Vector(distances.Count);
        nearest.Fill(1);
        var count = 0;
        while (count < limit && nearest.IndexOfAnyExcept(0.0) is var next and >= 0)
        {
            TensorPrimitives.Min(nearest, distances.To(next), nearest);
            count++;
        }
        return count;
    }

    static int Tries(int count, int k, int available, ClusterOptions options)
    {
        var byDefault = (int)Math.Round(1 + (double)count / k, MidpointRounding.ToEven);
        return Math.Min(available, options.Candidates > 0 ? options.Candidates : byDefault);
    }

    (int[] Medoids, double Objective) Start(int k)
    {
        using var scratch = Scratch.Open();
        var n = distances.Count;
        Mat d = scratch.Matrix(n, k), w = scratch.Matrix(n, k);
        Span<double> nearest = scratch.Vector(n), others = scratch.Vector(n);
        var medoids = Seed(d, nearest);
        var (eta, objective) = Memberships.Solve(d, freedom, options.Entropy, 0, w);
        var room = scratch.Matrix<int>(n, 1).Span;
        for (var round = 0; round < options.Refinements; round++)
            for (var j = 0; j < k; j++)
            {
                Checkpoint.Pass();
                Nearest(d, k, j, nearest);
                var drawn = room[..Tries(n, k, n - nearest.Count(0.0), options)];
                if (!drawn.IsEmpty) sampler.SampleWeighted(nearest, drawn);
                var boundEta = eta;
                if (eta > 0) SoftCosts(d, j, eta, others);
                foreach (var candidate in drawn)
                {
                    if (candidate == medoids[j]) continue;
                    var column = distances.To(candidate);
                    if (boundEta > 0 && LowerBound(others, column, boundEta) > objective) continue;
                    column.CopyTo(d.Column(j));
                    var trial = Memberships.Solve(d, freedom, options.Entropy, eta, w);
                    if (trial.Objective < Gain * objective)
                        (medoids[j], eta, objective) = (candidate, trial.Eta, trial.Objective);
                }
                distances.To(medoids[j]).CopyTo(d.Column(j));
            }
        return (medoids, objective);
    }

    int[] Seed(Mat d, Span<double> nearest)
    {
        var medoids = new int[d.Columns];
        nearest.Fill(1);
        for (var j = 0; j < medoids.Length; j++)
        {
            if (!nearest.ContainsAnyExcept(0.0)) throw TooFewDistinct(medoids.Length, j);
            sampler.SampleWeighted(nearest, medoids.AsSpan(j, 1));
            distances.To(medoids[j]).CopyTo(d.Column(j));
            Nearest(d, j + 1, -1, nearest);
        }
        return medoids;
    }

    static void Nearest(Mat d, int count, int except, Span<double> nearest)
    {
        nearest.Fill(double.PositiveInfinity);
        for (var j = 0; j < count; j++)
            if (j != except) TensorPrimitives.Min(nearest, d.Column(j), nearest);
    }

    // Each sample's soft minimum of its costs over the centres that stay.
    void SoftCosts(Mat d, int except, double eta, Span<double> costs)
    {
        costs.Fill(double.PositiveInfinity);
        for (var j = 0; j < d.Columns; j++)
        {
            if (j == except) continue;
            var column = d.Column(j);
            for (var i = 0; i < costs.Length; i++)
                costs[i] = Memberships.SoftMinimum(costs[i], freedom[i] * column[i], eta);
        }
    }

    // The Lagrangian dual at any η bounds the objective from below, which rejects most candidates with no root search.
    double LowerBound(ReadOnlySpan<double> others, ReadOnlySpan<double> candidate, double eta)
    {
        var bound = eta * others.Length * options.Entropy;
        for (var i = 0; i < others.Length; i++)
            bound += Memberships.SoftMinimum(others[i], freedom[i] * candidate[i], eta);
        return bound;
    }
}

namespace FdW;

/// <summary>
/// The rotation from every sample to every centre. One polar factor gives both a pair's distance and its term in the
/// centre's next step, but that term's weight is known only once all distances are, so the rotations are kept.
/// </summary>
internal sealed class Couplings
{
    const int MostEntries = 1 << 24;

    readonly Team team;
    readonly Mat[] samples, centres;
    readonly Mat rotations;
    readonly double[] traces;

    Couplings(Team team, Mat[] samples, Mat[] centres, Mat rotations) =>
        (this.team, this.samples, this.centres, this.rotations, traces) = (team, samples, centres, rotations, [.. samples.Select(sample => sample.SquaredNorm())]);

    double Flops => Transport.Flops(centres[0].Rows, samples[0].Columns, centres[0].Columns);

    /// <summary>Null if the rotations would take too much room. The centres may move, but not change shape.</summary>
    public static Couplings? TryCreate(Team team, Scratch scratch, Mat[] samples, Mat[] centres)
    {
        var entries = (double)samples.Max(sample => sample.Columns) * centres.Max(centre => centre.Columns);
        var pairs = (double)samples.Length * centres.Length;
        return Math.Max(entries, 1) * pairs > MostEntries ? null : new Couplings(team, samples, centres, scratch.Matrix((int)entries, (int)pairs));
    }

    /// <summary>Finds the rotations to the centres as they now are, and writes the squared distances.</summary>
    public void Measure(Mat d)
    {
        double[] centreTraces = [.. centres.Select(centre => centre.SquaredNorm())];
        team.For(samples.Length, centres.Length * Flops, i =>
        {
            using var scratch = Scratch.Open();
            var transposed = scratch.Transpose(samples[i]);
            for (var j = 0; j < centres.Length; j++)
            {
                using var inner = Scratch.Open();
                var scale = Math.Max(Math.Sqrt(traces[i]) * Math.Sqrt(centreTraces[j]), 1e-300);
                Mat x = inner.Multiply(transposed, centres[j], alpha: 1 / scale), q = Rotation(i, j);
                Transport.WritePolar(x, q, Transport.Noise);
                d[i, j] = Transport.SquaredDistance(samples[i], centres[j], traces[i] + centreTraces[j], scale * x.Dot(q), q);
            }
        });
    }

    /// <summary>Moves one centre by a barycenter step.</summary>
    public void Step(int centre, double[] weights) => OrderedSum.Of(team, samples.Length, Flops / 4, centres[centre], (i, sum) =>
    {
        if (weights[i] != 0) Product.Multiply(samples[i], Rotation(i, centre), sum, alpha: weights[i], beta: 1);
    });

    Mat Rotation(int sample, int centre)
    {
        var (rows, columns) = (samples[sample].Columns, centres[centre].Columns);
        return rotations.Part(0, sample + centre * samples.Length, rows * columns, 1).Slice(0, rows, columns);
    }
}

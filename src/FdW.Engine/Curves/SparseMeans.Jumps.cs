namespace FdW;

// No spline follows a jump of the mean, so jumps are found and taken out first.
internal sealed partial class SparseMeans
{
    const int MostJumps = 3;

    // A jump must lower the deviance by this much, as it was the best of all places.
    const double GainOfJump = 14;

    // The coarse splines that a jump competes with are all but free.
    const double SlightPenalty = 1e-4;

    // The values less any clear jumps of the group, and the mean of what is left.
    (double[][] Values, double[] Mean) WithJumps(double[][] values, int[] members)
    {
        var fit = Fit(values, members, Fine(members), default);
        for (var jumps = 0; jumps < MostJumps && LessJump(values, members) is { } level; jumps++)
        {
            var better = Fit(level, members, Fine(members), default);
            if (!(better.Deviance < fit.Deviance - GainOfJump)) break;
            (values, fit) = (level, better);
        }
        return (values, fit.Coefficients);
    }

    // The values less the group's best jump, or null if none is worth a fit. For a step s that is 1 from some
    // time on, sᵀ V⁻¹ B, sᵀ V⁻¹ y and sᵀ V⁻¹ s are running sums over the observations, from the last backwards.
    double[][]? LessJump(double[][] values, int[] members)
    {
        using var scratch = Scratch.Open();
        var (c, level) = (coarse.Count, members.Average(i => values[i].Average()));
        double[] places = [.. members.SelectMany(i => times[i])];
        Mat steps = scratch.Matrix(c + 2, places.Length), sums = scratch.Zeros(c + 1, c + 1);
        for (int m = 0, at = 0; m < members.Length; at += times[members[m++]].Length)
        {
            AddProducts(members[m], values[members[m]], level, coarse, default, sums);
            WriteSteps(members[m], values[members[m]], level, steps.ColumnRange(at, times[members[m]].Length));
        }
        Mat information = scratch.Copy(sums.Part(0, 0, c, c)), penalty = coarse.Penalty();
        var inverse = PenalisedFit.Influence(
            scratch, information, scratch.Identity(c), penalty, SlightPenalty * information.Trace() / penalty.Trace());
        var mean = scratch.Multiply(inverse, scratch.Copy(sums.Part(0, c, c, 1)));

        var order = Ordering.Descending(scratch, places);
        var (total, best) = (new double[c + 2], (Gain: 0.0, From: 0.0, Height: 0.0));
        for (var at = 0; at < places.Length - 1; at++)
        {
            Vectors.AddScaled<double>(total, 1, steps.Column(order[at]));
            if (places[at] == places[at + 1]) continue;
            var overlap = total.AsSpan(0, c);
            var (score, left) = (total[c] - Vectors.Dot<double>(overlap, mean.Span), total[c + 1]);
            for (var j = 0; j < c; j++) left -= overlap[j] * Vectors.Dot<double>(overlap, inverse.Column(j));
            if (left > SlightPenalty * total[c + 1] && score * score / left > best.Gain)
                best = (score * score / left, places[at], score / left);
        }
        var variance = (sums[c, c] - mean.Dot(scratch.Copy(sums.Part(0, c, c, 1))) - best.Gain) / places.Length;
        if (best.Gain <= GainOfJump / 2 * Math.Max(variance, Rounding.Variance * sums[c, c])) return null;
        var rest = values.ToArray();
        foreach (var i in members)
            rest[i] = [.. values[i].Select((y, t) => times[i][t] < best.From ? y : y - best.Height)];
        return rest;
    }

    // What each observation of a curve adds to those three sums.
    void WriteSteps(int i, double[] y, double level, Mat steps)
    {
        using var scratch = Scratch.Open();
        var (c, z) = (coarse.Count, scratch.Matrix(y.Length, coarse.Count + 1));
        coarse.Design(scratch, times[i]).CopyTo(z.ColumnRange(0, c));
        for (var t = 0; t < y.Length; t++) z[t, c] = y[t] - level;
        var w = Woodbury(scratch, i);
        Product.Multiply(w, scratch.Multiply(w, z, Form.TransposeLeft), z, Form.Plain, -1, 1);
        Transposition.Copy(z, steps.Part(0, 0, c + 1, y.Length));
        Mat rows = scratch.Transpose(w), later = scratch.Zeros(w.Columns, 1);
        for (var t = y.Length - 1; t >= 0; t--)
        {
            var before = later.SquaredNorm();
            Vectors.AddScaled(later.Span, 1, rows.Column(t));
            steps[c + 1, t] = 1 + before - later.SquaredNorm();
        }
    }
}

namespace FdW;

/// <summary>
/// The mean of curves in time order, as pieces that are constant, straight or smooth. A piece is split or bent only
/// where the data demand it. So curves with a constant mean lose one common curve, and stay exchangeable.
/// </summary>
internal sealed class MovingMean
{
    const int ShortestLine = 6, CurvesPerTerm = 6, MostTerms = 100, MostRounds = 6;

    // About twice the evidence that an axis of pure noise gives on average.
    const double AllowancePerAxis = 0.3;

    // A few rare events at one end give a steep line, but a small t when its error comes from the residuals.
    const double LeastSquareOfSlope = 6;

    // An axis is bent if the χ² of its bends is so many standard errors above chance.
    const double ErrorsOfBend = 2.5;

    readonly Mat scores;
    readonly MeanScales scales;

    MovingMean(Mat scores, MeanScales scales)
    {
        (this.scores, this.scales) = (scores.Clone(), scales);
        this.scores.ScaleRows([.. scales.Noise.Select(variance => 1 / Math.Sqrt(variance))]);
    }

    double SlopeThreshold => scales.Strictness * (MeanJumps.OrdinaryGain + AllowancePerAxis * scores.Rows);
    double BreakThreshold => scales.Strictness * (2 * Math.Log(scores.Columns) + AllowancePerAxis * scores.Rows);

    /// <summary>
    /// Replaces each column by its residual, scaled to undo the variance that the fit took. Returns the breaks, and a
    /// caution if a cycle is left.
    /// </summary>
    public static (int[] Breaks, string? Caution) Remove(Mat curves, int block)
    {
        if (curves.LargestMagnitude() == 0) return ([], null);
        using var scratch = Scratch.Open();
        var axes = LeadingScores.Axes(scratch, curves, LeadingScores.MostAxes).Basis;
        var scores = LeadingScores.On(axes, curves);
        var scales = new MeanScales(scores, block);
        var pieces = new MovingMean(scores, scales).Pieces();

        // A steep or quick mean makes the noise look larger, so that is measured again without it.
        for (var round = 1; round < MostRounds && pieces is not [{ Terms: 1 }]; round++)
        {
            var residuals = scores.Clone();
            Subtract(residuals, scratch.Identity(scores.Rows), pieces, scales);
            var (last, next) = (scales, new MeanScales(residuals, block));
            var isQuieter = next.Noise.Zip(last.Noise).Any(pair => 2 * pair.First < pair.Second) ||
                next.Roughness < 0.95 * last.Roughness;
            if (!isQuieter && round > 1) break;
            (scales, pieces) = (next, new MovingMean(scores, next).Pieces());
        }
        Subtract(curves, axes, pieces, scales);
        return ([.. pieces.Select(piece => piece.From).Order().Skip(1)], Cycle.Caution(curves, axes));
    }

    static void Subtract(Mat curves, Mat axes, Piece[] pieces, MeanScales scales)
    {
        foreach (var piece in pieces)
        {
            using var scratch = Scratch.Open();
            var (weights, own) =
                (scales.Weights[piece.From..piece.To], curves.ColumnRange(piece.From, piece.To - piece.From));
            var bent = Ordering.Gather(scratch, axes, piece.Bent);
            var along = LeadingScores.On(bent, own);
            new SmoothTerms(scratch, weights, piece.Straight).LeaveResiduals(own);
            if (along.IsEmpty) continue;
            new SmoothTerms(scratch, weights, piece.Terms).LeaveResiduals(along);
            along.AddScaled(-1, LeadingScores.On(bent, own));
            Product.Multiply(bent, along, own, beta: 1);
        }
    }

    // Pieces are split at their jumps for as long as they have any. A smooth piece then replaces the parts that cost
    // more.
    Piece[] Pieces()
    {
        List<Piece> all = [Examine(0, scores.Columns)];
        for (var k = 0; k < all.Count; k++)
        {
            if (all[k].Jump is not { } at) continue;
            all[k].Parts = [Examine(all[k].From, at), Examine(at, all[k].To)];
            all.AddRange(all[k].Parts);
        }
        foreach (var piece in Enumerable.Reverse(all).Where(piece => piece.Jump is not null))
        {
            // A jump that a bend hides counts as variance, whereas a needless break does little harm.
            var split = piece.Parts.Sum(part => part.Cost) + BreakThreshold / 2;
            if (piece.Terms > 2 && piece.Cost < split) piece.Parts = [];
            else piece.Cost = split;
        }
        List<Piece> kept = [all[0]];
        for (var k = 0; k < kept.Count; k++) kept.AddRange(kept[k].Parts);
        return [.. kept.Where(piece => piece.Parts.Length == 0)];
    }

    Piece Examine(int from, int to)
    {
        using var scratch = Scratch.Open();
        double[] own = scales.Weights[from..to], loud = scales.Loudness[from..to];
        var most = own.Length < ShortestLine ? 1 : Math.Clamp(own.Length / CurvesPerTerm, 2, MostTerms);
        var (terms, piece) = (new SmoothTerms(scratch, own, most), scores.ColumnRange(from, to - from));
        var coefficients = terms.Coefficients(scratch, piece);
        double Gain(int k) =>
            MeanJumps.Evidence(coefficients.Column(k), Math.Max(1, terms.Variance(k, loud))) - SlopeThreshold;
        Mat Residuals(int used)
        {
            var residuals = piece.Clone();
            terms.Subtract(residuals, used);
            return residuals;
        }

        // A bend needs as much evidence as a break.
        var straight = most > 1 && Gain(1) > 0 &&
            terms.SquaredScore(Residuals(1), 1) > Math.Min(LeastSquareOfSlope, own.Length / 3.0) ? 2 : 1;
        var (count, best, sum) = (straight, BreakThreshold, straight == 1 && most > 1 ? Gain(1) : 0);
        for (var k = 2; k < most; k++)
        {
            sum += Gain(k);
            if (sum > best) (count, best) = (k + 1, sum);
        }

        // What a bend leaves out would count as variance, whereas a few terms too many do no harm.
        if (count > straight) count = Math.Min(most, count + 1 + count / 4);
        var left = Residuals(count);

        // A bend hides most of a jump, so a slight one is worth a trial.
        var jumps = new MeanJumps(own, loud);
        var jump = count == straight ? jumps.Strongest(left, BreakThreshold)
            : jumps.Strongest(left, 0) ?? jumps.Strongest(Residuals(straight), BreakThreshold);
        var squares = own.Select((weight, i) => weight * left.ColumnRange(i, 1).SquaredNorm()).Sum();
        var bends = Factor.Variances(coefficients.ColumnRange(straight, count - straight));
        int[] bent = [.. Enumerable.Range(0, bends.Length).Where(a =>
            bends[a] > count - straight + ErrorsOfBend * Math.Sqrt(2.0 * (count - straight)))];
        return new(from, to, straight, count, bent, from + jump) { Cost = squares + count * (scores.Rows + 1) };
    }

    // Beyond the first one or two, the terms act only along the bent axes. Each term makes neighbours dependent.
    sealed record Piece(int From, int To, int Straight, int Terms, int[] Bent, int? Jump)
    {
        public double Cost { get; set; }
        public Piece[] Parts { get; set; } = [];
    }
}

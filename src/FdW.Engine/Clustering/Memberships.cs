using System.Numerics.Tensors;
using MathNet.Numerics.RootFinding;

namespace FdW;

/// <summary>The weights w_ij ∝ exp(−ν_i d_ij / η) whose rows have a given mean entropy.</summary>
internal static class Memberships
{
    // Near the ends of a double's range, with room for a sum or a product: ln(1e300) is about 690.
    const double Tiny = 1e-300, Huge = 1e300, LogRange = 690;

    // η is sought as ln(η / the largest excess cost). Above 40 every weight is equal, to the last bit.
    const double DefaultStart = -3, HighestStart = 40, FirstStride = 0.25, StrideGrowth = 3;

    const double RootTolerance = 1e-13, EntropyTolerance = 1e-10;
    const int RootSteps = 200;

    // exp(−36) is the relative spacing of doubles, so from there on a soft minimum is the plain one.
    const double NegligibleGap = 36;

    /// <summary>
    /// Writes w and returns η and the objective. If ties between centres keep the entropy above its target, η is 0
    /// and w is the limit there.
    /// </summary>
    public static (double Eta, double Objective) Solve(Mat d, double[] freedom, double entropy, double guess, Mat w)
    {
        using var scratch = Scratch.Open();
        var excess = Excess(scratch, d, freedom, out var hard);
        var unit = Math.Max(excess.LargestMagnitude(), Tiny);
        excess.Scale(1 / unit);

        double Gap(double logEta) => Soften(excess, Math.Exp(-logEta), w) - entropy;
        var start = guess > 0 ? Math.Clamp(Math.Log(guess / unit), -LogRange, HighestStart) : DefaultStart;
        if (Bracket(Gap, start) is not var (low, high)) return (0, hard);
        Brent.TryFindRoot(Gap, low, high, RootTolerance, RootSteps, out var root);

        // This last evaluation also leaves the memberships of the root in w.
        var miss = Math.Abs(Gap(root));
        if (!(miss <= EntropyTolerance))
            throw new NumericalFailureException($"No memberships with entropy {entropy} were found.");
        return (unit * Math.Exp(root), hard + unit * w.Dot(excess));
    }

    /// <summary>Writes w for a given η.</summary>
    public static void At(Mat d, double[] freedom, double eta, Mat w)
    {
        using var scratch = Scratch.Open();
        var excess = Excess(scratch, d, freedom, out _);
        foreach (ref var value in excess.Span) value = Math.Min(value / eta, Huge);
        Soften(excess, 1, w);
    }

    /// <summary>−η ln(exp(−a / η) + exp(−b / η)).</summary>
    public static double SoftMinimum(double a, double b, double eta)
    {
        var gap = Math.Abs(a - b) / eta;
        return Math.Min(a, b) - (gap < NegligibleGap ? eta * Math.Log(1 + Math.Exp(-gap)) : 0);
    }

    // Walks in growing strides until an increasing function changes its sign, or gives null at the end of the range.
    static (double Low, double High)? Bracket(Func<double, double> gap, double start)
    {
        var isAbove = gap(start) > 0;
        var near = start;
        for (var stride = FirstStride; near is not (<= -LogRange or >= LogRange); stride *= StrideGrowth)
        {
            var far = Math.Clamp(near + (isAbove ? -stride : stride), -LogRange, LogRange);
            if (gap(far) > 0 != isAbove) return (Math.Min(near, far), Math.Max(near, far));
            near = far;
        }
        return null;
    }

    // ν_i (d_ij − min_j d_ij). With each row's least exponent at zero, no row can underflow.
    static Mat Excess(Scratch scratch, Mat d, double[] freedom, out double hard)
    {
        var excess = scratch.Matrix(d.Rows, d.Columns);
        var least = scratch.Copy(d.ColumnRange(0, 1)).Span;
        for (var j = 1; j < d.Columns; j++) TensorPrimitives.Min(least, d.Column(j), least);
        for (var j = 0; j < d.Columns; j++)
            Vectors.WeightedDifference<double>(d.Column(j), least, freedom, excess.Column(j));
        hard = Vectors.Dot<double>(least, freedom);
        return excess;
    }

    // Writes w and returns its mean entropy.
    static double Soften(Mat excess, double beta, Mat w)
    {
        using var scratch = Scratch.Open();
        var weights = scratch.Matrix(excess.Rows, excess.Columns);
        Vectors.Combine(-beta, excess.Span, 0, excess.Span, weights.Span);
        TensorPrimitives.Exp<double>(weights.Span, weights.Span);
        var totals = scratch.Zeros(excess.Rows, 1).Span;
        for (var j = 0; j < w.Columns; j++) Vectors.AddScaled(totals, 1, weights.Column(j));
        for (var j = 0; j < w.Columns; j++) TensorPrimitives.Divide<double>(weights.Column(j), totals, w.Column(j));
        TensorPrimitives.Log<double>(totals, totals);
        var sum = beta * w.Dot(excess);
        foreach (var logarithm in totals) sum += logarithm;
        return sum / excess.Rows;
    }
}

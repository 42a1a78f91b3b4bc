using System.Numerics.Tensors;
using MathNet.Numerics.RootFinding;

namespace FdW;

/// <summary>The weights w_ij ∝ exp(−ν_i d_ij / η) whose rows have a given mean entropy.</summary>
internal static class Memberships
{
    /// <summary>
    /// Writes w and returns η and the objective. If ties between centres keep the entropy above its target, η is 0
    /// and w is the limit there.
    /// </summary>
    public static (double Eta, double Objective) Solve(Mat d, double[] freedom, double entropy, double guess, Mat w)
    {
        using var scratch = Scratch.Open();
        var excess = Excess(scratch, d, freedom, out var hard);
        var unit = Math.Max(excess.LargestMagnitude(), 1e-300);
        excess.Scale(1 / unit);

        // In terms of ln η, between limits that keep every exponent finite.
        double Gap(double logEta) => Soften(excess, Math.Exp(-logEta), w) - entropy;
        double near = guess > 0 ? Math.Clamp(Math.Log(guess / unit), -690, 40) : -3, far = near, gap = Gap(near);
        var isAbove = gap > 0;
        for (var stride = 0.25; gap > 0 == isAbove; stride *= 3)
        {
            if (far is <= -690 or >= 690) return (0, hard);
            (near, far) = (far, Math.Clamp(far + (isAbove ? -stride : stride), -690, 690));
            gap = Gap(far);
        }
        Brent.TryFindRoot(Gap, Math.Min(near, far), Math.Max(near, far), 1e-13, 200, out var root);
        if (!(Math.Abs(Gap(root)) <= 1e-10)) throw new NumericalFailureException($"No memberships with entropy {entropy} were found.");
        return (unit * Math.Exp(root), hard + unit * w.Dot(excess));
    }

    /// <summary>Writes w for a given η.</summary>
    public static void At(Mat d, double[] freedom, double eta, Mat w)
    {
        using var scratch = Scratch.Open();
        var excess = Excess(scratch, d, freedom, out _);
        foreach (ref var value in excess.Span) value = Math.Min(value / eta, 1e300);
        Soften(excess, 1, w);
    }

    /// <summary>−η ln(exp(−a / η) + exp(−b / η)).</summary>
    public static double SoftMinimum(double a, double b, double eta)
    {
        var gap = Math.Abs(a - b) / eta;
        return Math.Min(a, b) - (gap < 36 ? eta * Math.Log(1 + Math.Exp(-gap)) : 0);
    }

    // ν_i (d_ij − min_j d_ij). With each row's least exponent at zero, no row can underflow.
    static Mat Excess(Scratch scratch, Mat d, double[] freedom, out double hard)
    {
        var excess = scratch.Matrix(d.Rows, d.Columns);
        var least = scratch.Copy(d.ColumnRange(0, 1)).Span;
        for (var j = 1; j < d.Columns; j++) TensorPrimitives.Min(least, d.Column(j), least);
        for (var j = 0; j < d.Columns; j++) Vectors.WeightedDifference<double>(d.Column(j), least, freedom, excess.Column(j));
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

using MathNet.Numerics.LinearAlgebra;

namespace FdW;

/// <summary>The weights s_i(x) = w_i (1 + (x_i − x̄)ᵀ Σ⁻¹ (x − x̄)) with which least squares averages its responses.</summary>
internal sealed class LinearWeights
{
    readonly double[] weights;
    readonly Vector<double> origin, mean;
    readonly Matrix<double> leverage;

    /// <param name="x">One row for each observation.</param>
    /// <param name="weights">They sum to one.</param>
    public LinearWeights(Matrix<double> x, double[] weights)
    {
        // Measured from the heaviest point, a mean keeps the digits that very light points add to it.
        (this.weights, origin) = (weights, x.Row(Array.IndexOf(weights, weights.Max())));
        var shifted = x.MapIndexed((_, j, value) => value - origin[j], Zeros.Include);
        mean = shifted.TransposeThisAndMultiply(Vector<double>.Build.Dense(weights));
        var centred = shifted.MapIndexed((i, j, value) => Math.Sqrt(weights[i]) * (value - mean[j]), Zeros.Include);
        var lengths = centred.ColumnNorms(2);
        if (Array.FindIndex(lengths.ToArray(), length => !(length > 0)) is var constant and >= 0)
            throw new ArgumentException($"Covariate {constant + 1} has one value only, among the covariances of positive weight. Drop it.");
        Require.That(x.RowCount > x.ColumnCount, $"{x.ColumnCount} covariates need more than {x.RowCount} covariances.");

        var unit = centred.MapIndexed((_, j, value) => value / lengths[j], Zeros.Include);
        if (x.ColumnCount > 1)
        {
            var qr = unit.QR();
            if (Array.FindIndex(qr.R.Diagonal().ToArray(), pivot => Math.Abs(pivot) < 1e-9) is var collinear and >= 0)
                throw new ArgumentException($"Covariate {collinear + 1} is a linear function of those before it. Drop it.");
            unit = qr.Q.TransposeAndMultiply(qr.R.Inverse());
        }
        leverage = unit.MapIndexed((i, j, value) => Math.Sqrt(weights[i]) * value / lengths[j], Zeros.Include);
    }

    /// <summary>The weights of the local linear fit at one point, with a Gaussian kernel.</summary>
    public static double[] Local(Matrix<double> x, double[] weights, double bandwidth, double at)
    {
        // Relative to the nearest point, and bounded below, so that a narrow kernel never leaves a single point.
        double[] gaps = [.. weights.Select((_, i) => Math.Abs(x[i, 0] - at))];
        var nearest = gaps.Where((_, i) => weights[i] > 0).Min();
        double Exponent(double gap) => gap <= nearest ? 0 : Math.Min(400, (gap - nearest) / bandwidth * ((gap + nearest) / bandwidth) / 2);
        var kernel = Require.Weights([.. weights.Select((weight, i) => weight * Math.Exp(-Exponent(gaps[i])))], weights.Length, "Weights");
        return new LinearWeights(x, kernel).At(Vector<double>.Build.Dense(1, at));
    }

    public double[] At(Vector<double> point) => [.. (leverage * (point - origin - mean)).Select((term, i) => weights[i] + term)];
}

using System.Numerics;
using System.Numerics.Tensors;

namespace FdW;

/// <summary>
/// Multinomial logistic regression: minimises the mean of −log p(y_k | x_k), plus λ ‖B‖² / 2. The intercepts are free.
/// Each Newton step is solved by conjugate gradients, and each penalty starts from the solution of the last. The steps
/// read the design in single precision, which the exact gradients correct. It lives in scratch space.
/// </summary>
internal sealed class RidgeLogistic
{
    const int MostSteps = 100, MostInnerSteps = 500, MostHalvings = 40;

    // The length of the gradient at which to stop, over √λ. The objective is then within about its square.
    const double Tolerance = 1e-6;

    // The zeros of a triangular design are skipped for so many columns at a time.
    const int Band = 32;

    // Armijo's share of the promised decrease.
    const double SufficientDecrease = 1e-4;

    readonly int[] classes;
    readonly bool isTriangular;
    readonly Mat design, probabilities;
    readonly Block<float> roughDesign;
    double penalty;

    /// <param name="scratch">Holds the model.</param>
    /// <param name="design">A row for each sample, of a mean squared length of 1, and a last column of ones.</param>
    /// <param name="classes">The class of each, from 0.</param>
    /// <param name="classCount">Some classes may have no sample.</param>
    /// <param name="isTriangular">Whether the design is zero above its diagonal, but for that last column.</param>
    public RidgeLogistic(Scratch scratch, Mat design, int[] classes, int classCount, bool isTriangular)
    {
        (this.design, this.classes, this.isTriangular) = (design, classes, isTriangular);
        roughDesign = scratch.Matrix<float>(design.Rows, design.Columns);
        for (var j = 0; j < design.Columns; j++)
            TensorPrimitives.ConvertTruncating<double, float>(design.Column(j), roughDesign.Column(j));
        Parameters = scratch.Zeros(design.Columns, classCount);
        probabilities = scratch.Matrix(design.Rows, classCount);
    }

    /// <summary>A row for each column of the design, and a column for each class. Each row sums to zero.</summary>
    public Mat Parameters { get; }

    /// <summary>Moves the parameters to the minimum, and says whether it was reached.</summary>
    public bool Solve(double lambda)
    {
        penalty = lambda;
        return Minimise();
    }

    /// <summary>Replaces each row of scores with its probabilities.</summary>
    public static void Softmax(Mat scores)
    {
        for (var k = 0; k < scores.Rows; k++)
        {
            double largest = double.NegativeInfinity, sum = 0;
            for (var c = 0; c < scores.Columns; c++) largest = Math.Max(largest, scores[k, c]);
            for (var c = 0; c < scores.Columns; c++)
            {
                scores[k, c] = Math.Exp(scores[k, c] - largest);
                sum += scores[k, c];
            }
            for (var c = 0; c < scores.Columns; c++) scores[k, c] /= sum;
        }
    }

    bool Minimise()
    {
        var objective = Evaluate();
        for (var step = 0; step < MostSteps; step++)
        {
            using var scratch = Scratch.Open();
            Mat residuals = scratch.Copy(probabilities), gradient = scratch.Copy(Parameters);
            for (var k = 0; k < classes.Length; k++) residuals[k, classes[k]]--;
            PullBack(design, residuals, gradient);
            if (gradient.SquaredNorm() <= Tolerance * Tolerance * Math.Min(penalty, 1)) return true;

            Mat direction = NewtonDirection(scratch, gradient), start = scratch.Copy(Parameters);
            double promised = gradient.Dot(direction), before = objective;
            if (promised <= Rounding.Variance * objective) return true;
            for (var halving = 0; halving < MostHalvings; halving++)
            {
                var length = Math.ScaleB(1, -halving);
                Vectors.Combine(1, start.Span, -length, direction.Span, Parameters.Span);
                objective = Evaluate();
                if (objective <= before - SufficientDecrease * length * promised) break;
            }
        }
        return false;
    }

    // Updates the probabilities, and returns the objective.
    double Evaluate()
    {
        PushForward(design, Parameters, probabilities);
        Softmax(probabilities);
        double loss = 0, size = 0;
        for (var k = 0; k < classes.Length; k++) loss -= Math.Log(probabilities[k, classes[k]]);
        for (var c = 0; c < Parameters.Columns; c++)
            size += Vectors.Dot<double>(Parameters.Column(c)[..^1], Parameters.Column(c)[..^1]);
        return loss / classes.Length + penalty * size / 2;
    }

    // Writes x × coefficients. Here and below, all rows sum to zero, so the last class follows from the others.
    void PushForward<T>(Block<T> x, Mat coefficients, Mat scores) where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var scratch = Scratch.Open();
        var count = scores.Columns - 1;
        Block<T> sums = scratch.Matrix<T>(x.Rows, count), own = scratch.Matrix<T>(x.Columns, count);
        TensorPrimitives.ConvertTruncating<double, T>(coefficients.ColumnRange(0, count).Span, own.Span);
        for (var c = 0; c < count; c++) sums.Column(c).Fill(own[x.Columns - 1, c]);
        for (var first = 0; first < x.Columns - 1; first += Band)
        {
            int top = Top(first), width = Math.Min(Band, x.Columns - 1 - first);
            Product.Multiply(x.Part(top, first, x.Rows - top, width), own.Part(first, 0, width, count),
                sums.Part(top, 0, x.Rows - top, count), Form.Plain, T.One, T.One);
        }
        TensorPrimitives.ConvertTruncating<T, double>(sums.Span, scores.Span);
        CompleteRows(scores);
    }

    // Replaces the target with its penalised part plus the mean of x × residuals.
    void PullBack<T>(Block<T> x, Mat residuals, Mat target) where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var scratch = Scratch.Open();
        var own = scratch.Matrix<T>(x.Rows, target.Columns - 1);
        TensorPrimitives.ConvertTruncating<double, T>(residuals.ColumnRange(0, own.Columns).Span, own.Span);
        for (var j = 0; j < x.Columns; j++)
            for (int c = 0, top = Top(j); c < own.Columns; c++)
                target[j, c] = (j == x.Columns - 1 ? 0 : penalty * target[j, c]) +
                    double.CreateTruncating(Vectors.Dot<T>(x.Column(j)[top..], own.Column(c)[top..])) / x.Rows;
        CompleteRows(target);
    }

    int Top(int column) => isTriangular && column < design.Rows ? column / Band * Band : 0;

    static void CompleteRows(Mat a)
    {
        var last = a.Column(a.Columns - 1);
        last.Clear();
        for (var c = 0; c < a.Columns - 1; c++) Vectors.AddScaled(last, -1, a.Column(c));
    }

    // The solve grows more exact as the gradient falls, which keeps the convergence superlinear.
    Mat NewtonDirection(Scratch scratch, Mat gradient)
    {
        Mat solution = scratch.Zeros(gradient.Rows, gradient.Columns), curved = scratch.Copy(gradient);
        Mat residual = scratch.Copy(gradient), search = scratch.Copy(gradient), change = scratch.Copy(probabilities);
        var squared = residual.SquaredNorm();
        var goal = squared * Math.Clamp(Math.Sqrt(squared), 1e-4, 0.1);
        for (var step = 0; step < MostInnerSteps && squared > goal; step++)
        {
            Checkpoint.Pass();
            WriteChangeOfProbabilities(search, change);
            search.CopyTo(curved);
            PullBack(roughDesign, change, curved);
            var curvature = search.Dot(curved);
            if (!(curvature > 0)) return step == 0 ? gradient : solution;
            solution.AddScaled(squared / curvature, search);
            residual.AddScaled(-squared / curvature, curved);
            var next = residual.SquaredNorm();
            Vectors.Combine(1, residual.Span, next / squared, search.Span, search.Span);
            squared = next;
        }
        return solution;
    }

    void WriteChangeOfProbabilities(Mat direction, Mat change)
    {
        PushForward(roughDesign, direction, change);
        Span<double> p = probabilities.Span, d = change.Span;
        var n = classes.Length;
        for (var k = 0; k < n; k++)
        {
            var mean = 0.0;
            for (var at = k; at < p.Length; at += n) mean += p[at] * d[at];
            for (var at = k; at < p.Length; at += n) d[at] = p[at] * (d[at] - mean);
        }
    }
}

namespace FdW;

/// <summary>
/// Multinomial logistic regression: minimises the mean of −log p(y_k | x_k), plus λ s ‖B‖² / 2, where s is the mean of
/// ‖x_k‖². The intercepts are free. Each Newton step is solved by conjugate gradients, and each penalty starts from the
/// solution of the last. It lives in scratch space.
/// </summary>
internal sealed class RidgeLogistic
{
    const int MostSteps = 100, MostInnerSteps = 500, MostHalvings = 40;

    // The length of the gradient at which to stop, over √λ. The objective is then within about its square.
    const double Tolerance = 1e-6;

    // Armijo's share of the promised decrease, and the ridge that gives a singular Gram matrix a Cholesky factor.
    const double SufficientDecrease = 1e-4, GramRidge = 1e-12;

    readonly int[] classes;
    readonly double scale;

    // A design with one sample in each row, whose last column is 1, and parameters with one column for each class.
    readonly Mat features, design, parameters, probabilities;

    // With many more features than samples, the design is the Cholesky factor L of XᵀX, and B is X L⁻ᵀ times its own.
    readonly Mat? inverseFactor;
    double penalty;

    /// <param name="scratch">Holds the model.</param>
    /// <param name="features">One centred column for each sample.</param>
    /// <param name="classes">The class of each, from 0.</param>
    /// <param name="classCount">Some classes may have no sample.</param>
    public RidgeLogistic(Scratch scratch, Mat features, int[] classes, int classCount)
    {
        (this.features, this.classes) = (features, classes);
        var (n, total) = (features.Columns, features.SquaredNorm());
        scale = total > 0 ? Math.Sqrt(n) / Math.Sqrt(total) : 0;
        var isWide = features.Rows > 2 * n;
        design = scratch.Zeros(n, (isWide ? n : features.Rows) + 1);
        var slopes = design.ColumnRange(0, design.Columns - 1);
        if (isWide)
        {
            var gram = scratch.Inner(features, scale * scale);
            gram.AddToDiagonal(GramRidge * n);
            if (!Cholesky.TryFactor(gram, 0)) throw new NumericalFailureException("The features are not finite.");
            gram.CopyTo(slopes);
            inverseFactor = Cholesky.InverseTranspose(scratch, gram);
        }
        else
        {
            Transposition.Copy(features, slopes);
            slopes.Scale(scale);
        }
        design.Column(design.Columns - 1).Fill(1);
        parameters = scratch.Zeros(design.Columns, classCount);
        probabilities = scratch.Matrix(n, classCount);
    }

    /// <summary>The coefficients of the features, with one column for each class, and the intercepts.</summary>
    public LinearRule Solve(double lambda)
    {
        penalty = lambda;
        var converged = Minimise();
        using var scratch = Scratch.Open();
        var last = parameters.Rows - 1;
        var slopes = scratch.Copy(parameters.Part(0, 0, last, parameters.Columns));
        if (inverseFactor is { } inverse)
            slopes = scratch.Multiply(features, scratch.Multiply(inverse, slopes), alpha: scale);
        slopes.Scale(scale);
        return new(slopes.Clone(), parameters.Part(last, 0, 1, parameters.Columns).Clone(), converged);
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
            Mat residuals = scratch.Copy(probabilities), gradient = scratch.Copy(parameters);
            for (var k = 0; k < classes.Length; k++) residuals[k, classes[k]]--;
            PullBack(residuals, gradient);
            if (gradient.SquaredNorm() <= Tolerance * Tolerance * Math.Min(penalty, 1)) return true;

            Mat direction = NewtonDirection(scratch, gradient), start = scratch.Copy(parameters);
            double promised = gradient.Dot(direction), before = objective;
            if (promised <= Rounding.Variance * objective) return true;
            for (var halving = 0; halving < MostHalvings; halving++)
            {
                var length = Math.ScaleB(1, -halving);
                Vectors.Combine(1, start.Span, -length, direction.Span, parameters.Span);
                objective = Evaluate();
                if (objective <= before - SufficientDecrease * length * promised) break;
            }
        }
        return false;
    }

    // Updates the probabilities, and returns the objective.
    double Evaluate()
    {
        Product.Multiply(design, parameters, probabilities);
        Softmax(probabilities);
        double loss = 0, size = 0;
        for (var k = 0; k < classes.Length; k++) loss -= Math.Log(probabilities[k, classes[k]]);
        for (var c = 0; c < parameters.Columns; c++)
            size += Vectors.Dot<double>(parameters.Column(c)[..^1], parameters.Column(c)[..^1]);
        return loss / classes.Length + penalty * size / 2;
    }

    // Replaces the target with its penalised part plus the mean of design × residuals.
    void PullBack(Mat residuals, Mat target)
    {
        for (var c = 0; c < target.Columns; c++)
        {
            var column = target.Column(c);
            column[^1] = 0;
            for (var j = 0; j < column.Length; j++)
                column[j] = penalty * column[j] +
                    Vectors.Dot<double>(design.Column(j), residuals.Column(c)) / classes.Length;
        }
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
            PullBack(change, curved);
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
        Product.Multiply(design, direction, change);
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

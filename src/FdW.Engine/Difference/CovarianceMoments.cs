using System.Numerics.Tensors;

namespace FdW;

/// <summary>One covariance for each unit. A group's estimate is their mean, with the usual error of a mean.</summary>
internal sealed class CovarianceMoments(Mat matrices, int dimension, Design design) : Moments(design, dimension)
{
    public static CovarianceMoments Of(Team team, Covariance[] units, Design design)
    {
        var size = units[0].Dimension;
        MemoryBudget.Require(4.0 * sizeof(double) * size * size * units.Length,
            $"{units.Length} covariances of {size} x {size}", "Use a coarser grid, or fewer channels.");
        var matrices = Mat.Zeros(size * size, units.Length);
        team.For(units.Length, 2.0 * size * size * units[0].Rank, u => units[u].WriteTo(matrices.Slice(u, size, size)));
        return new(matrices, size, design);
    }

    public override double Shrinkage(int group) => 1;

    public override Moments Over(Func<int, int, double> unit) => Scaled(unit);

    public override FactorOf Factors(double[] units)
    {
        var scaled = Scaled((k, _) => units[k]);
        return (scratch, members) =>
        {
            var mean = scratch.Zeros(Dimension, Dimension);
            foreach (var u in members) mean.AddScaled(1.0 / members.Length, scaled.Matrix(u));
            return Factor.OfSymmetric(scratch, mean).Factor;
        };
    }

    public override Action<int, Mat, Mat> Entries(Scratch scratch, int[] units) => (first, estimate, error) =>
    {
        estimate.Clear();
        error.Clear();
        foreach (var u in units)
            for (var c = 0; c < estimate.Columns; c++)
            {
                var own = Matrix(u).Column(first + c)[first..];
                Vectors.AddScaled(estimate.Column(c), 1.0 / units.Length, own);
                TensorPrimitives.MultiplyAdd(own, own, error.Column(c), error.Column(c));
            }
        Span<double> means = estimate.Span, squares = error.Span;
        for (var i = 0; i < means.Length; i++)
            squares[i] = Math.Max(0, squares[i] / units.Length - means[i] * means[i]) / (units.Length - 1);
    };

    public override (double Value, double Error)[] Variances(int[] units) =>
    [
        .. Enumerable.Range(0, Dimension).Select(j =>
        {
            var own = Array.ConvertAll(units, u => matrices[j * (Dimension + 1), u]);
            var mean = own.Average();
            return (mean, own.Average(value => Math.Pow(value / mean - 1, 2)) / (own.Length - 1));
        }),
    ];

    public override Mat Influences(Scratch scratch, int[] units)
    {
        var parts = scratch.Matrix(Dimension, units.Length);
        for (var j = 0; j < Dimension; j++)
        {
            var inverse = Inverse(units.Sum(u => Matrix(u)[j, j]));
            for (var i = 0; i < units.Length; i++) parts[j, i] = Matrix(units[i])[j, j] * inverse - 1.0 / units.Length;
        }
        return parts;
    }

    Mat Matrix(int unit) => matrices.Slice(unit, Dimension, Dimension);

    CovarianceMoments Scaled(Func<int, int, double> unit)
    {
        var scaled = new CovarianceMoments(matrices.Clone(), Dimension, Design);
        for (var k = 0; k < Design.Members.Length; k++)
        {
            double[] inverses = [.. Enumerable.Range(0, Dimension).Select(j => Inverse(unit(k, j)))];
            foreach (var matrix in Design.Members[k].Select(scaled.Matrix))
            {
                matrix.ScaleRows(inverses);
                for (var j = 0; j < Dimension; j++) Vectors.Scale(matrix.Column(j), inverses[j]);
            }
        }
        return scaled;
    }
}

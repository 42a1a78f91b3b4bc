namespace FdW.Kernels;

/// <summary>The sum of the singular values of a matrix.</summary>
internal static unsafe class NuclearNorm
{
    // With eigenvalues of x xᵀ above this share of its trace, squaring costs a singular value under 1e-11 of the sum.
    const double LeastEigenvalue = 1e-10;

    // √λ = (2/π) ∫ t λ / (λ + t²) d(ln t). The trapezoid rule on these nodes, with both tails summed as geometric
    // series, has an error under 1e-14 for every λ from LeastEigenvalue to 1.
    const int NodeCount = 112;
    const double Spacing = 0.28, FirstNode = 4e-9;
    static readonly double[] Nodes = [.. Enumerable.Range(0, NodeCount).Select(i => FirstNode * Math.Exp(i * Spacing))];

    /// <summary>The norm of x must be at most about 1. It is cheapest with no more rows than columns.</summary>
    public static double Of(Mat x)
    {
        using var scratch = Scratch.Open();
        var gram = scratch.Outer(x);
        var trace = gram.Trace();
        if (trace < 1e-60) return 0;
        var form = new Tridiagonal(scratch, gram, trace);
        foreach (ref var entry in form.OffDiagonal) entry *= entry;
        if (AllAbove(form.Diagonal, form.OffDiagonal, LeastEigenvalue)) return Math.Sqrt(trace) * TraceOfRoot(form.Diagonal, form.OffDiagonal);
        var sum = 0.0;
        foreach (var value in Svd.Of(scratch, x, Rounding.Epsilon, withVectors: false).Values) sum += value;
        return sum;
    }

    static bool AllAbove(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> couplings, double level)
    {
        var carried = 0.0;
        for (var i = 0; i < diagonal.Length; i++)
        {
            var pivot = diagonal[i] - level - carried;
            if (!(pivot > 0)) return false;
            carried = couplings[i] / pivot;
        }
        return true;
    }

    // No eigenvalue is computed: QR steps form one long chain of divisions, while the nodes are independent.
    static double TraceOfRoot(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> couplings)
    {
        fixed (double* d = diagonal, e = couplings, t = Nodes)
        {
            var kernel = new Quadrature(d, e, diagonal.Length, t);
            Simd.Run<Quadrature, double>(ref kernel, NodeCount);
            var tails = (diagonal.Length * Nodes[0] + 1 / Nodes[^1]) / (Math.Exp(Spacing) - 1);
            return 2 / Math.PI * Spacing * (kernel.Result + tails);
        }
    }

    // tr T (T + t²)⁻¹ is the derivative of ln det (α T + t²) at α = 1, which follows the pivots of that matrix.
    struct Quadrature(double* diagonal, double* couplings, int size, double* nodes) : IKernel<double>
    {
        public double Result { get; private set; }

        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            TV total = default, one = TV.All(1), two = TV.All(2);
            for (var node = 0; node < NodeCount; node += TV.Count)
            {
                TV t = TV.Load(nodes + node), shift = t * t, carried = default, slope = default, sum = default;
                for (var i = 0; i < size; i++)
                {
                    var d = TV.All(diagonal[i]);
                    var reciprocal = one / (d + shift - carried);
                    slope = (d - carried * (two - slope)) * reciprocal;
                    sum += slope;
                    carried = TV.All(couplings[i]) * reciprocal;
                }
                total = TV.MulAdd(sum, t, total);
            }
            Result = TV.Sum(total);
        }
    }
}

using System.Runtime.CompilerServices;

namespace FdW.Kernels;

/// <summary>
/// The sum of the singular values of a matrix, from a bidiagonal form B. None of them is computed: QR steps would form
/// one long chain of divisions, while the nodes of a quadrature are independent.
/// </summary>
internal static unsafe class NuclearNorm
{
    // With eigenvalues of x xᵀ above this share of its trace, squaring costs a singular value under 1e-11 of the sum.
    const double LeastEigenvalue = 1e-10;

    // s = (2/π) ∫ t s² / (s² + t²) d(ln t). The trapezoid rule on these nodes, with both tails summed as geometric
    // series, has an error under 1e-14 for every s up to 1. Above √LeastEigenvalue, the first nodes can be left out.
    const int NodeCount = 168, NodesForSmallValues = 56;
    const double Spacing = 0.28, FirstNode = 6.2e-16;
    static readonly double[] Nodes = [.. Enumerable.Range(0, NodeCount).Select(i => FirstNode * Math.Exp(i * Spacing))];

    /// <summary>x has no more rows than columns, and a norm of at most about 1.</summary>
    public static double Of(Mat x)
    {
        var trace = x.SquaredNorm();
        if (trace < 1e-60) return 0;
        var isWide = 4 * x.Columns > 5 * x.Rows;
        return Math.Sqrt(trace) * ((isWide ? FromGram(x, trace) : null) ?? FromBidiagonal(x, trace));
    }

    // The Cholesky factor of the tridiagonal form of x xᵀ is bidiagonal, and costs less for a wide x.
    static double? FromGram(Mat x, double trace)
    {
        using var scratch = Scratch.Open();
        var form = new Tridiagonal(scratch, scratch.Outer(x), trace);
        Span<double> d = form.Diagonal, e = form.OffDiagonal;
        double carried = 0, shiftedCarried = 0;
        for (var i = 0; i < d.Length; i++)
        {
            var shiftedPivot = d[i] - LeastEigenvalue - shiftedCarried;
            if (!(shiftedPivot > 0)) return null;
            shiftedCarried = e[i] * e[i] / shiftedPivot;
            d[i] -= carried;
            carried = e[i] = e[i] * e[i] / d[i];
        }
        return Integrate(d, e, Nodes.AsSpan(NodesForSmallValues));
    }

    static double FromBidiagonal(Mat x, double trace)
    {
        using var scratch = Scratch.Open();
        var form = new Bidiagonal(scratch, x);
        foreach (ref var entry in form.Diagonal) entry *= entry / trace;
        foreach (ref var entry in form.OffDiagonal) entry *= entry / trace;
        return Integrate(form.Diagonal, form.OffDiagonal, Nodes);
    }

    // Takes the squares of the entries of a B of unit norm.
    static double Integrate(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> couplings, ReadOnlySpan<double> nodes)
    {
        var state = stackalloc double[3 * NodeCount];
        fixed (double* d = diagonal, e = couplings, t = nodes)
        {
            var kernel = new Quadrature(d, e, diagonal.Length, t, nodes.Length, state);
            Simd.Run<Quadrature, double>(ref kernel, nodes.Length);
            var tails = (state[2 * NodeCount] * nodes[0] + 1 / nodes[^1]) / (Math.Exp(Spacing) - 1);
            return 2 / Math.PI * Spacing * (kernel.Result + tails);
        }
    }

    // Σ s² / (s² + t²) is the derivative of ln det (α BᵀB + t²) at α = 1. The pivots of that matrix are α d_i + g_i,
    // with g_{i+1} = t² + α e_i g_i / pivot. Every term is positive, so small singular values lose no digits.
    struct Quadrature(
        double* diagonal, double* couplings, int size, double* nodes, int count, double* state) : IKernel<double>
    {
        public double Result { get; private set; }

        [MethodImpl(Simd.OwnLoop)]
        public void Run<TV>() where TV : struct, ILanes<TV, double>
        {
            double* rests = state, slopes = state + NodeCount, sums = state + 2 * NodeCount, t = nodes;
            nint length = count;
            for (nint node = 0; node < length; node++)
                (rests[node], slopes[node], sums[node]) = (t[node] * t[node], 0, 0);
            TV total = default, one = TV.All(1);
            for (var i = 0; i < size; i++)
            {
                TV d = TV.All(diagonal[i]), e = TV.All(couplings[i]);
                for (nint node = 0; node < length; node += TV.Count)
                {
                    TV rest = TV.Load(rests + node), slope = TV.Load(slopes + node), at = TV.Load(t + node);
                    TV reciprocal = one / (d + rest), share = rest * reciprocal;
                    TV.Store(sums + node, TV.MulAdd(d + slope, reciprocal, TV.Load(sums + node)));
                    TV.Store(rests + node, TV.MulAdd(e, share, at * at));
                    TV.Store(slopes + node, e * TV.MulAdd(d * reciprocal, slope * reciprocal, share * share));
                }
            }
            for (nint node = 0; node < length; node += TV.Count)
                total = TV.MulAdd(TV.Load(sums + node), TV.Load(t + node), total);
            Result = TV.Sum(total);
        }
    }
}

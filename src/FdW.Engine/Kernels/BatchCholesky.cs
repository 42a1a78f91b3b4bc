namespace FdW.Kernels;

/// <summary>The Cholesky factorisation of each matrix in a <see cref="Batch"/>.</summary>
internal static unsafe class BatchCholesky
{
    /// <summary>
    /// Writes the lower factors of the n × n matrices in <paramref name="a"/>, less a multiple of the identity, and the
    /// least pivot of each. Where that is not positive the factor is of no use. The matrices have a trace of 1.
    /// </summary>
    public static void Factor(int n, Mat a, double shift, Mat factors, Span<double> leastPivots)
    {
        fixed (double* source = &a.Origin, target = &factors.Origin, least = leastPivots)
        {
            if (a.Rows == 8) Factor<Lanes512<double>>(n, source, shift, target, least);
            else if (a.Rows == 4) Factor<Lanes256<double>>(n, source, shift, target, least);
            else Factor<Lanes128<double>>(n, source, shift, target, least);
        }
    }

    static void Factor<TV>(int n, double* source, double shift, double* target, double* leastPivots)
        where TV : unmanaged, ILanes<TV, double>
    {
        TV* a = (TV*)source, l = (TV*)target;
        var least = TV.All(1);
        for (var j = 0; j < n; j++)
        {
            var column = l + j * n;
            for (var i = 0; i < j; i++) column[i] = default;
            for (var i = j; i < n; i++)
            {
                TV sum = default;
                for (var k = 0; k < j; k++) sum = TV.MulAdd(l[i + k * n], l[j + k * n], sum);
                column[i] = a[i + j * n] - sum;
            }
            var pivot = column[j] - TV.All(shift);

            // A failed lane goes on with a pivot of 1, and a column of zeros, so that it stays finite.
            least = TV.Min(least, pivot);
            var isSound = TV.Max(TV.CopySign(TV.All(1), least - TV.All(Rounding.Epsilon)), default);
            var root = TV.Sqrt(TV.Max(pivot, TV.All(1) - isSound));
            var scale = isSound / root;
            column[j] = root;
            for (var i = j + 1; i < n; i++) column[i] *= scale;
        }
        TV.Store(leastPivots, least - TV.All(Rounding.Epsilon));
    }
}

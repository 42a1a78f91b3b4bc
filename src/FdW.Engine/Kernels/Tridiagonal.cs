namespace FdW.Kernels;

/// <summary>a = Scale × Q T Qᵀ, for a symmetric a, by Householder reflections. It lives in scratch space.</summary>
internal readonly unsafe partial struct Tridiagonal
{
    /// <summary>
    /// So many zeros follow each reflector. As many columns of zeros lie after the longest, and as many columns before
    /// the shortest start with that many zeros.
    /// </summary>
    public const int Margin = 6;

    // The height of the tallest panel, which is two registers of AVX-512.
    const int Padding = 16;

    // In doubles. It also holds the zeros that follow the longest reflector.
    const int CacheLine = 8;

    // The sizes from which idle threads help, and from which a band of vectors is worth a checkpoint.
    const int LeastShared = 128, LeastChecked = 180;

    // The entries are the diagonal, the couplings and the taus.
    readonly Mat reflectors, entries;

    /// <summary>With an order, the rows and the columns of a are first put in that.</summary>
    public Tridiagonal(Scratch scratch, Mat a, double scale, ReadOnlySpan<int> order = default)
    {
        var n = a.Rows;
        var padded = (n + Padding - 1) / Padding * Padding;
        entries = scratch.Zeros(n, 3);

        // Columns that are an odd number of cache lines apart do not compete for places in the cache.
        reflectors = scratch.Matrix(padded + CacheLine, n + 2 * Margin);
        using var inner = Scratch.Open();
        fixed (double* panels = &inner.Matrix(padded / 2, padded + Padding).Origin, found = &entries.Origin)
        fixed (double* vectors = &inner.Zeros(padded, 3 + Padding / 2).Origin, us = reflectors.Column(Margin))
        fixed (int* places = order)
        {
            var kernel = new Reduction(a, 1 / scale, places, panels, vectors, us, reflectors.Stride, found);
            Simd.Run<Reduction, double>(ref kernel, Padding / 2);
        }
    }

    public Span<double> Diagonal => entries.Column(0);

    /// <summary>Entry i joins rows i and i + 1; the last is zero.</summary>
    public Span<double> OffDiagonal => entries.Column(1);

    Span<double> Taus => entries.Column(2);

    /// <summary>Multiplies by Q from the right, and reverses the order of the columns.</summary>
    public void ApplyReversed(Strips target)
    {
        using var scratch = Scratch.Open();
        target.Reflect(new ReflectionTriples(scratch, reflectors, Taus, isLongestFirst: true));
        target.Reverse();
    }

    /// <summary>
    /// Replaces some unit vectors with Q times each. They are rows with their entries reversed, and fill whole
    /// registers.
    /// </summary>
    public void Multiply(Mat vectors)
    {
        using var scratch = Scratch.Open();
        var triples = new ReflectionTriples(scratch, reflectors, Taus, isLongestFirst: false);
        Checkpoint.Share((vectors.Rows + Padding - 1) / Padding, vectors.Columns >= LeastShared, band =>
        {
            if (vectors.Columns > LeastChecked) Checkpoint.Pass();
            fixed (double* last = &vectors[band * Padding, vectors.Columns - 1])
                triples.Reflect(last, Math.Min(Padding, vectors.Rows - band * Padding), -vectors.Stride);
        });
    }
}

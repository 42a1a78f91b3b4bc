namespace FdW;

/// <summary>
/// The source of every random draw. It is asked in a fixed order, on the calling thread only. Each call stands for
/// one call of R's <c>sample.int</c>, with indices counted from 0.
/// </summary>
public interface ISampler
{
    /// <summary>Fills <paramref name="result"/> with equally likely indices below <paramref name="n"/>.</summary>
    void Sample(int n, Span<int> result, bool replace);

    /// <summary>
    /// Fills <paramref name="result"/> with distinct indices, each drawn in proportion to its weight among those left.
    /// </summary>
    void SampleWeighted(ReadOnlySpan<double> weights, Span<int> result);
}

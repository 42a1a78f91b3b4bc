using MathNet.Numerics.Random;

namespace FdW;

/// <summary>Draws from a Mersenne Twister, so that a seed gives the same results in every version of .NET.</summary>
public sealed class SeededSampler(int seed) : ISampler
{
    readonly MersenneTwister random = new(seed, threadSafe: false);

    /// <inheritdoc />
    public void Sample(int n, Span<int> result, bool replace)
    {
        if (replace)
        {
            foreach (ref var index in result) index = random.Next(n);
            return;
        }
        ArgumentOutOfRangeException.ThrowIfGreaterThan(result.Length, n);
        var left = Enumerable.Range(0, n).ToArray();
        foreach (ref var index in result)
        {
            var at = random.Next(n);
            index = left[at];
            n--;
            left[at] = left[n];
        }
    }

    /// <inheritdoc />
    public void SampleWeighted(ReadOnlySpan<double> weights, Span<int> result)
    {
        var left = weights.ToArray();
        foreach (ref var index in result)
        {
            var last = Array.FindLastIndex(left, weight => weight > 0);
            Require.That(last >= 0, "There are fewer positive weights than draws.");
            var mark = random.NextDouble() * left.Sum();
            for (index = 0; index < last; index++)
            {
                mark -= left[index];
                if (!(mark >= 0)) break;
            }
            left[index] = 0;
        }
    }
}

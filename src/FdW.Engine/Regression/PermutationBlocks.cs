namespace FdW;

/// <summary>Blocks of observations, within which they are permuted.</summary>
internal sealed class PermutationBlocks(int[] labels)
{
    // A column adds nothing to others if less than this share of its length lies outside their span.
    const double LeastNewShare = 1e-9;

    // In order of appearance, so that the draws do not depend on how the blocks are labelled.
    readonly int[][] blocks =
        [.. Enumerable.Range(0, labels.Length).GroupBy(i => labels[i]).Select(block => block.ToArray())];

    readonly int[] within = new int[labels.Length];

    public void Draw(ISampler sampler, Span<int> order)
    {
        Checkpoint.Pass();
        foreach (var block in blocks)
        {
            sampler.Sample(block.Length, within.AsSpan(0, block.Length), replace: false);
            for (var i = 0; i < block.Length; i++) order[block[i]] = block[within[i]];
        }
    }

    /// <summary>Whether the last columns of x vary within blocks in a way that those before them do not.</summary>
    public bool CanTest(Mat x, int last)
    {
        if (blocks.Length == 1) return true;
        var found = new List<double[]>();
        for (var j = 0; j < x.Columns; j++)
        {
            Checkpoint.Pass();
            var change = new double[x.Rows];
            foreach (var block in blocks)
                foreach (var i in block) change[i] = x[i, j] - x[block[0], j];
            var spread = Length([.. x.Column(j).ToArray().Select(value => value - x[0, j])]);

            // Gram–Schmidt, twice over for orthogonality.
            foreach (var earlier in found.Concat(found))
                Vectors.AddScaled<double>(change, -Vectors.Dot<double>(earlier, change), earlier);
            if (Length(change) <= LeastNewShare * spread) continue;
            if (j >= x.Columns - last) return true;
            Vectors.Scale<double>(change, 1 / Length(change));
            found.Add(change);
        }
        return false;
    }

    static double Length(double[] vector) => Math.Sqrt(Vectors.Dot<double>(vector, vector));
}

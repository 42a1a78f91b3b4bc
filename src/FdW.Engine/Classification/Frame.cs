namespace FdW;

/// <summary>The coordinates of one domain.</summary>
/// <param name="Whitens">Whether the tangent space is at the identity, after whitening.</param>
/// <param name="Transform">The whitening matrix W, or else the square root of the barycenter.</param>
/// <param name="Centre">The mean tangent vector, as one column.</param>
internal sealed record Frame(bool Whitens, Mat Transform, Mat Centre)
{
    // Tangent matrices are made so many entries at a time, which stay in the cache.
    const int EntriesAtOnce = 1 << 17, LeastAtOnce = 8;

    int Size => Transform.Rows;

    public static int FeatureCount(int size)
    {
        MemoryBudget.RequireMatrix(size, size);
        return (int)((long)size * (size + 1) / 2);
    }

    /// <summary>A frame whose centre is still zero.</summary>
    public static Frame Of(Team team, Mat[] factors, bool whiten) => new(
        whiten, whiten ? Whitening.Of(factors) : RootOfBarycenter(team, factors).Root,
        Mat.Zeros(FeatureCount(factors[0].Rows), 1));

    /// <summary>The steps stop at a relative change, so that the units of the data play no part.</summary>
    public static (Mat Root, bool Converged) RootOfBarycenter(Team team, Mat[] factors)
    {
        const int MostSteps = 200;
        const double Tolerance = 1e-6, Enough = 1e-3;
        using var scratch = Scratch.Open();
        var weights = Require.Weights(null, factors.Length, nameof(factors));
        var ensemble = Ensemble.Following(team, scratch, factors, CutoffRule.Relative, MostSteps);
        Mat g = FixedPoint.Start(scratch, ensemble, weights), next = scratch.Copy(g);
        var change = double.PositiveInfinity;
        for (var step = 0; step < MostSteps && change > Tolerance; step++)
        {
            ensemble.MeanAligned(weights, g, next);
            g.AddScaled(-1, next);
            change = Math.Sqrt(g.SquaredNorm() / Math.Max(next.SquaredNorm(), double.Epsilon));
            next.CopyTo(g);
        }
        return (Transport.Root(scratch, Factor.Compress(scratch, g)).Clone(), change <= Enough);
    }

    /// <summary>W L in scratch space, or L itself without whitening.</summary>
    public Mat Whitened(Scratch scratch, Mat factor) => Whitens ? scratch.Multiply(Transform, factor) : factor;

    /// <summary>Writes the centred tangent vector of each member in its column of the target.</summary>
    public void WriteFeatures(Team team, Mat[] factors, int[] members, Mat target)
    {
        if (Whitens && Size > BatchedEnsemble.LargestSize)
        {
            team.For(members.Length, Transport.Flops(Size, factors[members[0]].Columns, Size), i =>
            {
                using var scratch = Scratch.Open();
                var tangent = Transport.Root(scratch, Whitened(scratch, factors[members[i]]));
                tangent.AddToDiagonal(-1.0);
                Store(tangent, target.Column(members[i]));
            });
            return;
        }
        using var outer = Scratch.Open();
        var root = Whitens ? outer.Identity(Size) : Transform;
        var eigen = Whitens ? default : SymmetricEigen.Of(outer, root);
        foreach (var chunk in members.Chunk(Math.Max(LeastAtOnce, EntriesAtOnce / (Size * Size))))
        {
            using var scratch = Scratch.Open();
            var whitened = new Mat[chunk.Length];
            for (var i = 0; i < chunk.Length; i++) whitened[i] = Whitened(scratch, factors[chunk[i]]);
            var tangents = scratch.Matrix(Size * Size, chunk.Length);
            Ensemble.Following(team, scratch, whitened, CutoffRule.Relative).WriteTangents(root, root, tangents);
            for (var i = 0; i < chunk.Length; i++)
            {
                var tangent = tangents.Slice(i, Size, Size);
                if (!Whitens) Symmetrise(tangent, eigen);
                Store(tangent, target.Column(chunk[i]));
            }
        }
    }

    /// <summary>Takes the mean of the members' columns for the centre, and subtracts it from them.</summary>
    public void CentreOn(int[] members, Mat features)
    {
        foreach (var k in members) Vectors.AddScaled(Centre.Span, 1.0 / members.Length, features.Column(k));
        foreach (var k in members) Vectors.AddScaled(features.Column(k), -1, Centre.Span);
    }

    void Store(Mat tangent, Span<double> target)
    {
        tangent.PackSymmetric(target);
        Vectors.AddScaled(target, -1, Centre.Span);
    }

    // In the eigenbasis of Γ, entry (i, j) of Γ^½ V is √λ_i V_ij. The symmetric matrix with entries
    // V_ij √((λ_i + λ_j) / 2) has the same inner products, and half as many distinct entries.
    static void Symmetrise(Mat tangent, SymmetricEigen root)
    {
        using var scratch = Scratch.Open();
        var a = scratch.Multiply(root.Basis, scratch.Multiply(tangent, root.Basis), Form.TransposeLeft);
        var floor = Rounding.Variance * a.Rows * root.Values[0];
        for (var j = 0; j < a.Columns; j++)
            for (var i = j; i < a.Rows; i++)
            {
                double first = Math.Max(root.Values[i], 0), second = Math.Max(root.Values[j], 0);
                var norm = Math.Sqrt(2) * double.Hypot(first, second);
                a[i, j] = a[j, i] = norm > floor ? first / norm * a[i, j] + second / norm * a[j, i] : 0;
            }
        Product.Multiply(scratch.Multiply(root.Basis, a), root.Basis, tangent, Form.TransposeRight);
    }
}

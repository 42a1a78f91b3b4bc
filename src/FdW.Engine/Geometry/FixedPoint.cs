namespace FdW;

/// <summary>The barycenter iteration Γ ← T Γ T of Álvarez-Esteban et al. (2016), on factors: G ← Σ w_k L_k U_k V_kᵀ.</summary>
internal static class FixedPoint
{
    const int MostPartialSums = 32, MostWarmEntries = 1 << 24, Piece = 2048;
    const double FlopsPerPart = 3e6;

    /// <summary>Writes one step from <paramref name="g"/>. The weights sum to one, and may be negative.</summary>
    public static void Step(Team team, Mat[] factors, double[] weights, Mat g, Mat next, CutoffRule? cutoff = null, WarmAlignment?[]? warm = null) =>
        Sum(team, factors.Length, Transport.Flops(g.Rows, factors[0].Columns, g.Columns), next, (k, sum) =>
        {
            if (weights[k] == 0) return;
            if (warm?[k] is { } alignment) alignment.AddAligned(sum, weights[k], g);
            else Transport.AddAligned(sum, weights[k], factors[k], g, cutoff);
        });

    /// <summary>Σ w_k Σ_k^½, in scratch space.</summary>
    public static Mat MeanRoot(Team team, Scratch scratch, Mat[] factors, double[] weights)
    {
        var root = scratch.Matrix(factors[0].Rows, factors[0].Rows);
        Sum(team, factors.Length, Transport.Flops(root.Rows, factors[0].Columns, root.Rows), root, (k, sum) =>
        {
            if (weights[k] != 0) Transport.AddRoot(sum, weights[k], factors[k]);
        });
        return root;
    }

    /// <summary>
    /// Moves <paramref name="g"/> until no entry of Γ changes by the tolerance, as seen on the grid of
    /// <paramref name="space"/>, and returns the number of steps before that last one. In large units the tolerance
    /// is absolute and can be out of reach, so convergence is judged relative to the largest variance of the start.
    /// </summary>
    public static (int Steps, bool Converged) Iterate(Team team, Mat[] factors, double[] weights, Mat g, Subspace space, BarycenterOptions options, CutoffRule cutoff, double ridge, bool countsAsProgress)
    {
        if (options.MaxIterations == 0) return (0, false);
        using var scratch = Scratch.Open();
        Mat next = scratch.Matrix(g.Rows, g.Columns), gamma = scratch.Outer(g), change = scratch.Copy(gamma);
        change.AddToDiagonal(-ridge);
        var unit = cutoff.IsAbsolute ? 1 : space.LargestOnDiagonal(change, ridge);
        var tolerance = options.Tolerance * Math.Min(1, unit);
        var previous = double.PositiveInfinity;
        var warm = new WarmAlignment?[factors.Length];
        if (!cutoff.IsAbsolute && (double)g.Span.Length * factors.Length <= MostWarmEntries)
            for (var k = 0; k < warm.Length; k++)
                if (WarmAlignment.Suits(factors[k], g, options.MaxIterations)) warm[k] = new WarmAlignment(scratch, factors[k]);
        if (countsAsProgress) team.Expect(options.MaxIterations + 1L);
        for (var iteration = 0; iteration < options.MaxIterations; iteration++)
        {
            // The first step is by far the longest, so a basis found before it would age at once.
            Step(team, factors, weights, g, next, cutoff, iteration > 0 ? warm : null);
            next.CopyTo(g);
            if (countsAsProgress) team.Advance();
            (gamma, change) = (change, gamma);
            Product.Outer(g, gamma);
            change.AddScaled(-1, gamma);
            double size = gamma.LargestMagnitude(), moved = change.LargestMagnitude();
            var isRounding = moved <= 64 * Rounding.Epsilon * size || (moved <= 1e-11 * size && moved >= previous);
            if (isRounding || space.AllEntriesBelow(change, tolerance)) return (iteration, true);
            previous = moved;
        }
        return (options.MaxIterations, space.AllEntriesBelow(change, (options.Tolerance > 0 ? options.Tolerance : new BarycenterOptions().Tolerance) * unit));
    }

    /// <summary>Adds up terms in partial sums whose bounds depend on the sizes alone, so that threads never change the order.</summary>
    public static void Sum(Team team, int count, double flops, Mat total, Action<int, Mat> addTerm)
    {
        using var scratch = Scratch.Open();
        var entries = total.Span.Length;
        var most = Math.Min(count, Math.Clamp((1 << 24) / Math.Max(entries, 1), 2, MostPartialSums));
        var parts = (int)Math.Clamp(count * flops / FlopsPerPart, 1, most);
        var partial = scratch.Matrix(entries, parts - 1);
        team.For(parts, flops * count / parts, part =>
        {
            var sum = part == 0 ? total : partial.Slice(part - 1, total.Rows, total.Columns);
            sum.Span.Clear();
            for (var k = part; k < count; k += parts)
            {
                Checkpoint.Pass();
                addTerm(k, sum);
            }
        });
        team.For(parts == 1 ? 0 : (entries + Piece - 1) / Piece, 20.0 * Piece * parts, piece =>
        {
            var sum = total.Span[(piece * Piece)..Math.Min(entries, (piece + 1) * Piece)];
            for (var part = 1; part < parts; part++) Vectors.AddScaled(sum, 1, partial.Column(part - 1)[(piece * Piece)..]);
        });
    }
}

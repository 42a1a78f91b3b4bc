namespace FdW.Kernels;

/// <summary>
/// Adds up matrices in partial sums whose bounds depend on the sizes alone, so that threads change no bit.
/// </summary>
internal static class OrderedSum
{
    const int MostPartialSums = 32, Piece = 2048;

    // A term that begins in the middle of another needs work space of its own, which only small matrices can spare.
    const int MostNested = 400 * 400;

    // Every part costs a pass over the sum, so only the first few may be small.
    const int SmallParts = 4;
    const double FlopsPerPart = 3e6, FlopsPerSmallPart = 4e5;

    /// <summary>
    /// Overwrites <paramref name="total"/> with the sum of terms that each cost about <paramref name="flops"/>. With
    /// <paramref name="isLower"/>, the entries above the diagonal may start and end with any value.
    /// </summary>
    public static void Of(Team team, int count, double flops, Mat total, Action<int, Mat> addTerm, bool isLower = false)
    {
        using var scratch = Scratch.Open();
        var entries = total.Span.Length;
        var most = Math.Min(count, Math.Clamp((1 << 24) / Math.Max(entries, 1), 2, MostPartialSums));
        var wanted = Math.Max(count * flops / FlopsPerPart, Math.Min(SmallParts, count * flops / FlopsPerSmallPart));
        var parts = (int)Math.Clamp(wanted, 1, most);
        var partial = scratch.Matrix(entries, parts - 1);

        // The rest of one term is no match for a part of many.
        var isUneven = parts == count && parts % team.Threads != 0;
        team.For(parts, flops * count / parts, part =>
        {
            var sum = part == 0 ? total : partial.Slice(part - 1, total.Rows, total.Columns);
            if (isLower) sum.ClearLower();
            else sum.Span.Clear();
            for (var k = part; k < count; k += parts)
            {
                Checkpoint.Pass();
                addTerm(k, sum);
            }
        }, mayNest: isUneven && entries <= MostNested);
        team.For(parts == 1 ? 0 : (entries + Piece - 1) / Piece, 20.0 * Piece * parts, piece =>
        {
            for (int first = piece * Piece, last = Math.Min(entries, first + Piece), end; first < last; first = end)
            {
                var column = first / total.Rows;
                end = isLower ? Math.Min(last, (column + 1) * total.Rows) : last;
                if (isLower) first = Math.Clamp(column * total.Rows + column, first, end);
                for (var part = 1; part < parts; part++)
                    Vectors.AddScaled(total.Span[first..end], 1, partial.Column(part - 1)[first..]);
            }
        });
    }
}

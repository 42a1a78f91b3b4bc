namespace FdW;

/// <summary>The random indices behind one replicate.</summary>
internal sealed class Draws
{
    readonly Action<ISampler, Span<int>> draw;

    Draws(int length, Action<ISampler, Span<int>> draw) => (Length, this.draw) = (length, draw);

    public int Length { get; }

    /// <summary>Position i holds the item that takes the place of item i.</summary>
    public static Draws Shuffle(int count, bool replace = false) =>
        new(count, (sampler, order) => sampler.Sample(count, order, replace));

    /// <summary>The same, where each item stays in its block. The blocks are drawn in their order.</summary>
    public static Draws Within(int[][] blocks, bool replace = false)
    {
        var within = new int[blocks.Max(block => block.Length)];
        return new(blocks.Sum(block => block.Length), (sampler, order) =>
        {
            foreach (var block in blocks)
            {
                sampler.Sample(block.Length, within.AsSpan(0, block.Length), replace);
                for (var i = 0; i < block.Length; i++) order[block[i]] = block[within[i]];
            }
        });
    }

    /// <summary>One index below the count.</summary>
    public static Draws One(int count) => new(1, (sampler, index) => sampler.Sample(count, index, replace: true));

    /// <summary>Each position is 1 or −1.</summary>
    public static Draws Signs(int count) => new(count, (sampler, signs) =>
    {
        sampler.Sample(2, signs, replace: true);
        foreach (ref var sign in signs) sign = 1 - 2 * sign;
    });

    /// <summary>These indices, followed by those of another draw.</summary>
    public Draws Then(Draws next) => new(Length + next.Length, (sampler, both) =>
    {
        draw(sampler, both[..Length]);
        next.draw(sampler, both[Length..]);
    });

    public void Write(ISampler sampler, Span<int> target)
    {
        Checkpoint.Pass();
        draw(sampler, target);
    }
}

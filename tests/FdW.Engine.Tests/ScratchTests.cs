namespace FdW.Tests;

public class ScratchTests
{
    delegate void Use(Scratch scratch);

    [Fact]
    public void Only_the_innermost_scope_may_allocate()
    {
        using var outer = Scratch.Open();
        using (Scratch.Open()) Assert.True(IsRefused(outer, scope => scope.Vector(1)));
        Assert.False(IsRefused(outer, scope => scope.Vector(1)));
    }

    [Fact]
    public void A_closed_scope_stays_closed_when_another_takes_its_place()
    {
        var closed = Scratch.Open();
        closed.Dispose();
        using var next = Scratch.Open();
        Assert.True(IsRefused(closed, scope => scope.Vector(1)));
        Assert.True(IsRefused(closed, scope => scope.Dispose()));
    }

    [Fact]
    public void A_scope_cannot_close_before_one_inside_it_and_the_attempt_frees_nothing()
    {
        using var outer = Scratch.Open();
        using var inner = Scratch.Open();
        var kept = inner.Zeros(4, 1);
        Assert.True(IsRefused(outer, scope => scope.Dispose()));
        Assert.False(inner.Vector(4).Overlaps(kept.Span));
    }

    [Fact]
    public void A_closed_scope_gives_its_space_back()
    {
        using var outer = Scratch.Open();
        Block<double> first;
        using (var inner = Scratch.Open()) first = inner.Matrix(4, 1);
        Assert.True(outer.Vector(4).Overlaps(first.Span));
    }

    static bool IsRefused(Scratch scratch, Use use)
    {
        try
        {
            use(scratch);
            return false;
        }
        catch (InvalidOperationException)
        {
            return true;
        }
    }
}

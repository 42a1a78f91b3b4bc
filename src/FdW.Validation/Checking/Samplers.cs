using FdW.RBridge.Session;
using FdW.Validation.Cases;
using FdW.Validation.Golden;

namespace FdW.Validation.Checking;

/// <summary>A source of draws that can tell whether the engine used the random stream as the reference did.</summary>
internal interface ICheckedSampler : ISampler
{
    /// <exception cref="RandomStreamException">The engine drew something else than the reference.</exception>
    void Finish();
}

internal sealed class RandomStreamException(string message) : Exception(message);

/// <summary>Answers the engine from R's own generator, started where the reference started.</summary>
internal sealed class LiveSampler : ICheckedSampler
{
    private readonly RSession r;
    private readonly double finalState;

    public LiveSampler(RSession r, Case @case, double finalState)
    {
        (this.r, this.finalState) = (r, finalState);
        r.Call("start_case", @case.ToR());
    }

    public void Sample(int n, Span<int> result, bool replace) =>
        Draw.CopyZeroBased(r.Call("sample.int", n, result.Length, replace).AsIntegers(), result);

    public void SampleWeighted(ReadOnlySpan<double> weights, Span<int> result) =>
        Draw.CopyZeroBased(r.Call("sample.int", weights.Length, result.Length, false, RValue.Of(weights.ToArray())).AsIntegers(), result);

    public void Finish()
    {
        if (r.Call("generator_state").AsDouble() != finalState)
            throw new RandomStreamException("the generator ends in another state");
    }
}

/// <summary>Answers the engine with the reference's recorded draws.</summary>
internal sealed class ReplaySampler(IReadOnlyList<Draw> draws) : ICheckedSampler
{
    private int used;

    public void Sample(int n, Span<int> result, bool replace) => Answer(n, replace ? DrawKind.Replace : DrawKind.Plain, result);

    public void SampleWeighted(ReadOnlySpan<double> weights, Span<int> result)
    {
        Answer(weights.Length, DrawKind.Weighted, result);
        foreach (var index in result)
        {
            if (!(weights[index] > 0))
                throw new RandomStreamException($"draw {used} gives no weight to sample {index + 1}, which the reference drew");
        }
    }

    public void Finish()
    {
        if (used < draws.Count)
            throw new RandomStreamException($"{used} of the reference's {draws.Count} draws were made");
    }

    private void Answer(int n, DrawKind kind, Span<int> result)
    {
        if (used == draws.Count)
            throw new RandomStreamException($"more than the reference's {draws.Count} draws were made");
        var draw = draws[used++];
        if ((draw.N, draw.Kind, draw.Values.Length) != (n, kind, result.Length))
            throw new RandomStreamException($"draw {used} is {result.Length} of {n} ({kind}), not {draw.Values.Length} of {draw.N} ({draw.Kind})");
        Draw.CopyZeroBased(draw.Values, result);
    }
}

namespace FdW.Runtime;

/// <summary>What the host calls the parts of its data, for messages. Any of it may be missing.</summary>
internal sealed record PlaceNames
{
    /// <summary>The host's number for each curve, if it gave the engine only some.</summary>
    public int[]? Numbers { get; init; }

    /// <summary>The name of a curve or covariance, by its number from 0.</summary>
    public Func<int, string>? Item { get; init; }

    /// <summary>That of a grid point.</summary>
    public Func<int, string>? Point { get; init; }

    /// <summary>Whether the curves are the times of recordings, and the groups are those.</summary>
    public bool AreTimes { get; init; }

    /// <summary>The number of a curve or covariance, with any name.</summary>
    public string OfItem(int item)
    {
        var number = Numbers?[item] ?? item + 1;
        return $"{number}" + (Item is null ? "" : $" (\"{Item(number - 1)}\")");
    }
}

namespace FdW.Runtime;

/// <summary>What the host calls the parts of its data, for messages. Each function may be missing.</summary>
/// <param name="Item">The name of a curve or covariance.</param>
/// <param name="Point">That of a grid point.</param>
/// <param name="AreTimes">Whether the curves are the times of recordings, and the groups are those.</param>
internal sealed record PlaceNames(Func<int, string>? Item = null, Func<int, string>? Point = null, bool AreTimes = false)
{
    /// <summary>The number of a curve or covariance, with any name.</summary>
    public string OfItem(int item) => $"{item + 1}" + (Item is null ? "" : $" (\"{Item(item)}\")");
}

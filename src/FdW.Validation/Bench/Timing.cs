namespace FdW.Validation.Bench;

/// <param name="PeakBytes">The largest resident size of the whole R process, data included.</param>
internal sealed record Timing(double Seconds, long PeakBytes)
{
    public const int Turns = 5;

    public string Time => Show(Seconds);

    public string Memory => $"{PeakBytes / 1e6:0} MB";

    /// <summary>
    /// A machine's speed drifts, so two contenders take turns, and the turn with the median ratio counts. The first
    /// turn may show that the call is too long for more.
    /// </summary>
    public static T MedianTurn<T>(Func<T> takeTurn, Func<T, double> ratio, Func<T, bool>? isLong = null)
    {
        List<T> turns = [takeTurn()];
        while (turns.Count < Turns && isLong?.Invoke(turns[0]) != true) turns.Add(takeTurn());
        return turns.OrderBy(ratio).ElementAt(turns.Count / 2);
    }

    public static string Show(double? seconds) => seconds switch
    {
        null => "",
        < 0.9995e-3 => $"{seconds * 1e6:g3} µs",
        < 0.9995 => $"{seconds * 1e3:g3} ms",
        < 100 => $"{seconds:g3} s",
        _ => $"{seconds:0} s",
    };

    public static string ShowRatio(double? ratio) =>
        ratio is null ? "" : ratio < 10 ? $"{ratio:0.00}×" : $"{ratio:0.0}×";
}

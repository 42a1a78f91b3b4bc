namespace FdW.RBridge.Exports;

/// <summary>Grids: their weights, their agreement, the scales of variables and the times that curves share.</summary>
internal static class GridCalls
{
    /// <summary>
    /// The grid whose values have the prefix: `argvals` with their `unit`, or only a `size`; the `scaling`; and for
    /// several `variables`, the number of `points` of each.
    /// </summary>
    public static Grid Read(Arguments arguments, string prefix = "")
    {
        var scales = arguments.OptionalNumbers(prefix + "scaling");
        if (arguments.OptionalNumbers(prefix + "argvals") is not { } positions)
            return scales is [var scale] ? Grid.OfColumns(arguments.Integer(prefix + "size"), scale) : Grid.None;
        var (count, name) = arguments.Has(prefix + "variables") ? arguments.Texts(prefix + "variables") : (1, _ => "");
        var sizes = arguments.OptionalIntegers(prefix + "points") ?? [positions.Length];
        if (sizes.Length != count || sizes.Min() < 0 || sizes.Sum(size => (long)size) != positions.Length)
            throw Arguments.Malformed(prefix + "points");
        var (variables, first) = (new GridVariable[count], 0);
        for (var k = 0; k < count; first += sizes[k++])
            variables[k] = new(name(k), positions[first..(first + sizes[k])]);
        var unit = arguments.Has(prefix + "unit") ? arguments.Choice<TimeUnit>(prefix + "unit") : TimeUnit.None;
        return scales is null ? Grid.Of(variables, unit) : Grid.Of(variables, unit).WithScales(scales);
    }

    public static void Roots(Call call) => call.Return("roots", Read(call.In).Roots);

    /// <summary>Why two grids differ, in their points or only in their coordinates. Nothing if they agree.</summary>
    public static void Compare(Call call)
    {
        Grid first = Read(call.In), second = Read(call.In, "other.");
        if (first.OtherPoints(second) is { } reason) call.Return("points", reason);
        else if (first.OtherCoordinates(second) is { } other) call.Return("coordinates", other);
    }

    /// <summary>Takes covariances from the coordinates of the other grid to those of the first.</summary>
    public static void Reweight(Call call)
    {
        Grid to = Read(call.In), from = Read(call.In, "other.");
        call.Return("sigma", [.. call.Covariances("sigma").Select(each => each.Reweighted(from, to))], asFactors: true);
    }

    /// <summary>The spread of each variable, which is a column of `values`.</summary>
    public static void Spreads(Call call)
    {
        var (times, values, names) = (call.In.Numbers("times"), call.In.Matrix("values"), call.In.Texts("variables"));
        if (times.Length != values.Rows) throw Arguments.Malformed("times");
        var (isCommon, spread) = (call.In.Flag("common"), call.In.Choice<Spread>("scale"));
        call.Return("spreads", [.. Enumerable.Range(0, values.Columns).Select(k =>
            VariableScaling.Of(times, values.Column(k).ToArray(), isCommon, spread, names.At(k)))]);
    }

    public static void MergeTimes(Call call)
    {
        var (times, curves) = (call.In.Numbers("times"), call.In.Integers("curve"));
        if (times.Length != curves.Length) throw Arguments.Malformed("curve");
        CommonTimes.Merge(times, curves);
        call.Return("times", times);
    }
}

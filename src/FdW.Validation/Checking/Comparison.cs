using FdW.Validation.Cases;

namespace FdW.Validation.Checking;

/// <summary>Compares two results of a case, field by field, once what is arbitrary in them is removed.</summary>
internal static class Comparison
{
    public static Row Of(Case @case, IReadOnlyDictionary<string, Field> reference, IReadOnlyDictionary<string, Field> result)
    {
        var ours = new Dictionary<string, Field>(result);
        AlignComponents(ours, reference);
        // Two starts that end on the same medoids tie up to rounding, and the winner sets the numbering. One start cannot tie.
        var renumbered = @case.Get("nstart", 5) > 1 && AlignClusters(ours, reference);

        var worst = reference.Keys
            .Where(field => @case.Tolerance(field) is not null)
            .Select(field => (Field: field, Difference: Difference(field, ours, reference), Tolerance: @case.Tolerance(field)!.Value))
            .MaxBy(each => each.Difference == 0 ? Math.Sign(each.Tolerance) - 1 : each.Difference / each.Tolerance);
        return new Row(@case.Name, worst.Difference <= worst.Tolerance ? Verdict.Agrees : Verdict.Disagrees, renumbered ? "clusters renumbered" : "")
        {
            Field = worst.Field,
            Difference = worst.Difference,
            Tolerance = worst.Tolerance,
        };
    }

    /// <summary>The largest difference, relative to the reference's largest value. Infinite for a missing, misshapen or NaN field.</summary>
    private static double Difference(string name, Dictionary<string, Field> ours, IReadOnlyDictionary<string, Field> reference)
    {
        var expected = reference[name];
        if (!ours.TryGetValue(name, out var actual) || !actual.Shape.SequenceEqual(expected.Shape))
            return double.PositiveInfinity;
        var values = (expected.IsFolded && !actual.IsFolded ? actual.Fold() : actual).Values;
        var gap = Largest(values.Zip(expected.Values, (a, b) => a - b));
        // The centre of a converged PCA is zero but for rounding, so it is measured against the first standard deviation.
        var size = Largest(name == "center" ? [.. expected.Values, .. reference["sdev"].Values] : expected.Values);
        return gap == 0 ? 0 : double.IsNaN(gap / size) ? double.PositiveInfinity : gap / size;
    }

    // Math.Max, unlike Enumerable.Max, lets a NaN through.
    private static double Largest(IEnumerable<double> values) => values.Select(Math.Abs).Aggregate(0.0, Math.Max);

    /// <summary>Gives our components the reference's signs, and keeps the directions of those with any variance.</summary>
    private static void AlignComponents(Dictionary<string, Field> ours, IReadOnlyDictionary<string, Field> reference)
    {
        if (!SameShape("x", ours, reference) || ours["rotation"].IsFolded)
            return;
        var scores = ours["x"];
        double[] Signed(Field field, int j) => scores.Slice(j).Zip(reference["x"].Slice(j), (a, b) => a * b).Sum() < 0
            ? Array.ConvertAll(field.Slice(j), value => -value)
            : field.Slice(j);
        foreach (var name in new[] { "x", "rotation" })
        {
            var count = Math.Min(ours[name].Shape[^1], reference[name].Shape[^1]);
            ours[name] = ours[name].WithSlices([.. Enumerable.Range(0, count).Select(j => Signed(ours[name], j))]);
        }
    }

    /// <summary>Numbers our clusters as the reference does, and tells whether that changed anything.</summary>
    private static bool AlignClusters(Dictionary<string, Field> ours, IReadOnlyDictionary<string, Field> reference)
    {
        var renumbered = false;
        foreach (var distances in reference.Keys.Where(name => name.EndsWith("$d", StringComparison.Ordinal) && SameShape(name, ours, reference)))
        {
            var clusters = Enumerable.Range(0, ours[distances].Shape[^1]).ToList();
            List<int> order = [];
            foreach (var theirs in clusters.Select(reference[distances].Slice))
                order.Add(clusters.Except(order).MinBy(j => ours[distances].Slice(j).Zip(theirs, (a, b) => Math.Abs(a - b)).Sum()));
            if (order.SequenceEqual(clusters))
                continue;

            renumbered = true;
            var fit = distances[..^1];
            foreach (var name in new[] { $"{fit}d", $"{fit}w", $"{fit}g" })
                ours[name] = ours[name].WithSlices([.. order.Select(ours[name].Slice)]);
            ours[$"{fit}partition"] = Field.Of(ours[$"{fit}partition"].Values.Select(cluster => order.IndexOf((int)cluster - 1) + 1.0));
        }
        return renumbered;
    }

    private static bool SameShape(string name, Dictionary<string, Field> ours, IReadOnlyDictionary<string, Field> reference) =>
        reference.TryGetValue(name, out var expected) && ours.TryGetValue(name, out var actual) && actual.Shape.SequenceEqual(expected.Shape);
}

namespace FdW;

// The one rule for whether covariances on two grids can be compared.
public sealed partial class Grid
{
    /// <summary>Positions are the same within this share of their range, as a text file may round them.</summary>
    internal const double Tolerance = 1e-6;

    /// <summary>The mark that two marks share, with the unit of either.</summary>
    /// <exception cref="ArgumentException">They are of different grids.</exception>
    internal static Grid? Common(Grid? first, Grid? second)
    {
        if (first is null || second is null || ReferenceEquals(first, second)) return first ?? second;
        return (first.OtherPoints(second) ?? first.OtherCoordinates(second)) is { } reason
            ? throw Different(reason)
            : first.Unit == TimeUnit.None && second.Unit != TimeUnit.None ? second : first;
    }

    internal static ArgumentException Different(string reason) =>
        new($"The covariances are on different grids: {reason}");

    /// <summary>Why the grids do not stand for the same values, and what to do; null if they do.</summary>
    internal string? OtherPoints(Grid other)
    {
        var advice = $" Compute both with the same {Quoted("grid")}.";
        if (HasPositions != other.HasPositions)
            return $"the {(HasPositions ? "first" : "second")} has positions, and the other has none." + advice;
        if (!HasPositions) return null;
        if (variables.Length != other.variables.Length ||
            (variables.Length > 1 && !variables.Select(Name).SequenceEqual(other.variables.Select(Name))))
            return "they do not hold the same variables in the same order. Compute both from the same variables.";
        if (other.Unit.In(Unit) is not { } length)
            return $"the first holds {Unit.Plural()}, and the second {other.Unit.Plural()}." + advice;
        foreach (var ((_, ours, _), (_, theirs, _)) in variables.Zip(other.variables))
        {
            if (ours.Count != theirs.Count)
                return $"the first has {ours.Count} points, and the second has {theirs.Count}." + advice;
            for (var j = 0; j < ours.Count; j++)
                if (Math.Abs(ours[j] - length * theirs[j]) > Tolerance * (ours[^1] - ours[0]))
                    return $"point {j + 1} is at {Unit.Show(ours[j], 10)} in the first, " +
                        $"and at {other.Unit.Show(theirs[j], 10)} in the second." + advice;
        }
        return null;
    }

    /// <summary>For grids of the same points, why their weighted coordinates differ; null if they do not.</summary>
    internal string? OtherCoordinates(Grid other)
    {
        if (other.Unit.In(Unit) != 1)
            return $"the first counts in {Unit.Plural()} and the second in {other.Unit.Plural()}, and a distance " +
                $"depends on that choice. Compute both with the same {Quoted("grid")}.";
        double[] ours = Scales(), theirs = other.Scales();
        if (ours.Zip(theirs).All(pair => Math.Abs(pair.First / pair.Second - 1) <= Tolerance)) return null;
        static string Listed(double[] scales) =>
            string.Join(", ", scales.Select(scale => TimeUnit.None.Show(scale, 8)));
        return $"the first divides its values by {Listed(ours)}, and the second by {Listed(theirs)}. " +
            $"Give the curves of both one of these as their {Quoted("scales")}.";
    }

    static string Name(GridVariable variable) => variable.Name;

    double[] Scales() => this == None ? [1] : [.. variables.Select(variable => variable.Scale)];
}

using MathNet.Numerics.Statistics;

namespace FdW;

public sealed partial class GroupedCurves
{
    /// <summary>The caller's place of each curve, if these are only some of them.</summary>
    int[]? Origins { get; init; }

    /// <summary>Warns of curves that decide their group's covariance, and returns that warning.</summary>
    internal string? WarnOfInfluence(Team team)
    {
        var influence = Estimator switch
        {
            null => Influence.OfCurves(Values),
            PairwiseEstimator => Influence.OfCurves(Centred().Estimator!.Features),
            _ => OfFurthestValues(Estimator),
        };
        (influence.Origins, influence.GroupName) = (Origins, Groups.Show);
        return influence.Warn(team, Members, Mark);
    }

    // Sparse curves share no points, so each stands for its value that is furthest from its group's median.
    Influence OfFurthestValues(Estimator estimator)
    {
        var (seen, furthest, times) = (estimator.Values, Mat.Zeros(1, Count), new double[Count]);
        foreach (var members in Members)
        {
            var median = members.SelectMany(i => seen[i]).Median();
            foreach (var i in members)
            {
                var at = Enumerable.Range(0, seen[i].Length).MaxBy(t => Math.Abs(seen[i][t] - median));
                (furthest[0, i], times[i]) = (seen[i][at], estimator.Times[i][at]);
            }
        }
        var influence = Influence.OfCurves(furthest);
        influence.PositionOf = i => times[i];
        return influence;
    }
}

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

    // Sparse curves share no points, so each stands for its value that is furthest from the median at nearby times.
    Influence OfFurthestValues(Estimator estimator)
    {
        const int nearby = 20;
        var (seen, furthest, times) = (estimator.Unsmoothed, Mat.Zeros(1, Count), new double[Count]);
        foreach (var members in Members)
        {
            var all = members.SelectMany(i =>
                estimator.Times[i].Select((time, t) => (Curve: i, Time: time, Value: seen[i][t])));
            foreach (var bin in all.OrderBy(each => each.Time).Chunk(nearby))
            {
                var median = bin.Select(each => each.Value).Median();
                foreach (var (i, time, value) in bin.Where(each =>
                    Math.Abs(each.Value - median) > Math.Abs(furthest[0, each.Curve])))
                    (furthest[0, i], times[i]) = (value - median, time);
            }
        }
        var influence = Influence.OfCurves(furthest);
        influence.PositionOf = i => times[i];
        return influence;
    }
}
